"""The exact path as users get it, with its table and its plot."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shapesplines.programs.path import ExactPath
from shapesplines.sample import as_vector


class Path(ExactPath):
    """Every distinct quantile spline along lam or tau; `ExactPath` lists the attributes."""

    def to_frame(self) -> Any:
        """Give a pandas DataFrame with a row for each curve."""
        import pandas as pd

        names = ("lower", "upper", "loss", "penalty", "interpolated", "dimension", "sic")
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def predict(self, value: float, X: ArrayLike, nu: int = 0) -> np.ndarray:
        """Evaluate the curve of `at` for x in the user's units, also with ``x_scale="log"``."""
        return self.at(value)(self._program.sample.scale.to_axis(as_vector(X, "x")), nu)

    def plot(self, ax: Any = None) -> Any:
        """Draw SIC against lam, or the interpolated points against tau; return the Axes."""
        from shapesplines.plots.fits import plot_path

        return plot_path(self, ax)
