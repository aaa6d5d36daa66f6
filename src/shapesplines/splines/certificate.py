"""How far a curve is from its shapes, judged from its polynomial pieces alone.

The solvers see shapes as rows, and find dips from the roots of derivatives. Nothing here uses
either, so a fault in them cannot hide itself. A breach of a bound on g^(nu) is measured twice:

- relative to the largest value of that same derivative, or to the data's scale if that is larger;
- by how far it moves the curve, summed over the pieces, relative to the range of y.

The second matters where x is uneven: beside a slope of 1e9 between the two lowest doses, a slope
of -1 looks like rounding, and may still take the curve down through all the data.
"""

from collections.abc import Sequence
from functools import cache
from math import factorial
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly

from shapesplines.compiling import inlined, scalar_kernel, scalar_subroutine
from shapesplines.shapes import (
    Bounds,
    Constraint,
    Integral,
    Periodic,
    Point,
    SupportFunction,
    Turning,
)
from shapesplines.splines.layout import Layout
from shapesplines.splines.mesh import Mesh
from shapesplines.splines.rows import Rows
from shapesplines.splines.turning import candidate_places

#: Every fit returned has a relative gap and a violation below this.
TOLERANCE = 1e-7
# Minima are found to within this, in standard units, or to this share of their depth.
_RESOLUTION = 1e-12
_DIGITS = 1e-3
# The rounding of a value that is stored in the user's units, relative to that value.
_ROUNDING = 2 * np.finfo(float).eps


class Breaches(NamedTuple):
    """For each piece: its breach over the derivative's size, and its effect over y's range."""

    relative: np.ndarray
    effect: np.ndarray
    #: The larger of the worst relative breach and the sum of the effects.
    worst: float

    def of_each_piece(self) -> np.ndarray:
        """Give numbers whose maximum is at least `worst`."""
        return np.maximum(self.relative, self.effect * self.effect.size)


def violation(mesh: Mesh, curves: np.ndarray, shapes: Sequence[Constraint]) -> float:
    """Give the worst breach of a shape, of the order of the curves, or of their continuity.

    ``curves[c, k, nu]`` is derivative nu of curve c just right of knot k, in standard units.
    """
    y_range = _range_of_y(mesh, shapes)
    worst = 0.0
    for pieces in np.ascontiguousarray(curves):
        worst = max(worst, _largest_jump(pieces, mesh.layout.gaps, y_range, mesh.degree, False))
        if worst == np.inf:
            return worst
        for shape in shapes:
            worst = max(worst, _of_shape(mesh, pieces, shape, y_range))
    for level in range(1, len(curves)):
        difference = curves[level] - curves[level - 1]
        crossing = _of_bound(mesh, difference, 0, 1.0, 0.0, (-np.inf, np.inf), y_range)
        worst = max(worst, crossing.worst)
    return worst


def violation_of_curve(mesh: Mesh, curve: PPoly, shapes: Sequence[Constraint]) -> float:
    """Give the `violation` of a curve in the user's units, between the end knots of `mesh`."""
    units = mesh.units
    first = curve.x.searchsorted(mesh.knots[0], "right") - 1
    powers = curve.c[::-1, first : first + mesh.n_pieces].reshape(
        mesh.degree + 1, mesh.n_pieces, -1
    )
    curves = powers.T.copy()
    curves[..., 0] -= units.y_centre
    curves *= [factorial(nu) * units.x_scale**nu / units.y_scale for nu in range(mesh.degree + 1)]
    rounding = _ROUNDING * abs(units.y_centre) / units.y_scale
    return max(violation(mesh, curves, shapes) - rounding, 0.0)


def violation_of_rows(
    layout: Layout, z: np.ndarray, rows: Rows, effect_only: bool = False
) -> float:
    """Give the worst breach of any inequalities, by both measures or by its effect alone."""
    if not rows.size:
        return 0.0
    return _violation_of_rows(*rows, z, layout.gaps, np.empty(layout.degree + 1), effect_only)


