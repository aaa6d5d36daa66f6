"""The change of units that makes every result independent of the user's."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Units:
    """Solvers see x / x_scale, (y - y_centre) / y_scale and weights / weight."""

    x_scale: float
    y_centre: float
    y_scale: float
    weight: float
    #: The range of y in the user's units, or `y_scale` if y is constant.
    y_range: float

    @classmethod
    def of(cls, x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> "Units":
        """Choose units for sorted x, robust to heavy tails in y."""
        some = np.sort(y[:: 1 + y.size // 2000])
        centre = some[some.size // 2]
        typical = np.sort(np.abs(some - centre))[int(0.8 * (some.size - 1))]
        largest = max(y.max() - centre, centre - y.min())
        scale = max(typical or largest, 1e-6 * largest) or abs(centre) or 1.0
        y_range = max(y.max() - y.min(), scale)
        return cls(*map(float, (x[-1] - x[0], centre, scale, weights.mean(), y_range)))

    def standard(self, value: float, nu: int) -> float:
        """Convert a value of the derivative of order `nu`."""
        return (value - (self.y_centre if nu == 0 else 0.0)) * self.x_scale**nu / self.y_scale
