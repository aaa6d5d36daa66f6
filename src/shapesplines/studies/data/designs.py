"""Designs: where x falls, as n positions between 0 and 1 along the true function's domain."""

from collections.abc import Callable

import numpy as np


def uniform(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.random(n)


def equispaced(rng: np.random.Generator, n: int) -> np.ndarray:
    return np.linspace(0, 1, n)


def beta(rng: np.random.Generator, n: int, a: float = 2, b: float = 5) -> np.ndarray:
    return rng.beta(a, b, n)


def tied(rng: np.random.Generator, n: int, levels: int = 10) -> np.ndarray:
    return np.resize(np.linspace(0, 1, levels), n)


DESIGNS: dict[str, Callable[..., np.ndarray]] = {
    design.__name__: design for design in (uniform, equispaced, beta, tied)
}
