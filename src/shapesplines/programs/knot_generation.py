"""Total variation with a knot at every x, through a few of the knots: column generation.

The optimum bends at few knots. Solve on a coarse mesh, and take a knot t inside its piece
[a, b]. The tent that is zero at a and b and whose slope rises by one at t changes only the data
in that piece and the bends at a, t and b. So the multiplier that the bend at t would need is

    m(t) = (m(a) (b - t) + m(b) (t - a)) / (b - a) - sum_i y_i tent(x_i),

with y the multipliers of the data. If every |m(t)| <= lam (1 + e), all multipliers divided by
1 + e are feasible on the full mesh, so the relative gap is at most e more than the coarse one.
Otherwise the worst knots of each piece join the mesh. Several curves are priced one by one: their
order is imposed at the coarse knots, where every tent is zero.

A bound on the slope of a piece, with multiplier c, stands for one on each gap inside it, and c may
be shared among those at will. With C(t) of it left of t, m(t) gains C(t) - c (t - a) / (b - a). So
C moves from 0 towards c only as far as it must to keep m(t) within lam.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from shapesplines.compiling import scalar_kernel
from shapesplines.shapes import Bounds, anchors
from shapesplines.solvers import dispatch
from shapesplines.solvers.interior.predictor_corrector import solve_interior
from shapesplines.solvers.linear.aggregation import solve_aggregated
from shapesplines.solvers.problem import (
    TARGET,
    Infeasible,
    Problem,
    Solution,
    SolverFailure,
)
from shapesplines.splines.knots import around_anchors, quantile_knots
from shapesplines.splines.space import Space

# The share by which a multiplier may exceed lam; it is added to the gap.
_EXCESS = 20 * TARGET
# These change only the time taken, and were set by profiling. Generation always wins on the longest
# meshes, and on long ones with so many knots for each bend. It stops at a quarter of the knots.
_LONGEST_MESH = 3000
_LONG_MESH = 500
_KNOTS_FOR_A_BEND = 50
_FULL_MESH_BEYOND = 1 / 4
_FEWEST_KNOTS = 32
_MOST_ROUNDS = 60
# From a similar fit it takes few rounds, and wins with so many knots for each bend of that fit.
_KNOTS_FOR_A_KNOWN_BEND = 70
# Up to so many knots of a similar fit are all kept, since a round costs more than they do.
_KNOTS_KEPT = 64


# The interior-point method's rounds are dear, but their cost hardly depends on the knots. So each
# knot that joins brings so many others on either side, for that one fit.
_COMPANIONS = 6


class Near(NamedTuple):
    """A solution close to the optimum, and the knots that proved it if it was not a vertex."""

    space: Space
    z: np.ndarray
    generated: np.ndarray | None = None


def generation_is_faster(knots: int, rows: int, lam: float, near: Near | None) -> bool:
    """Tell whether generating knots is likely to be faster than solving on all of them at once."""
    if lam <= 0 or knots * _FULL_MESH_BEYOND <= _FEWEST_KNOTS:
        return False
    if near is not None and knots >= _KNOTS_FOR_A_KNOWN_BEND * _bends(near).size:
        return True
    needed = max(_LONG_MESH, _KNOTS_FOR_A_BEND * _expected_bends(rows, lam))
    return knots >= (min(_LONGEST_MESH, needed) if near is None else needed)


def _expected_bends(rows: int, lam: float) -> float:
    """A piece of length h gains about ``h * sqrt(rows * h)`` by a bend, which must exceed lam."""
    return 0.5 * rows ** (1 / 3) / lam ** (2 / 3)


def _bends(near: Near) -> np.ndarray:
    """List the inner knots at which any of the curves bends."""
    space, z, _ = near
    slopes = z[1::2].reshape(space.curves, -1)
    bent = np.abs(slopes[:, 1:] - slopes[:, :-1]) > TARGET
    return space.mesh.knots[1:-1][bent.any(axis=0)]


def solve_on_few_knots(
    build: Callable[[Space], Problem],
    full: Space,
    x: np.ndarray,
    lams: Sequence[float],
    near: Near | None = None,
) -> tuple[Space, Problem, Solution, np.ndarray]:
    """Minimise ``build(full)`` on some of its knots, and list those that a similar fit may need.

    Each curve has one of `lams`, and a row of the loss for each sorted `x`.
    """
    knots = full.mesh.knots
    # On a plateau of the data the multipliers are not unique. Those of a vertex are extreme, and
    # ask for knot after knot that does not help; the interior-point method's are in the middle.
    interior = near is not None and near.generated is not None
    bends = _bends(near).size if near else int(min(_expected_bends(x.size, min(lams)), knots.size))
    chosen = _first_knots(full, 0 if near else bends, near)
    companions = np.zeros(knots.size, np.bool_)
    allowed = _allowed_bends(full)
    scale = full.mesh.units.x_scale
    for round_ in range(_MOST_ROUNDS):
        on_mesh = chosen | companions
        if np.count_nonzero(on_mesh) >= _FULL_MESH_BEYOND * knots.size:
            on_mesh = chosen.copy()
        coarse = knots[on_mesh]
        space = full.with_knots(coarse) if coarse.size < _FULL_MESH_BEYOND * knots.size else full
        problem = build(space)
        start = None if near is None else near.space.express(near.z, space.mesh)
        attempts = dispatch.linear_attempts(problem, start)
        if interior and space is not full:
            # Most of the knots only prove the optimum, so fewer rows need be kept apart for them.
            used = len(lams) * min(_FEWEST_KNOTS + bends, coarse.size)
            merging = partial(solve_aggregated, parameters=used)
            attempts.insert(0, partial(merging, solve_interior, problem, start))
        try:
            solution = dispatch.first_optimal(problem, attempts)
        except Infeasible:
            if space is full:
                raise
            chosen |= _first_knots(full, int(coarse.size / _FULL_MESH_BEYOND), None)
            continue
        if space is full:
            return space, problem, solution, knots
        of_bends, of_slopes = _multipliers(problem, solution.duals)
        of_data = solution.duals[: len(lams) * x.size].reshape(len(lams), -1)
        excess = max(
            _price(knots, allowed, coarse, x, scale, lam, *multipliers, chosen)
            for lam, *multipliers in zip(lams, of_data, of_bends, of_slopes, strict=True)
        )
        if excess <= _EXCESS:
            return space, problem, replace(solution, gap=solution.gap + excess), knots[chosen]
        if round_ and start is not None:
            interior |= bool(np.abs(solution.z - start).max() <= TARGET)
        if interior:
            companions[_around(chosen & ~on_mesh, on_mesh)] = True
        near = Near(space, solution.z)
    raise SolverFailure("knots kept joining the mesh")


def _first_knots(full: Space, count: int, near: Near | None) -> np.ndarray:
    """Mark at least `count` knots, evenly in rank, and those that a similar fit needed."""
    knots = full.mesh.knots
    chosen = np.zeros(knots.size, np.bool_)
    chosen[quantile_knots(np.arange(knots.size), max(count, _FEWEST_KNOTS))] = True
    if anchors(full.shapes):
        chosen[around_anchors(knots, full.shapes)] = True
    if near is not None:
        known = near.space.mesh.knots
        chosen[knots.searchsorted(known if known.size < _KNOTS_KEPT else _bends(near))] = True
        if near.generated is not None:
            chosen[knots.searchsorted(near.generated)] = True
    return chosen


def _around(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    """List places on both sides of each `new` knot, as far as the nearer `old` one.

    The bend that a new knot stands for lies among these, since m(t) is about a parabola there.
    """
    peaks = np.flatnonzero(new)
    ends = np.flatnonzero(old)
    after = ends.searchsorted(peaks)
    reach = np.minimum(peaks - ends[after - 1], ends[after] - peaks)
    steps = np.arange(-_COMPANIONS, _COMPANIONS + 1)
    return peaks[:, None] + reach[:, None] * steps // (_COMPANIONS + 1)


def _allowed_bends(space: Space) -> np.ndarray:
    """Tell for each knot whether the slope may fall there, and whether it may rise."""
    knots = space.mesh.knots
    allowed = np.ones((knots.size, 2), np.bool_)
    for shape in space.shapes:
        if isinstance(shape, Bounds) and shape.nu == 2:
            inside = (knots > shape.interval[0]) & (knots < shape.interval[1])
            for sign, _ in shape.sides:
                allowed[inside, int(sign < 0)] = False
    return allowed


def _multipliers(problem: Problem, duals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Add up the multipliers of the bend at each knot, and of bounds on each piece's slope."""
    curves = problem.layout.curves
    pieces = problem.layout.gaps.size
    rows = problem.conditions.inequalities
    first = problem.loss.rows.size
    of_penalty = duals[first : first + problem.penalty.rows.size].reshape(curves, -1)
    of_constraints = duals[first + of_penalty.size :]
    bends = np.zeros((curves, pieces + 1))
    bends[:, 1 : of_penalty.shape[1] + 1] = of_penalty
    bends[:, 0] = bends[:, -1]  # The join of a closed curve; otherwise zero.
    slopes = np.zeros((curves, pieces))
    if rows.size:
        # A row that starts at a slope bounds it or, with a second entry, the jump that leads to it.
        piece, order = np.divmod(rows.columns[:, 0], 2)
        amount = of_constraints[: rows.size] * rows.value[:, 0] * order
        of_jumps = amount * rows.value[:, 1:].any(axis=1)
        bends[:, :-1] += np.bincount(piece, of_jumps, slopes.size).reshape(curves, -1)
        slopes += np.bincount(piece, amount - of_jumps, slopes.size).reshape(curves, -1)
    return bends, slopes