@scalar_kernel
def _violation_of_rows(
    columns: np.ndarray,
    values: np.ndarray,
    offset: np.ndarray,
    z: np.ndarray,
    gaps: np.ndarray,
    largest: np.ndarray,
    effect_only: bool,
) -> float:
    width = largest.size
    for nu in range(width):
        largest[nu] = 1.0
        for piece in range(z.size // width):
            largest[nu] = max(largest[nu], abs(z[piece * width + nu]))
    worst = 0.0
    for i in range(offset.size):
        value = -offset[i]
        scale = abs(offset[i]) + 1e-300
        for w in range(values.shape[1]):
            column = columns[i, w]
            nu = column % width
            moves_by_one = 1.0 / gaps[column // width % gaps.size] ** nu
            size = max(largest[nu], moves_by_one) if effect_only else min(largest[nu], moves_by_one)
            value += values[i, w] * z[column]
            scale += abs(values[i, w]) * max(size, abs(z[column]))
        worst = max(worst, -value / scale)
    return worst


def breaches(
    mesh: Mesh, pieces: np.ndarray, shape: Constraint, shapes: Sequence[Constraint]
) -> np.ndarray:
    """Say how badly each piece of one curve breaks `shape`, which is one of `shapes`."""
    parts = _of_inequalities(mesh, pieces, shape, _range_of_y(mesh, shapes))
    return np.max([np.zeros(mesh.n_pieces), *(part.of_each_piece() for part in parts)], axis=0)


def _range_of_y(mesh: Mesh, shapes: Sequence[Constraint]) -> float:
    """Give the range of the data, or the size that a constraint forces on the curve if larger."""
    units = mesh.units
    forced = [0.0]
    for shape in shapes:
        if isinstance(shape, Bounds):
            forced += [sign * units.standard(bound, shape.nu) for sign, bound in shape.sides]
        elif isinstance(shape, Point):
            forced += [sign * units.standard(shape.y, shape.nu) for sign in shape.signs]
        elif isinstance(shape, Integral):
            forced.append(abs(_required_mean(mesh, shape)))
    return max(units.y_range / units.y_scale, *forced)


def _of_shape(mesh: Mesh, pieces: np.ndarray, shape: Constraint, y_range: float) -> float:
    if isinstance(shape, Point):
        return _of_point(mesh, pieces, shape, y_range)
    if isinstance(shape, Integral):
        return abs(_mean(mesh, pieces, shape) - _required_mean(mesh, shape)) / y_range
    if isinstance(shape, Turning):
        return turning_point(mesh, pieces, shape, y_range)[1]
    if isinstance(shape, Periodic):
        orders = mesh.degree if shape.smooth else 1
        return _largest_jump(pieces, mesh.layout.gaps, y_range, orders, True)
    return max(part.worst for part in _of_inequalities(mesh, pieces, shape, y_range))


def _of_inequalities(
    mesh: Mesh, pieces: np.ndarray, shape: Constraint, y_range: float
) -> list[Breaches]:
    units = mesh.units
    if isinstance(shape, Bounds):
        nu, interval = shape.nu, shape.interval
        return [
            _of_bound(mesh, pieces, nu, sign, units.standard(bound, nu), interval, y_range)
            for sign, bound in shape.sides
        ]
    if isinstance(shape, SupportFunction):
        radius = pieces.copy()  # g + g'', the radius of curvature
        radius[:, :-2] += pieces[:, 2:] / units.x_scale**2
        return [_of_bound(mesh, radius, 0, 1.0, units.standard(0.0, 0), (-np.inf, np.inf), np.inf)]
    return []


def turning_point(
    mesh: Mesh, pieces: np.ndarray, shape: Turning, y_range: float | None = None
) -> tuple[float, float]:
    """Give the place at which one curve turns, and the breach of the shape on either side of it."""
    y_range = y_range or _range_of_y(mesh, ())
    first, last = np.clip(shape.interval, mesh.knots[0], mesh.knots[-1])
    for place in candidate_places(mesh, pieces, shape):
        parts = list(shape.anywhere())
        parts += [shape.before(place)] if place > first else []
        parts += [shape.after(place)] if place < last else []
        breach = max((_of_shape(mesh, pieces, part, y_range) for part in parts), default=0.0)
        if breach <= TOLERANCE / 2:
            break
    return place, breach


def _required_mean(mesh: Mesh, shape: Integral) -> float:
    start, end = shape.between(mesh.knots[0], mesh.knots[-1])
    return mesh.units.standard(shape.value / (end - start), 0)


def _mean(mesh: Mesh, pieces: np.ndarray, shape: Integral) -> float:
    """Average a curve by Gauss's rule on each piece, which is exact for its degree."""
    start, end = shape.between(mesh.knots[0], mesh.knots[-1])
    clipped = np.clip(mesh.knots, start, end)
    lengths = np.diff(clipped)
    nodes, weights = _gauss_rule(mesh.degree // 2 + 1)
    distances = (clipped - mesh.knots)[:-1, None] + np.outer(lengths, nodes + 1) / 2
    distances /= mesh.units.x_scale
    values = sum(pieces[:, [nu]] * distances**nu / factorial(nu) for nu in range(mesh.degree + 1))
    return float(lengths @ values @ weights / 2 / (end - start))


_gauss_rule = cache(np.polynomial.legendre.leggauss)


def _of_point(mesh: Mesh, pieces: np.ndarray, point: Point, y_range: float) -> float:
    k = min(int(mesh.knots.searchsorted(point.x, "right")), mesh.n_pieces) - 1
    distance = (point.x - mesh.knots[k]) / mesh.units.x_scale
    terms = pieces[k, point.nu :]
    value = sum(term * distance**power / factorial(power) for power, term in enumerate(terms))
    excess = value - mesh.units.standard(point.y, point.nu)
    size = max(np.abs(pieces[:, point.nu]).max(), abs(value), 1.0)
    scale = min(size, y_range / mesh.layout.gaps[k] ** point.nu)
    return max(-sign * excess for sign in point.signs) / scale


def _of_bound(
    mesh: Mesh,
    pieces: np.ndarray,
    nu: int,
    sign: float,
    level: float,
    interval: tuple[float, float],
    y_range: float,
) -> Breaches:
    """Judge ``sign * (g^(nu) - level) >= 0`` on an interval in the user's units."""
    start = max(interval[0], mesh.ends[0])
    end = min(interval[1], mesh.ends[1])
    relative = np.zeros(len(pieces))
    effect = np.zeros(len(pieces))
    bound = nu, sign, level, start, end
    worst = _breaches(pieces, mesh.knots, mesh.units.x_scale, *bound, y_range, relative, effect)
    return Breaches(relative, effect, worst)


@scalar_kernel
def _breaches(
    pieces: np.ndarray,
    knots: np.ndarray,
    x_scale: float,
    nu: int,
    sign: float,
    level: float,
    start: float,
    end: float,
    y_range: float,
    relative: np.ndarray,
    effect: np.ndarray,
) -> float:
    count = pieces.shape[0]
    degree = pieces.shape[1] - 1
    # Above the degree, a derivative consists of the jumps of the one below, and has its size.
    own = min(nu, degree)
    size = 1.0
    for k in range(count):
        at_end = _derivative(pieces[k], own, (knots[k + 1] - knots[k]) / x_scale)
        size = max(size, max(abs(pieces[k, own]), abs(at_end)))
    if nu == 0:
        size = min(size, y_range)
    fall = deepest_fall = 0.0
    worst = total_effect = 0.0
    for k in range(count):
        left = max(knots[k], start)
        right = min(knots[k + 1], end)
        if left > right or (left == right and start < end):
            continue
        # A wrong slope moves the curve by its integral. A wrong curvature does so by its integral
        # times the distance to the nearer end, to which the curve would have to be bent back.
        lever = (min(right - start, end - left) / x_scale) ** max(nu - 1, 0) / y_range
        if nu <= degree:
            first = (left - knots[k]) / x_scale
            last = (right - knots[k]) / x_scale
            depth = -_lowest(pieces[k], nu, sign, level, first, last)
            relative[k] = depth / size
            effect[k] = depth * (last - first) * lever if nu > 0 else 0.0
        if nu > 0 and start < knots[k]:
            before = _derivative(pieces[k - 1], nu - 1, (knots[k] - knots[k - 1]) / x_scale)
            wrong_jump = -sign * (pieces[k, nu - 1] - before)
            if nu == 1:
                # Stored values are rounded up and down by turns, so only a net fall counts.
                fall = max(fall + wrong_jump, 0.0)
                wrong_jump = fall - deepest_fall
                deepest_fall = max(deepest_fall, fall)
            wrong_jump = max(wrong_jump, 0.0)
            lever = (min(knots[k] - start, end - knots[k]) / x_scale) ** (nu - 1) / y_range
            effect[k] += wrong_jump * lever
            if nu > degree:
                relative[k] = wrong_jump / size
        worst = max(worst, relative[k])
        total_effect += effect[k]
    return max(worst, total_effect)


@inlined
def _derivative(piece: np.ndarray, nu: int, distance: float) -> float:
    """Evaluate a derivative by Taylor's formula, at a distance from the piece's left knot."""
    total = 0.0
    for order in range(piece.size - 1, nu - 1, -1):
        total = piece[order] + total * distance / (order - nu + 1)
    return total


@scalar_subroutine
def _lowest(
    piece: np.ndarray, nu: int, sign: float, level: float, first: float, last: float
) -> float:
    """Give the minimum of ``q = sign * (g^(nu) - level)`` on an interval, or 0 if that is less.

    If ``|q''| <= bend``, q is nowhere more than ``bend * step**2 / 8`` below its chord over a step.
    So steps are halved until that rules out a new minimum, and doubled again after.
    """
    bend = 0.0
    for order in range(piece.size - 1, nu + 1, -1):
        bend = abs(piece[order]) + bend * last / (order - nu - 1)
    here = first
    step = last - first
    negligible = _RESOLUTION + _ROUNDING * bend * step**2
    value = sign * (_derivative(piece, nu, here) - level)
    lowest = min(value, 0.0)
    while here < last:
        there = min(here + step, last)
        next_value = sign * (_derivative(piece, nu, there) - level)
        lowest = min(lowest, next_value)
        sag = bend * (there - here) ** 2 / 8
        if min(value, next_value) - sag < lowest * (1 + _DIGITS) - negligible:
            step /= 2
        else:
            here, value = there, next_value
            step *= 2
    return lowest


@scalar_kernel
def _largest_jump(
    pieces: np.ndarray, gaps: np.ndarray, y_range: float, orders: int, at_the_join: bool
) -> float:
    """Measure the jumps of the derivatives below `orders`, and their effects on the curve.

    They are those at the inner knots or, `at_the_join`, from the last piece to the first.
    The result is infinite if a coefficient is not finite.
    """
    count, width = pieces.shape
    worst = 0.0
    for nu in range(width):
        size = 1.0
        for k in range(count):
            if not abs(pieces[k, nu]) < np.inf:
                return np.inf
            size = max(size, abs(pieces[k, nu]))
        if nu >= orders:
            continue
        # The penalties need derivatives up to half the degree to be continuous. On a tiny piece of
        # a flat curve the higher ones are all rounding, and only their effect matters.
        if nu > (width - 1) // 2:
            size = np.inf
        for k in range(count - 1 if at_the_join else 0, count if at_the_join else count - 1):
            following = 0 if at_the_join else k + 1
            jump = abs(pieces[following, nu] - _derivative(pieces[k], nu, gaps[k]))
            effect = jump * min(gaps[k], gaps[following]) ** nu / y_range
            worst = max(worst, max(jump / size, effect))
    return worst
