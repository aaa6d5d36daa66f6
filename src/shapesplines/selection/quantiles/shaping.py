"""From quantile curves without shapes to curves that have the shapes and never cross."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline, PPoly
from scipy.special import ndtri

from shapesplines.errors import ConvergenceError
from shapesplines.losses.check import CheckLoss
from shapesplines.losses.smoothed_check import SmoothedCheckLoss, normal_density
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.programs.ordered import nearest_in_order
from shapesplines.programs.reweighted import Reweighted
from shapesplines.sample import Sample
from shapesplines.selection.quantiles.centre import Centre
from shapesplines.selection.quantiles.corners import (
    corner_knots,
    cut_off,
    limits_as_constraints,
    on_mesh,
    survives_cutting,
)
from shapesplines.selection.quantiles.limits import Limits
from shapesplines.selection.quantiles.weights import weighted_quantile, with_response
from shapesplines.shapes import Bounds, Constraint
from shapesplines.solvers.problem import TOLERANCE, Infeasible, Solution
from shapesplines.splines.knots import natural_mesh, thinned_knots
from shapesplines.splines.space import Space

# As for a mean, the projection's lam keeps at least half of this many penalised directions,
_DIRECTIONS_KEPT = 3
# and leaves a curve a penalty of at most this many times its df times the variance of the noise.
_MOST_PENALTY = 4.0
# A shape is at odds with the data if it moves a curve by this many spreads on average, and by this
# share of the scale of y.
_FAR_IN_SPREADS = 0.5
_FAR_IN_Y = 1e-3
# So it is if it leaves this many times the check loss both of a constant and of the free curve.
_SPOILT = 1.1
# The bandwidth of the fit that is then made, in spreads: it moves a normal quantile by 1%. Its most
# is this share of the best constant's mean check loss, so that rounding adds little to that loss.
_BANDWIDTH = 0.2
_WIDEST_BANDWIDTH = 0.15
# That fit takes many steps, and a wrong shape leaves it little detail to follow.
_FEW_KNOTS = 25
# Beyond this many knots, a shape that moves the centre by this share of the scale of y gets only
# the few for every step.
_MANY_KNOTS = 60
_GROSS_IN_Y = 0.01


class Shaped(NamedTuple):
    """Splines of a space, one for each level."""

    space: Space
    solution: Solution

    @property
    def curves(self) -> list[PPoly]:
        """Each level's curve, in the user's units."""
        single = Space(self.space.mesh, ())
        return [single.curve(z) for z in self.solution.z.reshape(self.space.curves, -1)]


@dataclass(frozen=True)
class Shaper:
    """Imposes the shapes, the order and the limits of y on curves with the knots of `centre`."""

    sample: Sample
    shapes: tuple[Constraint, ...]
    limits: Limits
    centre: Centre
    solver: str

    def __call__(self, targets: Sequence[PPoly], taus: Sequence[float]) -> Shaped:
        """Find the splines that are nearest to `targets`, which are quantiles at the levels `taus`.

        Where the data contradict a shape, the nearest curve is no longer a quantile. Such a level
        is fitted again, by minimising the smoothed check loss under the shapes.
        """
        knots = self.centre.smoothed.knots
        if knots.size > _MANY_KNOTS and self._is_grossly_wrong():
            knots = self._few_knots
            coarse = self._space(knots, ())
            targets = [self._fitted_to(g(self.sample.x), coarse).curves[0] for g in targets]
        shaped = self._shaped(targets, knots)
        nearest = shaped.curves
        best = [self._refitted(*level) for level in zip(targets, nearest, taus, strict=True)]
        if all(one is other for one, other in zip(best, nearest, strict=True)):
            return shaped
        return self._shaped(best, self.sample.within(shaped.space.mesh.knots))

    @cached_property
    def _few_knots(self) -> np.ndarray:
        return thinned_knots(self.centre.smoothed.knots, _FEW_KNOTS, self.shapes)

    def _space(self, knots: np.ndarray, shapes: tuple[Constraint, ...]) -> Space:
        return Space(natural_mesh(knots, 2, self.sample.units, shapes), shapes)

    def _fitted_to(self, values: np.ndarray, space: Space) -> Shaped:
        program = LeastSquares(replace(self.sample, y=values), space)
        lam = self.centre.smoothed.lam / program.lam_unit
        return Shaped(space, program.solve(lam, self.solver))

    def _is_grossly_wrong(self) -> bool:
        """Try the shapes on few knots, since a wrong shape on many takes a solver seconds."""
        if not self.shapes:
            return False
        x = self.sample.x
        fit = partial(self._fitted_to, np.clip(self.centre.values, *self.limits))
        with suppress(Infeasible, ConvergenceError):
            (free,) = fit(self._space(self._few_knots, ())).curves
            (shaped,) = self._within_limits(fit, self._space(self._few_knots, self.shapes)).curves
            return self._is_far(shaped(x) - free(x), _GROSS_IN_Y)
        return False

    def _is_far(self, distances: np.ndarray, share_of_y: float) -> bool:
        far = max(
            _FAR_IN_SPREADS * self.centre.scale.mean(), share_of_y * self.sample.units.y_scale
        )
        return bool(np.abs(distances).mean() > far)

    def _shaped(self, targets: Sequence[PPoly], knots: np.ndarray) -> Shaped:
        """Cut off as late as the shapes allow, since a projection lifts a curve off its limit."""
        if not self.limits.finite:
            return self._nearest(targets, self._space(knots, self.shapes))
        early = tuple(shape for shape in self.shapes if survives_cutting(shape, self.limits))
        whole = self._nearest(targets, self._space(knots, early))
        curves = whole.curves
        finer = corner_knots(curves, knots, self.limits)
        cut = [self._continued(cut_off(curve, finer, self.limits), finer) for curve in curves]
        space = self._space(finer, self.shapes)
        levels = replace(space, curves=len(cut))
        z = np.concatenate([on_mesh(curve, space.mesh) for curve in cut])
        if levels.violation(z) <= TOLERANCE / 2:
            return Shaped(levels, replace(whole.solution, z=z))
        late = [shape for shape in self.shapes if shape not in early]
        if any(isinstance(shape, Bounds) and shape.nu > 1 for shape in late):
            # The curvature allows no such corners, and their knots would only hamper the solver.
            values = [np.clip(curve(knots), *self.limits) for curve in curves]
            cut = [self._continued(CubicSpline(knots, y, bc_type="natural"), knots) for y in values]
            space = self._space(knots, self.shapes)
        return self._within_limits(partial(self._nearest, cut), space)

    def _continued(self, curve: PPoly, knots: np.ndarray) -> PPoly:
        """Let a natural spline go on as a line beyond its knots."""
        free = self._space(knots, ())
        return free.curve(on_mesh(curve, free.mesh))

    def _within_limits(self, solve: Callable[[Space], Shaped], space: Space) -> Shaped:
        """Keep the curves that `solve` finds within the limits of y, if the shapes allow it."""
        if self.limits.finite:
            within = limits_as_constraints(self.limits, self.shapes, *self.sample.x[[0, -1]])
            with suppress(Infeasible, ConvergenceError):
                held = solve(replace(space, shapes=(*space.shapes, *within)))
                return held._replace(space=replace(held.space, shapes=space.shapes))
        return solve(space)

    def _nearest(self, targets: Sequence[PPoly], space: Space) -> Shaped:
        sample = self.sample
        smoothed = self.centre.smoothed
        precisions = self.centre.scale**-2
        program = LeastSquares(with_response(sample, sample.y, precisions), space)
        zs = [on_mesh(target, space.mesh) for target in targets]
        squares = program.thinned().decomposition.singular_values[program.order :] ** 2
        lam = squares[squares > 0][:_DIRECTIONS_KEPT].min(initial=smoothed.lam / program.lam_unit)
        roughness = max(np.square(program.roughness(z)).sum() for z in zs)
        allowed = _MOST_PENALTY * smoothed.df / precisions.mean() / sample.units.y_scale**2
        if lam * roughness > allowed:
            lam = allowed / roughness
        solution = nearest_in_order(program, zs, lam, self.solver)
        return Shaped(replace(space, curves=len(zs)), solution)

    def _refitted(self, target: PPoly, nearest: PPoly, tau: float) -> PPoly:
        """Give `nearest`, unless it is far from `target` and a fit of its own has less loss."""
        sample = self.sample

        def loss(fitted: np.ndarray) -> float:
            return float(np.average(CheckLoss(tau).value(sample.y, fitted), weights=sample.weights))

        free = np.clip(target(sample.x), *self.limits)
        distances = nearest(sample.x) - free
        of_nearest = loss(nearest(sample.x))
        of_constant = loss(weighted_quantile(sample.y, sample.weights, tau))
        spoilt = of_nearest > _SPOILT * max(of_constant, loss(free))
        if not (self._is_far(distances, _FAR_IN_Y) or (spoilt and np.ptp(sample.y))):
            return nearest
        moved = np.abs(distances).mean()
        spread = np.maximum(self.centre.scale, moved)
        widest = _WIDEST_BANDWIDTH * max(of_constant, _FAR_IN_Y * moved)
        rounded = SmoothedCheckLoss(tau, np.minimum(_BANDWIDTH * spread, widest))
        space = self._space(self._few_knots, self.shapes)
        # This lam smooths as much as the centre's would in a least-squares fit.
        lam = self.centre.smoothed.lam * normal_density(ndtri(tau)) / spread.mean()

        def least_loss(space: Space) -> Shaped:
            program = Reweighted(LeastSquares(sample, space), rounded)
            return Shaped(space, program.solve(lam, self.solver))

        with suppress(Infeasible):  # The few knots may be too few for the constraints.
            (refitted,) = self._within_limits(least_loss, space).curves
            if loss(refitted(sample.x)) < of_nearest:
                return refitted
        return nearest
