"""Penalised least squares over a space of splines."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from shapesplines.sample import Sample
from shapesplines.sharing import shared
from shapesplines.solvers import dispatch
from shapesplines.solvers.givens import compress
from shapesplines.solvers.problem import GAP_FLOOR, TARGET, Problem, Solution, SolverFailure
from shapesplines.solvers.quadratic.active_set import Sweep, solve_for_each_lam, solve_once
from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch, decompose
from shapesplines.solvers.quadratic.held_out import SEARCH_TOLERANCE, held_out_sums_of_squares
from shapesplines.splines.certificate import violation_of_rows
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.knots import thinned_knots
from shapesplines.splines.mesh import Mesh
from shapesplines.splines.penalties import mixed_model_basis, roughness_rows
from shapesplines.splines.rows import Rows
from shapesplines.splines.space import Space

#: Up to this many pieces, one dense decomposition serves every lam.
DENSE_LIMIT = 260
# A search on a longer mesh starts from so many of its knots.
_THINNED_KNOTS = 120


@shared
def residual_rows(sample: Sample, mesh: Mesh) -> Rows:
    """Give a few rows whose squares add up to the weighted residual sum of squares."""
    rows = mesh.rows(sample.x).minus_constant(sample.standard_y)
    return compress(rows, sample.standard_weights)


@shared
def _natural_conditions(mesh: Mesh) -> Conditions:
    return Conditions(equalities=mesh.natural_rows())


@dataclass(frozen=True)
class LeastSquares:
    """Minimise ``sum(w * (y - g(x))**2) + lam * integral(g^(order)**2)``, in standard units.

    With `freeze`, `fit_each` follows Turlach's iteration instead of finding the exact optimum.
    """

    sample: Sample
    space: Space
    order: int = 2
    freeze: bool = False

    @cached_property
    def data(self) -> Rows:
        """The rows whose squares are the loss."""
        return residual_rows(self.sample, self.space.mesh)

    @cached_property
    def roughness(self) -> Rows:
        """The rows whose squares are the penalty."""
        return roughness_rows(self.space.mesh, self.order)

    @cached_property
    def basis(self) -> np.ndarray:
        """A basis in which the penalty is a plain sum of squares."""
        return mixed_model_basis(self.space.mesh, self.order, self.roughness)

    @cached_property
    def decomposition(self) -> DemmlerReinsch:
        """The objective, diagonal for every lam."""
        return decompose(self.data, self.basis, self.order)

    @cached_property
    def _natural(self) -> Conditions:
        return _natural_conditions(self.space.mesh)

    @property
    def lam_unit(self) -> float:
        """The user's lam that is 1 in standard units."""
        units = self.sample.units
        return units.weight * units.x_scale ** (2 * self.order - 1)

    def thinned(self) -> "LeastSquares":
        """Thin a long mesh: lam means the same on both, and a search needs `decomposition`."""
        knots = self.space.mesh.knots
        if self.space.mesh.n_pieces <= DENSE_LIMIT:
            return self
        kept = thinned_knots(knots, _THINNED_KNOTS, self.space.shapes)
        return replace(self, space=self.space.with_knots(kept))

    def parts(self, z: np.ndarray) -> tuple[float, float]:
        """Give the loss and the penalty of a spline, in the user's units."""
        loss_unit = self.sample.units.weight * self.sample.units.y_scale**2
        residuals = self.data(z)
        roughness = self.roughness(z)
        loss = float(residuals @ residuals) * loss_unit
        return loss, float(roughness @ roughness) * loss_unit / self.lam_unit

    def degrees_of_freedom(self, solution: Solution) -> float:
        """Give the trace of the hat matrix, with the active conditions held as equalities."""
        return float(solution.leverage[: self.data.size].sum())

    def problem(
        self, lam: float, conditions: Conditions, data: Rows | None = None, shaped: bool = True
    ) -> Problem:
        """State the problem; unless `shaped`, the conditions need not imply the space's shapes."""
        mesh = self.space.mesh
        natural = self._natural
        squares = Rows.stack([data or self.data, self.roughness.scaled(np.sqrt(lam))])
        floor = GAP_FLOOR * len(self.sample)
        every = Conditions.join([conditions, natural])
        # Rows other than the shapes' own matter only by their effect on the curve.
        space = self.space if shaped else Space(mesh, ())
        others = (natural if conditions is self.space.conditions else every).one_sided()

        def violation(z: np.ndarray) -> float:
            effect = violation_of_rows(mesh.layout, z, others, effect_only=True)
            return max(space.violation(z), effect)

        return Problem(mesh.layout, every, floor, violation, squares=squares)

    def solve(
        self, lam: float, solver: str, conditions: Conditions | None = None, shaped: bool = True
    ) -> Solution:
        """Find the optimum under the space's conditions, or under others, as in `problem`."""
        wanted = conditions or self.space.conditions
        problem = self.problem(lam, wanted, shaped=shaped)
        return self._certified(problem, lambda: self.decomposition, wanted, lam, solver)

    def nearest(self, z: np.ndarray, lam: float, solver: str) -> Solution:
        """Find the g with the shapes that is nearest to the spline m whose coefficients are `z`.

        This minimises ``sum(w * (g - m)(x)**2) + lam * integral((g - m)^(order)**2)``. That may be
        zero, so the gap is relative to the residual sum of squares of m if that is larger.
        """
        conditions = self.space.conditions
        order = self.order
        problem = self.problem(lam, conditions)
        squares = problem.squares.minus_constant(problem.squares(z))
        floor = max(problem.floor, float(np.sum(self.data(z) ** 2)))

        def decomposition() -> DemmlerReinsch:
            directions = self.decomposition.directions
            line = (self.data(z) + self.data.offset) @ self.data.times(directions[:, :order])
            b = np.append(line, self.roughness(z) @ self.roughness.times(directions[:, order:]))
            return self.decomposition._replace(
                target=self.decomposition.singular_values * b, residual=0.0, prior_mean=b
            )

        problem = replace(problem, squares=squares, floor=floor)
        return self._certified(problem, decomposition, conditions, lam, solver)

    def _certified(
        self,
        problem: Problem,
        decomposition: Callable[[], DemmlerReinsch],
        conditions: Conditions,
        lam: float,
        solver: str,
    ) -> Solution:
        def fast() -> Solution:
            if self._is_long:
                return dispatch.solve_long(problem)
            self.decomposition.require_resolved(self.sample.distinct.size, lam)
            return solve_once(decomposition(), problem, conditions, lam)

        solution = dispatch.certified(problem, dispatch.quadratic_attempts(problem, fast), solver)
        if not solution.leverage.size:
            return replace(solution, leverage=dispatch.leverage(problem))
        return solution

    @property
    def _is_long(self) -> bool:
        return self.space.mesh.n_pieces > DENSE_LIMIT

    @property
    def _sweeps(self) -> bool:
        """Whether the active-set method suits: on a long mesh a wrong shape takes it minutes."""
        return not (self._is_long and self.space.shapes)

    def held_out_errors(self, lams: np.ndarray, rows: Rows, starts: np.ndarray) -> np.ndarray:
        """Sum the squares of the loss's `rows`, each group being left out of its own fit."""
        sizes = starts[1:] - starts[:-1]
        errors = np.full((sizes.size, lams.size), np.nan)
        if self._sweeps and sizes.max() <= self.space.mesh.layout.dimension // 2:
            errors = held_out_sums_of_squares(
                self.decomposition, self.space.conditions, lams, rows, starts, self._freezes
            )
        unknown = np.isnan(errors)
        for group in np.flatnonzero(unknown.any(axis=1)):
            held_out = np.arange(sizes.size).repeat(sizes) == group
            fits = self.fit_each(lams[unknown[group]], rows.take(~held_out), SEARCH_TOLERANCE)
            errors[group, unknown[group]] = rows.take(held_out).sums_of_squares(fits.z)
        return errors.sum(axis=0)

    @property
    def _freezes(self) -> bool:
        # The compiled iteration freezes each piece once, which suffices up to the cubic.
        return self.freeze and self.space.mesh.degree <= 3

    def fit_each(
        self, lams: np.ndarray, data: Rows | None = None, tolerance: float = TARGET
    ) -> Sweep:
        """Fit for each of `lams`, which should fall; to other rows of `data` if those are given."""

        @cache  # The interior-point method has no use for it.
        def decomposition() -> DemmlerReinsch:
            return self.decomposition if data is None else decompose(data, self.basis, self.order)

        layout = self.space.mesh.layout
        conditions = self.space.conditions
        if self._sweeps:
            with suppress(SolverFailure):
                return solve_for_each_lam(
                    decomposition(), layout, conditions, lams, self._freezes, tolerance
                )
        fits = Sweep(np.empty((lams.size, layout.size)), np.empty(lams.size), np.empty(lams.size))
        for index, lam in enumerate(lams):
            problem = self.problem(lam, conditions, data)
            solution = self._certified(problem, decomposition, conditions, lam, "auto")
            fits.z[index] = solution.z
            fits.bound[index] = problem.objective(solution.z)
            fits.df[index] = solution.leverage[: (data or self.data).size].sum()
        return fits
