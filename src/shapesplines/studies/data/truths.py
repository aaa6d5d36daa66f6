"""True functions: the five examples of Chan et al. (2020, section 5), on [-10, 10]."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from shapesplines.shapes import Concave, Convex, Decreasing, Increasing


@dataclass(frozen=True)
class Truth:
    """A function, the interval on which it is sampled, and its shape (None if not stated)."""

    function: Callable[[np.ndarray], np.ndarray]
    shape: tuple[Any, ...] | None = None
    domain: tuple[float, float] = (-10.0, 10.0)


def logistic(x: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-x))


def cubic(x: np.ndarray) -> np.ndarray:
    return x**3 / 1000


def step(x: np.ndarray) -> np.ndarray:
    # Each level includes the right end of its interval.
    return np.array([0, 0.2, 0.5, 0.8, 1])[np.searchsorted([-3, 0, 5, 8], x, side="left")]


def dip(x: np.ndarray) -> np.ndarray:
    return (20 * x**2 + x**3) / 3000


def exponential(x: np.ndarray) -> np.ndarray:
    return (np.exp(x / 20) - np.exp(-0.5)) / (np.exp(0.5) - np.exp(-0.5))


TRUTHS = {
    "logistic": Truth(logistic, (Increasing(), Convex(on=(None, 0)), Concave(on=(0, None)))),
    "cubic": Truth(cubic, (Increasing(), Concave(on=(None, 0)), Convex(on=(0, None)))),
    "step": Truth(step, (Increasing(),)),
    "dip": Truth(
        dip,
        (
            Decreasing(on=(None, 0)),
            Increasing(on=(0, None)),
            Concave(on=(None, -20 / 3)),
            Convex(on=(-20 / 3, None)),
        ),
    ),
    "exponential": Truth(exponential, (Increasing(), Convex())),
}
