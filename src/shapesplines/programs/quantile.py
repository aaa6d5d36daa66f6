"""Quantile loss with a penalty that keeps the problem a linear program."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from shapesplines.losses.check import CheckLoss
from shapesplines.programs.knot_generation import Near, generation_is_faster, solve_on_few_knots
from shapesplines.sample import Sample
from shapesplines.shapes import Integral, periodicity
from shapesplines.solvers import dispatch
from shapesplines.solvers.linear.aggregation import solve_aggregated
from shapesplines.solvers.linear.b_splines import solve_in_b_splines
from shapesplines.solvers.linear.simplex import solve_simplex
from shapesplines.solvers.problem import (
    GAP_FLOOR,
    TARGET,
    TOLERANCE,
    PiecewiseLinear,
    Problem,
    Solution,
    SolverFailure,
)
from shapesplines.splines.certificate import violation_of_rows
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.layout import Layout
from shapesplines.splines.penalties import LINEAR_PENALTIES, linear_penalty_rows
from shapesplines.splines.rows import Rows
from shapesplines.splines.space import Space

# In rows times parameters: below this, rewriting a start costs more than the pivots it saves.
_WARM_START_FROM = 2000
# The parameters of a straight line, which no penalty restrains.
_LINE = 2
# Derivatives are differences over short pieces, so they are this much less exact than values.
_DERIVATIVE_ROUNDING = 100
# In standard units a bend gains a row at most about its weight, so this is far beyond any gain.
_LARGEST_LAM_FOR_A_ROW = 100.0
# An interior optimum bends a little at every knot. Each of these is tried as the least real bend.
_LEAST_BENDS = (1e-5, 1e-8)
# With more parameters, the cheaper pivots of B-splines pay for restating a problem.
_B_SPLINES_FROM = 50


class QuantileFit(NamedTuple):
    """A solution, and the program it belongs to, which may have fewer knots than was asked for."""

    program: "QuantileProgram"
    solution: Solution
    #: The generated knots that it took to prove an interior optimum, most of which it may not use.
    generated: np.ndarray | None = None

    def without_duals(self) -> "QuantileFit":
        """Drop what grows with the number of rows, so that many fits can be kept."""
        solution = replace(self.solution, duals=np.zeros(0))
        return QuantileFit(replace(self.program), solution, self.generated)


class Measures(NamedTuple):
    """For each spline: loss and penalty in the user's units, and counts of its dimension.

    Attributes
    ----------
    interpolated
        The distinct observations on the curve, which is the p of Koenker, Ng & Portnoy (1994).
    parameters
        The parameters that the penalty leaves free. At a vertex in general position, that is the
        number of interpolated points and active constraints.
    active
        `parameters`, with each plateau of the data that the curve runs through as one piece.
    dimension
        The interpolated points that it takes to fix the curve; the rest of a plateau is not needed.
    """

    loss: np.ndarray
    penalty: np.ndarray
    interpolated: np.ndarray
    parameters: np.ndarray
    active: np.ndarray
    dimension: np.ndarray


@dataclass(frozen=True)
class QuantileProgram:
    """Minimise ``sum(w * 2 * rho_tau(y - g(x))) + lam * penalty(g)``, in standard units.

    With several `taus`, it is the sum of these over curves that are ordered like their levels.
    """

    sample: Sample
    space: Space
    penalty: str
    taus: tuple[float, ...]

    @property
    def lam_unit(self) -> float:
        """The user's lam that is 1 in standard units."""
        units = self.sample.units
        return units.weight * units.x_scale ** LINEAR_PENALTIES[self.penalty][1]

    @property
    def largest_lam(self) -> float:
        """A lam at which the penalty is as small as the shapes allow."""
        return _LARGEST_LAM_FOR_A_ROW * len(self.sample)

    @cached_property
    def residuals(self) -> Rows:
        """The rows ``g(x) - y`` of one curve, identical observations being merged."""
        merged = self.sample.merged[0]
        return self.space.mesh.rows(merged.x).minus_constant(merged.standard_y)

    @cached_property
    def roughness(self) -> Rows:
        """The rows of one curve's penalty."""
        closed = periodicity(self.space.shapes) is not None
        return linear_penalty_rows(self.penalty, self.space.mesh, closed)

    def with_space(self, space: Space) -> "QuantileProgram":
        """Keep everything but the space."""
        return (
            self
            if space is self.space
            else QuantileProgram(self.sample, space, self.penalty, self.taus)
        )

    def with_levels(self, taus: Sequence[float]) -> "QuantileProgram":
        """Keep everything but the levels."""
        return replace(self, space=replace(self.space, curves=len(taus)), taus=tuple(taus))

    def problem(self, lams: Sequence[float]) -> Problem:
        """State the problem; the penalty's rows are left out if every lam is zero."""
        space = self.space
        starts = space.starts
        losses = []
        for start, tau in zip(starts, self.taus, strict=True):
            below, above = map(self.sample.merged_weights_times, CheckLoss(tau).slopes)
            losses.append(PiecewiseLinear(self.residuals.at_columns(start), below, above))
        layout = Layout(space.mesh.layout.gaps, space.mesh.degree, space.curves)
        floor = GAP_FLOOR * len(self.sample)
        loss = PiecewiseLinear.stack(losses)
        if not any(lams):
            return Problem(layout, space.conditions, floor, space.violation, loss)
        rough = [self.roughness.at_columns(start) for start in starts]
        priced = rough
        if self.penalty == "linf":
            priced = [Rows.entry(layout.size + c, 1) for c in range(space.curves)]
        penalty = PiecewiseLinear.stack(
            [
                PiecewiseLinear.uniform(rows, lam, lam)
                for rows, lam in zip(priced, lams, strict=True)
            ]
        )
        problem = Problem(layout, space.conditions, floor, space.violation, loss, penalty)
        return _with_bounds(problem, rough) if self.penalty == "linf" else problem

    def loss(
        self, zs: np.ndarray, tau: float | np.ndarray, zero: float = TARGET
    ) -> tuple[np.ndarray, np.ndarray]:
        """Give each spline's loss in the user's units, and its count of residuals below `zero`."""
        units = self.sample.units
        weights = self.sample.merged[0].standard_weights
        under, over, interpolated = self.residuals.tally(zs, weights, zero)
        return 2 * units.weight * units.y_scale * (tau * under + (1 - tau) * over), interpolated

    def measure(self, zs: np.ndarray, tau: float | np.ndarray, zero: float = TARGET) -> Measures:
        """Describe single splines, one to a row of `zs`; residuals below `zero` count as none."""
        loss, interpolated = self.loss(zs, tau, zero)
        terms = np.abs(self.roughness.times(zs.T)).T
        largest = terms.max(axis=1, initial=0.0)
        tolerance = _DERIVATIVE_ROUNDING * zero * np.maximum(largest, 1.0)[:, None]
        straight = terms <= tolerance
        curved = ~straight.all(axis=1)
        if self.penalty == "linf":
            penalty = largest
            # The bound on |g''| is one parameter, and so is g'' on each piece that stays below it.
            below = terms < largest[:, None] - tolerance
            free = 1 + below.sum(axis=1)
            repeated = self._repeated_on_plateaus(zs, below, straight, zero)
        else:
            penalty = terms.sum(axis=1)
            free = (~straight).sum(axis=1)
            repeated = np.zeros(len(zs), np.int64)
        parameters = _LINE + curved * free
        active = parameters - curved * repeated
        unit = self.sample.units.weight * self.sample.units.y_scale / self.lam_unit
        dimension = np.minimum(interpolated, active)
        return Measures(loss, curved * penalty * unit, interpolated, parameters, active, dimension)

    def _repeated_on_plateaus(
        self, zs: np.ndarray, counted: np.ndarray, straight: np.ndarray, zero: float
    ) -> np.ndarray:
        """Count the `counted` pieces of each quadratic spline, after the first of each plateau.

        A plateau is a flat stretch with more observations on it than a line can be made to meet.
        """
        mesh = self.space.mesh
        # Between knots that are level, a parabola can still ripple at no cost in the penalty.
        values = mesh.rows(mesh.knots).times(zs.T).T
        rises = values[:, 1:] - values[:, :-1]
        flat = straight | (np.abs(rises) <= zero)
        continues = flat[:, 1:] & flat[:, :-1]
        repeated = np.zeros(len(zs), np.int64)
        for curve in np.flatnonzero(continues.any(axis=1)):
            stretch_of_piece = np.append(0, np.cumsum(~continues[curve]))
            on_curve = self.sample.merged[0].x[np.abs(self.residuals(zs[curve])) <= zero]
            stretch_of_point = stretch_of_piece[mesh.knots[1:-1].searchsorted(on_curve)]
            pieces = np.bincount(stretch_of_piece, counted[curve])
            points = np.bincount(stretch_of_point, minlength=pieces.size)
            repeated[curve] = np.maximum(pieces[points > _LINE] - 1, 0).sum()
        return repeated

    def solve(
        self,
        lams: Sequence[float],
        solver: str = "auto",
        near: QuantileFit | None = None,
        cutoff: float = np.inf,
    ) -> QuantileFit:
        """Find the optimum, at a vertex where that is affordable; `near` is a similar fit."""
        # A larger lam would magnify rounding errors, and cannot change a straight line.
        capped = [min(lam, self.largest_lam) for lam in lams]
        fit = self._solve(capped, solver, near, cutoff)
        if (
            capped != list(lams)
            and fit.program.measure(fit.program.split(fit.solution.z), 0.5).penalty.any()
        ):
            return self._solve(lams, solver, near, cutoff)
        return fit

    def split(self, z: np.ndarray) -> np.ndarray:
        """Give each curve's coefficients as a row."""
        return z[: self.space.starts.stop].reshape(self.space.curves, -1)

    def _solve(
        self, lams: Sequence[float], solver: str, near: QuantileFit | None, cutoff: float
    ) -> QuantileFit:
        on_all_knots = partial(self._on_all_knots, lams, solver, near, cutoff)
        if solver != "auto":
            return on_all_knots()[0]
        found = None
        # A new knot changes an integral too, which the prices of knots leave out.
        if self.penalty == "tv" and not any(isinstance(s, Integral) for s in self.space.shapes):
            found = self._on_few_knots(lams, near)
        fit, problem = found or on_all_knots()
        return fit if fit.solution.vertex else _cross_over(fit, problem, lams)

    def _on_all_knots(
        self, lams: Sequence[float], solver: str, near: QuantileFit | None, cutoff: float
    ) -> tuple[QuantileFit, Problem]:
        problem = self.problem(lams)
        start = None
        residual = None
        if near is not None and problem.n_rows * problem.layout.dimension > _WARM_START_FROM:
            start = self.express(near, problem)
            if near.program.space is not self.space and self.space.curves == 1:
                residual = near.program.residuals(near.solution.z)
        attempts = dispatch.linear_attempts(problem, start, cutoff, residual)
        return QuantileFit(self, dispatch.certified(problem, attempts, solver)), problem

    def _on_few_knots(
        self, lams: Sequence[float], near: QuantileFit | None
    ) -> tuple[QuantileFit, Problem] | None:
        similar = (
            None if near is None else Near(near.program.space, near.solution.z, near.generated)
        )
        if not generation_is_faster(
            self.space.mesh.knots.size, len(self.sample), min(lams), similar
        ):
            return None
        x = self.sample.merged[0].x
        try:
            space, problem, solution, needed = solve_on_few_knots(
                lambda space: self.with_space(space).problem(lams), self.space, x, lams, similar
            )
        except SolverFailure:
            return None
        if not solution.gap <= TOLERANCE:
            return None
        generated = None if solution.vertex else needed
        return QuantileFit(self.with_space(space), solution, generated), problem

    def express(self, near: QuantileFit, problem: Problem) -> np.ndarray:
        """Rewrite a similar fit for this program's knots, and for the unknowns of `problem`."""
        z = near.program.space.express(near.solution.z, self.space.mesh)
        if not problem.layout.extra:
            return z
        bounds = [np.abs(self.roughness(curve)).max(initial=0.0) for curve in self.split(z)]
        return np.concatenate([z, bounds])


