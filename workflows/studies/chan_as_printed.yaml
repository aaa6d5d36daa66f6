name: chan_as_printed
description: >-
  Table 1 of Chan et al. (2020) under settings that were inferred from its printed numbers.
  The paper does not state them, and the authors' code has not been seen.
# The seed and the scenarios of chan.yaml, so that both studies see the same data sets.
seed: 2020
replicates: 500
grid: 201  # Brunk's printed score is mspe_grid, on these points.
scenarios:
  truth: [logistic, cubic, step, dip, exponential]  # Examples 1 to 5
  error: [normal, t, beta]
  n: [50]
  sigma: [0.4]

methods:
  Brunk: {use: Brunk, shape: increasing, side: next}
  SS:
    use: SCSS
    lam: cv
    folds: 10
    # 10^0.5, 10^0.75, ..., 10^4
    lam_grid: &lams [3.16227766, 5.62341325, 10, 17.7827941, 31.6227766, 56.2341325, 100,
                     177.827941, 316.227766, 562.341325, 1000, 1778.27941, 3162.27766,
                     5623.41325, 10000]
  # The defaults of R's cgam. "Convex" is convex everywhere, whatever the example.
  RS-Monotone: {use: RegressionSpline, shape: increasing, n_knots: 5, knot_rule: uniform}
  RS-Convex: {use: RegressionSpline, shape: convex, n_knots: 5, knot_rule: uniform}
  RS-Mixed: {use: RegressionSpline, shape: [increasing, convex], n_knots: 5, knot_rule: uniform}
  BS-Monotone: {use: "chan_as_printed.py:IntegratedBSpline", degree: 2, integrals: 1}
  BS-Convex: {use: "chan_as_printed.py:IntegratedBSpline", degree: 3, integrals: 2, omitted: 1}
  SCSS-Monotone: {use: SCSS, shape: increasing, lam: cv, folds: 10, lam_grid: *lams}
  SCSS-Convex:
    use: SCSS
    shape: $curvature
    lam: cv
    folds: 10
    lam_grid: *lams
    skip: {truth: [step]}
  SCSS-Mixed:
    use: SCSS
    shape: [increasing, $curvature]
    lam: cv
    folds: 10
    lam_grid: *lams
    skip: {truth: [step, dip]}

# The printed score of RS and BS. Every fit also gets mspe, the score that the paper describes.
scores:
  noisy: "chan_as_printed.py:noisy_score"
