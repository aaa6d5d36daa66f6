"""What the programs and solvers ask of a loss."""

from abc import ABC, abstractmethod

import numpy as np


class Loss(ABC):
    """A convex function of the fitted value that is never negative, in the user's units."""

    @abstractmethod
    def value(self, y: np.ndarray, fitted: np.ndarray) -> np.ndarray:
        """Give the unweighted loss of each row."""


class SmoothLoss(Loss):
    """A loss with a continuous derivative, which `solvers.reweighting` can minimise."""

    @abstractmethod
    def derivatives(self, y: np.ndarray, fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give each row's first and second derivative in `fitted`.

        Any positive stand-in for the second will do, such as Fisher's information or the curvature
        of a parabola that lies above the loss. The nearer to the truth, the fewer steps it takes.
        """

    def start(self, y: np.ndarray) -> np.ndarray:
        """Give fitted values about which to make the first quadratic approximation."""
        return y
