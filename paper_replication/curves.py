"""Small things that several examples do with fitted curves."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from shapesplines.plots import style


def fine_grid(x: ArrayLike, size: int = 600) -> NDArray[np.float64]:
    """Evenly spaced points over the range of x, and x itself, so that no kink is cut off."""
    return np.union1d(np.linspace(np.min(x), np.max(x), size), x)


def scatter(ax: Axes, x: ArrayLike, y: ArrayLike, labels: tuple[str, str], **options: Any) -> None:
    """Plot the observations and label the axes."""
    ax.plot(x, y, **style.DATA_POINTS | {"label": "data"} | options)
    ax.set(xlabel=labels[0], ylabel=labels[1])


def rug(ax: Axes, x: ArrayLike) -> None:
    """Mark x just inside the lower edge, where the marks cannot be taken for the axis's ticks."""
    ax.vlines(x, 0.015, 0.06, color="k", linewidth=0.7, transform=ax.get_xaxis_transform())
    ax.margins(y=0.14)


def panels(rows: int, columns: int, size: tuple[float, float], margins: dict, **options: Any):
    """Subplots with fixed `margins`: solving the layout of many takes longer than drawing them."""
    figure, axes = style.subplots(rows, columns, size, gridspec_kw=margins, **options)
    figure.set_layout_engine("none")
    return figure, axes


def in_words(items: list[Any]) -> str:
    """A list for a sentence: "1, 2 and 3"."""
    *others, last = [str(item) for item in items] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def lam_interval(path: Any, index: int) -> list[float]:
    """The values of lam between which curve `index` of an exact path is the solution."""
    return [float(path.lower[index]), float(path.upper[index])]
