"""The check loss with its corner rounded (Fernandes, Guerre & Horta 2021; He et al. 2023)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from shapesplines.losses.base import SmoothLoss

# Far from the corner the curvature underflows to zero. This share of the curvature of a parabola
# above the loss keeps a Newton step finite, and is small enough not to slow the last steps.
_SHARE_OF_PARABOLA = 0.03


@dataclass(frozen=True)
class SmoothedCheckLoss(SmoothLoss):
    """The mean of `CheckLoss` at ``y + bandwidth * Z``, for a standard normal Z.

    Its minimiser is therefore the quantile `tau` of y plus that noise, which lies further from the
    median than the quantile of y. `bandwidth` is positive and in the units of y: a number, or one
    for each row.
    """

    tau: float
    bandwidth: float | np.ndarray

    def value(self, y: np.ndarray, fitted: np.ndarray) -> np.ndarray:
        u = (fitted - y) / self.bandwidth
        return 2 * self.bandwidth * (u * (ndtr(u) - self.tau) + normal_density(u))

    def derivatives(self, y: np.ndarray, fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        u = (fitted - y) / self.bandwidth
        least = _SHARE_OF_PARABOLA / (1 + np.abs(u))
        return 2 * (ndtr(u) - self.tau), np.maximum(2 * normal_density(u), least) / self.bandwidth


def normal_density(u: np.ndarray) -> np.ndarray:
    """Evaluate the standard normal density."""
    return np.exp(-np.square(u) / 2) / np.sqrt(2 * np.pi)
