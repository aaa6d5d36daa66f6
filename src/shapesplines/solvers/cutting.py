"""Polynomial conditions for solvers that only know rows: Kelley's (1960) cutting planes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from shapesplines.solvers.problem import TARGET, TOLERANCE, Problem, Solution, SolverFailure
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.rows import Rows

Solver = Callable[[Problem, np.ndarray | None], Solution]


def solve_with_cuts(solver: Solver, problem: Problem, start: np.ndarray | None) -> Solution:
    """Add rows where a polynomial dips below zero, until none does.

    Each solve is a relaxation, so the first solution that meets every condition is optimal.
    """
    segments = problem.conditions.segments
    if not segments.size:
        return solver(problem, start)
    rows, equalities = problem.conditions.inequalities, problem.conditions.equalities
    # An error in a linear program's conditions moves its solution much further.
    allowed = 0.3 * TOLERANCE if problem.squares.size else TARGET
    for _ in range(60):
        solution = solver(replace(problem, conditions=Conditions(rows, equalities)), start)
        place, depth = segments.dips(solution.z)
        which = np.flatnonzero(depth < -allowed)
        if not which.size or problem.violation(solution.z) <= allowed:
            return solution
        # The dip will move, so cut to either side of it too: that saves most rounds.
        bend = segments.rows_at(which, place[which], 2)(solution.z)
        half_width = np.sqrt(-2 * depth[which] / np.maximum(bend, 1e-300))
        places = place[which, None] + half_width[:, None] * [-0.6, -0.2, 0.0, 0.2, 0.6]
        inside = (places > 0) & (places < 1)
        cuts = segments.rows_at(np.repeat(which, inside.sum(axis=1)), places[inside])
        rows, start = Rows.stack([rows, cuts]), solution.z
    raise SolverFailure("the cutting planes did not close in on the shape")
