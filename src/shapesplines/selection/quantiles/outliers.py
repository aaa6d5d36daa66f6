"""A running median, by which outliers are found and pulled in before any least-squares fit."""

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d
from scipy.special import bdtrc

from shapesplines.sample import Sample

# Two outliers in a row do not move a running median of this length, and it follows a jump exactly.
_WINDOW = 5
# From this many rows at each x on average, the medians at each x are robust by themselves.
_ENOUGH_TIES = 3
# The first fit is to data pulled to within this many typical distances of the running median.
_REACH = 2.0
_TYPICAL = 0.75
# An outlier is gross from this many typical distances, about 7 standard deviations of normal noise.
_GROSS = 6.0
# The expected number of windows in which gross outliers may be the majority.
_RISK = 0.05


def running_median(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """Give a rough curve at the data, and the distance from it beyond which a row is suspect."""
    starts = sample.x.searchsorted(sample.distinct)
    counts = np.diff(starts, append=len(sample))
    # Rows with the same x are sorted by y.
    medians = (sample.y[starts + (counts - 1) // 2] + sample.y[starts + counts // 2]) / 2
    variation = np.zeros(medians.size)
    if counts.mean() < _ENOUGH_TIES and medians.size >= _WINDOW:
        medians = _robustly_smoothed(medians)
        # A running median cuts off peaks, by less than it varies nearby.
        variation = _variation(medians)
        medians[0] = _end_value(sample.distinct, medians)
        medians[-1] = _end_value(sample.distinct[::-1], medians[::-1])
    medians = np.repeat(medians, counts)
    typical = np.quantile(np.abs(sample.y - medians), _TYPICAL)
    return medians, _REACH * (typical + np.repeat(variation, counts))


def _robustly_smoothed(y: np.ndarray) -> np.ndarray:
    """Take running medians, long enough that outliers are unlikely to outvote the rest anywhere."""
    medians = median_filter(y, _WINDOW, mode="nearest")
    typical = np.quantile(np.abs(y - medians), _TYPICAL)
    window = _WINDOW
    longer = medians
    while window**2 < y.size:
        share = np.mean(np.abs(y - longer) > _GROSS * typical + _variation(longer, window))
        if y.size * bdtrc(window // 2, window, share) <= _RISK:
            break
        window += _WINDOW - 1
        longer = median_filter(y, window, mode="mirror")
    # The short medians follow peaks and ends better, so they stay unless they are far off.
    far_off = np.abs(medians - longer) > _REACH * (typical + _variation(longer, window))
    return np.where(far_off, longer, medians)


def _variation(medians: np.ndarray, window: int = _WINDOW) -> np.ndarray:
    """Give the range of the values around each one, without the two ends."""
    inner = np.pad(medians[1:-1], 1, mode="edge")
    return maximum_filter1d(inner, window + 2) - minimum_filter1d(inner, window + 2)


def _end_value(x: np.ndarray, y: np.ndarray) -> float:
    """Keep the first y within twice the step that the next two foretell (Tukey 1977)."""
    # An x far beyond the others may be that many more steps away.
    steps = max((x[0] - x[1]) / (x[1] - x[_WINDOW - 1]), 1.0)
    return float(np.median([y[0], y[1], y[1] + 2 * steps * (y[1] - y[2])]))
