"""The choice of lam for a quantile spline by the Schwarz information criterion."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shapesplines.errors import ConvergenceError, SelectionWarning
from shapesplines.losses.check import CheckLoss
from shapesplines.programs.path import (
    NEGLIGIBLE_RESIDUAL,
    ExactPath,
    fit_on,
    lam_path,
    log_mean_loss,
    path_work,
    schwarz_price,
)
from shapesplines.programs.quantile import Measures, QuantileFit, QuantileProgram
from shapesplines.sample import Sample
from shapesplines.selection import Selection, first_best
from shapesplines.selection.search import Search
from shapesplines.solvers.problem import TARGET, Infeasible, SolverFailure
from shapesplines.splines.penalties import LINEAR_PENALTIES

# Up to this `path_work` the exact path takes no longer than a grid.
_EXACT_WORK = 5e7
# Fits change little between lam and half of it (He & Ng 1999, section 3, advise a ratio of 1 to 4).
_GRID_RATIO = 2.0
# The grid spans this ratio at most: beyond it the penalty is lost in the rounding of the loss.
_GRID_SPAN = 1e13
# Where a fit has stayed the same for so many steps, the next solve is so many steps ahead.
_UNCHANGED_BEFORE_A_LEAP = 2
_LEAP = 4
# SIC is jagged, so the grid ends only once it is above its best by the price of so many parameters.
_PATIENCE = 12
# But not while the loss is this many times what noise explains: on clean data SIC first rises
# with the points that the curve meets, and falls again when it reaches the last of them.
_FAR_ABOVE_NOISE = 10
# It also ends once so many scores running agree to within this over n, which is far below the price
# of one parameter, if every knot is in use or only the shapes can be holding the curve back.
_SETTLED_SCORES = 4
_SETTLED_CHANGE = 1e-3
# Moving the curve at one knot makes bends of 4 over the gap, so this lam leaves a margin of 25.
_NEGLIGIBLE_COST = 0.01
# SIC is meant for a dimension "not too close to n" (He & Ng 1999, section 3): up to this share.
_TRUSTED_SHARE = 1 / 3
# Third differences remove a curve's slope and curvature; a short table has too few higher ones.
_DIFFERENCE_ORDER = 3
# The mean of k differences can be small by chance, so it is raised by this over k. In simulations
# with 5 to 8 rows, that halved how often noise was interpolated; 3 began to miss clean curves.
_FEW_DIFFERENCES = 2
# The smallest lam of a path is 0 and its largest infinite; each interval is cut to this ratio.
_OPEN_INTERVAL_RATIO = 4.0


class _Scores(NamedTuple):
    """For each fit: SIC, the price of one parameter, and the noise added to its loss."""

    sic: np.ndarray
    price: np.ndarray
    added_noise: np.ndarray


class _Measured(NamedTuple):
    fit: QuantileFit
    measures: Measures

    def is_same_as(self, other: "_Measured") -> bool:
        """Tell whether two fits have the same loss and the same counts."""
        loss, _, *counts = np.hstack(self.measures)
        other_loss, _, *other_counts = np.hstack(other.measures)
        return bool(abs(loss - other_loss) <= TARGET * loss) and counts == other_counts


class _Criterion:
    """SIC (Koenker, Ng & Portnoy 1994, equation 2.4), corrected where it would reward noise."""

    def __init__(self, program: QuantileProgram) -> None:
        self._program = program

    @cached_property
    def _noise(self) -> float:
        """The loss that noise alone gives one row at the median, in the user's units."""
        sample = self._program.sample
        return _mean_absolute_noise(sample) * sample.units.y_scale * sample.units.weight

    def __call__(
        self, loss: np.ndarray, dimension: np.ndarray, interpolated: np.ndarray
    ) -> _Scores:
        """Score fits that are in order of falling lam."""
        # Points on the curve beyond its dimension lie on a plateau. They have no noise, and
        # counting them in n would make a parameter too cheap for the rows that have some.
        n = len(self._program.sample) - np.maximum(interpolated - dimension, 0)
        price = schwarz_price(n) / n
        # SIC falls without limit towards interpolation, because a fit forces some residuals to
        # zero. From the first fit that is too rough for it, these count as noise instead.
        rough = np.logical_or.accumulate(dimension > _TRUSTED_SHARE * n)
        forced_zeros = rough * np.minimum(dimension, interpolated)
        tau = self._program.taus[0]
        # At level tau the mean loss is this share of the median's; exactly so for uniform noise.
        share = 4 * tau * (1 - tau)
        added_noise = forced_zeros * (share * self._noise if rough[-1] else 0.0)
        sic = log_mean_loss(self._program, loss + added_noise) + price * dimension
        return _Scores(sic, price, added_noise)

    def finished(self, scores: _Scores, loss: float, saturated: bool) -> bool:
        """Tell whether no lam below the latest, whose fit has this `loss`, is worth trying."""
        sample = self._program.sample
        n = len(sample)
        sic = scores.sic
        risen = sic[-1] > sic.min() + _PATIENCE * scores.price[-1]
        # The noise is that of the mean at each x, which replicates make smaller than a row's.
        noise_loss = n * self._noise * np.sqrt(n / sample.distinct.size)
        unexplained = loss > _FAR_ABOVE_NOISE * noise_loss
        improving = first_best(sic) == sic.size - 1
        exhausted = loss <= scores.added_noise[-1] and not improving
        latest = sic[-_SETTLED_SCORES:]
        settled = latest.size == _SETTLED_SCORES and np.ptp(latest) < _SETTLED_CHANGE / n
        exact = loss <= n * NEGLIGIBLE_RESIDUAL * sample.units.y_scale * sample.units.weight
        return bool((risen and not unexplained) or exhausted or exact or (saturated and settled))


