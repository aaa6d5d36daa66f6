"""The simplex method of Barrodale & Roberts (1973), with steepest edges and constraints.

A vertex of the `tableau` is optimal when each basic row's multiplier lies between that row's two
slopes. Otherwise the edge that descends most steeply is followed (Goldfarb & Reid 1977).
"""

from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, scalar_kernel, scalar_subroutine, vector_subroutine
from shapesplines.solvers.linear.cuts import cut_dips, spare_rows, with_spare_rows
from shapesplines.solvers.linear.duality import duality_gap
from shapesplines.solvers.linear.line_search import pivot
from shapesplines.solvers.linear.tableau import (
    INFINITE_SLOPE,
    OFFSET_PERTURBATION,
    Tableau,
    all_terms,
    find_multipliers,
    new_tableau,
    refresh,
    rounding_error,
    solve_for_vertex,
    tie_zero_rows,
)
from shapesplines.solvers.problem import (
    TARGET,
    TOLERANCE,
    Infeasible,
    PiecewiseLinear,
    Problem,
    SeemsInfeasible,
    Solution,
    SolverFailure,
)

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
# A few rounds reach any tolerance, unless rounding is in the way.
_MOST_ROUNDS_OF_CUTS = 40
# What a descent is for. The first gives up at once if its start breaks a constraint. The second
# minimises the violations alone, and begins with new edges, free of any earlier small pivot.
_OPTIMUM_IF_FEASIBLE, _FEASIBILITY, _OPTIMUM = range(3)
# What it gives in place of its count of pivots, if it fails.
_INFEASIBLE_START = -1
_KEPT_PIVOTING = -2


class Vertex(NamedTuple):
    """An optimum, with its multipliers, its objective, and its absolute duality gap."""

    z: np.ndarray
    duals: np.ndarray
    objective: float
    gap: float

    def is_close(self) -> bool:
        """Tell whether the gap is within the tolerance, or no more than perturbation explains."""
        return self.gap <= TOLERANCE * self.objective + OFFSET_PERTURBATION * self.duals.size


def solve_simplex(problem: Problem, start: np.ndarray | None = None) -> Solution:
    """Solve a problem with no squares, from any spline `start`."""
    problem = with_spare_rows(problem)
    terms = all_terms(problem)
    tableau = new_tableau(problem, terms, start)
    z, duals, objective, gap = without_dips(problem, terms, tableau, optimise(terms, tableau))
    return Solution(z, gap / max(objective, problem.floor), "simplex", vertex=True, duals=duals)


def without_dips(
    problem: Problem,
    terms: PiecewiseLinear,
    tableau: Tableau,
    vertex: Vertex,
    cutoff: float = np.inf,
) -> Vertex:
    """Go on from the tableau's `vertex` until no segment dips, or the objective passes `cutoff`.

    The problem must come from `with_spare_rows`. The tableau's rows are overwritten.
    """
    segments = problem.conditions.segments
    if not segments.size:
        return vertex
    cuts = (segments.scratch(), tableau.rows, tableau.offset, tableau.side, spare_rows(problem))
    turn = 0
    for _ in range(_MOST_ROUNDS_OF_CUTS):
        place, depth = segments.dips(vertex.z)
        if depth.min() >= -TARGET or vertex.objective - vertex.gap > cutoff:
            return vertex
        turn = cut_dips(segments, vertex.z, place, depth, *cuts, turn)
        try:
            vertex = optimise(terms, tableau, afresh=True)
        except Infeasible:
            # Nearly parallel cuts can pass for a conflict.
            raise SeemsInfeasible("the cutting planes left no feasible point") from None
    raise SolverFailure("the cutting planes did not close in on the shape")


def optimise(terms: PiecewiseLinear, tableau: Tableau, afresh: bool = False) -> Vertex:
    """Move the tableau to the optimum, or raise. `terms` has the true slopes, for the gap.

    If the gap is too large, rounding in the edges is the likely cause, and they are made `afresh`.
    """
    vertex = descend(terms, tableau, 0.0, afresh)
    return vertex if vertex.is_close() else descend(terms, tableau, 0.0, afresh=True)


def descend(terms: PiecewiseLinear, tableau: Tableau, t: float, afresh: bool) -> Vertex:
    """Pivot until no edge descends. A start that breaks a constraint is mended first."""
    z = np.empty(tableau.z.size)
    duals = np.empty(tableau.side.size)
    shared = (terms.below, terms.above, z, duals)
    pivots = _INFEASIBLE_START
    if not afresh:
        pivots, objective, gap = _solve(tableau, t, _OPTIMUM_IF_FEASIBLE, *shared)
    if pivots == _INFEASIBLE_START:
        constraints = terms.below == INFINITE_SLOPE
        violations = np.zeros(tableau.slopes.shape)
        violations[:, 0, 0] -= constraints
        pivots, _, _ = _solve(tableau._replace(slopes=violations), 0.0, _FEASIBILITY, *shared)
        worst = -tableau.residual.min(where=constraints, initial=0.0)
        if pivots != _KEPT_PIVOTING and worst > _CLEARLY_INFEASIBLE:
            raise Infeasible("the simplex method found the constraints infeasible")
        if not worst <= TARGET:
            raise SolverFailure("the simplex method found no feasible point")
        pivots, objective, gap = _solve(tableau, t, _OPTIMUM, *shared)
    if pivots == _KEPT_PIVOTING:
        raise SolverFailure("the simplex method kept pivoting")
    return Vertex(z, duals, objective, gap)


