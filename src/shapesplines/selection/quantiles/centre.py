"""A robust central curve, and the spread of the data about it.

The centre minimises the smoothed check loss at the median. A step of Fisher scoring for that loss
is a least-squares fit to pseudo-data (Oh, Lee & Nychka 2011), so any smoother of means can take it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d

from shapesplines.losses.smoothed_check import SmoothedCheckLoss
from shapesplines.sample import Sample
from shapesplines.selection import Selection
from shapesplines.selection.quantiles.limits import uncut_scale
from shapesplines.selection.quantiles.trends import Trend, TrendSmoother, with_response

# Two outliers in a row do not move a running median of this length, and it follows a jump exactly.
_WINDOW = 5
# From this many rows at each x on average, the medians at each x are robust by themselves.
_ENOUGH_TIES = 3
# The first fit is to data pulled to within this many typical distances of the running median.
_REACH = 2.0
_TYPICAL = 0.75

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

    `scale` is the spread at the data, kept positive. `pull` and `spread_pull` are about how far
    each row has drawn the centre and the spread towards itself.
    """

    smoothed: Smoothed
    values: np.ndarray
    pull: np.ndarray
    trends: TrendSmoother
    spread: Trend
    scale: np.ndarray
    spread_pull: np.ndarray


def find_centre(sample: Sample, smoother: Callable[[Sample], Smoothed]) -> Centre:
    """Smooth the data with their outliers pulled in, and then take one step of Fisher scoring."""
    medians, reach = _running_median(sample)
    response = np.clip(sample.y, medians - reach, medians + reach)
    smoothed = smoother(with_response(sample, response, np.ones(len(sample))))
    first = _about(smoothed, response, sample)
    start = _mended(first, medians, sample.y)
    loss = SmoothedCheckLoss(0.5, _BANDWIDTH)
    gradient, curvature = loss.derivatives(sample.y / first.scale, start / first.scale)
    response = start - first.scale * gradient / np.average(curvature, weights=sample.weights)
    smoothed = smoother(with_response(sample, response, first.scale**-2))
    return _about(smoothed, response, sample)


def own_pull(residuals: np.ndarray, df: float) -> np.ndarray:
    """Give how far a fit moves when a row is left out, if all rows have the same leverage."""
    return residuals * df / max(residuals.size - df, 1.0)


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
        spread = trends(capped, scale**-2)
        scale = np.maximum(spread.values, _LEAST_SHARE * capped.mean()) + least
        scale = uncut_scale(scale, sample.y)
    spread_pull = own_pull(capped - spread.values, spread.df - 1)
    return Centre(smoothed, values, pull, trends, spread, scale, spread_pull)


def _running_median(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """Give a rough curve at the data, and the distance from it beyond which a row is suspect."""
    starts = sample.x.searchsorted(sample.distinct)
    counts = np.diff(starts, append=len(sample))
    # Rows with the same x are sorted by y.
    medians = (sample.y[starts + (counts - 1) // 2] + sample.y[starts + counts // 2]) / 2
    variation = np.zeros(medians.size)
    if counts.mean() < _ENOUGH_TIES and medians.size >= _WINDOW:
        medians = median_filter(medians, _WINDOW, mode="nearest")
        # A running median cuts off peaks, by less than it varies nearby.
        inner = np.pad(medians[1:-1], 1, mode="edge")
        variation = maximum_filter1d(inner, _WINDOW + 2) - minimum_filter1d(inner, _WINDOW + 2)
        medians[0] = _end_value(sample.distinct, medians)
        medians[-1] = _end_value(sample.distinct[::-1], medians[::-1])
    medians = np.repeat(medians, counts)
    typical = np.quantile(np.abs(sample.y - medians), _TYPICAL)
    return medians, _REACH * (typical + np.repeat(variation, counts))


def _end_value(x: np.ndarray, y: np.ndarray) -> float:
    """Keep the first y within twice the step that the next two foretell (Tukey 1977)."""
    # An x far beyond the others may be that many more steps away.
    steps = max((x[0] - x[1]) / (x[1] - x[_WINDOW - 1]), 1.0)
    return float(np.median([y[0], y[1], y[1] + 2 * steps * (y[1] - y[2])]))
