"""The simplex method of Barrodale & Roberts (1973), with steepest edges and constraints.

A vertex of the `tableau` is optimal when each basic row's multiplier lies between that row's two
slopes. Otherwise the edge that descends most steeply is followed (Goldfarb & Reid 1977).
"""

import numpy as np

from shapesplines.compiling import kernel, subroutine
from shapesplines.solvers.linear.duality import duality_gap
from shapesplines.solvers.linear.line_search import pivot
from shapesplines.solvers.linear.tableau import (
    INFINITE_SLOPE,
    OFFSET_PERTURBATION,
    Tableau,
    all_terms,
    exact_vertex,
    multiplier,
    new_tableau,
    refresh,
)
from shapesplines.solvers.problem import TARGET, Infeasible, Problem, Solution, SolverFailure

# Phase 1 proves infeasibility if it ends with a violation this far above the tolerance.
_CLEARLY_INFEASIBLE = 1e-6
# The least descent worth a pivot, for each unit that the edge moves the curve, and at all.
_WORTHWHILE = 1e-13
_LEAST_DESCENT = 1e-18
# Counts of pivots: so many for each parameter, and so many more. A solve takes a few for each.
_GIVE_UP_AFTER = (200, 2000)
_CHASING_ROUNDING_AFTER = (10, 100)
_REFRESH_EVERY = (1, 100)
_REFACTORISE_AFTER = (1, 50)


def solve_simplex(problem: Problem, start: np.ndarray | None = None) -> Solution:
    """Solve a problem with no squares and no polynomial conditions, from any spline `start`."""
    terms = all_terms(problem)
    tableau = new_tableau(problem, terms, start)
    optimise(tableau, 0.0)
    z = exact_vertex(tableau)
    duals = np.empty(terms.rows.size)
    objective, gap = duality_gap(tableau, z, terms.below, terms.above, 0.0, duals)
    return Solution(z, gap / max(objective, problem.floor), "simplex", vertex=True, duals=duals)


def optimise(tableau: Tableau, t: float) -> None:
    """Find a feasible point by minimising the violations alone, and then the optimum; or raise."""
    constraints = np.flatnonzero(tableau.slopes[:, 0, 0] == -INFINITE_SLOPE)
    if constraints.size and tableau.rows.take(constraints)(tableau.z).min() < -OFFSET_PERTURBATION:
        violations = np.zeros_like(tableau.slopes)
        violations[constraints, 0, 0] = -1.0
        solved = descend(tableau._replace(slopes=violations), 0.0, False)
        worst = -tableau.residual[constraints].min()
        if solved and worst > _CLEARLY_INFEASIBLE:
            raise Infeasible("the simplex method found the constraints infeasible")
        if not worst <= TARGET:
            raise SolverFailure("the simplex method found no feasible point")
    if not descend(tableau, t, True):
        raise SolverFailure("the simplex method kept pivoting")


@kernel
def descend(tableau: Tableau, t: float, to_vertex: bool) -> bool:
    """Pivot until no edge descends; with `to_vertex`, end at a vertex even along flat edges."""
    p = tableau.basic.size
    unbounded = tableau.marks
    unbounded[:] = False
    refresh(tableau, False)
    fresh = True
    for iteration in range(1, _pivots(_GIVE_UP_AFTER, p)):
        chasing_rounding = iteration >= _pivots(_CHASING_ROUNDING_AFTER, p)
        j, sense, descent = _steepest_edge(tableau, t, to_vertex, chasing_rounding)
        # Optimality is believed only of a tableau that has just shed its rounding errors.
        if j < 0 and fresh:
            return True
        fresh = j < 0 or iteration % _pivots(_REFRESH_EVERY, p) == 0
        if fresh:
            refresh(tableau, iteration > _pivots(_REFACTORISE_AFTER, p))
            unbounded[:] = False
        elif not pivot(tableau, j, sense, descent, t):
            untied = tableau.basic[j] < 0
            if not (untied and pivot(tableau, j, -sense, 0.0, t)):
                unbounded[j] = True
                fresh = True
    return False


@subroutine
def _pivots(counts: tuple[int, int], parameters: int) -> int:
    return counts[0] * parameters + counts[1]


@subroutine
def _steepest_edge(
    tableau: Tableau, t: float, to_vertex: bool, chasing_rounding: bool
) -> tuple[int, float, float]:
    """Give the edge to follow (-1 if none), its sense, and the rate at which the cost falls."""
    slopes, unbounded = tableau.slopes, tableau.marks
    best = (-1, 0.0, 0.0)
    steepest = -1.0
    for j, row in enumerate(tableau.basic):
        y, error = multiplier(tableau, j, 0)
        if t:
            more, more_error = multiplier(tableau, j, 1)
            y += t * more
            error += abs(t) * more_error
        low = slopes[row, 0, 0] + t * slopes[row, 0, 1] if row >= 0 else 0.0
        high = slopes[row, 1, 0] + t * slopes[row, 1, 1] if row >= 0 else 0.0
        descent = max(y - high, low - y)
        needed = row < 0 and to_vertex
        if unbounded[j] or not (descent > error + _LEAST_DESCENT or needed):
            continue
        squared_length = 1e-300
        for column in range(tableau.z.size):
            squared_length += tableau.column_weights[column] * tableau.edges[j, column] ** 2
        # An edge that hardly moves the curve gains little, and is still worth taking.
        movement = 1.0 if chasing_rounding else min(np.sqrt(squared_length), 1.0)
        worthwhile = descent > error + _WORTHWHILE * movement
        if (worthwhile or needed) and descent * descent / squared_length > steepest:
            steepest = descent * descent / squared_length
            best = (j, 1.0 if y > high else -1.0, descent)
    return best
