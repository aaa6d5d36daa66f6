"""The fitted curve on the whole line, in the user's units."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from math import factorial, inf, isfinite

import numpy as np
from scipy.interpolate import PPoly

from shapesplines.shapes import Bounds, Constraint, Turning, periodicity
from shapesplines.splines.mesh import Mesh

# In ranges of x. Tails that meet further out than this are parallel but for rounding.
_FARTHEST_MEETING = 1e12

#: Coefficients, lowest power first. On so few, plain numbers are far faster than arrays.
Polynomial = list[float]
#: The lower and upper bounds on the value, the slope and the curvature.
Limits = list[tuple[float, float]]


def to_ppoly(mesh: Mesh, z: np.ndarray, shapes: Sequence[Constraint], curves: int = 1) -> PPoly:
    """Turn a solution into a piecewise polynomial, continued so that it keeps its shapes.

    The coefficients are the solver's own unknowns: slopes recovered by differencing values
    would be ruined by close knots. Several curves give the coefficients a trailing axis.
    """
    units = mesh.units
    orders = range(mesh.degree + 1)
    stacked = z[: curves * mesh.layout.curve_size].reshape(curves, mesh.n_pieces, -1)
    scale = [units.y_scale / units.x_scale**nu / factorial(nu) for nu in orders]
    coefs = (stacked * scale).swapaxes(0, 1)  # piece, curve, power
    coefs[..., 0] += units.y_centre
    breaks = mesh.knots.copy()
    periodic = periodicity(shapes) is not None
    if not periodic:
        last_gap = breaks.item(-1) - breaks.item(-2)
        at_end = [_shifted(piece, last_gap) for piece in coefs[-1].tolist()]
        left_breaks, left = _tail(mesh, coefs[0].tolist(), shapes, -1)
        right_breaks, right = _tail(mesh, at_end, shapes, 1)
        breaks = np.concatenate([left_breaks, breaks, right_breaks])
        coefs = np.concatenate([left, coefs, right])
    coefs = (coefs.transpose(2, 0, 1) if curves > 1 else coefs[:, 0].T)[::-1].copy()
    return PPoly.construct_fast(coefs, breaks, "periodic" if periodic else True)


def _shifted(polynomial: Polynomial, distance: float) -> Polynomial:
    """Expand a polynomial about a point `distance` further right, by Horner's rule."""
    shifted = list(polynomial)
    for done in range(len(shifted) - 1):
        for power in range(len(shifted) - 2, done - 1, -1):
            shifted[power] += distance * shifted[power + 1]
    return shifted


def _limits(shapes: Sequence[Constraint], side: int) -> Limits:
    """Give the tightest bounds that hold out to infinity on one side."""
    limits = [(-inf, inf)] * 3
    for shape in shapes:
        if isinstance(shape, Bounds) and shape.nu < 3 and not isfinite(shape.interval[side > 0]):
            lower, upper = limits[shape.nu]
            lower = lower if shape.lower is None else max(lower, shape.lower)
            upper = upper if shape.upper is None else min(upper, shape.upper)
            limits[shape.nu] = lower, upper
    return limits


def _tail(
    mesh: Mesh, at_end: list[Polynomial], shapes: Sequence[Constraint], side: int
) -> tuple[list[float], list[list[Polynomial]]]:
    """Continue the curves beyond one end, and give the new breakpoints and pieces.

    Each goes on as a line (a parabola if its curvature is bounded away from zero), until it
    meets a bound on its value or a neighbouring curve, which it then follows.
    """
    end = mesh.ends[side > 0]
    span = mesh.units.x_scale
    limits = _limits(shapes, side)
    (lower, upper), _, (least_bend, most_bend) = limits
    free = [_continued(polynomial, shapes, limits) for polynomial in at_end]
    if len(free) == 1 and lower == -inf and upper == inf:  # There is nothing to meet.
        far = end + side * span
        return [far], [[free[0] if side > 0 else _shifted(free[0], far - end)]]
    levels = {bound: [bound] + [0.0] * mesh.degree for bound in (lower, upper) if isfinite(bound)}
    meetings = {
        end + float(root.real)
        for one, other in combinations([*free, *levels.values()], 2)
        for root in np.roots(np.subtract(one, other)[::-1])
        if root.imag == 0 and abs(root) < _FARTHEST_MEETING * span
    }
    places = [end, *sorted((x for x in meetings if side * (x - end) > 0), reverse=side < 0)]
    places.append(places[-1] + side * max(span, abs(places[-1] - end)))
    # Following the lower neighbour keeps convexity; following the upper one, concavity.
    curves = len(free)
    leader = 0 if least_bend >= 0 else curves - 1 if most_bend <= 0 else curves // 2
    pieces = []
    for near, far in pairwise(places):
        heights = [_shifted(polynomial, (near + far) / 2 - end)[0] for polynomial in free]
        followed = list(range(curves))
        for c in range(leader + 1, curves):
            followed[c] = max(c, followed[c - 1], key=heights.__getitem__)
        for c in range(leader - 1, -1, -1):
            followed[c] = min(c, followed[c + 1], key=heights.__getitem__)
        piece = []
        for c in followed:
            held = min(max(heights[c], lower), upper)
            is_held = held != heights[c] and held in levels
            piece.append(levels[held] if is_held else _shifted(free[c], min(near, far) - end))
        pieces.append(piece)
    return places[1:][::side], pieces[::side]


def _continued(at_end: Polynomial, shapes: Sequence[Constraint], limits: Limits) -> Polynomial:
    """Give the polynomial along which one curve leaves the knots."""
    degree = len(at_end) - 1
    # A natural spline's own tail is a polynomial of half its degree.
    own = max(degree // 2, 1)
    kept = at_end[: own + 1]
    if own == 1 or any(isinstance(shape, Bounds | Turning) for shape in shapes):
        least_bend, most_bend = limits[2]
        kept[2:] = [min(max(0.0, least_bend), most_bend) / 2]
    # A slope that is outside its bound by rounding would, far enough out, break the shape.
    least, most = limits[1]
    kept[1] = min(max(kept[1], least), most)
    return (kept + [0.0] * degree)[: degree + 1]
