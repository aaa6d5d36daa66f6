"""The residuals of a fitted model, drawn to show lack of fit and uneven noise."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from shapesplines.plots import fits, style

# A local mean of this many residuals has a third of their noise.
_ROWS_IN_A_GROUP = 10
# With more groups, the line through them would be as busy as the points.
_MOST_GROUPS = 20


def plot_residuals(model: Any, ax: Axes | None = None, against: str = "x") -> Axes:
    """Draw y minus the fit against "x" or the "fitted" values.

    Unequal weights are taken for inverse variances, and scale the residuals. Of several quantile
    curves, the one nearest to the median is used.
    """
    levels = model._levels()
    column = int(np.argmin(np.abs(np.subtract(levels, 0.5)))) if levels else 0
    tau = levels[column] if levels else None
    fitted = model.predict(model.x_).reshape(len(model.x_), -1)[:, column]
    residuals = (model.y_ - fitted) * np.sqrt(model.weights_ / model.weights_.mean())
    places = model.x_ if against == "x" else fitted
    order = np.argsort(places, kind="stable")

    ax = ax or fits._new_axes()
    fits._draw_data(ax, places[order], residuals[order])
    fit_name = "fit" if tau is None else f"fit, tau = {tau:g}"
    ax.axhline(0, color="black", linewidth=1, label=fit_name)
    _draw_trend(ax, places[order], residuals[order], tau)
    y_name = style.plain_text(model.y_name_ or "y")
    if against == "x":
        fits._label_axes(ax, model, 0)
    else:
        ax.set_xlabel(f"fitted {y_name}", usetex=False)
    kind = "weighted residual" if np.ptp(model.weights_) > 0 else "residual"
    ax.set_ylabel(f"{kind} of {y_name}", usetex=False)
    fits._legend(ax)
    return ax


def _draw_trend(ax: Axes, places: np.ndarray, residuals: np.ndarray, tau: float | None) -> None:
    """Join the means, or the quantiles, of groups of neighbours; a good fit leaves them near 0."""
    # An outer quantile needs more rows, so that some of each group lie beyond it.
    rows = _ROWS_IN_A_GROUP if tau is None else _ROWS_IN_A_GROUP / (2 * min(tau, 1 - tau))
    count = min(int(places.size / rows), _MOST_GROUPS)
    if count < 2:
        return
    # Tied rows are sorted by y, so they must share a group.
    cuts = np.unique(places.searchsorted(places[np.arange(count) * places.size // count]))[1:]
    centres = [np.median(group) for group in np.split(places, cuts)]
    groups = np.split(residuals, cuts)
    trend = [group.mean() if tau is None else np.quantile(group, tau) for group in groups]
    label = "local mean" if tau is None else f"local {tau:g} quantile"
    ax.plot(centres, trend, marker="s", markersize=4, label=label, **style.line(1))
