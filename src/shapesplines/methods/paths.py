"""The exact path as users get it, with its table and its plot."""

from typing import Any

from shapesplines.programs.path import ExactPath


class Path(ExactPath):
    """Every distinct quantile spline along lam or tau; `ExactPath` lists the attributes."""

    def to_frame(self) -> Any:
        """Give a pandas DataFrame with a row for each curve."""
        import pandas as pd

        names = ("lower", "upper", "loss", "penalty", "interpolated", "dimension", "sic")
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def plot(self, ax: Any = None) -> Any:
        """Draw SIC against lam, or the interpolated points against tau; return the Axes."""
        from shapesplines.plots.fits import plot_path

        return plot_path(self, ax)
