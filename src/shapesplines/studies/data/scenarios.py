"""Scenarios, and the data sets drawn from them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from shapesplines.studies.data.laws import Law
    from shapesplines.studies.data.truths import Truth

FACTORS = ("truth", "error", "design", "n", "sigma", "tau")


@dataclass(frozen=True)
class Replicate:
    """One simulated data set, as a score function receives it.

    Attributes
    ----------
    x, y : ndarray
        The data, in the order drawn.
    grid : ndarray
        Equally spaced points over the true function's domain.
    target : callable
        The curve to be estimated: the true function, or the true conditional quantile.
    shape : tuple or None
        The true function's constraints, if it states them.
    labels : dict
        The scenario's truth, error, design, n, sigma and tau.
    index : int
        The replicate's number, from 0.
    seed : int
        A seed of this replicate's own, for bootstraps and other random steps.
    """

    x: np.ndarray
    y: np.ndarray
    grid: np.ndarray
    target: Callable[[np.ndarray], np.ndarray]
    shape: tuple[Any, ...] | None
    labels: dict[str, Any]
    index: int
    seed: int


@dataclass(frozen=True)
class Scenario:
    """One combination of a study's factors: y = truth(x) + sigma * error.

    `entropy` comes from the study's seed and from what defines the data, not from the
    scenario's place in the study. So any two studies with the same seed share its data sets.
    """

    number: int
    labels: dict[str, Any]
    truth: Truth
    law: Law
    design: Callable[[np.random.Generator, int], np.ndarray]
    grid_size: int
    entropy: int

    @property
    def tau(self) -> float | None:
        """The quantile level that is the target, or None for the mean."""
        return None if self.labels["tau"] == "mean" else self.labels["tau"]

    @cached_property
    def grid(self) -> np.ndarray:
        return _read_only(np.linspace(*self.truth.domain, self.grid_size))

    def target(self, x: np.ndarray) -> np.ndarray:
        """Return the curve that methods are scored against."""
        values = _one_for_each(self.truth.function(x), len(x), "the true function")
        if self.tau is None:
            return values
        if self.law.quantile is None:
            raise ValueError('a quantile target needs the law\'s quantile: "file.py:function".')
        offsets = _one_for_each(self.law.quantile(self.tau, x), len(x), "the quantile function")
        return values + self.labels["sigma"] * offsets

    def draw(self, index: int) -> Replicate:
        """Return the data set with this number, which depends on nothing else in the study."""
        rng = np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=(index,)))
        seed = int(rng.integers(2**31))
        n = self.labels["n"]
        low, high = self.truth.domain
        positions = _one_for_each(self.design(rng, n), n, "the design", constant=False)
        if positions.min() < 0 or positions.max() > 1:
            raise ValueError("the design must return positions between 0 and 1.")
        x = _read_only(low + (high - low) * positions)
        errors = _one_for_each(self.law.draw(rng, x), n, "the error law", constant=False)
        signal = _one_for_each(self.truth.function(x), n, "the true function")
        y = _read_only(signal + self.labels["sigma"] * errors)
        return Replicate(x, y, self.grid, self.target, self.truth.shape, self.labels, index, seed)


def _one_for_each(values: Any, n: int, source: str, constant: bool = True) -> np.ndarray:
    array = np.asarray(values, dtype=float)
    if constant and array.ndim == 0:
        array = np.full(n, array)
    if array.shape != (n,):
        raise ValueError(f"{source} must return {n} values, not an array of shape {array.shape}.")
    if not np.isfinite(array).all():
        raise ValueError(f"{source} returned NaN or infinity.")
    return array


def _read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array
