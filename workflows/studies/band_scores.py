"""How often a band holds the true curve."""

from functools import cache

import numpy as np


def coverage(model, replicate):
    """Score both kinds of 95% band on the grid, as far as the data reach."""
    grid = replicate.grid
    grid = grid[(grid >= replicate.x.min()) & (grid <= replicate.x.max())]
    truth = replicate.target(grid)
    # Both kinds come from the same simulated curves; drawing them once halves the study's time.
    model._plausible_curves = cache(model._plausible_curves)
    lower, upper = model.band(grid, seed=replicate.seed)
    floor, ceiling = model.band(grid, kind="simultaneous", seed=replicate.seed)
    inside = (lower <= truth) & (truth <= upper)
    return {
        "pointwise": inside.mean(),
        "simultaneous": np.all((floor <= truth) & (truth <= ceiling)),
        "pointwise_width": np.mean(upper - lower),
        "simultaneous_width": np.mean(ceiling - floor),
    }


def prediction_coverage(model, replicate):
    """Score the 95% prediction interval on fresh rows: in all, in each tail and at each end."""
    x, y, _ = replicate.held_out()
    lower, upper = model.band(x, kind="prediction", seed=replicate.seed)
    inside = (lower <= y) & (y <= upper)
    left, right = np.quantile(x, [0.2, 0.8])
    return {
        "inside": inside.mean(),
        "below": np.mean(y < lower),
        "above": np.mean(y > upper),
        "left": inside[x < left].mean(),
        "right": inside[x > right].mean(),
        "width": np.mean(upper - lower),
    }
