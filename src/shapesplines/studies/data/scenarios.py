"""Simulated scenarios, and the data sets drawn from them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from shapesplines.studies.data.laws import Law
from shapesplines.studies.data.replicates import SEEDS, HeldOut, Replicate, Scenario, read_only
from shapesplines.studies.data.truths import Truth

FACTORS = ("truth", "error", "design", "n", "sigma", "tau")
# Enough that the noise of the test rows is small beside that of a fit to a few hundred.
_LEAST_TEST_ROWS = 1000


@dataclass(frozen=True)
class Simulation(Scenario):
    """One combination of a study's factors: y = truth(x) + sigma * error."""

    truth: Truth
    law: Law
    design: Callable[[np.random.Generator, int], np.ndarray]

    @cached_property
    def grid(self) -> np.ndarray:
        return read_only(np.linspace(*self.truth.domain, self.grid_size))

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
        rng = self.generator(index)
        seed = int(rng.integers(SEEDS))
        x, y = self._sample(rng)
        return Replicate(
            x=x,
            y=y,
            grid=self.grid,
            target=self.target,
            shape=self.shape,
            labels=self.labels,
            index=index,
            seed=seed,
            held_out=partial(self._test_rows, index),
        )

    def _sample(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        n = self.labels["n"]
        low, high = self.truth.domain
        positions = _one_for_each(self.design(rng, n), n, "the design", constant=False)
        if positions.min() < 0 or positions.max() > 1:
            raise ValueError("the design must return positions between 0 and 1.")
        x = read_only(low + (high - low) * positions)
        errors = _one_for_each(self.law.draw(rng, x), n, "the error law", constant=False)
        signal = _one_for_each(self.truth.function(x), n, "the true function")
        return x, read_only(signal + self.labels["sigma"] * errors)

    def _test_rows(self, index: int) -> HeldOut:
        """Pool further samples of size n, since a design may depend on n."""
        rng = self.generator(index, 1)
        count = math.ceil(_LEAST_TEST_ROWS / self.labels["n"])
        x, y = np.concatenate([self._sample(rng) for _ in range(count)], axis=1)
        return HeldOut(x, y, None)


def _one_for_each(values: Any, n: int, source: str, constant: bool = True) -> np.ndarray:
    array = np.asarray(values, dtype=float)
    if constant and array.ndim == 0:
        array = np.full(n, array)
    if array.shape != (n,):
        raise ValueError(f"{source} must return {n} values, not an array of shape {array.shape}.")
    if not np.isfinite(array).all():
        raise ValueError(f"{source} returned NaN or infinity.")
    return array
