"""Pointwise and simultaneous limits from a set of plausible curves."""

import math

import numpy as np

from shapesplines.inference.posterior import Draws
from shapesplines.shapes import Bounds, Constraint, Point, anchors, periodicity
from shapesplines.splines.mesh import Mesh

KINDS = ("pointwise", "simultaneous", "prediction")
#: A higher level would need more than 24,000 curves.
HIGHEST_LEVEL = 0.999
# This many curves outside the band, and this many in all, fix its width to about 5%.
_CURVES_OUTSIDE = 24
_FEWEST_CURVES = 500
# Widths are interpolated between this many points on each piece, over which they change little.
_POINTS_ON_A_PIECE = 6
# Where a bound holds most of the curves, the pointwise band has next to no width, and the few
# other curves would stretch the whole band. So widths count as at least this share of their mean.
_LEAST_SHARE_OF_MEAN_WIDTH = 0.2
# Distances below this share of the largest width are the solver's rounding.
_ROUNDING = 1e-6


def draws_needed(level: float) -> int:
    """Give a number of curves that leaves enough of them outside the band."""
    return max(_FEWEST_CURVES, math.ceil(_CURVES_OUTSIDE / (1 - level)))


def limits(
    draws: Draws,
    shapes: tuple[Constraint, ...],
    x: np.ndarray,
    level: float,
    kind: str,
    nu: int = 0,
) -> tuple[np.ndarray, np.ndarray]:
    """Give the limits at `x` that hold derivative `nu` of a share `level` of the curves.

    They are symmetric about the central curve. Percentiles would not do: where the truth is flat,
    projection tilts the draws away from it a second time.
    """
    mesh = draws.mesh
    units = mesh.units
    inside, beyond, end = _placed(mesh, shapes, x)
    centre = mesh.rows(inside, nu)(draws.centre)
    if nu == 0:
        centre += beyond * mesh.rows(mesh.knots[[0, -1]], 1)(draws.centre)[end]
        centre = units.y_centre + units.y_scale * centre
    else:
        centre *= units.y_scale / units.x_scale**nu
    width = half_widths(draws, shapes, x, level, kind, nu)
    lower = within_bounds(centre - width, x, shapes, nu)
    upper = within_bounds(centre + width, x, shapes, nu)
    return lower, upper


def half_widths(
    draws: Draws,
    shapes: tuple[Constraint, ...],
    x: np.ndarray,
    level: float,
    kind: str,
    nu: int = 0,
) -> np.ndarray:
    """Give the distance from the central curve within which a share `level` of the curves lie.

    The simultaneous band is the pointwise one stretched by one factor. Widths come from a fixed
    grid, so they do not depend on what else is in `x`. They are in the user's units.
    """
    mesh = draws.mesh
    ends = mesh.knots[[0, -1]]
    steps = np.arange(_POINTS_ON_A_PIECE) / _POINTS_ON_A_PIECE
    between = mesh.knots[:-1, None] + np.outer(np.diff(mesh.knots), steps)
    grid = np.union1d(between, [ends[1], *anchors(shapes)])
    errors = (draws.z - draws.centre).T
    distances = np.abs(mesh.rows(grid, nu).times(errors))
    widths = np.quantile(distances, level, axis=1)
    if 2 * nu > mesh.degree:
        widths = _without_natural_ends(widths)
    if nu > 0:
        widths = _kept_open(widths, grid, shapes, nu)
    stretch = 1.0
    if kind == "simultaneous":
        least = np.minimum(_LEAST_SHARE_OF_MEAN_WIDTH * widths.mean(), distances.max(axis=1))
        widths = np.maximum(widths, least)
        rounding = _ROUNDING * widths.max() + np.finfo(float).tiny
        largest_ratios = (distances / (widths[:, None] + rounding)).max(axis=0)
        stretch = max(stretch, float(np.quantile(largest_ratios, level)))
    inside, beyond, end = _placed(mesh, shapes, x)
    width = np.interp(inside, grid, widths)
    if nu == 0:  # A line goes on from each end, and its slope is uncertain too.
        slope_widths = np.quantile(np.abs(mesh.rows(ends, 1).times(errors)), level, axis=1)
        width += np.abs(beyond) * slope_widths[end]
    return stretch * width * mesh.units.y_scale / mesh.units.x_scale**nu


def _kept_open(
    widths: np.ndarray, grid: np.ndarray, shapes: tuple[Constraint, ...], nu: int
) -> np.ndarray:
    """Give a derivative's band a least width, except at the places where a `Point` fixes it.

    Projection can make nearly every curve exactly flat along a plateau. A band without width there
    would miss a true slope that is merely small.
    """
    points = [shape for shape in shapes if isinstance(shape, Point)]
    fixed = np.isin(grid, [point.x for point in points if (point.nu, point.sense) == (nu, "==")])
    return np.maximum(widths, np.where(fixed, 0.0, _LEAST_SHARE_OF_MEAN_WIDTH * widths.mean()))


def _without_natural_ends(widths: np.ndarray) -> np.ndarray:
    """Widen the outer thirds to the largest width between there and the middle third.

    A natural spline has no curvature at its ends, but that says nothing of the true curve's.
    """
    third = widths.size // 3
    left = np.maximum.accumulate(widths[third::-1])[::-1]
    right = np.maximum.accumulate(widths[-third:])
    return np.concatenate([left, widths[third + 1 : -third], right])


def _placed(
    mesh: Mesh, shapes: tuple[Constraint, ...], x: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Give each x its nearest place on the mesh, its distance from there, and its end (0 or 1)."""
    first, last = mesh.knots[[0, -1]]
    if periodicity(shapes) is not None:
        x = np.where((x < first) | (x > last), first + (x - first) % (last - first), x)
    inside = np.clip(x, first, last)
    return inside, (x - inside) / mesh.units.x_scale, (x > last).astype(int)


def within_bounds(
    values: np.ndarray, x: np.ndarray, shapes: tuple[Constraint, ...], nu: int = 0
) -> np.ndarray:
    """Move values of derivative `nu` at `x` into the bounds that the shapes set on it."""
    for shape in shapes:
        if isinstance(shape, Bounds) and shape.nu == nu:
            start, end = shape.interval
            held = np.clip(values, shape.lower, shape.upper)
            values = np.where((x >= start) & (x <= end), held, values)
    return values
