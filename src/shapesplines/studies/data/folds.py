"""Real data, split for repeated cross-validation."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from shapesplines.studies.data.replicates import SEEDS, HeldOut, Replicate, Scenario, read_only

DATA_FACTORS = ("data", "n", "tau")


@dataclass(frozen=True)
class CrossValidation(Scenario):
    """A data set of which replicate ``repeat * folds + fold`` leaves out one fold."""

    x: Any  # a vector, or a DataFrame
    y: np.ndarray
    weights: np.ndarray | None
    folds: int

    @cached_property
    def grid(self) -> np.ndarray:
        if not isinstance(self.x, np.ndarray):
            return np.empty(0)
        return read_only(np.linspace(self.x.min(), self.x.max(), self.grid_size))

    def target(self, x: np.ndarray) -> np.ndarray:
        return np.full(len(x), np.nan)

    def draw(self, index: int) -> Replicate:
        repeat, fold = divmod(index, self.folds)
        left_out = self.generator(repeat).permutation(self.y.size) % self.folds == fold
        x, y, weights = self._rows(~left_out)
        return Replicate(
            x=x,
            y=y,
            grid=self.grid,
            target=self.target,
            shape=self.shape,
            labels=self.labels,
            index=index,
            seed=int(self.generator(repeat, fold).integers(SEEDS)),
            weights=weights,
            held_out=partial(self._rows, left_out),
        )

    def _rows(self, chosen: np.ndarray) -> HeldOut:
        weights = None if self.weights is None else self.weights[chosen]
        return HeldOut(self.x[chosen], self.y[chosen], weights)