def _mean_absolute_noise(sample: Sample) -> float:
    """Estimate the mean absolute noise, in standard units, without a fit.

    Each pseudo-residual is a divided difference of neighbouring y, scaled to have the variance of
    one (Gasser, Sroka & Jennen-Steinmetz 1986, with a higher order). Their mean is taken, not
    their median, since a fit must not gain by running through outliers either.
    """
    x = sample.distinct
    y, _ = sample.means_at_each_x(sample.standard_y)
    order = min(_DIFFERENCE_ORDER, x.size - 1)
    # Row j has point j of every window of order + 1 neighbours.
    points = np.arange(order + 1)[:, None] + np.arange(x.size - order)
    places = x[points]
    distances = (places[:, None] - places) / (places[-1] - places[0])
    contrasts = 1 / (distances + np.eye(order + 1)[..., None]).prod(axis=1)
    differences = (contrasts * y[points]).sum(axis=0)
    residuals = np.abs(differences) / np.sqrt((contrasts**2).sum(axis=0))
    # A plateau says nothing about the noise elsewhere.
    noisy = residuals[residuals > NEGLIGIBLE_RESIDUAL]
    if not noisy.size:
        return NEGLIGIBLE_RESIDUAL
    return float(noisy.mean()) * (1 + _FEW_DIFFERENCES / residuals.size)


def choose_lam(
    program: QuantileProgram,
    count: str,
    grid: np.ndarray | None = None,
    start: float | None = None,
    factor: float = 1.0,
) -> Search:
    """Minimise SIC over `grid`, else over the exact path or, if that is long, a geometric grid.

    `count` names the field of `Measures` that is SIC's p. `grid` and `start` are in the user's
    units.
    """
    if grid is None and path_work(program) <= _EXACT_WORK:
        try:
            return _on_path(program, lam_path(program, count, start, factor), start)
        except Infeasible:
            raise
        except SolverFailure:
            pass  # Separate solves can each fall back on the reference solver.
    return _on_grid(program, count, grid, start, max(factor, _GRID_RATIO))


def _on_path(program: QuantileProgram, path: ExactPath, start: float | None) -> Search:
    # Any lam in an interval gives its curve; one in the middle gives it again after rounding.
    lower = np.where(path.lower > 0, path.lower, path.upper / _OPEN_INTERVAL_RATIO)
    upper = np.where(np.isinf(path.upper), _OPEN_INTERVAL_RATIO * lower, path.upper)
    middle = np.sqrt(lower) * np.sqrt(upper)
    middle[np.isinf(middle)] = program.lam_unit  # One curve is optimal for every lam.
    scores = _Criterion(program)(path.loss[::-1], path.dimension[::-1], path.interpolated[::-1])
    rougher_exist = not _is_smoothing_spline(program)
    selection, best = _select(middle[::-1], scores, start, rougher_exist)
    fit = fit_on(path, len(path) - 1 - best, selection.chosen / program.lam_unit)
    return Search(selection, fit, path)


