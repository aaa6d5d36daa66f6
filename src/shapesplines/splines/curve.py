"""The fitted curve on the whole line, in the user's units."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations, pairwise
from math import comb, factorial, isfinite

import numpy as np
from scipy.interpolate import PPoly

from shapesplines.shapes import Bounds, Constraint, Turning, periodicity
from shapesplines.splines.mesh import Mesh

# In ranges of x. Tails that meet further out than this are parallel but for rounding.
_FARTHEST_MEETING = 1e12


def to_ppoly(mesh: Mesh, z: np.ndarray, shapes: Sequence[Constraint], curves: int = 1) -> PPoly:
    """Turn a solution into a piecewise polynomial, continued so that it keeps its shapes.

    The coefficients are the solver's own unknowns: slopes recovered by differencing values
    would be ruined by close knots. Several curves give the coefficients a trailing axis.
    """
    units = mesh.units
    orders = range(mesh.degree + 1)
    stacked = z[: curves * mesh.layout.curve_size].reshape(curves, mesh.n_pieces, -1)
    scale = [units.y_scale / units.x_scale**nu / factorial(nu) for nu in orders]
    coefs = (stacked * scale).T  # power, piece, curve
    coefs[0] += units.y_centre
    breaks = mesh.knots
    periodic = periodicity(shapes) is not None
    if not periodic:
        at_end = _shifted(coefs[:, -1], breaks[-1] - breaks[-2])
        left_breaks, left = _tail(mesh, coefs[:, 0], shapes, -1)
        right_breaks, right = _tail(mesh, at_end, shapes, 1)
        breaks = np.concatenate([left_breaks, breaks, right_breaks])
        coefs = np.concatenate([left, coefs, right], axis=1)
    coefs = np.ascontiguousarray(coefs[::-1] if curves > 1 else coefs[::-1, :, 0])
    return PPoly.construct_fast(coefs, breaks.copy(), "periodic" if periodic else True)


def _shifted(coefs: np.ndarray, distance: float) -> np.ndarray:
    """Expand polynomials, lowest power first, about a point `distance` further right."""
    binomials, exponents = _pascal(len(coefs))
    return (binomials * distance**exponents) @ coefs


@cache
def _pascal(size: int) -> tuple[np.ndarray, np.ndarray]:
    low, high = np.indices((size, size))
    return np.vectorize(comb)(high, low), np.maximum(high - low, 0)


def _limits(shapes: Sequence[Constraint], nu: int, side: int) -> tuple[float, float]:
    """Give the tightest bounds on a derivative that hold out to infinity on one side."""
    lower = -np.inf
    upper = np.inf
    for shape in shapes:
        if isinstance(shape, Bounds) and shape.nu == nu and not isfinite(shape.interval[side > 0]):
            lower = lower if shape.lower is None else max(lower, shape.lower)
            upper = upper if shape.upper is None else min(upper, shape.upper)
    return lower, upper


def _tail(
    mesh: Mesh, at_end: np.ndarray, shapes: Sequence[Constraint], side: int
) -> tuple[np.ndarray, np.ndarray]:
    """Continue the curves beyond one end, and give the new breakpoints and pieces.

    Each goes on as a line (a parabola if its curvature is bounded away from zero), until it
    meets a bound on its value or a neighbouring curve, which it then follows.
    """
    end = float(mesh.knots[0 if side < 0 else -1])
    span = mesh.units.x_scale
    bend = _limits(shapes, 2, side)
    bounds = _limits(shapes, 0, side)
    free = at_end.copy()
    # A natural spline's own tail is a polynomial of half its degree.
    own = max(mesh.degree // 2, 1)
    free[own + 1 :] = 0.0
    if any(isinstance(shape, Bounds | Turning) for shape in shapes) or own == 1:
        free[2:] = 0.0
        free[2:3] = min(max(0.0, bend[0]), bend[1]) / 2
    # A slope that is outside its bound by rounding would, far enough out, break the shape.
    least, most = _limits(shapes, 1, side)
    free[1] = np.minimum(np.maximum(free[1], least), most)
    curves = free.shape[1]
    levels = [bound for bound in bounds if isfinite(bound)]
    if curves == 1 and not levels:
        return np.array([end + side * span]), _shifted(free, min(side * span, 0.0))[:, None]
    candidates = np.hstack([free, np.zeros((len(free), len(levels)))])
    candidates[0, curves:] = levels
    meetings = {
        end + root.real
        for one, other in combinations(candidates.T, 2)
        for root in np.roots((one - other)[::-1])
        if root.imag == 0 and abs(root) < _FARTHEST_MEETING * span
    }
    places = [end, *sorted((x for x in meetings if side * (x - end) > 0), reverse=side < 0)]
    places.append(places[-1] + side * max(span, abs(places[-1] - end)))
    # Following the lower neighbour keeps convexity; following the upper one, concavity.
    leader = 0 if bend[0] >= 0 else curves - 1 if bend[1] <= 0 else curves // 2
    pieces = []
    for near, far in pairwise(places):
        heights = _shifted(candidates, (near + far) / 2 - end)[0]
        followed = list(range(curves))
        for c in range(leader + 1, curves):
            followed[c] = max(c, followed[c - 1], key=heights.__getitem__)
        for c in range(leader - 1, -1, -1):
            followed[c] = min(c, followed[c + 1], key=heights.__getitem__)
        piece = _shifted(candidates[:, followed], min(near, far) - end)
        if levels:
            held = np.clip(heights[followed], *bounds)
            outside = held != heights[followed]
            piece[:, outside] = 0.0
            piece[0, outside] = held[outside]
        pieces.append(piece)
    return np.array(places[1:][::side]), np.stack(pieces[::side], axis=1)
