"""Regression splines on subsets of the same knots, from one tableau.

A spline lacks a knot if its highest derivative does not jump there. So leaving a knot out is a
penalty on that jump which no gain can pay for, and a few pivots lead from one subset to the next.
Whatever the penalty, and with rows merged or shapes imposed at some places only, the objective
that is found is a lower bound on the subset's loss.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shapesplines.programs.quantile import QuantileProgram
from shapesplines.solvers.linear.aggregation import is_small, relaxation
from shapesplines.solvers.linear.b_splines import BSplines
from shapesplines.solvers.linear.cuts import dips, with_spare_rows
from shapesplines.solvers.linear.simplex import Vertex, optimise, without_dips
from shapesplines.solvers.linear.tableau import Tableau, all_terms, new_tableau
from shapesplines.solvers.problem import PiecewiseLinear, SolverFailure

#: Knots in ascending order, ends included. A search compares and looks up many such sets.
Knots = tuple[float, ...]


class Trial(NamedTuple):
    """A lower bound on a subset's loss, in standard units, and the spline that attains it, if any.

    That spline, `z`, is stated on all the knots. Its loss is the bound plus the `gap`.
    """

    bound: float
    z: np.ndarray | None = None
    gap: float = 0.0


class KnotSubsets:
    """The subsets of `knots`, on which `program` is stated; `z` is any spline near its optimum."""

    def __init__(self, program: QuantileProgram, knots: Knots, z: np.ndarray | None) -> None:
        problem = program.problem([0.0])
        self.program = program
        self.knots = knots
        self.has_every_row = z is None or is_small(problem)
        if z is not None and not self.has_every_row:
            problem = relaxation(problem, z)
        self._basis = basis = BSplines(problem.layout)
        jumps = PiecewiseLinear.uniform(program.space.mesh.jump_rows(), 0.0, 0.0)
        self._problem = with_spare_rows(basis.restate(replace(problem, penalty=jumps)))
        self._terms = all_terms(self._problem)
        self._first = new_tableau(self._problem, self._terms, basis.coefficients(z))
        self._row_of = {knot: k for k, knot in enumerate(knots[1:-1], problem.loss.rows.size)}
        self._every_knot = frozenset(knots)
        self._left_out: frozenset[float] = frozenset()
        self._solved: dict[Knots, tuple[Tableau, Vertex] | None] = {}
        if solved := self._optimum(knots, knots):
            self._first = solved[0]

    def includes(self, knots: Knots) -> bool:
        """Tell whether `knots`, which have the same two ends, are among these."""
        return self._every_knot.issuperset(knots)

    def bound(self, knots: Knots, near: Knots) -> float:
        """Bound the loss on `knots`, from the optimum on the knots `near` if that is known."""
        solved = self._optimum(knots, near)
        return solved[1].objective - solved[1].gap if solved else 0.0

    def trial(self, knots: Knots, near: Knots, cutoff: float = np.inf) -> Trial:
        """Go on from the `bound` to the optimum, unless its loss proves to exceed `cutoff`."""
        solved = self._optimum(knots, near)
        if solved is None:
            return Trial(0.0)
        tableau, vertex = solved
        segments = self._problem.conditions.segments
        if dips(segments, vertex.z):
            self._leave_only(knots)
            tableau = tableau.copy().with_own_rows()
            with suppress(SolverFailure):
                vertex = without_dips(self._problem, self._terms, tableau, vertex, cutoff)
                self._solved[knots] = (tableau, vertex)
        bound = vertex.objective - vertex.gap
        # Between very close knots, a jump that matters can be too small for the penalty to stop.
        jumps = any(tableau.side[self._row_of[knot]] for knot in self._every_knot.difference(knots))
        if jumps or dips(segments, vertex.z) or not (self.has_every_row and vertex.is_close()):
            return Trial(bound)
        return Trial(bound, self._basis.z(vertex.z), vertex.gap)

    def _optimum(self, knots: Knots, near: Knots) -> tuple[Tableau, Vertex] | None:
        if knots not in self._solved:
            known = self._solved.get(near)
            tableau = (known[0] if known else self._first).copy()
            self._leave_only(knots)
            try:
                self._solved[knots] = (tableau, optimise(self._terms, tableau))
            except SolverFailure:
                self._solved[knots] = None
        return self._solved[knots]

    def _leave_only(self, knots: Knots) -> None:
        """Put the prohibitive penalty on the jumps at the other knots, in every tableau."""
        left_out = self._every_knot.difference(knots)
        for knot in left_out ^ self._left_out:
            row = self._row_of[knot]
            penalty = self.program.largest_lam if knot in left_out else 0.0
            self._terms.below[row] = self._terms.above[row] = penalty
            self._first.slopes[row, 0, 0] = -penalty
            self._first.slopes[row, 1, 0] = penalty
        self._left_out = left_out
