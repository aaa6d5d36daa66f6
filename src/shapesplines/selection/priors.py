"""Gaussian priors for curves whose smoothness is not that of a spline, nor the same everywhere.

Each prior makes g' a sum of fixed functions with independent standard normal coefficients, up to a
common factor. Widths and weights were set by simulation; ``docs/smoothing.md`` says on what.
Lengths and widths are shares of the range of x.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

#: Where the functions are tabulated, as shares of the range of the data.
PLACES = np.linspace(0, 1, 97)
# Enough functions to space them about one correlation length apart, in the shortest field.
_TERMS = 14
_TERMS_IF_SWINGING = 32
# Functions are centred up to this many lengths beyond each end, so the ends vary as the rest does.
_OVERHANG = 1.5

# Curvature that changes slowly: the weight of each correlation length. This is the usual kind.
_SLOW_CURVATURE = {0.1: 0.3, 0.2: 1.0}
# A slope that changes slowly, as in a sigmoid or in two rises.
_SLOW_SLOPE = {0.1: 0.8}
# Swings about a level, from a few to a dozen. They are rare, and plain in the data when present.
_SWINGS = {0.1: 0.1, 0.06: 0.05, 0.04: 0.02}

# One sharp bend, as in a hinge. The places are close enough for their bumps to cover the range.
_BEND_WEIGHT = 0.4
_BEND_PLACES = 12
_BEND_WIDTH = 0.03
# The sizes of a bend's bumps, which lie one width apart; they taper so that places blend.
_BEND_TAPER = (0.5, 0.85, 1.0, 0.85, 0.5)
# Faint, slow curvature elsewhere, so that the arms of the hinge need not be quite straight.
_ARM_SIZE = 0.02
_ARM_LENGTH = 0.17

# One rise between two plateaus. The windows are one width apart, and have one length of the field.
_RISE_WEIGHT = 0.6
_RISE_PLACES = 7
_RISE_WIDTH = 0.14
_RISE_LENGTH = 0.15
# The variance of the slope far from the rise, relative to that in it: plateaus may tilt a little.
_PLATEAU_VARIANCE = 0.001

# A slope that dies away from one end, to under 1% at the other, as in exponential decay.
_DECAY_WEIGHT = 0.5
_DECAY_RATE = 5
_DECAY_LENGTH = 0.4

# A curve that is smooth in the log of the distance from one end, as powers, saturation curves and
# responses to a dose are. Its length is a share of the range of that log.
_LOG_WEIGHT = 0.5
_LOG_LENGTH = 0.4
# Added to the distance. It is the spacing of `PLACES`, which could show nothing finer.
_LOG_OFFSET = 0.01
# The slope falls as this power of the distance: between a square root's 0.5 and a logarithm's 1.
_LOG_SLOPE_POWER = 0.7

# Values of `Priors.power`. The second guards against smoothing away the feature a prior is for.
_EVEN = 1
_ROUGHER = 2


class Priors(NamedTuple):
    """For each prior: its functions' mean g'' between `PLACES`, their rises, and its weight.

    Where `bends_only`, the functions set g'' alone, and any straight line may be added. `power`
    is that of the degrees of freedom in the prior of the common factor: 2 favours a rougher curve.
    """

    bends: np.ndarray
    rises: np.ndarray
    weight: np.ndarray
    bends_only: np.ndarray
    power: np.ndarray


class _Family(NamedTuple):
    """Priors that share a `weight` equally. Each member has its functions' slopes, as columns."""

    members: list[np.ndarray]
    weight: float
    power: int
    bends_only: bool = False


@cache
def priors() -> tuple[Priors, Priors]:
    """List the priors in two sets, within which they have equally many functions."""
    from_ends = PLACES[:, None], 1 - PLACES[:, None]
    curvatures = [
        _Family([_integral(_field(length))], weight, _EVEN, bends_only=True)
        for length, weight in _SLOW_CURVATURE.items()
    ]
    slopes = [_Family([_field(length)], weight, _ROUGHER) for length, weight in _SLOW_SLOPE.items()]
    bends = [_bend(centre) for centre in _centres(_BEND_PLACES)]
    features = [
        _Family(bends, _BEND_WEIGHT, _ROUGHER, bends_only=True),
        _Family([_rise(centre) for centre in _centres(_RISE_PLACES)], _RISE_WEIGHT, _ROUGHER),
        _Family([_decay(distance) for distance in from_ends], _DECAY_WEIGHT, _ROUGHER),
        _Family([_smooth_in_log(distance) for distance in from_ends], _LOG_WEIGHT, _ROUGHER),
    ]
    swings = [
        _Family([np.gradient(_field(length, _TERMS_IF_SWINGING), axis=0)], weight, _EVEN)
        for length, weight in _SWINGS.items()
    ]
    return _gathered(curvatures + slopes + features), _gathered(swings)


def _gathered(families: list[_Family]) -> Priors:
    each = [
        (*_bends_and_rises(slopes), weight / len(members), bends_only, power)
        for members, weight, power, bends_only in families
        for slopes in members
    ]
    return Priors(*map(np.array, zip(*each, strict=True)))


def _bends_and_rises(slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.diff(slopes, axis=0).T / PLACES[1], _integral(slopes)[-1] * PLACES[1]


def _centres(count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) / count


def _bumps(centres: np.ndarray, width: float, at: np.ndarray = PLACES) -> np.ndarray:
    return np.exp(-(((at.reshape(-1, 1) - centres) / width) ** 2))


def _field(length: float, terms: int = _TERMS, at: np.ndarray = PLACES) -> np.ndarray:
    """Approximate the stationary process of covariance ``exp(-(distance / length)**2 / 2)``."""
    return _bumps(np.linspace(-_OVERHANG * length, 1 + _OVERHANG * length, terms), length, at)


def _bend(centre: float) -> np.ndarray:
    count = len(_BEND_TAPER)
    narrow = _bumps(centre + _BEND_WIDTH * (np.arange(count) - count // 2), _BEND_WIDTH)
    arms = _ARM_SIZE * _field(_ARM_LENGTH, _TERMS - count)
    return _integral(np.hstack([narrow * _BEND_TAPER, arms]))


def _rise(centre: float) -> np.ndarray:
    window = np.sqrt(_PLATEAU_VARIANCE + _bumps(np.array([centre]), _RISE_WIDTH))
    return _field(_RISE_LENGTH) * window


def _decay(distance: np.ndarray) -> np.ndarray:
    return _field(_DECAY_LENGTH) * np.exp(-_DECAY_RATE * distance)


def _smooth_in_log(distance: np.ndarray) -> np.ndarray:
    logs = np.log1p(distance / _LOG_OFFSET) / np.log1p(1 / _LOG_OFFSET)
    return _field(_LOG_LENGTH, at=logs) * (distance + _LOG_OFFSET) ** -_LOG_SLOPE_POWER


def _integral(values: np.ndarray) -> np.ndarray:
    return np.cumsum(values, axis=0) - (values + values[0]) / 2
