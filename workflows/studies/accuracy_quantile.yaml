name: accuracy_quantile
description: Quantile curves against R's, on ten curves that are kept out of tuning.
extends: accuracy_mean
replicates: 6
scenarios:
  tau: [0.5, 0.9]
methods:
  SmoothQuantile: {use: SmoothQuantile, shape: $shape}
  QuantileSpline: {use: QuantileSpline, shape: $shape}
  qgam: {use: "accuracy_peers.R:free_qgam"}
  cobs: {use: "accuracy_peers.R:shaped_cobs", shape: $shape}
  SCSS: null
  scam: null
  scasm: null
  gam: null
