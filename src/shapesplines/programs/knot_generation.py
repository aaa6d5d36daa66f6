"""Total variation with a knot at every x, through a few of the knots: column generation.

The optimum bends at few knots. Solve on a coarse mesh, and take a knot t inside its piece
[a, b]. The tent that is zero at a and b and whose slope rises by one at t changes only the data
in that piece and the bends at a, t and b. So the multiplier that the bend at t would need is

    m(t) = (m(a) (b - t) + m(b) (t - a)) / (b - a) - sum_i y_i tent(x_i),

with y the multipliers of the data. If every |m(t)| <= lam (1 + e), all multipliers divided by
1 + e are feasible on the full mesh, so the relative gap is at most e more than the coarse one.
Otherwise the worst knots of each piece join the mesh. Several curves are priced one by one: their
order is imposed at the coarse knots, where every tent is zero.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from shapesplines.compiling import kernel
from shapesplines.shapes import Bounds
from shapesplines.solvers.cutting import Solver
from shapesplines.solvers.problem import TARGET, Infeasible, Problem, Solution, SolverFailure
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
_FEWEST_KNOTS = 16
_MOST_ROUNDS = 60


def generation_is_faster(knots: int, rows: int, lam: float) -> bool:
    """Tell whether generating knots is likely to be faster than solving on all of them at once."""
    if lam <= 0:
        return False
    return knots >= min(
        _LONGEST_MESH, max(_LONG_MESH, _KNOTS_FOR_A_BEND * _expected_bends(rows, lam))
    )


def _expected_bends(rows: int, lam: float) -> float:
    """A piece of length h gains about ``h * sqrt(rows * h)`` by a bend, which must exceed lam."""
    return 0.5 * rows ** (1 / 3) / lam ** (2 / 3)


def solve_on_few_knots(
    build: Callable[[Space], Problem],
    solve: Solver,
    full: Space,
    x: np.ndarray,
    lams: Sequence[float],
    near: tuple[Space, np.ndarray] | None = None,
) -> tuple[Space, Problem, Solution]:
    """Minimise ``build(full)`` on some of its knots, with `solve` for each coarse problem.

    Each curve has one of `lams`, and a row of the loss for each sorted `x`. `near` is a solution
    close to the optimum, with its space.
    """
    knots = full.mesh.knots
    first = int(min(_expected_bends(x.size, min(lams)), knots.size))
    always = knots[around_anchors(knots, full.shapes)]
    known = () if near is None else near[0].mesh.knots
    chosen = np.unique(
        np.concatenate([quantile_knots(knots, max(first, _FEWEST_KNOTS)), always, known])
    )
    allowed = _allowed_bends(full)
    for _ in range(_MOST_ROUNDS):
        space = full.with_knots(chosen) if chosen.size < _FULL_MESH_BEYOND * knots.size else full
        problem = build(space)
        start = None if near is None else near[0].express(near[1], space.mesh)
        try:
            solution = solve(problem, start)
        except Infeasible:
            if space is full:
                raise
            chosen = np.union1d(chosen, quantile_knots(knots, int(chosen.size / _FULL_MESH_BEYOND)))
            continue
        if space is full:
            return space, problem, solution
        of_bends = _bend_multipliers(problem, solution.duals)
        of_data = solution.duals[: len(lams) * x.size].reshape(len(lams), -1)
        priced = [
            _price(knots, allowed, chosen, bends, x, duals, lam, full.mesh.units.x_scale)
            for bends, duals, lam in zip(of_bends, of_data, lams, strict=True)
        ]
        excess = max(largest for largest, _ in priced)
        if excess <= _EXCESS:
            return space, problem, replace(solution, gap=solution.gap + excess)
        near = space, solution.z
        chosen = np.unique(np.concatenate([chosen, *(knots[worst] for _, worst in priced)]))
    raise SolverFailure("knots kept joining the mesh")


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


def _bend_multipliers(problem: Problem, duals: np.ndarray) -> np.ndarray:
    """Add up, at each knot, the multipliers of the penalty and of convexity or concavity."""
    curves = problem.layout.curves
    pieces = problem.layout.gaps.size
    rows = problem.conditions.inequalities
    first = problem.loss.rows.size
    of_penalty = duals[first : first + problem.penalty.rows.size].reshape(curves, -1)
    of_constraints = duals[first + of_penalty.size :]
    bends = np.zeros((curves, pieces + 1))
    bends[:, 1 : of_penalty.shape[1] + 1] = of_penalty
    bends[:, 0] = bends[:, -1]  # The join of a closed curve; otherwise zero.
    if rows.columns.shape[1] > 1:
        # A row on the slopes of two neighbouring pieces bounds the jump between them.
        jump = np.flatnonzero(rows.columns[:, 0] - rows.columns[:, 1] == 2)
        curve_and_knot = np.divmod(rows.columns[jump, 0] // 2, pieces)
        np.add.at(bends, curve_and_knot, of_constraints[jump] * rows.value[jump, 0])
    return bends


@kernel
def _price(
    knots: np.ndarray,
    allowed: np.ndarray,
    chosen: np.ndarray,
    bends: np.ndarray,
    x: np.ndarray,
    duals: np.ndarray,
    lam: float,
    scale: float,
) -> tuple[float, np.ndarray]:
    """Give the largest excess of |m(t)| / lam over one, and each piece's worst knots."""
    worst = np.empty(2 * chosen.size, np.int64)
    found = 0
    largest = 0.0
    row = 0
    k = 0
    for piece in range(chosen.size - 1):
        a = chosen[piece]
        b = chosen[piece + 1]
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
        rise = lam
        fall = lam
        rise_at = -1
        fall_at = -1
        k += 1
        while knots[k] < b:
            t = knots[k]
            while row < x.size and x[row] <= t:
                left += duals[row] * (x[row] - a)
                right -= duals[row] * (b - x[row])
                row += 1
            m = (b - t) * (bends[piece] + left / scale) + (t - a) * (
                bends[piece + 1] + right / scale
            )
            m *= inverse
            if m > rise and allowed[k, 1]:
                rise, rise_at = m, k
            if -m > fall and allowed[k, 0]:
                fall = -m
                fall_at = k
            k += 1
        for size, place in ((rise, rise_at), (fall, fall_at)):
            largest = max(largest, size / lam - 1.0)
            if size > lam * (1.0 + _EXCESS / 10):
                worst[found] = place
                found += 1
    return largest, worst[:found]
