# make study STUDY=examples/additive.yaml
name: additive
description: Cross-validated errors of models of a car's mileage, from its weight and its engine.
replicates: 10
data:
  cars: {dataset: auto_mpg, x: [weight, displacement], y: mpg}
methods:
  linear:
    use: AdditiveSpline
    terms: {weight: linear, displacement: linear}
  free: {use: AdditiveSpline}
  shaped:
    use: AdditiveSpline
    terms:
      weight: {use: Smooth, shape: [decreasing, convex]}
      displacement: {use: Smooth, shape: decreasing}
  gamma:
    use: AdditiveSpline
    family: gamma
    terms:
      weight: {use: Smooth, shape: decreasing, x_scale: log}
      displacement: {use: Smooth, shape: decreasing, x_scale: log}