@scalar_kernel
def _solve(
    tableau: Tableau,
    t: float,
    aim: int,
    below: np.ndarray,
    above: np.ndarray,
    z: np.ndarray,
    duals: np.ndarray,
) -> tuple[int, float, float]:
    """Descend, and fill in the true vertex and its multipliers; give pivots, objective and gap."""
    untied = aim == _OPTIMUM_IF_FEASIBLE
    for j in range(tableau.basic.size):
        untied &= tableau.basic[j] < 0
    if untied:
        tie_zero_rows(tableau)
    pivots = _descend(tableau, t, aim)
    if pivots < 0 or aim == _FEASIBILITY:
        return pivots, 0.0, 0.0
    solve_for_vertex(tableau, tableau.rows.offset, z)
    objective, gap = duality_gap(tableau, z, below, above, t, duals)
    return pivots, objective, gap


@scalar_subroutine
def _descend(tableau: Tableau, t: float, aim: int) -> int:
    """Pivot until no edge descends. An optimum is made a vertex, even along flat edges."""
    p = tableau.basic.size
    if not refresh(tableau, aim == _FEASIBILITY) and aim == _OPTIMUM_IF_FEASIBLE:
        return _INFEASIBLE_START
    fresh = True
    for iteration in range(1, _pivots(_GIVE_UP_AFTER, p)):
        chasing_rounding = iteration >= _pivots(_CHASING_ROUNDING_AFTER, p)
        j, sense, descent = _steepest_edge(tableau, t, aim != _FEASIBILITY, chasing_rounding)
        # Optimality is believed only of a tableau that has just shed its rounding errors.
        if j < 0 and fresh:
            return iteration - 1
        fresh = j < 0 or iteration % _pivots(_REFRESH_EVERY, p) == 0
        if fresh:
            refresh(tableau, iteration > _pivots(_REFACTORISE_AFTER, p))
        elif not pivot(tableau, j, sense, descent, t):
            untied = tableau.basic[j] < 0
            if not (untied and pivot(tableau, j, -sense, 0.0, t)):
                tableau.marks[j] = 1  # No row stops this edge; it is passed over until a refresh.
                fresh = True
    return _KEPT_PIVOTING


@inlined
def _pivots(counts: tuple[int, int], parameters: int) -> int:
    return counts[0] * parameters + counts[1]


@scalar_subroutine
def _steepest_edge(
    tableau: Tableau, t: float, to_vertex: bool, chasing_rounding: bool
) -> tuple[int, float, float]:
    """Give the edge to follow (-1 if none), its sense, and the rate at which the cost falls."""
    slopes, unbounded = tableau.slopes, tableau.marks
    best = (-1, 0.0, 0.0)
    steepest = -1.0
    find_multipliers(tableau.edges, tableau.gradient, tableau.multipliers, 2 if t else 1)
    for j in range(tableau.basic.size):
        row = tableau.basic[j]
        y = tableau.multipliers[0, j] + t * tableau.multipliers[1, j]
        low = slopes[row, 0, 0] + t * slopes[row, 0, 1] if row >= 0 else 0.0
        high = slopes[row, 1, 0] + t * slopes[row, 1, 1] if row >= 0 else 0.0
        descent = max(y - high, low - y)
        needed = row < 0 and to_vertex
        if unbounded[j] or not (descent > _LEAST_DESCENT or needed):
            continue
        edge = tableau.edges[j]
        squared_length = _squared_length(edge, tableau.column_weights)
        if not descent * descent / squared_length > steepest:
            continue
        error = rounding_error(tableau.gradient[0], edge)
        if t:
            error += abs(t) * rounding_error(tableau.gradient[1], edge)
        # An edge that hardly moves the curve gains little, and is still worth taking.
        movement = 1.0 if chasing_rounding else min(np.sqrt(squared_length), 1.0)
        if descent > error + max(_WORTHWHILE * movement, _LEAST_DESCENT) or needed:
            steepest = descent * descent / squared_length
            best = (j, 1.0 if y > high else -1.0, descent)
    return best


@vector_subroutine
def _squared_length(edge: np.ndarray, weights: np.ndarray) -> float:
    total = 1e-300
    for column in range(edge.size):
        total += weights[column] * edge[column] * edge[column]
    return total
