"""Regression splines on subsets of the same knots, from one tableau.

A spline lacks a knot if its highest derivative does not jump there. So leaving a knot out is a
penalty on that jump which no gain can pay for, and a few pivots lead from one subset to the next.
Whatever the penalty, and with rows merged or shapes imposed at some places only, the loss that is
found is a lower bound on the subset's.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shapesplines.programs.quantile import QuantileProgram
from shapesplines.solvers.linear.aggregation import is_small, relaxation
from shapesplines.solvers.linear.rescaled import rescale
from shapesplines.solvers.linear.simplex import optimise
from shapesplines.solvers.linear.tableau import Tableau, all_terms, new_tableau
from shapesplines.solvers.problem import (
    TARGET,
    TOLERANCE,
    PiecewiseLinear,
    Problem,
    Solution,
    SolverFailure,
)
from shapesplines.splines.conditions import Conditions

# Every subset inherits the shortest piece, on which the highest derivative can be the inverse of
# this power of its length. Optima were missed from 1e-12 on, so shorter pieces are rescaled.
_SHORTEST_POWER = 1e-8
# A shape that can fail between knots is imposed at these shares of each piece, for a closer bound.
_CUT_PLACES = np.arange(1, 16) / 16


class Trial(NamedTuple):
    """A lower bound on a subset's loss, in standard units, and its solution if that attains it."""

    loss: float
    solution: Solution | None = None


class KnotSubsets:
    """The subsets of `knots`, on which `program` is stated; `z` is any spline near its optimum."""

    def __init__(self, program: QuantileProgram, knots: np.ndarray, z: np.ndarray | None) -> None:
        problem = program.problem([0.0])
        self.knots = knots
        self.has_every_row = z is None or is_small(problem)
        if z is not None and not self.has_every_row:
            problem = relaxation(problem, z)
        if problem.conditions.segments.size:
            problem = _with_cuts(problem)
        mesh = program.space.mesh
        jumps = PiecewiseLinear.uniform(mesh.jump_rows(), 0.0, 0.0)
        self._problem = replace(problem, penalty=jumps)
        self._gives_solutions = self.has_every_row
        if mesh.layout.gaps.min() ** mesh.degree < _SHORTEST_POWER:
            self._problem = rescale(self._problem)[0]
            self._gives_solutions = False
            z = None
        self._prohibitive = program.largest_lam
        self._terms = all_terms(self._problem)
        self._first = new_tableau(self._problem, self._terms, z)
        self._tableaus: dict[bytes, Tableau] = {}
        self._trials: dict[bytes, Trial] = {}
        self.trial(knots, knots)
        self._first = self._tableaus.get(knots.tobytes(), self._first)

    def includes(self, knots: np.ndarray) -> bool:
        """Tell whether `knots`, which have the same two ends, are among these."""
        return set(knots.tolist()) <= set(self.knots.tolist())

    def trial(self, knots: np.ndarray, near: np.ndarray) -> Trial:
        """Solve on `knots`, from the optimum on the knots `near` if that is known."""
        key = knots.tobytes()
        if key not in self._trials:
            if not self.includes(knots):
                return Trial(0.0)
            tableau = self._tableaus.get(near.tobytes(), self._first).copy()
            try:
                self._trials[key] = self._solved(self.knots.searchsorted(knots), tableau)
                self._tableaus[key] = tableau
            except SolverFailure:
                self._trials[key] = Trial(0.0)
        return self._trials[key]

    def _solved(self, places: np.ndarray, tableau: Tableau) -> Trial:
        problem = self._problem
        terms = self._terms
        penalties = np.full(self.knots.size, self._prohibitive)
        penalties[places] = 0.0
        penalties = penalties[1:-1]
        of_jumps = slice(problem.loss.rows.size, problem.n_rows)
        terms.below[of_jumps] = terms.above[of_jumps] = penalties
        tableau.slopes[of_jumps, 0, 0] = -penalties
        tableau.slopes[of_jumps, 1, 0] = penalties
        solution = optimise(problem, terms, tableau)
        if not solution.gap <= TOLERANCE:
            raise SolverFailure("the simplex method lost accuracy")
        z = solution.z
        residuals = terms.rows(z)
        of_data = residuals[: of_jumps.start]
        loss = float(np.maximum(problem.loss.above * of_data, -problem.loss.below * of_data).sum())
        exact = (
            self._gives_solutions
            and penalties @ np.abs(residuals[of_jumps]) <= TARGET * self._prohibitive
            and residuals[of_jumps.stop :].min(initial=0.0) >= -TARGET
        )
        segments = problem.conditions.segments
        if not exact or (segments.size and segments.dips(z)[1].min() < -TARGET):
            return Trial(loss)
        pieces = z.reshape(self.knots.size - 1, -1)[places[:-1]]
        return Trial(loss, Solution(pieces.ravel(), solution.gap, solution.solver, vertex=True))


def _with_cuts(problem: Problem) -> Problem:
    segments = problem.conditions.segments
    which = np.repeat(np.arange(segments.size), _CUT_PLACES.size)
    cuts = segments.rows_at(which, np.tile(_CUT_PLACES, segments.size))
    return replace(problem, conditions=Conditions.join([problem.conditions, Conditions(cuts)]))
