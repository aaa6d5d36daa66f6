"""Exponential families, whose loss is the deviance (McCullagh & Nelder 1989, section 2.3).

The fitted value is the linear predictor, and the curvature is Fisher's information.
"""

from typing import ClassVar

import numpy as np
from scipy.special import expit, logit, xlogy

from shapesplines.losses.base import SmoothLoss
from shapesplines.losses.squared import SquaredLoss

# Keeps a Newton step finite where a fitted probability or rate underflows.
_LEAST_VARIANCE = 1e-14
# A trial step may overshoot; its loss is then huge, but sums of it stay finite.
_LARGEST_EXPONENT = 300.0


class Family(SmoothLoss):
    """A law of the response, with its link."""

    link: ClassVar[str]
    #: The values that y may take, in words.
    support: ClassVar[str]
    #: Whether the mean fixes the variance, so that the dispersion is 1.
    known_dispersion: ClassVar[bool] = False

    def mean(self, fitted: np.ndarray) -> np.ndarray:
        """Invert the link."""
        return fitted

    def allows(self, y: np.ndarray) -> np.ndarray:
        """Tell which responses are possible."""
        return np.isfinite(y)

    def on_boundary(self, y: np.ndarray) -> np.ndarray:
        """Tell which responses only an infinite linear predictor fits exactly."""
        return np.zeros(y.shape, bool)


class Gaussian(SquaredLoss, Family):
    """Squared error."""

    link = "identity"
    support = "finite"


class Binomial(Family):
    """Proportions, whose weights are the numbers of trials."""

    link = "logit"
    support = "between 0 and 1 (give proportions, with the trials as the weights)"
    known_dispersion = True

    def mean(self, fitted: np.ndarray) -> np.ndarray:
        return expit(fitted)

    def allows(self, y: np.ndarray) -> np.ndarray:
        return (y >= 0) & (y <= 1)

    def on_boundary(self, y: np.ndarray) -> np.ndarray:
        return (y == 0) | (y == 1)

    def value(self, y: np.ndarray, fitted: np.ndarray) -> np.ndarray:
        surprise = np.log1p(np.exp(-np.abs(fitted))) + (np.maximum(fitted, 0.0) - y * fitted)
        mixed = ~self.on_boundary(y)
        share = y[mixed]
        surprise[mixed] += xlogy(share, share) + xlogy(1 - share, 1 - share)
        return 2 * surprise

    def derivatives(self, y: np.ndarray, fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = expit(fitted)
        return 2 * (mean - y), 2 * np.maximum(mean * (1 - mean), _LEAST_VARIANCE)

    def start(self, y: np.ndarray) -> np.ndarray:
        return logit((y + 0.5) / 2)


class _LogLink(Family):
    link = "log"

    def mean(self, fitted: np.ndarray) -> np.ndarray:
        return np.exp(np.clip(fitted, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))

    def start(self, y: np.ndarray) -> np.ndarray:
        return np.log((y + y.mean()) / 2)


class Poisson(_LogLink):
    """Counts."""

    support = "0 or more"
    known_dispersion = True

    def allows(self, y: np.ndarray) -> np.ndarray:
        return y >= 0

    def on_boundary(self, y: np.ndarray) -> np.ndarray:
        return y == 0

    def value(self, y: np.ndarray, fitted: np.ndarray) -> np.ndarray:
        # In terms of the miss, so that large counts do not cancel.
        miss = np.minimum(fitted - np.log(np.where(y > 0, y, 1.0)), _LARGEST_EXPONENT)
        return 2 * np.where(y > 0, y * (np.expm1(miss) - miss), np.exp(miss))

    def derivatives(self, y: np.ndarray, fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = self.mean(fitted)
        return 2 * (mean - y), 2 * np.maximum(mean, _LEAST_VARIANCE)


class Gamma(_LogLink):
    """Positive amounts whose standard deviation is proportional to their mean."""

    support = "above 0"

    def allows(self, y: np.ndarray) -> np.ndarray:
        return y > 0

    def value(self, y: np.ndarray, fitted: np.ndarray) -> np.ndarray:
        miss = np.minimum(np.log(y) - fitted, _LARGEST_EXPONENT)
        return 2 * (np.expm1(miss) - miss)

    def derivatives(self, y: np.ndarray, fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return 2 * (1 - y / self.mean(fitted)), np.full(y.shape, 2.0)


FAMILIES: dict[str, Family] = {
    "gaussian": Gaussian(),
    "binomial": Binomial(),
    "poisson": Poisson(),
    "gamma": Gamma(),
}
