"""Splines cut off at a floor and a ceiling. A few close knots make each corner."""

from collections.abc import Sequence
from math import factorial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import BSpline, PPoly
from scipy.ndimage import binary_dilation

from shapesplines.selection.quantiles.limits import Limits
from shapesplines.shapes import Bounds, Constraint, Decreasing, Increasing, Periodic, Point
from shapesplines.splines.mesh import Mesh

# A piece is cut in this many parts, over three of which a corner is rounded.
_PARTS = 32


def survives_cutting(shape: Constraint, limits: Limits) -> bool:
    """Tell whether a shape is a sign of the slope or curvature that cutting off leaves intact."""
    if not isinstance(shape, Bounds) or any(bound != 0 for _, bound in shape.sides):
        return False
    convex = shape.upper is None and limits.ceiling == np.inf
    concave = shape.lower is None and limits.floor == -np.inf
    return shape.nu == 1 or (shape.nu == 2 and (convex or concave))


def holds_before_cutting(shape: Constraint, limits: Limits) -> bool:
    """Tell whether a constraint on a cut-off curve can be asked of the whole curve too."""
    if isinstance(shape, Point) and shape.nu == 0:
        return limits.floor < shape.y < limits.ceiling
    return isinstance(shape, Periodic) or survives_cutting(shape, limits)


def limits_as_constraints(
    limits: Limits, shapes: Sequence[Constraint], first: float, last: float
) -> list[Constraint]:
    """Hold a curve with the `shapes` within the limits from `first` to `last`.

    A monotone curve need only be held at its ends. On a plateau, more would all bind at once.
    """
    if not {Increasing(), Decreasing()} & set(shapes):
        return [Bounds(*limits, on=(first, last))]
    lowest, highest = (first, last) if Increasing() in shapes else (last, first)
    ends = [(lowest, limits.floor, ">="), (highest, limits.ceiling, "<=")]
    return [Point(x, limit, sense=sense) for x, limit, sense in ends if np.isfinite(limit)]


def corner_knots(curves: Sequence[PPoly], knots: np.ndarray, limits: Limits) -> np.ndarray:
    """Add to the knots of the `curves` two more on each side of where one meets a limit."""
    places = np.concatenate([curve.solve(limit) for curve in curves for limit in limits.finite])
    places = places[(places > knots[0]) & (places < knots[-1])]
    # Taken from one grid, the knots of two curves are either the same or well apart.
    ranks = np.arange(knots.size)
    parts = np.floor(_PARTS * np.interp(places, knots, ranks))[:, None] + np.arange(-1, 3)
    return np.union1d(knots, np.interp(parts / _PARTS, ranks, knots))


def cut_off(curve: PPoly, knots: np.ndarray, limits: Limits) -> PPoly:
    """Give a natural cubic spline that is `curve` within the limits and else the limit.

    Each B-spline coefficient is kept or replaced by the limit, which rounds the corners. De Boor
    and Fix (1973) give a coefficient from the derivatives at its middle knot.
    """
    padded = np.pad(knots, 3, mode="edge")
    middle = padded[2:-2]
    before = padded[1:-3] - middle
    after = padded[3:-1] - middle
    values = curve(middle)
    own = values + (before + after) / 3 * curve(middle, 1) + before * after / 6 * curve(middle, 2)
    held = np.clip(values, *limits)
    kept = held == values
    beside_a_limit = binary_dilation(~kept)
    coefficients = np.where(kept, own, held)
    coefficients[beside_a_limit] = np.clip(coefficients[beside_a_limit], *limits)
    unchanged = coefficients == own
    # A spline is straight at an end if the three coefficients there lie on a line.
    places = (before + after) / 3 + (middle - knots[0])
    for inner, outer in ((1, [0, 2]), (-2, [-3, -1])):
        coefficients[inner] = np.interp(places[inner], places[outer], coefficients[outer])
        unchanged[inner] &= unchanged[outer].all()
    pieces = taylor_pieces(BSpline(padded, coefficients, 3), knots)
    # Away from corners the pieces are known, without dividing by the gaps between knots.
    untouched = sliding_window_view(unchanged, 4).all(axis=1)
    pieces[:, untouched] = taylor_pieces(curve, knots)[:, untouched]
    flat = np.ptp(sliding_window_view(coefficients, 4), axis=1) == 0
    pieces[:-1, flat] = 0.0
    pieces[-1, flat] = coefficients[1:-2][flat]
    return PPoly(pieces, knots)


def taylor_pieces(curve: PPoly | BSpline, knots: np.ndarray) -> np.ndarray:
    """Give a cubic spline's coefficients as `PPoly` has them, on knots that include its own."""
    return np.array([curve(knots[:-1], nu) / factorial(nu) for nu in (3, 2, 1, 0)])


def on_mesh(curve: PPoly, mesh: Mesh) -> np.ndarray:
    """Give the coefficients of a spline, for a mesh that has all its knots."""
    units = mesh.units
    orders = np.arange(mesh.degree + 1)
    pieces = np.column_stack([curve(mesh.knots[:-1], nu) for nu in orders])
    pieces[:, 0] -= units.y_centre
    return (pieces * units.x_scale**orders / units.y_scale).ravel()
