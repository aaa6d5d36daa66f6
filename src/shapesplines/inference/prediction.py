"""Limits for a new observation, from the errors of predictions that were tried.

An error is taken to be a scale that changes along x, times a variable of unknown law. The ranks of
the scaled errors give limits that need no assumption on that law (Lei et al. 2018, section 5.2).
Each tail has its own limit, so skewed noise gets a skewed interval.
"""

import numpy as np
from scipy.special import logit, ndtr, ndtri

from shapesplines.inference.bands import half_widths
from shapesplines.inference.posterior import Draws
from shapesplines.inference.spread import block_starts, smooth_spread
from shapesplines.shapes import Bounds, Constraint

# A fit to nine tenths of the rows errs about as much as a fit to all of them.
_FOLDS = 10
# A stretch of x gets limits of its own once this many of its errors fall beyond each of them.
_ROWS_IN_A_TAIL = 8
# Finer stretches would follow the law of the errors no better, and make the limits ragged.
_MOST_STRETCHES = 25
# The share of a normal law within one standard deviation of its mean.
_ONE_SIGMA = float(2 * ndtr(1) - 1)


def folds(x: np.ndarray, seed: int) -> list[np.ndarray]:
    """Deal the positions of sorted x into folds, each of which spans the whole range.

    A row at each end is in no fold, so that every refit has the range of the full one.
    """
    # Tied rows are sorted by y, and must not be dealt in that order.
    shuffled = np.lexsort((np.random.default_rng(seed).random(x.size), x))
    inner = shuffled[1:-1]
    return [inner[first::_FOLDS] for first in range(min(_FOLDS, inner.size))]


def error_limits(
    observed: np.ndarray, errors: np.ndarray, x: np.ndarray, level: float
) -> tuple[np.ndarray, np.ndarray]:
    """Give how far below and above the fit a new row at `x` may lie; `observed` is sorted."""
    if not errors.any():
        return np.zeros(x.size), np.zeros(x.size)
    tail = (1 - level) / 2
    at_rows, at_x = smooth_spread(observed, errors, x)
    count = int(np.clip(errors.size * tail / _ROWS_IN_A_TAIL, 1, _MOST_STRETCHES))
    cuts = block_starts(observed, count)[1:]
    centres = [np.median(stretch) for stretch in np.split(observed, cuts)]
    stretches = np.split(errors / at_rows, cuts)
    below = np.interp(x, centres, [_upper_limit(-scaled, tail) for scaled in stretches])
    above = np.interp(x, centres, [_upper_limit(scaled, tail) for scaled in stretches])
    return at_x * below, at_x * above


def _upper_limit(errors: np.ndarray, tail: float) -> float:
    """Give the value, at least zero, that one more error exceeds with probability `tail`."""
    # One more error is the largest of all with this probability, whatever their law.
    beyond_largest = 1 / (errors.size + 1)
    if tail >= beyond_largest or errors.size == 1:
        return max(float(np.quantile(errors, 1 - tail, method="weibull")), 0.0)
    # Too few rows to see so far into the tail. It is taken to be logistic, heavier than normal,
    # and no shorter than that of symmetric errors, since a few rows may all fall on one side.
    largest = max(errors.max(), np.abs(errors).mean())
    return float(largest * logit(tail) / logit(beyond_largest))


def away_from_data(
    draws: Draws, shapes: tuple[Constraint, ...], observed: np.ndarray, x: np.ndarray, level: float
) -> np.ndarray:
    """Give the margin for the curve's error in gaps and beyond the ends, which no row has shown."""
    places = np.unique(observed)
    deviations = half_widths(draws, shapes, np.append(places, x), _ONE_SIGMA, "pointwise")
    at_data = np.interp(x, places, deviations[: places.size])
    added_variance = np.maximum(deviations[places.size :] ** 2 - at_data**2, 0.0)
    return ndtri((1 + level) / 2) * np.sqrt(added_variance)


def bounds_obeyed(
    shapes: tuple[Constraint, ...], x: np.ndarray, y: np.ndarray
) -> tuple[Constraint, ...]:
    """Pick the bounds on the curve that every row obeys too; noise may cross the others."""
    obeyed = []
    for shape in shapes:
        if isinstance(shape, Bounds) and shape.nu == 0:
            start, end = shape.interval
            values = y[(x >= start) & (x <= end)]
            if values.size and (np.clip(values, shape.lower, shape.upper) == values).all():
                obeyed.append(shape)
    return tuple(obeyed)
