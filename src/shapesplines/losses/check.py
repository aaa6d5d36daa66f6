"""The check loss of Koenker & Bassett (1978), whose minimiser is a conditional quantile."""

from dataclasses import dataclass

import numpy as np

from shapesplines.losses.base import Loss


@dataclass(frozen=True)
class CheckLoss(Loss):
    """``2 * r * (tau - (r < 0))`` with ``r = y - fitted``; at the median, that is ``|r|``."""

    tau: float

    @property
    def slopes(self) -> tuple[float, float]:
        """The cost of each unit by which the fit lies below y, and above it."""
        return 2 * self.tau, 2 * (1 - self.tau)

    def value(self, y: np.ndarray, fitted: np.ndarray) -> np.ndarray:
        below, above = self.slopes
        return np.maximum(below * (y - fitted), above * (fitted - y))
