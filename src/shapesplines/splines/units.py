"""The change of units that makes every result independent of the user's."""

from dataclasses import dataclass

import numpy as np

# The scale of y is this quantile of the distances from the median, among about so many rows. It is
# high enough that a plateau under most of the data seldom makes it zero.
_SCALE_QUANTILE = 0.8
_ROWS_SAMPLED = 2000
# Outliers are at most this many scales away, which leaves the solvers ten digits for the rest.
_WIDEST_SPREAD = 1e6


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
        some = np.sort(y[:: 1 + y.size // _ROWS_SAMPLED])
        centre = some.item(some.size // 2)
        typical = np.sort(np.abs(some - centre)).item(int(_SCALE_QUANTILE * (some.size - 1)))
        least = float(y.min())
        most = float(y.max())
        largest = max(most - centre, centre - least)
        scale = max(typical or largest, largest * (1 / _WIDEST_SPREAD)) or abs(centre) or 1.0
        weight = float(weights.sum()) / weights.size
        return cls(x.item(-1) - x.item(0), centre, scale, weight, max(most - least, scale))

    def standard(self, value: float, nu: int) -> float:
        """Convert a value of the derivative of order `nu`."""
        return (value - (self.y_centre if nu == 0 else 0.0)) * self.x_scale**nu / self.y_scale
