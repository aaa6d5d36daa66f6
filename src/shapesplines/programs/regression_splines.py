"""Quantile regression splines on one set of knots after another, each from a similar one."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from shapesplines.programs.knot_subsets import Knots, KnotSubsets
from shapesplines.programs.quantile import QuantileFit, QuantileProgram
from shapesplines.solvers.dispatch import SIMPLEX_LIMIT
from shapesplines.solvers.linear.aggregation import FEWEST_ROWS, Outclassed, solve_aggregated
from shapesplines.solvers.linear.b_splines import solve_in_b_splines
from shapesplines.solvers.linear.tableau import OFFSET_PERTURBATION
from shapesplines.solvers.problem import GAP_FLOOR, TOLERANCE, Solution, SolverFailure
from shapesplines.splines.mesh import Mesh
from shapesplines.splines.space import Space

# A knot is unused if the jump there moves the curve by less than this at the nearer end.
_UNUSED = 1e-11


class Regression(NamedTuple):
    """The best spline on `knots`, as `z` for a `program` that may have more knots than these.

    The loss and its absolute duality gap are in standard units. The shapes are not yet certified.
    """

    knots: Knots
    loss: float
    gap: float
    program: QuantileProgram
    z: np.ndarray
    solver: str = "simplex"
    vertex: bool = True


class RegressionSplines:
    """The fits of `program`, without a penalty, on any knots that have the same two ends."""

    def __init__(self, program: QuantileProgram) -> None:
        self._program = program
        self._rows = len(program.sample)
        self.many_rows = len(program.sample.merged[0]) >= FEWEST_ROWS
        self._subsets: KnotSubsets | None = None
        # The best lower bound on the loss, for all knots that had to be solved for alone.
        self._least: dict[Knots, float] = {}

    def program_on(self, knots: Knots) -> QuantileProgram:
        """State the program on other knots; its end pieces still reach every constraint."""
        space = self._program.space
        first, last = space.mesh.ends
        mesh = Mesh(np.array([first, *knots[1:-1], last]), space.mesh.degree, space.mesh.units)
        return self._program.with_space(Space(mesh, space.shapes))

    def prepare(self, knots: Knots, near: Regression | None) -> bool:
        """Get ready for subsets of `knots`; tell whether their bounds will come from every row."""
        subsets = self._subsets
        # Merged rows give good bounds only near the fit that they were merged for.
        if not (subsets and subsets.has_every_row and subsets.includes(knots)):
            subsets = self._subsets = self._subsets_of(knots, near)
        return subsets.has_every_row

    def bound(self, knots: Knots, near: Regression) -> float:
        """Give a lower bound on the loss, for a subset of the knots that were prepared."""
        subsets = self._subsets
        bound = subsets.bound(knots, near.knots) if subsets and subsets.includes(knots) else 0.0
        return max(bound, self._least.get(knots, 0.0))

    def solve(self, knots: Knots, near: Regression | None, cutoff: float) -> Regression:
        """Find the optimum. If that takes several solves, `Outclassed` may be raised instead.

        That happens only once the loss is known to exceed `cutoff`.
        """
        if self._least.get(knots, 0.0) > cutoff:
            raise Outclassed
        subsets = self._subsets
        if subsets and (found := self._from_subsets(subsets, knots, near, cutoff)):
            return found
        self._least[knots] = cutoff if cutoff < np.inf else 0.0  # It stands if a solve raises.
        found = self._by_simplex(knots, near, cutoff) or self._by_any_solver(knots, cutoff)
        self._least[knots] = found.loss
        return found

    def certified(self, found: Regression) -> QuantileFit:
        """State a spline on its own knots, and solve again unless it passes every check there."""
        program = self.program_on(found.knots)
        z = _nearest_pieces(found, program.space.mesh)
        loss = _loss(program, z)
        gap = (max(loss - found.loss, 0.0) + found.gap) / max(loss, GAP_FLOOR * self._rows)
        fit = QuantileFit(program, Solution(z, gap, found.solver, found.vertex))
        if gap <= TOLERANCE and program.space.violation(z) <= TOLERANCE:
            return fit
        return program.solve([0.0], near=fit)

    def unused(self, found: Regression) -> set[float]:
        """List the knots at which a spline is one polynomial, as it is on a plateau."""
        mesh = self.program_on(found.knots).space.mesh
        tops = _nearest_pieces(found, mesh)[mesh.degree :: mesh.degree + 1]
        inner = mesh.knots[1:-1]
        to_an_end = np.minimum(inner - mesh.ends[0], mesh.ends[1] - inner) / mesh.units.x_scale
        effects = np.abs(tops[1:] - tops[:-1]) * to_an_end**mesh.degree
        return set(inner[effects <= _UNUSED].tolist())

    def _subsets_of(self, knots: Knots, near: Regression | None) -> KnotSubsets:
        if near and near.knots == knots and near.program.space.mesh.knots.size == len(knots):
            return KnotSubsets(near.program, knots, near.z)
        program = self.program_on(knots)
        return KnotSubsets(program, knots, near and _nearest_pieces(near, program.space.mesh))

    def _from_subsets(
        self, subsets: KnotSubsets, knots: Knots, near: Regression | None, cutoff: float
    ) -> Regression | None:
        if not subsets.includes(knots):
            return None
        bound, z, gap = subsets.trial(knots, near.knots if near else knots, cutoff)
        if z is not None:
            return Regression(knots, bound + gap, gap, subsets.program, z)
        if bound > cutoff:
            raise Outclassed
        return None

    def _by_simplex(
        self, knots: Knots, near: Regression | None, cutoff: float
    ) -> Regression | None:
        if len(knots) > SIMPLEX_LIMIT:
            return None
        if not self.many_rows:
            subsets = self._subsets_of(knots, near)
            found = self._from_subsets(subsets, knots, near, cutoff)
            if found and found.loss <= cutoff:  # The search may go on from these knots.
                self._subsets = subsets
            return found
        program = self.program_on(knots)
        start = near and _nearest_pieces(near, program.space.mesh)
        residual = near and near.program.residuals(near.z)
        problem = program.problem([0.0])
        with suppress(SolverFailure):
            solution = solve_aggregated(solve_in_b_splines, problem, start, cutoff, residual)
            found = self._described(knots, QuantileFit(program, solution))
            if self._is_close(found.loss, found.gap):
                return found
        return None

    def _by_any_solver(self, knots: Knots, cutoff: float) -> Regression:
        program = self.program_on(knots)
        if not (program.space.conditions.segments.size or self.many_rows):
            cutoff = np.inf  # One solve finds the loss, so nothing is saved by giving up.
        return self._described(knots, program.solve([0.0], cutoff=cutoff))

    def _described(self, knots: Knots, fit: QuantileFit) -> Regression:
        program, solution, _ = fit
        loss = _loss(program, solution.z)
        gap = solution.gap * max(loss, GAP_FLOOR * self._rows)
        return Regression(knots, loss, gap, program, solution.z, solution.solver, solution.vertex)

    def _is_close(self, loss: float, gap: float) -> bool:
        """Tell whether a loss is exact enough to compare, given that the rows were perturbed."""
        return gap <= TOLERANCE * loss + OFFSET_PERTURBATION * self._rows


def _loss(program: QuantileProgram, z: np.ndarray) -> float:
    units = program.sample.units
    return program.loss(z[None], program.taus[0])[0].item() / (units.weight * units.y_scale)


def _nearest_pieces(found: Regression, other: Mesh) -> np.ndarray:
    """Give each piece of another mesh the polynomial that covers the most of it.

    If the spline bends only at that mesh's knots, this is the same spline. A short piece is no
    guide to a long one, since its higher derivatives are mostly rounding.
    """
    mesh = found.program.space.mesh
    starts = np.maximum(other.knots[:-1, None], mesh.knots[:-1])
    ends = np.minimum(other.knots[1:, None], mesh.knots[1:])
    nearest = (ends - starts).argmax(axis=1)
    pieces = found.z.reshape(mesh.n_pieces, -1).take(nearest, axis=0)
    distance = (other.knots[:-1] - mesh.knots[nearest]) / mesh.units.x_scale
    if mesh.degree == 1:
        pieces[:, 0] += distance * pieces[:, 1]
    else:
        turn = distance * pieces[:, 2]
        pieces[:, 0] += distance * (pieces[:, 1] + turn / 2)
        pieces[:, 1] += turn
    return pieces.ravel()
