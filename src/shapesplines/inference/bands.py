"""Pointwise and simultaneous limits from a set of plausible curves."""

import math

import numpy as np

from shapesplines.inference.posterior import Draws
from shapesplines.shapes import Bounds, Constraint, anchors, periodicity

KINDS = ("pointwise", "simultaneous")
HIGHEST_LEVEL = 0.999
_POINTS_ON_A_PIECE = 6


def draws_needed(level: float) -> int:
    """Give a number of curves that leaves two dozen outside the band."""
    return max(500, math.ceil(24 / (1 - level)))


def limits(
    draws: Draws, shapes: tuple[Constraint, ...], x: np.ndarray, level: float, kind: str
) -> tuple[np.ndarray, np.ndarray]:
    """Give the limits at `x` that hold a share `level` of the curves, at each x or as a whole.

    They are symmetric about the central curve. Percentiles would not do: where the truth is flat,
    projection tilts the draws away from it a second time. The simultaneous band is the pointwise
    one stretched by one factor. Widths come from a fixed grid, so they do not depend on `x`.
    """
    mesh = draws.mesh
    units = draws.mesh.units
    first, last = ends = mesh.knots[[0, -1]]
    steps = np.arange(_POINTS_ON_A_PIECE) / _POINTS_ON_A_PIECE
    between = mesh.knots[:-1, None] + np.outer(np.diff(mesh.knots), steps)
    grid = np.union1d(between, [last, *anchors(shapes)])
    errors = (draws.z - draws.centre).T
    distances = np.abs(mesh.rows(grid).times(errors))
    widths = np.quantile(distances, level, axis=1)
    fans = np.quantile(np.abs(mesh.rows(ends, 1).times(errors)), level, axis=1)
    if kind == "simultaneous":
        # Where a bound holds most of the curves, the pointwise band has next to no width.
        widths = np.maximum(widths, np.minimum(0.2 * widths.mean(), distances.max(axis=1)))
        excess = distances / (widths[:, None] + 1e-6 * widths.max() + 1e-300)
        stretch = max(1.0, float(np.quantile(excess.max(axis=0), level)))
        widths = stretch * widths
        fans = stretch * fans

    if periodicity(shapes) is not None:
        x = np.where((x < first) | (x > last), first + (x - first) % (last - first), x)
    inside = np.clip(x, first, last)
    beyond = (x - inside) / units.x_scale
    end = (x > last).astype(int)
    centre = mesh.rows(inside)(draws.centre) + beyond * mesh.rows(ends, 1)(draws.centre)[end]
    width = np.interp(inside, grid, widths) + np.abs(beyond) * fans[end]
    lower, upper = units.y_centre + units.y_scale * np.array([centre - width, centre + width])
    return _within_bounds(lower, x, shapes), _within_bounds(upper, x, shapes)


def _within_bounds(values: np.ndarray, x: np.ndarray, shapes: tuple[Constraint, ...]) -> np.ndarray:
    for shape in shapes:
        if isinstance(shape, Bounds) and shape.nu == 0:
            start, end = shape.interval
            held = np.clip(values, shape.lower, shape.upper)
            values = np.where((x >= start) & (x <= end), held, values)
    return values