def _with_bounds(problem: Problem, curvatures: list[Rows]) -> Problem:
    """Add for each curve an unknown that bounds its |g''| (He & Ng 1999, equation 6)."""
    layout = problem.layout
    within = Rows.stack(
        [
            Rows.entry(layout.size + c, rows.size).minus(rows.scaled(sign))
            for c, rows in enumerate(curvatures)
            for sign in (1.0, -1.0)
        ]
    )
    return replace(
        problem,
        layout=layout._replace(extra=layout.curves),
        conditions=Conditions.join([problem.conditions, Conditions(within)]),
        violation=lambda z: max(problem.violation(z), violation_of_rows(layout, z, within)),
    )


def _cross_over(fit: QuantileFit, whole: Problem, lams: Sequence[float]) -> QuantileFit:
    """Move from an interior optimum to a vertex, by the simplex method on the knots that bend."""
    program, solution, generated = fit
    mesh = program.space.mesh
    jumps = np.abs(mesh.jump_rows().times(program.split(solution.z).T)).max(axis=1)
    objective = whole.objective(solution.z)
    for threshold in _LEAST_BENDS:
        kept = np.concatenate([[True], jumps > threshold, [True]])
        if program.space.curves * kept.sum() > dispatch.SIMPLEX_LIMIT:
            break
        reduced = program.with_space(program.space.with_knots(mesh.knots[kept]))
        problem = reduced.problem(lams)
        many = problem.layout.dimension > _B_SPLINES_FROM and not problem.layout.extra
        simplex = solve_in_b_splines if many else solve_simplex
        try:
            vertex = solve_aggregated(simplex, problem, reduced.express(fit, problem))
        except SolverFailure:
            continue
        rise = (problem.objective(vertex.z) - objective) / max(objective, whole.floor)
        if solution.gap + rise <= TOLERANCE and problem.violation(vertex.z) <= TOLERANCE:
            gap = max(solution.gap + rise, 0.0)
            vertex = replace(vertex, gap=gap, solver=f"{solution.solver}, simplex")
            return QuantileFit(reduced, vertex, generated)
    return fit
