"""One quantile curve without shapes, as ``centre + multiple * spread + departure``.

The first two terms would be exact if only the scale of the noise changed along x, and all rows
inform them. The departure mends the rest: it is fitted by Fisher scoring of the smoothed check
loss, and shrunk to nothing unless the data call for it.
"""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly
from scipy.special import ndtr, ndtri

from shapesplines.losses.smoothed_check import SmoothedCheckLoss
from shapesplines.sample import Sample
from shapesplines.selection.quantiles.centre import Centre, own_pull
from shapesplines.selection.quantiles.corners import taylor_pieces
from shapesplines.selection.quantiles.limits import Limits
from shapesplines.selection.quantiles.weights import pseudo_data, weighted_quantile

# The bandwidth is this many standard deviations times ``n**_BANDWIDTH_POWER``, the usual rate for
# a kernel. The standard deviation is that of the normal law whose quantiles are spaced like the
# residuals' within `_NEARBY` of the level's normal score.
_BANDWIDTH = 1.5
_BANDWIDTH_POWER = -0.2
_NEARBY = 0.5
# In spreads; it matters only where residuals are tied.
_LEAST_DEVIATION = 0.1
# The start is good, so further steps would move the curve far less than its error.
_SCORING_STEPS = 2
# Rows count less once the curve is about this many spreads beyond a limit, down to a share that
# keeps it there.
_SEEN_TO = 0.5
_LEAST_SEEN = 0.05


class Level(NamedTuple):
    """A level's curve, and the df that it adds to the centre's."""

    curve: PPoly
    df: float


def fit_level(sample: Sample, centre: Centre, tau: float, limits: Limits) -> Level:
    """Find the curve that leaves a share `tau` of fresh rows below it, at every x."""
    scale = centre.scale
    errors = (sample.y - centre.values + own_pull(centre.residuals, centre.smoothed.df)) / scale
    multiple = weighted_quantile(errors, sample.weights, tau)
    base = centre.values + multiple * centre.spread.values
    departure = centre.trends.constant(0.0)
    for _ in range(_SCORING_STEPS):
        curve = base + departure.values
        seen = _seen(curve, scale, limits)
        steps = scale * _scoring_steps((sample.y - curve) / scale, sample.weights, seen, tau)
        rows = pseudo_data(sample, departure.values, steps, seen / scale**2)
        departure = centre.trends(rows, seen.sum())
    # The level is set on residuals as they would be with each row left out of its own fit.
    # The departure makes up for as many degrees of freedom of the other parts as it has itself.
    pull = own_pull(rows.y - departure.values, departure.df - 1)
    pull += own_pull(centre.residuals, centre.smoothed.df - departure.df)
    pull += multiple * own_pull(centre.spread_residuals, centre.spread.df - departure.df)
    curve = base + departure.values
    errors = (sample.y - curve + pull) / scale
    shift = weighted_quantile(errors, sample.weights, tau, _seen(curve, scale, limits))
    offset = centre.trends.space.curve((multiple + shift) * centre.spread.z + departure.z)
    middle = centre.smoothed.curve
    pieces = middle.c + taylor_pieces(offset, middle.x)
    return Level(PPoly(pieces, middle.x), departure.df + centre.spread.df - 2)


def _seen(curve: np.ndarray, scale: np.ndarray, limits: Limits) -> np.ndarray:
    """Weigh rows less where the curve is beyond a limit, since made-up values place it there."""
    depth = np.abs(curve - np.clip(curve, *limits)) / scale
    seen = np.maximum(np.exp(-((depth / _SEEN_TO) ** 2)), _LEAST_SEEN)
    return seen / seen.max()


def _scoring_steps(
    errors: np.ndarray, weights: np.ndarray, seen: np.ndarray, tau: float
) -> np.ndarray:
    """Give each row's step of Fisher scoring, in the units of the `errors`."""
    nearby = ndtr(ndtri(tau) + _NEARBY * np.array([-1, 0, 1]))
    low, middle, high = weighted_quantile(errors, weights, nearby, seen)
    deviation = max((high - low) / (2 * _NEARBY), _LEAST_DEVIATION)
    loss = SmoothedCheckLoss(tau, _BANDWIDTH * deviation * errors.size**_BANDWIDTH_POWER)
    # Smoothing moves the minimum outwards. The mean gradient at the true quantile measures that.
    gradient, curvature = loss.derivatives(errors, middle)
    bias = np.average(gradient, weights=weights * seen)
    information = np.average(curvature, weights=weights * seen)
    gradient, _ = loss.derivatives(errors, np.zeros(1))
    return (bias - gradient) / information
