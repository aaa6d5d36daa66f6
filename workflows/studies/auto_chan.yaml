name: auto_chan
description: >-
  The default smoothing against 10-fold cross-validation with the same shape, on the first
  data sets of chan.yaml.
seed: 2020
replicates: 20
scenarios:
  truth: [logistic, cubic, step, dip, exponential]
  error: [normal, t, beta]
  n: [50]
  sigma: [0.4]
methods:
  free-cv: {use: SCSS, lam: cv}
  free-auto: {use: SCSS}
  monotone-cv: {use: SCSS, shape: increasing, lam: cv}
  monotone-auto: {use: SCSS, shape: increasing}
  convex-cv: {use: SCSS, shape: $curvature, lam: cv, skip: {truth: [step]}}
  convex-auto: {use: SCSS, shape: $curvature, skip: {truth: [step]}}
  mixed-cv: {use: SCSS, shape: [increasing, $curvature], lam: cv, skip: {truth: [step, dip]}}
  mixed-auto: {use: SCSS, shape: [increasing, $curvature], skip: {truth: [step, dip]}}
