# make study STUDY=examples/r_peers.yaml
name: r_peers
description: This package beside R's scam, mgcv and cobs. It needs R with those packages.
seed: 1
replicates: 20
scenarios:
  truth: [logistic, exponential]
  n: [50, 200, 800]
  sigma: [0.2]
methods:
  SCSS: {use: SCSS, shape: $monotone}
  COBS: {use: COBS, shape: $monotone}
  scam: {use: "peers.R:monotone_scam", shape: $monotone}
  gam: {use: "peers.R:free_gam"}
  cobs: {use: "peers.R:monotone_cobs", shape: $monotone}
