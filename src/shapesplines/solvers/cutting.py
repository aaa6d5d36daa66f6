"""Polynomial conditions for solvers that only know rows: Kelley's (1960) cutting planes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from shapesplines.solvers.problem import TARGET, TOLERANCE, Problem, Solution, SolverFailure
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.rows import Rows

# Each round shrinks a dip some thirtyfold, so a dozen rounds reach any tolerance unless rounding
# is in the way. From then on, dips are judged on the scale of their own derivative.
_USUAL_ROUNDS = 12
_MOST_ROUNDS = 60
# The depth allowed under squares. An error in a linear program's conditions moves its solution
# much further, so that is held to the solvers' target.
_DEPTH_UNDER_SQUARES = 0.3 * TOLERANCE
# A dip moves when it is cut, so cuts go to either side too, at these shares of its half width.
_CUT_PLACES = np.array([-0.6, -0.2, 0.0, 0.2, 0.6])
# To a linear program a row costs far less than a round, so a few dips get many cuts each.
_MANY_CUT_PLACES = np.linspace(-0.9, 0.9, 31)
_FEW_DIPS = 10

Solver = Callable[[Problem, np.ndarray | None], Solution]


def solve_with_cuts(solver: Solver, problem: Problem, start: np.ndarray | None) -> Solution:
    """Add rows where a polynomial dips below zero, until none does.

    Each solve is a relaxation, so the first solution that meets every condition is optimal.
    """
    segments = problem.conditions.segments
    if not segments.size:
        return solver(problem, start)
    rows = problem.conditions.inequalities
    equalities = problem.conditions.equalities
    allowed = _DEPTH_UNDER_SQUARES if problem.squares.size else TARGET
    for round_ in range(_MOST_ROUNDS):
        solution = solver(replace(problem, conditions=Conditions(rows, equalities)), start)
        place, depth = segments.dips(solution.z)
        which = np.flatnonzero(depth < -allowed)
        if not which.size or (round_ >= _USUAL_ROUNDS and problem.violation(solution.z) <= allowed):
            return solution
        if not problem.squares.size and rows(solution.z).min() < depth.min() / 2:
            break  # The solver breaks the rows that it has by as much, so more would not help.
        curvature = segments.rows_at(which, place[which], 2)(solution.z)
        half_width = np.sqrt(-2 * depth[which] / np.maximum(curvature, np.finfo(float).tiny))
        many = which.size <= _FEW_DIPS and not problem.squares.size
        shares = _MANY_CUT_PLACES if many else _CUT_PLACES
        places = place[which, None] + half_width[:, None] * shares
        inside = (places > 0) & (places < 1)
        cuts = segments.rows_at(np.repeat(which, inside.sum(axis=1)), places[inside])
        rows = Rows.stack([rows, cuts])
        start = solution.z
    raise SolverFailure("the cutting planes did not close in on the shape")
