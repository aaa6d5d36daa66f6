name: bands_slope
description: The coverage of 95% bands for derivatives, on the smooth functions of Chan et al.'s grid.
seed: 76
replicates: 20
scenarios:
  truth: [logistic, cubic, dip, exponential]
  n: [100]
  sigma: [0.2]
methods:
  free: {use: SCSS}
  monotone: {use: SCSS, shape: $monotone}
  mixed: {use: SCSS, shape: $shape}
  COBS: {use: COBS, shape: $monotone}
scores:
  band: "band_slope_scores.py:slope_coverage"