def _on_grid(
    program: QuantileProgram, count: str, grid: np.ndarray | None, start: float | None, ratio: float
) -> Search:
    lams = _falling_grid(program, start, ratio) if grid is None else grid
    criterion = _Criterion(program)
    fits: list[QuantileFit] = []
    measured = []
    finished = False
    negligible = _negligible_lam(program)
    along = _fits_along(program, lams)
    for lam in lams:
        try:
            fit, measures = next(along)
        except ConvergenceError:
            if not fits or grid is not None:
                raise
            break  # Rougher fits are beyond the solvers; if one might win, `_select` warns.
        fits.append(fit)
        measured.append((measures.loss, getattr(measures, count), measures.interpolated))
        scores = criterion(*np.hstack(measured))
        saturated = measures.parameters[0] >= program.space.mesh.layout.dimension
        saturated |= lam < negligible
        finished = grid is None and criterion.finished(scores, measures.loss[0], saturated)
        if finished:
            break
    cut_short = not finished and len(fits) < lams.size
    rougher_exist = cut_short or grid is not None or not _is_smoothing_spline(program)
    selection, best = _select(lams[: len(fits)], scores, start, rougher_exist)
    return Search(selection, fits[best])


def _fits_along(program: QuantileProgram, lams: np.ndarray) -> Iterator[_Measured]:
    """Solve for each of falling `lams`. A curve that is optimal at two of them is so in between."""

    def solved(k: int, near: QuantileFit | None) -> _Measured:
        fit = program.solve([lams[k] / program.lam_unit], near=near)
        measures = fit.program.measure(fit.solution.z[None], program.taus[0], fit.solution.zero)
        return _Measured(fit.without_duals(), measures)

    latest = solved(0, None)
    yield latest
    ahead: dict[int, _Measured] = {}
    unchanged = 0
    for k in range(1, lams.size):
        if unchanged >= _UNCHANGED_BEFORE_A_LEAP and not ahead:
            far = min(k + _LEAP - 1, lams.size - 1)
            with suppress(ConvergenceError):
                ahead[far] = solved(far, latest.fit)
                if ahead[far].is_same_as(latest):
                    ahead |= dict.fromkeys(range(k, far), latest)
        following = ahead.pop(k) if k in ahead else solved(k, latest.fit)
        unchanged = unchanged + 1 if following.is_same_as(latest) else 0
        latest = following
        yield latest


def _falling_grid(program: QuantileProgram, start: float | None, ratio: float) -> np.ndarray:
    # In standard units, a bend lowers the loss by about n / 4 for each unit of penalty at most.
    first = start or len(program.sample) * program.lam_unit / 4
    steps = np.arange(1 + int(np.log(_GRID_SPAN) / np.log(ratio)))
    return first / ratio**steps


def _negligible_lam(program: QuantileProgram) -> float:
    """Give a lam at which a bend to meet any one row costs far less than missing that row."""
    shortest = program.space.mesh.layout.gaps.min() ** LINEAR_PENALTIES[program.penalty][1]
    slope = min(CheckLoss(program.taus[0]).slopes) * program.sample.standard_weights.min()
    return _NEGLIGIBLE_COST * slope * shortest * program.lam_unit


def _is_smoothing_spline(program: QuantileProgram) -> bool:
    """Tell whether there is a knot for each x, so that no setting gives a fit beyond lam = 0."""
    return program.space.mesh.knots.size >= program.sample.distinct.size


def _select(
    lams: np.ndarray, scores: _Scores, start: float | None, rougher_exist: bool
) -> tuple[Selection, int]:
    """Pick among fits in order of falling lam."""
    best = first_best(scores.sic)
    # Of one or two fits, the best is always at an end.
    if rougher_exist and lams.size > 2 and best == lams.size - 1:
        _warn(
            f"SIC is lowest at lam={lams[best]:.3g}, the roughest fit considered; "
            "see plot_selection() for a second minimum"
        )
    elif start is not None and best == 0:
        _warn(f"SIC is lowest at lstart={start:g}; a larger lstart may find a better fit")
    return Selection("lam", "sic", lams[::-1], scores.sic[::-1], float(lams[best])), best


def _warn(message: str) -> None:
    warnings.warn(message, SelectionWarning, stacklevel=2)
