"""Every solution of a linear program whose slopes are linear in t (Gass & Saaty 1955).

At one vertex each multiplier is linear in t, so the vertex stays optimal until the first of
them reaches one of its row's slopes. One simplex pivot there gives the next vertex.
"""

from typing import NamedTuple

import numpy as np

from shapesplines.compiling import scalar_kernel, scalar_subroutine
from shapesplines.solvers.linear.duality import breaks_a_constraint, duality_gap
from shapesplines.solvers.linear.line_search import pivot
from shapesplines.solvers.linear.simplex import descend
from shapesplines.solvers.linear.tableau import (
    Tableau,
    all_terms,
    find_multipliers,
    new_tableau,
    refresh,
    rounding_error,
    solve_for_vertex,
)
from shapesplines.solvers.problem import TARGET, TOLERANCE, PiecewiseLinear, Problem, SolverFailure

# A breakpoint is a ratio, whose numerator must be well above its rounding error and above zero.
_CLEAR_OF_ROUNDING = 1e3
_LEAST_DESCENT = 1e-12
# Relative to t. Shorter intervals come from the perturbation, which pulls tied breakpoints apart.
_SHORTEST_INTERVAL = 1e-6
# A path has a few breakpoints for each row, so these only end one that cycles.
_MOST_PIVOTS_FOR_A_ROW = 200
_SPARE_PIVOTS = 1000
# Refactorising costs a pivot for each parameter, and is done after so many more.
_PIVOTS_BETWEEN_REFRESHES = 50
# On exact data the perturbation can be the whole of a vertex's gap. A path that is stuck therefore
# shrinks it by this factor, with new edges, at most so many times.
_SHRINKING = 0.03
_MOST_SHRINKINGS = 3
# Room is first made for so many solutions, and doubled whenever it runs out.
_FIRST_ROOM = 128


class Trace(NamedTuple):
    """Solutions in order of rising t: ``z[i]`` is optimal from ``lower[i]`` to ``upper[i]``."""

    z: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    gap: np.ndarray


def trace(at_zero: Problem, at_one: Problem, start: float, stop: float, skip: float = 1.0) -> Trace:
    """Follow the optimum from t = `start` down to `stop`, given the problem at t = 0 and 1.

    At each breakpoint t is divided by `skip`, which passes over solutions if it exceeds one.
    """
    terms = all_terms(at_zero)
    other = all_terms(at_one)
    change = PiecewiseLinear(terms.rows, other.below - terms.below, other.above - terms.above)
    tableau = new_tableau(at_zero, terms, None, change)
    found = Trace(np.empty((_FIRST_ROOM, tableau.z.size)), *np.empty((3, _FIRST_ROOM)))
    scratch = np.empty((3, terms.rows.size))
    count = 0
    t = start
    stuck = False
    shrinkings = 0
    costs = (terms.below, terms.above, change.below, change.above)
    for _ in range(_MOST_PIVOTS_FOR_A_ROW * terms.rows.size + _SPARE_PIVOTS):
        if count == found.gap.size:
            found = Trace(*(np.concatenate([part, part]) for part in found))
        descend(terms, tableau, t, afresh=stuck)
        before = (count, t)
        count, t, finished = _follow(
            tableau, costs, scratch, found, count, t, stop, skip, at_zero.floor
        )
        if finished:
            return Trace(*(part[:count][::-1].copy() for part in found))
        stuck = (count, t) == before
        if np.isnan(t) or (stuck and shrinkings == _MOST_SHRINKINGS):
            break
        if stuck:
            shrinkings += 1
            perturbation = tableau.offset - terms.rows.offset
            tableau.offset[:] = terms.rows.offset + _SHRINKING * perturbation
    raise SolverFailure("the parametric simplex method lost accuracy along the path")


@scalar_subroutine
def _next_breakpoint(tableau: Tableau, t: float) -> tuple[float, int, float]:
    """Give the next lower t at which an edge starts to descend, that edge, and its sense."""
    nearest = (-np.inf, -1, 0.0)
    find_multipliers(tableau.edges, tableau.gradient, tableau.multipliers, 2)
    for j in range(tableau.basic.size):
        row = tableau.basic[j]
        for side in range(2 if row >= 0 else 0):
            sense = 2.0 * side - 1.0
            # Along this edge the cost falls at the rate descent + t * growth.
            descent = sense * (tableau.multipliers[0, j] - tableau.slopes[row, side, 0])
            growth = sense * (tableau.multipliers[1, j] - tableau.slopes[row, side, 1])
            if not (growth < 0.0 < descent and -descent / growth > nearest[0]):
                continue
            error = rounding_error(tableau.gradient[0], tableau.edges[j])
            moving_error = rounding_error(tableau.gradient[1], tableau.edges[j])
            if growth < -moving_error and descent > _CLEAR_OF_ROUNDING * error + _LEAST_DESCENT:
                nearest = (-descent / growth, j, sense)
    return min(nearest[0], t), nearest[1], nearest[2]


@scalar_subroutine
def _differ(z: np.ndarray, other: np.ndarray) -> bool:
    different = False
    for column in range(z.size):
        different |= abs(z[column] - other[column]) > TARGET * (1.0 + abs(z[column]))
    return different


@scalar_kernel
def _follow(
    tableau: Tableau,
    costs: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    scratch: np.ndarray,
    found: Trace,
    count: int,
    t: float,
    stop: float,
    skip: float,
    floor: float,
) -> tuple[int, float, bool]:
    """Add to the `count` solutions `found`, from a vertex that is optimal at t.

    It stops early if t skips, the room runs out, or rounding has led away from the optimum. It
    gives the new count and t, which is NaN if the way is lost, and whether the path is complete.
    """
    fixed_below, fixed_above, moving_below, moving_above = costs
    below = scratch[0]
    above = scratch[1]
    duals = scratch[2]
    for step in range(1, _MOST_PIVOTS_FOR_A_ROW * duals.size + _SPARE_PIVOTS):
        if count == found.gap.size:
            return count, t, False
        following, edge, sense = _next_breakpoint(tableau, t)
        following = max(following, stop)
        if t - following > _SHORTEST_INTERVAL * t or (following == stop and count == 0):
            z = found.z[count]
            solve_for_vertex(tableau, tableau.rows.offset, z)
            if count == 0 or _differ(z, found.z[count - 1]):
                # The new vertex is certified inside its interval, near the lower end if it is long.
                middle = 0.5 * (following + min(t, 2.0 * following or t))
                for i in range(duals.size):
                    below[i] = fixed_below[i] + middle * moving_below[i]
                    above[i] = fixed_above[i] + middle * moving_above[i]
                objective, gap = duality_gap(tableau, z, below, above, middle, duals)
                gap /= max(objective, floor)
                if not gap <= TOLERANCE or breaks_a_constraint(tableau.rows, tableau.slopes, z):
                    return count, t, False
                found.gap[count] = gap
                found.upper[count] = found.lower[count - 1] if count > 0 and skip == 1.0 else t
                count += 1
            found.lower[count - 1] = following
        if following == stop:
            found.lower[count - 1] = stop
            return count, stop, True
        t = following / skip
        if skip > 1.0:
            return count, t, False
        if not pivot(tableau, edge, sense, 0.0, t):
            break
        if step % (tableau.basic.size + _PIVOTS_BETWEEN_REFRESHES) == 0:
            refresh(tableau, True)
    return count, np.nan, False
