# make study STUDY=examples/real_data.yaml
name: real_data
description: Cross-validated errors on two shipped data sets, with a sweep of the number of knots.
replicates: 4
data:
  cars: {dataset: auto_mpg, x: weight, y: mpg, shape: decreasing}
  engines: {dataset: auto_mpg, x: displacement, y: mpg, shape: decreasing}
methods:
  isotonic: {use: Brunk, shape: $shape}
  smoothing: {use: SCSS, shape: $shape}
  regression: {use: RegressionSpline, shape: $shape, n_knots: {sweep: [2, 3, 5, 10, 20]}}
