"""Gaussian priors for curves whose smoothness is not that of a spline, nor the same everywhere.

Each prior makes g' a sum of fixed functions with independent standard normal coefficients, up to a
common factor. Widths and weights were set by simulation; ``docs/smoothing.md`` says on what.
Lengths and widths are shares of the range of x.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

_NEAR_AN_END = np.append(0.0, np.geomspace(3e-4, 0.02, 11))
#: Where the functions are tabulated, as shares of the range of the data. Skewed x crowds at an end.
PLACES = np.concatenate([_NEAR_AN_END, np.linspace(0.03, 0.97, 81), 1 - _NEAR_AN_END[::-1]])
# Enough functions to space them about one correlation length apart, in the shortest field.
_TERMS = 12
_TERMS_IF_SWINGING = 24
# Functions are centred up to this many lengths beyond each end, so the ends vary as the rest does.
_OVERHANG = 1.5

# Curvature that changes slowly: the weight of each correlation length. This is the usual kind.
_SLOW_CURVATURE = {0.2: 0.75, 0.4: 1.5}
# Swings about a level, from a few to a dozen. They are rare, and plain in the data when present.
_SWINGS = {0.09: 0.05, 0.05: 0.03}

# One sharp bend, as in a hinge. The places are close enough for their bumps to cover the range.
_BEND_WEIGHT = 0.5
_BEND_PLACES = 12
_BEND_WIDTH = 0.03
# The sizes of a bend's bumps, which lie one width apart; they taper so that places blend.
_BEND_TAPER = (0.5, 0.85, 1.0, 0.85, 0.5)
# Faint, slow curvature elsewhere, so that the arms of the hinge need not be quite straight.
_ARM_SIZE = 0.02
_ARM_LENGTH = 0.17

# One rise between two plateaus. The windows are one width apart, and have one length of the field.
_RISE_WEIGHT = 1.5
_RISE_PLACES = 7
_RISE_WIDTH = 0.14
_RISE_LENGTH = 0.15
# The variance of the slope far from the rise, relative to that in it: plateaus may tilt a little.
_PLATEAU_VARIANCE = 0.001

# A slope that dies away from one end, to under 1% at the other, as in exponential decay.
_DECAY_WEIGHT = 1.0
_DECAY_RATE = 5
_DECAY_LENGTH = 0.4


class _Logarithmic(NamedTuple):
    """A slope that falls as a `power` of the distance from an end, times a field in its logarithm.

    The `offset` is added to the distance. The field's `length` is a share of the logarithm's range.
    """

    weight: float
    offset: float
    power: float
    length: float


# Roots, saturation curves, and logarithms over three powers of ten.
_FROM_ONE_END = (
    _Logarithmic(2.0, 0.02, 0.5, 0.6),
    _Logarithmic(0.25, 0.02, 2.0, 0.3),
    _Logarithmic(0.25, 0.002, 1.0, 0.6),
)
# Curves that are steep at both ends, as a quantile function or the discharge of a battery is.
_FROM_BOTH_ENDS = (_Logarithmic(0.1, 0.03, 1.0, 0.2), _Logarithmic(0.1, 0.005, 1.0, 0.2))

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
    bends = [_bend(centre) for centre in _centres(_BEND_PLACES)]
    families = [
        _Family(bends, _BEND_WEIGHT, _ROUGHER, bends_only=True),
        _Family([_rise(centre) for centre in _centres(_RISE_PLACES)], _RISE_WEIGHT, _ROUGHER),
        _Family([_decay(distance) for distance in from_ends], _DECAY_WEIGHT, _ROUGHER),
    ]
    for length, weight in _SLOW_CURVATURE.items():
        families.append(_Family([_integral(_field(length))], weight, _EVEN, bends_only=True))
    for kind in _FROM_ONE_END:
        members = [_logarithmic(kind, distance) for distance in from_ends]
        families.append(_Family(members, kind.weight, _ROUGHER))
    for kind in _FROM_BOTH_ENDS:
        families.append(_Family([_logarithmic(kind, *from_ends)], kind.weight, _ROUGHER))
    swings = [
        _Family([np.gradient(_field(length, _TERMS_IF_SWINGING), PLACES, axis=0)], weight, _EVEN)
        for length, weight in _SWINGS.items()
    ]
    return _gathered(families), _gathered(swings)


def _gathered(families: list[_Family]) -> Priors:
    each = [
        (*_bends_and_rises(slopes), weight / len(members), bends_only, power)
        for members, weight, power, bends_only in families
        for slopes in members
    ]
    return Priors(*map(np.array, zip(*each, strict=True)))


def _bends_and_rises(slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.diff(slopes, axis=0).T / np.diff(PLACES), _integral(slopes)[-1]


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


def _logarithmic(
    kind: _Logarithmic, distance: np.ndarray, from_other_end: np.ndarray | float = 1.0
) -> np.ndarray:
    near = distance + kind.offset
    far = from_other_end + kind.offset
    logs = np.log(near / far)
    field = _field(kind.length, at=(logs - logs.min()) / np.ptp(logs))
    return field * (near * far) ** -kind.power


def _integral(values: np.ndarray) -> np.ndarray:
    steps = np.diff(PLACES)[:, None] * (values[1:] + values[:-1]) / 2
    return np.pad(np.cumsum(steps, axis=0), ((1, 0), (0, 0)))