@scalar_kernel
def _price(
    knots: np.ndarray,
    allowed: np.ndarray,
    coarse: np.ndarray,
    x: np.ndarray,
    scale: float,
    lam: float,
    duals: np.ndarray,
    bends: np.ndarray,
    slopes: np.ndarray,
    chosen: np.ndarray,
) -> float:
    """Mark each piece's worst knots as `chosen`; give the largest excess of |m(t)| / lam over 1."""
    largest = lam
    row = 0
    k = 0
    for piece in range(coarse.size - 1):
        a = coarse[piece]
        b = coarse[piece + 1]
        while row < x.size and x[row] <= a:
            row += 1
        # The sum over the tent has a part left of t and a part right of it; both are updated.
        right = 0.0
        i = row
        while i < x.size and x[i] < b:
            right += duals[i] * (b - x[i])
            i += 1
        left = 0.0
        inverse = 1.0 / (b - a)
        # All is seen from the side on which C falls: m is "up" if C can lower it.
        sign = -1.0 if slopes[piece] > 0.0 else 1.0
        c = sign * slopes[piece]
        shared = 0.0
        up = down = lam
        up_at = down_at = moved_at = moved_before_down = -1
        k += 1
        while knots[k] < b:
            t = knots[k]
            while row < x.size and x[row] <= t:
                left += duals[row] * (x[row] - a)
                right -= duals[row] * (b - x[row])
                row += 1
            m = (b - t) * (bends[piece] + left / scale)
            m += (t - a) * (bends[piece + 1] + right / scale - slopes[piece])
            m *= sign * inverse
            if m + shared > lam and allowed[k, int(sign > 0)]:
                shared = max(lam - m, c)
                moved_at = k
                if m + shared > up:
                    up = m + shared
                    up_at = k
            if -(m + shared) > down and allowed[k, int(sign < 0)]:
                down = -(m + shared)
                down_at = k
                moved_before_down = moved_at
            k += 1
        largest = max(largest, up, down)
        if up > lam * (1.0 + _EXCESS / 10):
            chosen[up_at] = True
        if down > lam * (1.0 + _EXCESS / 10):
            chosen[down_at] = True
            if c and moved_before_down >= 0:  # The slope must leave its bound, to come back.
                chosen[moved_before_down] = True
    return largest / lam - 1.0
