"""A last look at an automatically smoothed curve, for what a glance at its plot would show.

Three faults are sought: a long run of rows that lie to one side of the curve, a swing far outside
the data between two x values, and a trend that is lost where x is crowded.
Runs are scanned in windows of every size (Davies & Kovac 2001).
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly
from scipy.special import rel_entr

from shapesplines.sample import Sample
from shapesplines.scales import LINEAR
from shapesplines.shapes import Bounds, Constraint
from shapesplines.sharing import shared

UNEVEN_X = "x is very unevenly spread; fit against log(x) with x_scale='log', which allows zeros"
# For an x that has no logarithm, or is still uneven on a log axis.
_UNEVEN_AXIS = "x is very unevenly spread; fit against a transform that evens it out"

# A run counts from this many standard errors. Noise seldom reaches 4 in any window of a fit.
_SIGNIFICANT = 4.5
# It must also matter, however many the rows: this is its least size in standard deviations of one
# row's residual, or of its sign,
_LEAST_EFFECT = 0.5
# and residuals within this share of the range of y count as zero, since no plot would show them.
_INVISIBLE = 0.005
# Windows hold this many rows, or 2, 4, 8, ... times as many. Each overlaps 3 / 4 of the last.
_SHORTEST_RUN = 8
_STARTS_IN_A_WINDOW = 4
# So many rows on each side of a window help to estimate its noise.
_ROWS_AROUND = 30
# In a large sample the shortest windows are longer, so that the scan takes no time.
_MOST_BLOCKS = 4000
# A swing leaves the range of y by this share of it. Only the widest gaps in x have room for one.
_FAR_OUTSIDE = 0.5
_WIDEST_GAPS = 20
_PLACES_IN_A_GAP = np.linspace(0, 1, 9)
# x is very uneven if half of its distinct values lie within this share of its range.
_CROWDED = 0.02
# A trend is missed if the residuals have so many times the variance of the noise, and a standard
# deviation of this share of the range of y. Fewer values of x give no estimate of the noise.
_FAR_ABOVE_NOISE = 3.0
_PLAIN_MISS = 0.05
_FEWEST_FOR_A_TREND = 6
# A constraint binds where it is met to this share of its derivative's scale.
_BINDING = 1e-4


class _Run(NamedTuple):
    """The rows from `start` up to `stop`, which lie `z` standard errors above the curve."""

    start: int
    stop: int
    z: float


def diagnose(
    sample: Sample,
    curve: PPoly,
    taus: Sequence[float] | None,
    active: Sequence[Constraint],
    more_detail: str,
) -> str | None:
    """Describe the worst fault of a fit, with its likely cause and a remedy; None if it has none.

    `taus` are the levels of the columns of `curve`, or None for a mean. `active` are the
    constraints that it reaches, and `more_detail` tells how to let this estimator bend more.
    """
    low, high, is_uneven, widest, places = _survey(sample)
    if low == high:
        return None
    values = curve(places).reshape(places.size, -1)
    in_gaps = values[len(sample) :].reshape(widest.size, _PLACES_IN_A_GAP.size, -1)
    swing = _swing(sample, widest, in_gaps, low, high)
    if swing is not None:
        cause = _uneven_advice(sample) if is_uneven else "No data hold it there"
        return f"{swing}. {cause}. A shape or Bounds would also hold the curve."
    run = _worst_run(sample, values[: len(sample)], taus, _INVISIBLE * (high - low))
    if abs(run.z) < _SIGNIFICANT:
        if is_uneven and _misses_crowded_trend(sample, curve, high - low):
            return f"the curve misses a trend where x is crowded. {_uneven_advice(sample)}."
        return None
    x = sample.x[run.start : run.stop]
    first, last = sample.scale.from_axis(x[[0, -1]])
    place = f"at x = {first:.4g}" if first == last else f"from x = {first:.4g} to {last:.4g}"
    side = "low" if run.z > 0 else "high"
    causes = []
    binding = [repr(shape) for shape in active if _binds(shape, curve, x, sample)]
    if binding:
        causes.append(f"the data may not have the shape {' and '.join(binding)}; fit without it")
    if is_uneven:
        causes.append(_uneven_advice(sample))
    causes.append(f"the curve may be too stiff, or the errors correlated; {more_detail}")
    return (
        f"the residuals have a long run: the curve is too {side} {place}, by {abs(run.z):.0f} "
        f"standard errors. Likely cause: {'. Or else '.join(causes)}."
    )


@shared
def _survey(sample: Sample) -> tuple[float, float, bool, np.ndarray, np.ndarray]:
    """Give the range of y, whether x is very uneven, its widest gaps, and where to look.

    That is at every row, and then within each of those gaps.
    """
    x = sample.distinct
    gaps = x[1:] - x[:-1]
    widest = (-gaps).argpartition(min(_WIDEST_GAPS, gaps.size - 1))[:_WIDEST_GAPS]
    in_gaps = x[widest][:, None] + gaps[widest][:, None] * _PLACES_IN_A_GAP
    places = np.concatenate([sample.x, in_gaps.ravel()])
    return float(sample.y.min()), float(sample.y.max()), _is_uneven(x), widest, places


def _swing(
    sample: Sample, widest: np.ndarray, values: np.ndarray, low: float, high: float
) -> str | None:
    """Judge a curve by its `values` within the `widest` gaps."""
    outside = np.maximum(values - high, low - values)
    if outside.max() <= _FAR_OUTSIDE * (high - low):
        return None
    # A curve that is as far out at the data was put there by a constraint.
    outside -= np.maximum(outside[:, [0, -1]], 0.0).max(axis=1, keepdims=True)
    worst = np.unravel_index(outside.argmax(), outside.shape)
    if outside[worst] <= _FAR_OUTSIDE * (high - low):
        return None
    gap = widest[worst[0]]
    x = sample.scale.from_axis(sample.distinct)
    return (
        f"the curve swings to {values[worst]:.4g} between x = {x[gap]:.4g} and {x[gap + 1]:.4g}, "
        f"though y lies within {low:.4g} to {high:.4g}"
    )


def _worst_run(
    sample: Sample, fitted: np.ndarray, taus: Sequence[float] | None, invisible: float
) -> _Run:
    n = len(sample)
    if n < _SHORTEST_RUN:
        return _Run(0, n, 0.0)
    residuals = sample.y[:, None] - fitted
    weights = sample.standard_weights
    if sample.distinct.size < n:
        # Tied rows are sorted by y, which would itself look like a run.
        order = np.random.default_rng(0).permutation(n)
        order = order[np.argsort(sample.x[order], kind="stable")]
        residuals = residuals[order]
        weights = weights[order]
    windows = _windows(n)
    (suspect,) = _may_be_runs(residuals, weights, taus, windows, invisible).nonzero()
    if not suspect.size:
        return _Run(0, n, 0.0)
    windows = windows[:, suspect]
    if taus is None:
        z = _z_of_means(residuals[:, 0], weights, windows, invisible)[None]
    else:
        # The quantiles of rounded y are steps, which a smooth curve may miss by half a step.
        zero = max(invisible, np.diff(np.unique(sample.y)).min() / 2)
        levels = zip(residuals.T, taus, strict=True)
        z = np.array([_z_of_signs(column, tau, weights, windows, zero) for column, tau in levels])
    level, worst = np.unravel_index(np.abs(z).argmax(), z.shape)
    return _Run(int(windows[0, worst]), int(windows[1, worst]), float(z[level, worst]))


def _may_be_runs(
    residuals: np.ndarray,
    weights: np.ndarray,
    taus: Sequence[float] | None,
    windows: np.ndarray,
    invisible: float,
) -> np.ndarray:
    """Screen the windows by an upper bound on their z; in most fits that leaves none."""
    if taus is None:
        terms = weights * residuals[:, 0]
        steps = terms[1:] - terms[:-1]
        least_variance = (windows[1] - windows[0]) * (steps @ steps / (2 * terms.size))
        return _sums(terms, windows) ** 2 >= _SIGNIFICANT**2 * least_variance
    # The binomial deviance is at most twice Pearson's chi-square.
    limit = _SIGNIFICANT * np.sqrt(_sums(weights * weights, windows) / 2)
    suspect = np.zeros(limit.size, bool)
    for column, tau in zip(residuals.T, taus, strict=True):
        above = _sums(weights * ((column > invisible) - (1 - tau)), windows)
        below = _sums(weights * ((column < -invisible) - tau), windows)
        suspect |= np.maximum(above, below) >= limit * (tau * (1 - tau)) ** 0.5
    return suspect


@lru_cache(maxsize=8)
def _windows(n: int) -> np.ndarray:
    """Give the windows' first rows and, in a second row, their ends."""
    step = max(_SHORTEST_RUN // _STARTS_IN_A_WINDOW, n // _MOST_BLOCKS)
    windows = []
    while (length := _STARTS_IN_A_WINDOW * step) <= n:
        starts = np.append(np.arange(0, n - length, step), n - length)
        windows.append([starts, starts + length])
        step *= 2
    return np.hstack(windows)


def _sums(values: np.ndarray, windows: np.ndarray) -> np.ndarray:
    running = np.zeros(values.size + 1)
    np.add.accumulate(values, out=running[1:])
    ends = running.take(windows)
    return ends[1] - ends[0]


def _z_of_means(
    residuals: np.ndarray, weights: np.ndarray, windows: np.ndarray, invisible: float
) -> np.ndarray:
    """Standardise each window's mean residual. Signs would not do, as errors may be skewed."""
    terms = weights * residuals
    sums = _sums(terms, windows)
    rows = windows[1] - windows[0]
    # Differences estimate the noise without the misfit (von Neumann 1941).
    noise = np.diff(terms, prepend=terms[1]) ** 2 / 2
    # The window's own estimate allows for uneven noise. It rests on few rows, so those of its
    # surroundings and of the whole sample steady it.
    around = np.clip([windows[0] - _ROWS_AROUND, windows[1] + _ROWS_AROUND], 0, terms.size)
    steady = np.maximum(_sums(noise, around) / (around[1] - around[0]), noise.mean())
    variances = np.maximum(_sums(noise, windows), rows * steady)
    z = sums / np.sqrt(variances + np.finfo(float).tiny)
    visible = np.abs(sums) > invisible * _sums(weights, windows)
    return np.where(visible & (np.abs(z) > _LEAST_EFFECT * np.sqrt(rows)), z, 0.0)


def _z_of_signs(
    residuals: np.ndarray, tau: float, weights: np.ndarray, windows: np.ndarray, zero: float
) -> np.ndarray:
    """Give the root of the binomial deviance of too many rows above, or below, a quantile curve.

    Rows on the curve count for neither side, so a plateau is no run.
    """
    totals = np.maximum(_sums(weights, windows), np.finfo(float).tiny)
    # Kish's effective number of rows, which rounding must not raise above the actual one.
    rows = totals**2 / np.maximum(_sums(weights**2, windows), np.finfo(float).tiny)
    rows = np.minimum(rows, windows[1] - windows[0])
    # Light rows hardly steer the curve, so a run of them counts only as much as they weigh.
    rows = np.minimum(rows, totals * weights.sum() / (weights @ weights))
    z = np.zeros(totals.size)
    for sign, expected in ((1, 1 - tau), (-1, tau)):
        share = np.clip(_sums(weights * (sign * residuals > zero), windows) / totals, expected, 1)
        deviance = 2 * (rel_entr(share, expected) + rel_entr(1 - share, 1 - expected))
        z += sign * np.sqrt(rows * np.where(deviance > _LEAST_EFFECT**2, deviance, 0.0))
    return z


def _misses_crowded_trend(sample: Sample, curve: PPoly, y_range: float) -> bool:
    """Tell whether y is far smoother along the ranks of x than its residuals are small."""
    x = sample.distinct
    if x.size < _FEWEST_FOR_A_TREND:
        return False
    means, _ = sample.means_at_each_x(sample.y)
    missed = (means[:, None] - curve(x).reshape(x.size, -1)).var(axis=0).min()
    # A second difference of pure noise has six times its variance.
    noise = np.mean(np.diff(means, 2) ** 2) / 6
    return bool(missed > max(_FAR_ABOVE_NOISE * noise, (_PLAIN_MISS * y_range) ** 2))


def _is_uneven(distinct: np.ndarray) -> bool:
    half = distinct.size // 2
    return bool((distinct[half:] - distinct[:-half]).min() < _CROWDED * np.ptp(distinct))


def _uneven_advice(sample: Sample) -> str:
    return UNEVEN_X if sample.scale is LINEAR and sample.x[0] >= 0 else _UNEVEN_AXIS


def _binds(shape: Constraint, curve: PPoly, x: np.ndarray, sample: Sample) -> bool:
    """Tell whether an active constraint may be what holds the curve back at `x`."""
    if not isinstance(shape, Bounds):
        return True
    start, end = shape.interval
    values = curve(x[(x >= start) & (x <= end)], shape.nu)
    tolerance = _BINDING * np.ptp(sample.y) / sample.units.x_scale**shape.nu
    limits = [limit for limit in (shape.lower, shape.upper) if limit is not None]
    return any((np.abs(values - limit) <= tolerance).any() for limit in limits)
