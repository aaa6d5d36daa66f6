name: accuracy_mean
description: >-
  The default mean against R's smoothers, on ten curves that are kept out of tuning. Each curve has
  its own design and noise.
seed: 14
replicates: 16
scenarios:
  n: [100, 1000]
  sigma: 1  # each truth has its own
  truth:
    - use: accuracy_curves.py:probit
      domain: [0, 100]
      shape: increasing
      with: {sigma: 0.12}
    - use: accuracy_curves.py:log_income
      domain: [0, 1480]
      shape: increasing
      with:
        sigma: 0.25
        design: {use: "accuracy_curves.py:log_normal", spread: 1, label: log-normal}
    - use: accuracy_curves.py:dilutions
      domain: [0, 1000]
      shape: increasing
      with:
        sigma: 0.1
        design:
          use: accuracy_curves.py:replicated
          doses: [0, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000]
          label: doses
    - use: accuracy_curves.py:plateau
      domain: [0, 200]
      shape: [increasing, concave]
      with: {sigma: 0.3}
    - use: accuracy_curves.py:allometry
      domain: [0.2, 3]
      shape: [increasing, convex]
      with: {sigma: 1}
    - use: accuracy_curves.py:gompertz_growth
      domain: [0, 20]
      shape: increasing
      with:
        sigma: 0.1
        error:
          use: accuracy_curves.py:proportional
          quantile: accuracy_curves.py:proportional_quantile
          to: gompertz_growth
          label: proportional
    - use: accuracy_curves.py:titration
      domain: [0.004, 0.996]
      shape: increasing
      with:
        sigma: 0.02
        design: equispaced
    - use: accuracy_curves.py:slow_drift
      domain: [0, 4]
      shape: decreasing
      with: {sigma: 0.6}
    - use: accuracy_curves.py:two_decays
      domain: [0, 24]
      shape: [decreasing, convex]
      with: {sigma: 0.2}
    - use: accuracy_curves.py:drop
      domain: [0, 3]
      shape: decreasing
      with: {sigma: 0.25}
methods:
  SCSS: {use: SCSS, shape: $shape}
  scam: {use: "accuracy_peers.R:shaped_scam", shape: $shape}
  scasm: {use: "accuracy_peers.R:shaped_scasm", shape: $shape}
  gam: {use: "accuracy_peers.R:adaptive_gam"}
