"""Squared error, whose minimiser is the conditional mean."""

import numpy as np

from shapesplines.losses.base import SmoothLoss


class SquaredLoss(SmoothLoss):
    """``(y - fitted)**2``. It is its own quadratic approximation, so one step is exact."""

    def value(self, y: np.ndarray, fitted: np.ndarray) -> np.ndarray:
        return (y - fitted) ** 2

    def derivatives(self, y: np.ndarray, fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return 2 * (fitted - y), np.full(y.shape, 2.0)
