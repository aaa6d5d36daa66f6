"""The place at which a monotone curve, or a band around it, takes a given value."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import PPoly

from shapesplines.splines.certificate import TOLERANCE

# A curve has reached a value once it is within this share of its rise: a plateau is level only
# to the solvers' rounding, and without a margin that would decide where on it the answer lies.
_REACHED = 1e-9
# The rounding of a stored value, relative to that value.
_ROUNDING = 8 * np.finfo(float).eps
# In ranges of x. A tail that needs longer to reach a value is level but for rounding.
_FARTHEST = 1e6
# These narrow even the farthest search to less than the spacing of floats.
_HALVINGS = 100


def turns(curve: PPoly, first: float, last: float) -> float | None:
    """Give a place between `first` and `last` at which the curve turns back, or None."""
    places = np.append(curve.x, curve.derivative().roots(discontinuity=False, extrapolate=False))
    places = np.union1d(places[(places > first) & (places < last)], [first, last])
    values = curve(places)
    allowed = 10 * TOLERANCE * np.ptp(values) + _ROUNDING * np.abs(values).max()
    fall = np.maximum.accumulate(values) - values
    rise = values - np.minimum.accumulate(values)
    if min(fall.max(), rise.max()) <= allowed:
        return None
    second_leg = max(np.argmax(fall > allowed), np.argmax(rise > allowed))
    return float(places[second_leg - 1])


def crossings(
    curve: PPoly, values: np.ndarray, ends: tuple[float, float], limits: tuple[float, float]
) -> np.ndarray:
    """Give the first place between `ends` at which a monotone curve takes each value.

    For other values, give the nearest place out to `limits` at which it does so, or NaN.
    """
    first, last = ends
    at_first, at_last = curve(ends)
    sign = 1.0 if at_last >= at_first else -1.0
    rounding = _ROUNDING * max(abs(at_first), abs(at_last))
    margin = _REACHED * abs(at_last - at_first) + rounding
    reach = _FARTHEST * (last - first)
    leftwards = sign * (values - at_first) < -margin
    # Each search starts at `first`, and goes the way in which the curve nears the value.
    towards = np.where(leftwards, -sign, sign)
    far = np.where(sign * (values - at_last) > margin, min(last + reach, limits[1]), last)
    far = np.where(leftwards, max(first - reach, limits[0]), far)
    return _first_true(lambda x: towards * (curve(x) - values) >= -margin, first, far)


def _first_true(
    holds: Callable[[np.ndarray], np.ndarray], start: float, far: np.ndarray
) -> np.ndarray:
    """Bisect between `start` and each of `far`; NaN where the condition never comes to hold."""
    near = np.full(far.size, start)
    far = np.where(holds(near), near, np.where(holds(far), far, np.nan))
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        there = holds(middle)
        near = np.where(there, near, middle)
        far = np.where(there, middle, far)
    return far


def band_crossings(
    grid: np.ndarray, lower: np.ndarray, upper: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Give the first and the last place at which a rising band holds each value.

    A limit is infinite if the band does not rule out the places beyond that end of the `grid`.
    """
    first = _first_at_least(grid, upper, values)
    last = -_first_at_least(-grid[::-1], -lower[::-1], -values)
    return first, last


def _first_at_least(grid: np.ndarray, heights: np.ndarray, values: np.ndarray) -> np.ndarray:
    reached = np.maximum.accumulate(heights).searchsorted(values)
    after = np.clip(reached, 1, grid.size - 1)
    rise = np.maximum(heights[after] - heights[after - 1], np.finfo(float).tiny)
    share = np.clip(values - heights[after - 1], 0, rise) / rise
    between = grid[after - 1] + share * (grid[after] - grid[after - 1])
    return np.select([reached == 0, reached == grid.size], [-np.inf, grid[-1]], between)
