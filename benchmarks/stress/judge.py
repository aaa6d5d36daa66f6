"""How far a fit is from its shapes, from nothing but its predictions on a dense grid."""

import numpy as np

from shapesplines.shapes import Point, parse_shape

#: As a share of the range of y.
ALLOWED = 1e-6


def dense_grid(x):
    """Fill every gap between x values, evenly and towards its ends, and go a little beyond."""
    x = np.unique(x)
    shares = np.concatenate([np.linspace(0, 1, 2 + 4000 // x.size), [1e-4, 1e-2, 0.99, 0.9999]])
    inside = x[:-1, None] + np.diff(x)[:, None] * shares
    beyond = 0.1 * np.ptp(x)
    return np.union1d(inside, np.linspace(x[0] - beyond, x[-1] + beyond, 500))


def worst_breach(model, x, y):
    """Give the largest breach of a shape or of the order of levels, over the range of y."""
    grid = dense_grid(x)
    curves = model.predict(grid).reshape(grid.size, -1)
    breaches = [-np.diff(curves, axis=1).min(initial=0.0)]
    for shape in parse_shape(model.shape):
        if isinstance(shape, Point):
            breaches.append(np.abs(model.predict([shape.x]) - shape.y).max())
            continue
        for sign, bound in shape.sides:
            breaches += [_breach(grid, sign * (curve - bound), shape.nu) for curve in curves.T]
    # Values are rounded to the spacing of floating-point numbers, whatever the solver does.
    rounding = 8 * np.spacing(np.abs(curves).max())
    return max(np.max(breaches) - rounding, 0.0) / (np.ptp(y) or abs(y[0]) or 1.0)


def _breach(grid, values, nu):
    """Measure the distance from a positive, an increasing or a convex sequence."""
    if nu == 0:
        return -values.min()
    if nu == 1:
        return (np.maximum.accumulate(values) - values).max()
    return (values - _convex_minorant(grid, values)).max()


def _convex_minorant(grid, values):
    from scipy.optimize import isotonic_regression

    gaps = np.diff(grid)
    corners = isotonic_regression(np.diff(values) / gaps, weights=gaps).blocks
    return np.interp(grid, grid[corners], values[corners])
