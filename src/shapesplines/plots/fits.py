"""Plots of a fitted model: the curve and its derivatives, the selection curve, exact paths."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator

from shapesplines.estimator import require_fitted
from shapesplines.output.summary import criterion_name
from shapesplines.plots import style
from shapesplines.scales import LogScale

if TYPE_CHECKING:
    from collections.abc import Iterable

_GRID_POINTS = 600
_MOST_POINTS = 20_000  # more would only darken the picture and swell a PDF
# In ranges of x: how far to the left of a knot its other side is drawn.
_JUST_BEFORE = 1e-9
# In decades: the room on a log axis for all x that count as zero.
_WIDTH_OF_ZERO = 0.001
_MOST_TICKS = 8


def plot_fit(
    model: Any,
    ax: Axes | None = None,
    nu: int = 0,
    *,
    data: bool = True,
    band: str | None = None,
    level: float = 0.95,
    seed: int = 0,
    **line_options: Any,
) -> Axes:
    """Draw a fitted curve over its data, or one of its derivatives.

    Parameters
    ----------
    model : fitted estimator
    ax : matplotlib Axes, optional
        Where to draw; by default in a new figure.
    nu : int, default 0
        The derivative to draw.
    data : bool, default True
        Draw the data under the curve. A loaded fit has none.
    band : {"pointwise", "simultaneous", "prediction"}, optional
        Shade the band that ``model.band`` gives for `level` and `seed`.
    **line_options
        Passed to ``Axes.plot``, such as `label` and `color`.
    """
    require_fitted(model)
    grid = _grid(model)
    curves = _as_columns(model.predict(grid, nu=nu))
    limits = None if band is None else model.band(grid, level=level, kind=band, seed=seed, nu=nu)

    ax = ax or _new_axes()
    if data and nu == 0 and model._holds_data():
        _draw_data(ax, model.x_, model.y_)
    # Count the fits already there, so that each new one gets other dashes.
    drawn = sum(line.get_gid() == "fit" for line in ax.lines)
    for i, label in enumerate(_curve_labels(model, line_options.pop("label", None))):
        (line,) = ax.plot(grid, curves[:, i], label=label, gid="fit", **style.line(drawn + i))
        line.set(**line_options)
        if limits is not None:
            lower, upper = (_as_columns(limit)[:, i] for limit in limits)
            name = f"{100 * level:g}% {band} band" if i == curves.shape[1] - 1 else None
            ax.fill_between(grid, lower, upper, color=line.get_color(), alpha=0.2, lw=0, label=name)
    _label_axes(ax, model, nu)
    _legend(ax)
    return ax


def plot_selection(model: Any, ax: Axes | None = None) -> Axes:
    """Draw the criterion against the values of lam, or the numbers of knots, that were tried."""
    require_fitted(model)
    selection = model.selection_
    if selection is None:
        raise ValueError(
            "there is no selection curve: lam and the knots were given, or the fit was loaded"
        )
    ax = ax or _new_axes()
    order = np.argsort(selection.values)
    values = np.asarray(selection.values)[order]
    scores = np.asarray(selection.scores)[order]
    criterion = criterion_name(selection.criterion)
    ax.plot(values, scores, marker="o", markersize=3, label=criterion, **style.line(0))
    ax.axvline(selection.chosen, label=f"chosen: {selection.chosen:.4g}", **style.line(1))
    if selection.parameter == "lam":
        _scale_for_lam(ax, values)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="lam" if selection.parameter == "lam" else "number of knots", ylabel=criterion)
    _legend(ax)
    return ax


def plot_path(path: Any, ax: Axes | None = None) -> Axes:
    """Draw an exact path as steps: SIC against lam, or the interpolated points against tau."""
    ax = ax or _new_axes()
    edges = np.append(path.lower, path.upper[-1])
    if path.parameter == "tau":
        ax.stairs(path.interpolated, edges, baseline=None, label="exact path", **_steps())
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
        ax.set(xlabel="tau", ylabel="interpolated points")
    else:
        # The first and last curves hold out to 0 and to infinity, off a logarithmic axis.
        inner = edges[(edges > 0) & np.isfinite(edges)]
        edges = np.clip(edges, inner[0] / 3, inner[-1] * 3) if inner.size else np.array([0.1, 10])
        sic = np.where(np.isfinite(path.sic), path.sic, np.nan)
        ax.stairs(sic, edges, baseline=None, label="exact path", **_steps())
        ax.set(xscale="log", xlabel="lam", ylabel="SIC")
    _legend(ax)
    return ax


def _steps() -> dict[str, Any]:
    return {"linewidth": 1.6, **style.line(0)}


def _new_axes() -> Axes:
    import matplotlib.pyplot as plt

    with style.context():
        return plt.subplots()[1]


def _legend(ax: Axes) -> None:
    # Without a frame, the legend's marker would pass for an observation.
    ax.legend(frameon=True, edgecolor="0.85", fontsize="small", loc="best")


def _as_columns(values: np.ndarray) -> np.ndarray:
    return values.reshape(len(values), -1)


def _grid(model: Any) -> np.ndarray:
    """Span the data and the knots, with both sides of each knot, where a derivative may jump."""
    places = np.concatenate([model.knots_, model.x_ if model._holds_data() else []])
    first, last = model.axis_.to_axis([places.min(), places.max()])
    knots = model.axis_.to_axis(model.knots_ if len(model.knots_) <= _GRID_POINTS else [])
    grid = np.concatenate([np.linspace(first, last, _GRID_POINTS), knots])
    before = np.nextafter(np.append(knots, last) - _JUST_BEFORE * (last - first), -np.inf)
    grid = np.append(grid, before)
    return model.axis_.from_axis(np.unique(grid[(grid >= first) & (grid < last)]))


def _draw_data(ax: Axes, x: np.ndarray, y: np.ndarray) -> None:
    if any(line.get_gid() == "data" and np.array_equal(line.get_ydata(), y) for line in ax.lines):
        return
    step = -(-len(x) // _MOST_POINTS)
    label = "data" if step == 1 else f"data (1 row in {step})"
    dense = {"markersize": 1.5, "alpha": 0.4, "markeredgewidth": 0} if len(x) > 1000 else {}
    options: dict[str, Any] = style.DATA_POINTS | dense
    ax.plot(x[::step], y[::step], label=label, gid="data", zorder=0.5, **options)


def _curve_labels(model: Any, label: str | None) -> Iterable[str]:
    levels = model._levels()
    if label is not None and len(levels) <= 1:
        return [label]
    name = label or type(model).__name__
    return [f"{name}, tau = {tau:g}" for tau in levels] or [name]


def _label_axes(ax: Axes, model: Any, nu: int) -> None:
    x_name = model.x_name_ or "x"
    y_name = model.y_name_ or "y"
    step = x_name
    if model.x_is_date_:
        locator = AutoDateLocator(minticks=3, maxticks=8)
        step = "day"
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    if isinstance(model.axis_, LogScale):
        step = f"unit of ln {x_name}"
        scale_x_axis(ax, model)
    if nu > 0:
        what = {1: "slope", 2: "curvature"}.get(nu, f"derivative {nu}")
        power = {1: "", 2: "²", 3: "³"}.get(nu, f"^{nu}")
        y_name = f"{what} ({y_name} per {step}{power})"
    # The names come from data, so they must not reach LaTeX even if the user's settings ask for it.
    ax.set_xlabel(style.plain_text(x_name), usetex=False)
    ax.set_ylabel(style.plain_text(y_name), usetex=False)


def scale_x_axis(ax: Axes, model: Any) -> None:
    """Give the axes of a log-scale fit a log axis, broken at the left if there is a zero dose."""
    if not isinstance(model.axis_, LogScale):
        return
    if model.knots_[0] > 0:
        if ax.get_xscale() != "symlog":  # Another fit on these axes may have a zero.
            ax.set_xscale("log")
        return
    zero = model.axis_.zero
    ax.set_xscale("symlog", linthresh=zero, linscale=_WIDTH_OF_ZERO)
    gap = 2 * zero  # The lowest dose is at least five times further on.
    decades = np.arange(np.ceil(np.log10(2 * gap)), np.ceil(np.log10(model.knots_[-1])) + 1)
    ticks = 10.0 ** decades[:: 1 + decades.size // (_MOST_TICKS + 1)]
    ax.xaxis.set_major_locator(FixedLocator([0.0, *ticks]))
    ax.xaxis.set_minor_locator(NullLocator())
    blank = {"facecolor": "white", "edgecolor": "none", "pad": 0}
    ax.text(gap, 0, "//", transform=ax.get_xaxis_transform(), ha="center", va="center", bbox=blank)
    ax.autoscale_view()


def _scale_for_lam(ax: Axes, values: np.ndarray) -> None:
    positive = values[values > 0]
    if len(positive) == len(values):
        ax.set_xscale("log")
    elif len(positive):
        ax.set_xscale("symlog", linthresh=positive.min())
