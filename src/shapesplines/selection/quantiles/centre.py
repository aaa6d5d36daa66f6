"""A robust central curve, and the spread of the data about it.

The centre minimises the smoothed check loss at the median. A step of Fisher scoring for that loss
is a least-squares fit to pseudo-data (Oh, Lee & Nychka 2011), so any smoother of means can take it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly

from shapesplines.losses.smoothed_check import SmoothedCheckLoss
from shapesplines.sample import Sample
from shapesplines.selection import Selection
from shapesplines.selection.quantiles.outliers import running_median
from shapesplines.selection.quantiles.trends import Trend, TrendSmoother
from shapesplines.selection.quantiles.weights import nearby_weights, pseudo_data, with_response

# The spread is a mean absolute residual, which is 0.8 of a normal standard deviation. In spreads:
# the bandwidth, at which the centre is nearly as efficient as a mean under normal noise;
_BANDWIDTH = 1.25
# the most that one residual counts for in the spread;
_LARGEST_RESIDUAL = 3.0
# and how far the running median must be from the curve to show a feature that the curve has missed.
_MISSED = 3.0
# It must also be twice this quantile of such distances, which skewed noise makes larger.
_USUAL = 0.95
# The first estimate of the spread has no scale yet, so it caps residuals at this quantile of them.
_FIRST_CAP = 0.9
_SPREAD_STEPS = 2
# No row's scale is below this share of the mean spread, or this share of the scale of y. That keeps
# the weights within what the solvers resolve, on a plateau and on data without noise.
_LEAST_SHARE = 0.05
_LEAST_SCALE = 1e-8


class Smoothed(NamedTuple):
    """What a smoother of means found, in the user's units."""

    curve: PPoly
    knots: np.ndarray
    df: float
    lam: float
    selection: Selection | None


class Centre(NamedTuple):
    """The central curve and the spread about it.

    `scale` is the spread at the data, kept positive. `residuals` and `spread_residuals` are those
    of the pseudo-data to which the centre and the spread were fitted.
    """

    smoothed: Smoothed
    values: np.ndarray
    residuals: np.ndarray
    trends: TrendSmoother
    spread: Trend
    scale: np.ndarray
    spread_residuals: np.ndarray


def find_centre(sample: Sample, smoother: Callable[[Sample], Smoothed]) -> Centre:
    """Smooth the data with their outliers pulled in, and then take one step of Fisher scoring."""
    medians, reach = running_median(sample)
    response = np.clip(sample.y, medians - reach, medians + reach)
    # The first fit is only a start, so it can do without the noise that heavy rows would bring.
    rows = with_response(sample, response, np.minimum(nearby_weights(sample) / sample.weights, 1))
    first = _about(smoother(rows), rows.y, sample)
    start = _mended(first, medians, sample.y)
    loss = SmoothedCheckLoss(0.5, _BANDWIDTH)
    gradient, curvature = loss.derivatives(sample.y / first.scale, start / first.scale)
    steps = -first.scale * gradient / np.average(curvature, weights=sample.weights)
    rows = pseudo_data(sample, start, steps, first.scale**-2)
    return _about(smoother(rows), rows.y, sample)


def own_pull(residuals: np.ndarray, df: float) -> np.ndarray:
    """Give how far a fit moves when a row is left out, if all rows have the same leverage."""
    return residuals * max(df, 0.0) / max(residuals.size - df, 1.0)


def _mended(centre: Centre, medians: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Follow the running median at a jump or a steep end, which a bounded loss would give up."""
    distances = np.abs(medians - centre.values) / centre.scale
    apart = distances > max(_MISSED, 2 * np.quantile(distances, _USUAL))
    nearer = np.abs(y - medians) < np.abs(y - centre.values)
    return np.where(apart & nearer, medians, centre.values)


def _about(smoothed: Smoothed, response: np.ndarray, sample: Sample) -> Centre:
    """Estimate the spread about a curve that was fitted to `response`."""
    values = smoothed.curve(sample.x)
    pull = own_pull(response - values, smoothed.df)
    trends = TrendSmoother(sample, smoothed.knots)
    least = _LEAST_SCALE * sample.units.y_scale
    cap = np.quantile(np.abs(sample.y - values), _FIRST_CAP)
    scale = np.full(len(sample), cap / _LARGEST_RESIDUAL + least)
    sizes = np.abs(sample.y - values + pull)
    for _ in range(_SPREAD_STEPS):
        capped = np.minimum(sizes, _LARGEST_RESIDUAL * scale)
        rows = pseudo_data(sample, scale, capped - scale, scale**-2)
        spread = trends(rows, len(rows))
        scale = np.maximum(spread.values, _LEAST_SHARE * capped.mean()) + least
    return Centre(
        smoothed, values, response - values, trends, spread, scale, rows.y - spread.values
    )
