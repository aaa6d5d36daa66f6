"""Choose a solver, check its answer, and fall back on the reference solver."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from shapesplines.errors import ConvergenceError
from shapesplines.solvers.cutting import solve_with_cuts
from shapesplines.solvers.interior.predictor_corrector import solve_interior
from shapesplines.solvers.linear import rescaled as rescaled_simplex
from shapesplines.solvers.linear.aggregation import solve_aggregated
from shapesplines.solvers.linear.b_splines import solve_in_b_splines, suits_b_splines
from shapesplines.solvers.linear.simplex import solve_simplex
from shapesplines.solvers.problem import TOLERANCE, Infeasible, Problem, Solution, SolverFailure
from shapesplines.solvers.quadratic import rescaled as rescaled_active_set
from shapesplines.solvers.reference.statement import solve_reference
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.layout import Layout

SOLVERS = ("auto", "clarabel")
#: A simplex pivot costs the square of the number of parameters.
SIMPLEX_LIMIT = 400
# Up to so many parameters it beat the interior-point method when both were timed.
_SIMPLEX_IS_FASTEST = 64
_SIMPLEX_IS_FASTEST_FROM_A_START = 128
#: The rescaled solvers are dense, and would take many seconds beyond so many parameters.
RESCALING_LIMIT = 620
# The highest derivative on a piece can be the inverse of this power of its length. From about 1e-13
# on, the plain simplex method takes real descents for rounding, and its gap does not show it.
_SHORTEST_POWER = 1e-11
# A penalty keeps that derivative in range from this price on. Optima were missed up to 2e-11.
_LEAST_PRICE = 1e-9
# Beyond this, Clarabel would take many minutes and gigabytes before it answered.
_REFERENCE_LIMIT = 1_500_000
_REMEDY = ". Fewer knots, a larger lam or a transform that spreads x more evenly may help"


def certified(
    problem: Problem, attempts: Sequence[Callable[[], Solution]], solver: str
) -> Solution:
    """Return the first answer of the compiled `attempts`, or else Clarabel's, that is optimal.

    Raises
    ------
    Infeasible
        If no spline meets the conditions. Of the `attempts`, only the last is believed in that.
    ConvergenceError
        If no answer has a gap and a violation within the tolerance.
    """
    reasons = []
    if solver == "auto":
        try:
            return first_optimal(problem, attempts)
        except Infeasible:
            raise
        except SolverFailure as failure:
            reasons.append(str(failure))
    if solver != "auto" or problem.n_rows <= _REFERENCE_LIMIT:
        try:
            return _checked(problem, solve_reference(problem))
        except Infeasible:
            raise
        except SolverFailure as failure:
            reasons.append(str(failure))
    raise ConvergenceError("no solver reached the optimum: " + "; ".join(reasons) + _REMEDY)


def first_optimal(problem: Problem, attempts: Sequence[Callable[[], Solution]]) -> Solution:
    """Return the first answer that passes the checks, or raise the last attempt's failure."""
    for attempt in attempts[:-1]:
        with suppress(SolverFailure):
            return _checked(problem, attempt())
    return _checked(problem, attempts[-1]())


def _checked(problem: Problem, solution: Solution) -> Solution:
    violation = problem.violation(solution.z)
    if not (solution.gap <= TOLERANCE and violation <= TOLERANCE and np.isfinite(solution.z).all()):
        raise SolverFailure(
            f"the {solution.solver} solver ended with a gap of {solution.gap:.1e} and "
            f"a violation of {violation:.1e}"
        )
    return solution


def solve_linear(
    problem: Problem,
    start: np.ndarray | None = None,
    cutoff: float = np.inf,
    residual: np.ndarray | None = None,
    vertex: bool = False,
) -> Solution:
    """Solve a problem without squares: for a `vertex` by the simplex method, else from within.

    `start` is any spline near the optimum, and `residual` that of any good fit. `Outclassed`
    may be raised once the objective is known to exceed `cutoff`.
    """
    if vertex:
        return solve_aggregated(solve_simplex, problem, start, cutoff, residual)
    interior = partial(solve_aggregated, solve_interior, cutoff=cutoff, residual=residual)
    return solve_with_cuts(interior, problem, start)


def _suits_simplex(problem: Problem, start: np.ndarray | None) -> bool:
    limit = _SIMPLEX_IS_FASTEST if start is None else _SIMPLEX_IS_FASTEST_FROM_A_START
    # Rounds of cuts gain much from the simplex method's warm starts.
    limit = SIMPLEX_LIMIT if problem.conditions.segments.size else limit
    return problem.layout.dimension <= limit


def linear_attempts(
    problem: Problem,
    start: np.ndarray | None = None,
    cutoff: float = np.inf,
    residual: np.ndarray | None = None,
) -> list[Callable[[], Solution]]:
    """List the ways to solve a problem without squares: fast ones, and a careful one."""
    arguments = (problem, start, cutoff, residual)
    dimension = problem.layout.dimension
    attempts: list[Callable[[], Solution]] = []
    if dimension <= SIMPLEX_LIMIT:
        attempts.append(partial(solve_linear, *arguments, vertex=True))
    if dimension <= RESCALING_LIMIT:
        rescaled = partial(solve_aggregated, rescaled_simplex.solve_rescaled, cutoff=cutoff)
        attempts.append(partial(solve_with_cuts, rescaled, problem, None))
        if badly_scaled(problem):
            attempts.reverse()
            start = None  # The rescaled method takes no start, so it is fast only when small.
    if not _suits_simplex(problem, start):
        attempts.insert(0, partial(solve_linear, *arguments))
    elif suits_b_splines(problem):
        attempts.insert(0, partial(solve_aggregated, solve_in_b_splines, *arguments))
    return attempts


def has_a_short_piece(layout: Layout) -> bool:
    """Tell whether the highest derivative can be too large for the plain simplex method."""
    return bool(layout.gaps.min(initial=1.0) ** layout.degree < _SHORTEST_POWER)


def badly_scaled(problem: Problem) -> bool:
    """Tell whether neither data nor penalty restrain the highest derivative on a short piece."""
    if not has_a_short_piece(problem.layout):
        return False
    penalty = problem.penalty
    if not penalty.rows.size:
        return True
    prices = penalty.above * np.abs(penalty.rows.value).max(axis=1)
    return bool(prices.min() < _LEAST_PRICE)


def quadratic_attempts(
    problem: Problem, fast: Callable[[], Solution]
) -> list[Callable[[], Solution]]:
    """List the ways to solve a problem of squares: the `fast` one, then the careful one."""
    if problem.layout.dimension > RESCALING_LIMIT:
        return [fast]
    return [fast, partial(rescaled_active_set.solve_rescaled, problem)]


def solve_long(problem: Problem) -> Solution:
    """Solve a problem with squares and many knots, in time linear in their number."""
    return solve_with_cuts(solve_interior, problem, None)


def leverage(problem: Problem) -> np.ndarray:
    """Give the hat matrix's diagonal under the problem's inequalities at the knots alone."""
    rows = problem.conditions.inequalities
    for conditions in (Conditions(rows), Conditions()):
        try:
            return solve_interior(replace(problem, conditions=conditions)).leverage
        except SolverFailure:
            continue
    return np.full(1, np.nan)
