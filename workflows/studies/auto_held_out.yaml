name: auto_held_out
description: >-
  The default smoothing against 10-fold cross-validation, on functions, sizes and noise levels
  that were fixed before the rule was settled and had no part in its development.
seed: 72
replicates: 12
scenarios:
  truth:
    - {use: "held_out.py:weibull", domain: [0, 1], shape: increasing}
    - {use: "held_out.py:logarithm", domain: [0, 1], shape: [increasing, concave]}
    - {use: "held_out.py:decay", domain: [0, 1], shape: [decreasing, convex]}
    - {use: "held_out.py:terraces", domain: [0, 1], shape: increasing}
    - {use: "held_out.py:plateau", domain: [0, 1], shape: [increasing, concave]}
    - {use: "held_out.py:ramp", domain: [0, 1], shape: increasing}
    - {use: "held_out.py:valley", domain: [0, 1], shape: convex}
    - {use: "held_out.py:arch", domain: [0, 1], shape: concave}
    - {use: "held_out.py:pulse", domain: [0, 1], shape: positive}
    - {use: "held_out.py:ringing", domain: [0, 1], shape: []}
  n: [30, 100, 400]
  sigma: [0.15, 0.35]
methods:
  cv: {use: SCSS, shape: $shape, lam: cv, folds: 10}
  auto: {use: SCSS, shape: $shape}
