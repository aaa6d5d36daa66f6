"""Gaussian priors for curves whose smoothness is not that of a spline, nor the same everywhere.

Each prior makes g' a sum of fixed functions with independent standard normal coefficients, up to a
common factor. Widths and weights were set by simulation; ``docs/additions.md`` says on what.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

#: Where the functions are tabulated, as shares of the range of the data.
PLACES = np.linspace(0, 1, 97)
# Enough functions to space them about one correlation length apart, in the shortest field.
_TERMS = 14
_TERMS_IF_SWINGING = 32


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


@cache
def priors() -> tuple[Priors, Priors]:
    """List the priors in two sets, within which they have equally many functions."""
    ends = PLACES[:, None], 1 - PLACES[:, None]
    families = [
        # Curvature that changes slowly.
        ([_integral(_field(0.1))], 0.3, True, 1),
        ([_integral(_field(0.2))], 1.0, True, 1),
        # One sharp bend.
        ([_integral(_spike(centre)) for centre in _centres(12)], 0.4, True, 2),
        # A slope that changes slowly, or is large only in one place, or only at one end.
        ([_field(0.1)], 0.8, False, 2),
        ([_field(0.15) * _window(centre) for centre in _centres(7)], 0.6, False, 2),
        ([_field(0.4) * np.exp(-5 * distance) for distance in ends], 0.5, False, 2),
    ]
    # Curves that swing about a level, from slowly to a dozen times.
    swings = [
        ([np.gradient(_field(length, _TERMS_IF_SWINGING), axis=0)], weight, False, 1)
        for length, weight in ((0.1, 0.1), (0.06, 0.05), (0.04, 0.02))
    ]
    return _gathered(families), _gathered(swings)


def _gathered(families: list[tuple[list[np.ndarray], float, bool, int]]) -> Priors:
    each = [
        (*_bends_and_rises(slopes), weight / len(members), bends_only, power)
        for members, weight, bends_only, power in families
        for slopes in members
    ]
    return Priors(*map(np.array, zip(*each, strict=True)))


def _bends_and_rises(slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.diff(slopes, axis=0).T / PLACES[1], _integral(slopes)[-1] * PLACES[1]


def _centres(count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) / count


def _bumps(centres: np.ndarray, width: float) -> np.ndarray:
    return np.exp(-(((PLACES[:, None] - centres) / width) ** 2))


def _field(length: float, terms: int = _TERMS) -> np.ndarray:
    """Approximate the stationary process of covariance ``exp(-(distance / length)**2 / 2)``."""
    return _bumps(np.linspace(-1.5 * length, 1 + 1.5 * length, terms), length)


def _spike(centre: float) -> np.ndarray:
    narrow = _bumps(centre + 0.03 * np.arange(-2, 3), 0.03) * [0.5, 0.85, 1, 0.85, 0.5]
    return np.hstack([narrow, 0.02 * _field(0.17, _TERMS - 5)])


def _window(centre: float) -> np.ndarray:
    return np.sqrt(0.001 + _bumps(np.array([centre]), 0.14))


def _integral(values: np.ndarray) -> np.ndarray:
    return np.cumsum(values, axis=0) - (values + values[0]) / 2
