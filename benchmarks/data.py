"""The data on which every solver is timed: an easy set and a hard one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


def truth(x: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-10 * (x - 0.5)))


def sample(n: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Draw unsorted uniform x, and y with normal errors of standard deviation 0.1."""
    rng = np.random.default_rng([seed, n])
    x = rng.uniform(size=n)
    return x, truth(x) + 0.1 * rng.standard_normal(n)


def hard_sample(n: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Draw log-normal x, and y that is clipped, so that half of the rows lie on two plateaus."""
    rng = np.random.default_rng([seed, n, 1])
    log_x = rng.standard_normal(n)
    return np.exp(log_x), np.clip(0.5 + 0.75 * log_x + 0.1 * rng.standard_normal(n), 0, 1)


class Data(NamedTuple):
    """A way to draw n rows from a seed, and what it adds to the name of the work."""

    draw: Callable[..., tuple[np.ndarray, np.ndarray]]
    suffix: str


EASY = Data(sample, "")
HARD = Data(hard_sample, ", hard data")


def in_order(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    order = np.argsort(x)
    return x[order], y[order]
