format: 1
name: old
description: 2024-01-01
seed: 0042
replicates: 3
grid: 5
scenarios:
  truth:
    - logistic
    - {use: "parts.py:root", scale: 2, domain: [0, 4], shape: {use: Concave, on: [1, null]}, label: no}
  error: {use: t, df: 5}
  n: 1_2
  sigma: 1e-1
  tau: [mean, .9]
methods:
  line: &line {use: "parts.py:Line"}
  "'=on": {<<: *line, fragile: True, skip: {tau: 0.9}}
scores:
  variance: "parts.py:slope"
