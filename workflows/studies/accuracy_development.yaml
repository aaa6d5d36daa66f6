name: accuracy_development
description: The default mean against R's smoothers, on twenty curves on which it may be tuned.
extends: accuracy_mean
replicates: 8
scenarios:
  truth:
    - use: accuracy_curves.py:sigmoid
      label: logistic
      middle: 0.5
      rate: 12
      domain: [0, 1]
      shape: increasing
      with: {sigma: 0.1}
    - use: accuracy_curves.py:sigmoid
      label: late_rise
      middle: 0.75
      rate: 30
      domain: [0, 1]
      shape: increasing
      with: {sigma: 0.06}
    - use: accuracy_curves.py:hill
      label: saturation
      half: 0.7
      power: 1
      domain: [0, 120]
      shape: [increasing, concave]
      with:
        sigma: 0.08
        design: {use: "accuracy_curves.py:log_normal", spread: 1.2, label: log-normal}
    - use: accuracy_curves.py:hill
      label: threshold
      half: 1.5
      power: 2
      domain: [0, 25]
      shape: increasing
      with:
        sigma: 0.15
        design: {use: "accuracy_curves.py:log_normal", spread: 0.8, label: log-normal}
    - use: accuracy_curves.py:hill
      label: doses
      half: 6
      power: 1.3
      domain: [0, 64]
      shape: increasing
      with:
        sigma: 0.06
        design:
          use: accuracy_curves.py:replicated
          doses: [0, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 64]
          label: doses
    - use: accuracy_curves.py:hill
      label: eight_doses
      half: 12
      power: 2.5
      domain: [0, 100]
      shape: increasing
      with:
        sigma: 0.08
        design:
          use: accuracy_curves.py:replicated
          doses: [0, 1, 2, 5, 10, 20, 50, 100]
          label: doses
    - use: accuracy_curves.py:hinge
      label: late_hinge
      corner: 0.55
      domain: [0, 1]
      shape: [increasing, convex]
      with: {sigma: 0.05}
    - use: accuracy_curves.py:hinge
      label: early_hinge
      corner: 0.2
      domain: [0, 1]
      shape: increasing
      with: {sigma: 0.04}
    - use: accuracy_curves.py:power
      label: root
      exponent: 0.4
      domain: [0, 1]
      shape: [increasing, concave]
      with: {sigma: 0.06}
    - use: accuracy_curves.py:power
      label: inverse_power
      exponent: -0.7
      domain: [0.2, 5]
      shape: [decreasing, convex]
      with: {sigma: 0.12}
    - use: accuracy_curves.py:child_growth
      domain: [0, 12]
      shape: increasing
      with:
        sigma: 0.04
        error:
          use: accuracy_curves.py:proportional
          quantile: accuracy_curves.py:proportional_quantile
          to: child_growth
          label: proportional
    - use: accuracy_curves.py:colony_growth
      domain: [0, 10]
      shape: [increasing, convex]
      with:
        sigma: 0.15
        error:
          use: accuracy_curves.py:proportional
          quantile: accuracy_curves.py:proportional_quantile
          to: colony_growth
          label: proportional
    - use: accuracy_curves.py:discharge
      domain: [0, 1]
      shape: decreasing
      with:
        sigma: 0.005
        design: equispaced
    - use: accuracy_curves.py:tangent
      domain: [-1.45, 1.4]
      shape: increasing
      with: {sigma: 0.05}
    - use: accuracy_curves.py:parabola
      label: near_line
      bend: 0.12
      domain: [0, 1]
      shape: increasing
      with: {sigma: 0.2}
    - use: accuracy_curves.py:parabola
      label: slight_arch
      bend: -0.2
      domain: [0, 1]
      shape: [increasing, concave]
      with: {sigma: 0.08}
    - use: accuracy_curves.py:decay
      label: exponential_decay
      power: 1
      domain: [0, 6]
      shape: [decreasing, convex]
      with: {sigma: 0.05}
    - use: accuracy_curves.py:decay
      label: stretched_decay
      power: 0.6
      domain: [0.05, 20]
      shape: [decreasing, convex]
      with: {sigma: 0.025}
    - use: accuracy_curves.py:jump
      label: large_jump
      at: 0.42
      slope: 0.3
      domain: [0, 1]
      shape: increasing
      with: {sigma: 0.1}
    - use: accuracy_curves.py:jump
      label: noisy_jump
      at: 0.8
      slope: 1.5
      domain: [0, 1]
      shape: increasing
      with: {sigma: 0.3}
