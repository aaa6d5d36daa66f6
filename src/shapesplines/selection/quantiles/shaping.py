"""From quantile curves without shapes to curves that have the shapes and never cross."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from shapesplines.errors import ConvergenceError
from shapesplines.losses.smoothed_check import SmoothedCheckLoss, normal_density
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.programs.ordered import nearest_in_order
from shapesplines.programs.reweighted import Reweighted
from shapesplines.sample import Sample
from shapesplines.selection.quantiles.limits import limits_of
from shapesplines.selection.quantiles.trends import with_response
from shapesplines.shapes import Bounds
from shapesplines.solvers.problem import Infeasible, Solution
from shapesplines.splines.space import Space

# As for a mean, the projection's lam keeps at least half of this many penalised directions.
_DIRECTIONS_KEPT = 3
# A shape is at odds with the data if it moves a curve by this many spreads on average, by this
# share of the scale of y, and the share of rows below it by this many standard errors.
_FAR_IN_SPREADS = 0.5
_FAR_IN_Y = 1e-3
_FAR_IN_SHARE = 1.0
# The bandwidth of the fit that is then made, in spreads: it moves a normal quantile by 1%.
_BANDWIDTH = 0.2


def with_shapes(
    sample: Sample,
    space: Space,
    targets: Sequence[np.ndarray],
    taus: Sequence[float],
    scale: np.ndarray,
    lam: float,
    solver: str,
) -> Solution:
    """Find the ordered splines of `space` that are nearest to `targets`, given the noise's `scale`.

    Where the data contradict a shape, the nearest curve is no longer a quantile. Such a level is
    fitted again, by minimising the smoothed check loss under the shapes.
    """
    program = LeastSquares(with_response(sample, sample.y, scale**-2), space)
    solution = _nearest(program, targets, lam, solver)
    rows = space.mesh.rows(sample.x)
    units = sample.units
    refitted = {}
    for level, z in enumerate(solution.z.reshape(len(taus), -1)):
        free = units.y_centre + units.y_scale * rows(targets[level])
        free = np.clip(free, *limits_of(sample.y))
        shaped = units.y_centre + units.y_scale * rows(z)
        if _at_odds(sample, free, shaped, taus[level], scale):
            spread = np.maximum(scale, np.abs(shaped - free).mean())
            refitted[level] = _least_loss(sample, space, taus[level], spread, lam, solver)
    if not refitted:
        return solution
    targets = [refitted.get(level, target) for level, target in enumerate(targets)]
    return _nearest(program, targets, lam, solver)


def _nearest(
    program: LeastSquares, targets: Sequence[np.ndarray], lam: float, solver: str
) -> Solution:
    """Impose the shapes and the order and, if the shapes allow it, a floor or ceiling of y."""
    sample = program.sample
    squares = program.thinned().decomposition.singular_values[program.order :] ** 2
    stiffness = squares[squares > 0][:_DIRECTIONS_KEPT].min(initial=lam / program.lam_unit)
    floor, ceiling = (limit if np.isfinite(limit) else None for limit in limits_of(sample.y))
    if (floor, ceiling) != (None, None):
        within = Bounds(floor, ceiling, on=(sample.x[0], sample.x[-1]))
        space = replace(program.space, shapes=(*program.space.shapes, within))
        with suppress(Infeasible, ConvergenceError):
            return nearest_in_order(replace(program, space=space), targets, stiffness, solver)
    return nearest_in_order(program, targets, stiffness, solver)


def _at_odds(
    sample: Sample, free: np.ndarray, shaped: np.ndarray, tau: float, scale: np.ndarray
) -> bool:
    far = max(_FAR_IN_SPREADS * scale.mean(), _FAR_IN_Y * sample.units.y_scale)
    below = np.average(sample.y < shaped, weights=sample.weights)
    chance = np.sqrt(tau * (1 - tau) / len(sample))
    return np.abs(shaped - free).mean() > far and abs(below - tau) > _FAR_IN_SHARE * chance


def _least_loss(
    sample: Sample, space: Space, tau: float, spread: np.ndarray, lam: float, solver: str
) -> np.ndarray:
    """Minimise the smoothed check loss, as smoothly as `lam` would make a least-squares fit."""
    program = Reweighted(LeastSquares(sample, space), SmoothedCheckLoss(tau, _BANDWIDTH * spread))
    density = normal_density(ndtri(tau)) / spread.mean()
    return program.solve(lam * density, solver).z
