"""The smoothing of an additive quantile: the loss's bandwidth and the lams, or the lams by SIC."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from shapesplines.losses.smoothed_check import SmoothedCheckLoss, normal_density
from shapesplines.losses.squared import SquaredLoss
from shapesplines.programs.additive.penalised import Penalised
from shapesplines.programs.additive.total_variation import TotalVariation
from shapesplines.selection.reml import Smoothing, choose_lams

# The bandwidth is this many robust standard deviations, times (rows for each term) ** -0.2.
_BANDWIDTH = 1.5
_MAD_TO_SD = 1.4826
# In standard units: data without noise still get a loss with a rounded corner.
_LEAST_SPREAD = 1e-4
# The first fit is by least squares, to a response that is cut off at so many standard units.
_FARTHEST_RESPONSE = 5.0
_MEDIAN_ROUNDS = 2
_MOST_ROUNDS = 12
# Added to absolute residuals before their logarithm, in robust standard deviations, so that tiny
# ones do not dominate. With normal errors the result then has the slope below in the log spread.
_LOG_SHIFT = 0.5
_LOG_SLOPE = 0.54
# The spread is taken to vary only as far as its F statistic exceeds this.
_LEAST_F = 2.5
# The local spread stays within this factor of the overall one.
_SPREAD_RANGE = 10.0
# Values of lam for total variation, over the root of the number of rows, and a finer second pass.
_SIC_GRID = 10 ** np.arange(0.5, -3.1, -0.5)
_SIC_FACTORS = (10.0, 3.0, 1 / 3, 0.1)
# SIC falls without limit towards interpolation, so a fit may use only this share of the rows.
_MOST_DF_SHARE = 0.5


class AveragedCheckLoss(SmoothedCheckLoss):
    """The same loss with its expected curvature, as in Fisher's scoring.

    The working response then has the variance that the sandwich formula gives it, so REML and the
    covariance of a least-squares fit apply to it.
    """

    def derivatives(self, y: np.ndarray, fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        u = (fitted - y) / self.bandwidth
        density = max(float(normal_density(u).mean()), 1 / y.size)
        return 2 * (ndtr(u) - self.tau), np.full(y.shape, 2 * density) / self.bandwidth


class SmoothedQuantile(NamedTuple):
    """The program with the expected curvature, the loss itself, and the chosen lams."""

    program: Penalised
    loss: SmoothedCheckLoss
    smoothing: Smoothing


def smooth_quantile(squares: Penalised, tau: float, given: np.ndarray) -> SmoothedQuantile:
    """Choose the smoothed check loss for the data of `squares`, and the lams that are not `given`.

    A median fit gives residuals, and those a local spread. Each row's bandwidth is proportional to
    its spread, and its weight inversely so (Koenker 2005, section 5.3). The loss does not depend on
    the lams that are given.
    """
    automatic = np.where(squares.design.membership.any(axis=0), np.nan, 0.0)
    tame = np.clip(squares.y, -_FARTHEST_RESPONSE, _FARTHEST_RESPONSE)
    smoothing = choose_lams(replace(squares, y=tame), automatic, rounds=1)
    pilot = _iterate(squares, 0.5, np.ones(tame.size), automatic, smoothing, _MEDIAN_ROUNDS)
    spread = _relative_spread(squares, squares.y - squares.fitted(pilot.smoothing.b), automatic)
    found = _iterate(squares, tau, spread, automatic, pilot.smoothing, _MOST_ROUNDS)
    if np.array_equal(given, automatic, equal_nan=True):
        return found
    start = found.smoothing._replace(lams=np.where(np.isnan(given), found.smoothing.lams, given))
    return found._replace(smoothing=choose_lams(found.program, given, start))


def _iterate(
    squares: Penalised,
    tau: float,
    spread: np.ndarray,
    lams: np.ndarray,
    smoothing: Smoothing,
    rounds: int,
) -> SmoothedQuantile:
    """Alternate between the loss that suits the residuals, and a step of the fit."""
    weights = squares.weights
    rows_for_each = weights.size / max(len(squares.design.blocks) - 1, 1)
    for _ in range(rounds):
        residuals = (squares.y - squares.fitted(smoothing.b)) / spread
        width = _BANDWIDTH * rows_for_each**-0.2 * _robust_sd(residuals)
        # Smoothing adds noise to y. This level of the noisy y is the level tau of y itself.
        quantile = _quantile(residuals, weights, tau)
        level = float(weights @ ndtr((quantile - residuals) / width) / weights.sum())
        averaged = AveragedCheckLoss(level, width * spread)
        program = replace(squares, loss=averaged, weights=weights / spread)
        shifted = smoothing.b.copy()
        shifted[0] += _quantile(residuals * spread, program.weights, tau)
        smoothing = choose_lams(program, lams, smoothing._replace(b=shifted), rounds=1)
        if smoothing.settled:
            break
    return SmoothedQuantile(program, SmoothedCheckLoss(level, width * spread), smoothing)


def _quantile(values: np.ndarray, weights: np.ndarray, tau: float) -> float:
    order = np.argsort(values)
    below = np.cumsum(weights[order]) - weights[order] / 2
    return float(np.interp(tau * weights.sum(), below, values[order]))


def _robust_sd(residuals: np.ndarray) -> float:
    distances = np.abs(residuals - np.median(residuals))
    return max(_MAD_TO_SD * float(np.median(distances)), _LEAST_SPREAD)


def _relative_spread(squares: Penalised, residuals: np.ndarray, lams: np.ndarray) -> np.ndarray:
    """Fit an additive model to the size of the residuals, and shrink it towards a constant."""
    sizes = np.log(np.abs(residuals) / _robust_sd(residuals) + _LOG_SHIFT)
    sizes -= np.average(sizes, weights=squares.weights)
    program = replace(squares, loss=SquaredLoss(), y=sizes)
    smoothing = choose_lams(program, lams, rounds=1)
    fitted = program.fitted(smoothing.b)
    df, _, dispersion = program.uncertainty(smoothing.b, smoothing.lams, shaped=False)
    explained = squares.weights @ fitted**2
    by_chance = _LEAST_F * (df.sum() - 1) * dispersion
    if not explained > by_chance:
        return np.ones(sizes.size)
    spread = np.exp((1 - by_chance / explained) * fitted / _LOG_SLOPE)
    return np.clip(spread, 1 / _SPREAD_RANGE, _SPREAD_RANGE)


def lams_by_sic(program: TotalVariation, given: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """Fill in the lams that are NaN by Schwarz's criterion; give them, and a fit at them.

    One lam for all terms is found on a grid, and then each term's is varied in turn.
    """
    chosen = np.isnan(given)
    if not chosen.any():
        return given, None
    rows = program.y.size
    best: tuple[float, np.ndarray, np.ndarray | None] = (np.inf, given, None)

    def consider(lams: np.ndarray) -> None:
        nonlocal best
        b = program.solve(lams, best[2], "auto").z
        df = program.degrees_of_freedom(b).sum()
        loss = max(program.total_loss(program.fitted(b)) / program.weights.sum(), _LEAST_SPREAD**2)
        score = np.log(loss) + df * np.log(rows) / (2 * rows)
        if best[2] is None or (score < best[0] and df <= _MOST_DF_SHARE * rows):
            best = (score, lams, b)

    for lam in _SIC_GRID * np.sqrt(rows) * program.weights.mean():
        consider(np.where(chosen, lam, given))
    for block in np.flatnonzero(chosen):
        around = best[1]
        for factor in _SIC_FACTORS:
            consider(np.where(np.arange(given.size) == block, factor * around, around))
    return best[1], best[2]
