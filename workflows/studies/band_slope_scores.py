"""How often a band holds the true slope and curvature."""

import numpy as np

from shapesplines.inference.bands import draws_needed

# Where the shapes pin a derivative, the band has no width, and the differences below are inexact.
ROUNDING = 1e-7


def holds(lower, truth, upper):
    return (lower - ROUNDING <= truth) & (truth <= upper + ROUNDING)


def slope_coverage(model, replicate):
    """Score both kinds of 95% band for the slope, and the pointwise one for the curvature."""
    grid = replicate.grid
    grid = grid[(grid > replicate.x.min()) & (grid < replicate.x.max())]
    step = 1e-4 * np.ptp(grid)
    before, at, after = (replicate.target(grid + shift) for shift in (-step, 0, step))
    slope = (after - before) / (2 * step)
    curvature = (after - 2 * at + before) / step**2
    # All three bands come from the same simulated curves, so they are drawn once.
    curves = model._plausible_curves(draws_needed(0.95), replicate.seed, nu=1)
    model._plausible_curves = lambda *_: curves
    lower, upper = model.band(grid, nu=1)
    floor, ceiling = model.band(grid, kind="simultaneous", nu=1)
    least, most = model.band(grid, nu=2)
    return {
        "pointwise": np.mean(holds(lower, slope, upper)),
        "simultaneous": np.all(holds(floor, slope, ceiling)),
        "curvature": np.mean(holds(least, curvature, most)),
        "pointwise_width": np.mean(upper - lower),
    }
