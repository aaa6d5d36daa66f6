name: bands_prediction
description: The share of fresh rows within 95% prediction intervals, under four kinds of noise.
seed: 77
replicates: 30
scenarios:
  truth: [logistic]
  error: [normal, skewed, heavy_tailed, heteroscedastic]
  n: [20, 100, 1000]
  sigma: [0.2]
methods:
  SCSS: {use: SCSS, shape: increasing}
  COBS: {use: COBS, shape: increasing, skip: {n: [20, 1000]}}
scores:
  band: "band_scores.py:prediction_coverage"
