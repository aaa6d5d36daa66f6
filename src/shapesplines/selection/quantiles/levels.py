"""One quantile curve without shapes, as ``centre + multiple * spread + departure``.

The first two terms would be exact if only the scale of the noise changed along x, and all rows
inform them. The departure mends the rest: it is fitted by Fisher scoring of the smoothed check
loss, and shrunk to nothing unless the data call for it.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from shapesplines.losses.smoothed_check import SmoothedCheckLoss
from shapesplines.sample import Sample
from shapesplines.selection.quantiles.centre import Centre, own_pull
from shapesplines.selection.quantiles.limits import limits_of

# The bandwidth is this many standard deviations times ``n**_BANDWIDTH_POWER``, the usual rate for
# a kernel. The standard deviation is that of the normal law whose quantiles are spaced like the
# residuals' within `_NEARBY` of the level's normal score.
_BANDWIDTH = 1.5
_BANDWIDTH_POWER = -0.2
_NEARBY = 0.5
# In spreads; it matters only where residuals are tied.
_LEAST_DEVIATION = 0.1
# The start is good, unless a limit has cut off the noise.
_SCORING_STEPS = 2
_SCORING_STEPS_WITH_LIMITS = 4
# Beside a limit the kernel narrows, so that this many bandwidths fit in between, down to a share.
_BANDWIDTHS_TO_A_LIMIT = 2.0
_NARROWEST = 1e-3
# A curve is clear of a limit from this many spreads away.
_CLEAR = 0.5
# With no more rows than this clear of the limits, all rows serve to estimate the density.
_FEWEST_CLEAR = 3


class Level(NamedTuple):
    """What a level adds to the centre, on the mesh of its trends, and the df of that."""

    z: np.ndarray
    df: float


def weighted_quantile(values: np.ndarray, weights: np.ndarray, levels: np.ndarray | float) -> Any:
    """Give quantiles below which a fresh value falls with the probabilities `levels`.

    With equal weights, value k of n stands at ``k / (n + 1)``. A heavier one holds a stretch.
    """
    order = np.argsort(values)
    unit = np.median(weights)
    weights = weights[order]
    above = np.cumsum(weights)
    margin = np.minimum(weights, unit) / 2
    places = np.column_stack([above - weights + margin, above - margin]).ravel() + unit / 2
    return np.interp(levels, places / (above[-1] + unit), np.repeat(values[order], 2))


def fit_level(sample: Sample, centre: Centre, tau: float) -> Level:
    """Find the curve that leaves a share `tau` of fresh rows below it, at every x."""
    scale = centre.scale
    floor, ceiling = limits_of(sample.y)
    off_limits = (sample.y > floor) & (sample.y < ceiling)
    counted = off_limits if off_limits.any() else ~off_limits
    errors = (sample.y - centre.values + centre.pull) / scale
    multiple = weighted_quantile(errors[counted], sample.weights[counted], tau)
    base = centre.values + multiple * centre.spread.values
    base_pull = centre.pull + multiple * centre.spread_pull
    departure = centre.trends.constant(0.0)
    for _ in range(_SCORING_STEPS if off_limits.all() else _SCORING_STEPS_WITH_LIMITS):
        curve = np.clip(base + departure.values, floor, ceiling)
        steps = scale * _scoring_steps(sample, curve, scale, tau, (floor, ceiling))
        response = curve - base + steps
        departure = centre.trends(response, scale**-2)
    # The level is set on residuals as they would be with each row left out of its own fit.
    pull = base_pull + own_pull(response - departure.values, departure.df - 1)
    curve = base + departure.values
    free = _free_rows(curve, scale, (floor, ceiling))
    errors = (sample.y - curve + pull) / scale
    shift = weighted_quantile(errors[free], sample.weights[free], tau) if free.any() else 0.0
    z = (multiple + shift) * centre.spread.z + departure.z
    return Level(z, departure.df + centre.spread.df - 2)


def _free_rows(curve: np.ndarray, scale: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    """Find where the curve is clear of the limits: only there is a share `tau` below it."""
    return np.minimum(curve - limits[0], limits[1] - curve) > _CLEAR * scale


def _scoring_steps(
    sample: Sample, curve: np.ndarray, scale: np.ndarray, tau: float, limits: tuple[float, float]
) -> np.ndarray:
    """Give each row's step of Fisher scoring, in units of its `scale`.

    A row on a floor counts as below the curve, as in censored regression (Powell 1986). Where the
    quantile is the floor itself, the steps therefore press the curve against it.
    """
    floor, ceiling = limits
    free = _free_rows(curve, scale, limits)
    usual = free if free.sum() > _FEWEST_CLEAR else np.ones(free.size, bool)
    weights = sample.weights[usual]
    errors = (sample.y - curve) / scale
    nearby = ndtr(ndtri(tau) + _NEARBY * np.array([-1, 0, 1]))
    low, middle, high = weighted_quantile(errors[usual], weights, nearby)
    deviation = max((high - low) / (2 * _NEARBY), _LEAST_DEVIATION)
    bandwidth = _BANDWIDTH * deviation * len(sample) ** _BANDWIDTH_POWER
    # Smoothing moves the minimum outwards. The mean gradient at the true quantile measures that.
    gradient, curvature = SmoothedCheckLoss(tau, bandwidth).derivatives(errors[usual], middle)
    bias = np.average(gradient, weights=weights)
    information = np.average(curvature, weights=weights)
    room = np.minimum(curve - floor, ceiling - curve) / scale
    share = np.clip(room / (_BANDWIDTHS_TO_A_LIMIT * bandwidth), _NARROWEST, 1.0)
    gradient, _ = SmoothedCheckLoss(tau, share * bandwidth).derivatives(errors, np.zeros(1))
    gradient[sample.y == floor] = 2 * (1 - tau)
    gradient[sample.y == ceiling] = -2 * tau
    return (share**2 * bias - gradient) / information
