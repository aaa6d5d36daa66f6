"""A panel for each term of an additive fit."""

from math import ceil
from typing import Any

import numpy as np

from shapesplines.losses.families import FAMILIES
from shapesplines.methods.additive.terms import FactorTerm, FittedTerm, LinearTerm, SmoothTerm
from shapesplines.plots import style
from shapesplines.scales import LogScale

_PANELS_ACROSS = 3
_PANEL_INCHES = (3.4, 2.9)
_GRID = 200
# More points than this would only hide one another.
_MOST_POINTS = 2000
# Working residuals of rare events are huge. The axis shows all but this share at each end.
_CUT_OFF = 0.01
# Points of one level are spread over this much of the distance between levels.
_JITTER = 0.5


def grid_of_panels(count: int) -> dict[str, Any]:
    """Give the arguments of ``subplots`` for so many terms."""
    down = ceil(count / _PANELS_ACROSS)
    across = ceil(count / down)
    size = (_PANEL_INCHES[0] * max(across, 1.6), _PANEL_INCHES[1] * down + 0.4)
    return {"nrows": down, "ncols": across, "figsize": size, "squeeze": False}


def plot_terms(model: Any, axes: Any, level: float | None, residuals: bool) -> np.ndarray:
    """Draw the terms; a loaded fit has neither bands nor residuals."""
    terms = list(model.terms_.values())
    if axes is None:
        from matplotlib import pyplot

        with style.context():
            axes = pyplot.subplots(**grid_of_panels(len(terms)))[1]
    axes = np.ravel(axes)
    if axes.size < len(terms):
        raise ValueError(f"{len(terms)} terms need as many axes, not {axes.size}")
    for spare in axes[len(terms) :]:
        spare.set_visible(False)
    link = FAMILIES[model.family].link
    response = style.plain_text(model.y_name_ or "y")
    effect = f"effect on {response}" if link == "identity" else f"effect on {link} of {response}"
    for ax, term in zip(axes, terms, strict=False):
        shown = level if term.evidence else None
        draw = _draw_factor if isinstance(term, FactorTerm) else _draw_curve
        draw(ax, term, shown, residuals and term.evidence is not None)
        name = term.name if isinstance(term.name, str) else f"column {term.name}"
        ax.set(xlabel=style.plain_text(name), ylabel=effect)
    axes[0].legend()
    return axes[: len(terms)]


def _draw_curve(ax: Any, term: Any, level: float | None, residuals: bool) -> None:
    shift = 0.0
    zero = -np.inf
    if isinstance(term, SmoothTerm):
        first, last = term.axis_.to_axis(term.knots_[[0, -1]])
        grid = term.axis_.from_axis(np.linspace(first, last, _GRID))
        zero = term.axis_.zero if isinstance(term.axis_, LogScale) else zero
    elif term.evidence is None:
        grid = np.linspace(0.0, 1.0, _GRID)
    else:
        grid = np.linspace(term.evidence.x.min(), term.evidence.x.max(), _GRID)
        shift = term.evidence.block.centre
    places = np.maximum(grid, zero)
    # A linear term is drawn about the mean of its column, where its band is narrowest.
    ax.plot(places, term.predict(grid - shift), **style.line(0), label="fit", zorder=3)
    if level is not None:
        limits = term.band(grid - shift, level)
        options = {"color": style.COLOURS[0], "alpha": 0.3, "linewidth": 0, "zorder": 2}
        ax.fill_between(places, *limits, label=f"{100 * level:g}% band", **options)
    if residuals:
        x, errors = _some_rows(term)
        _draw_residuals(ax, np.maximum(x, zero), term.predict(x - shift) + errors)
    if np.isfinite(zero):
        ax.set_xscale("log")
    ax.set_title("linear" if isinstance(term, LinearTerm) else f"{term.df_:.1f} df")


def _draw_factor(ax: Any, term: Any, level: float | None, residuals: bool) -> None:
    places = np.arange(len(term.levels_))
    ax.plot(places, term.coef_, **style.points(0), label="fit", zorder=3)
    if level is not None:
        limits = term.band(term.levels_, level)
        ax.vlines(places, *limits, color=style.COLOURS[0], label=f"{100 * level:g}% interval")
    if residuals:
        codes, errors = _some_rows(term)
        jitter = _JITTER * (np.random.default_rng(0).random(codes.size) - 0.5)
        _draw_residuals(ax, codes + jitter, term.coef_[codes] + errors)
    ax.set_xticks(places, [style.plain_text(str(level)) for level in term.levels_])
    ax.set_title("factor")


def _some_rows(term: FittedTerm) -> tuple[np.ndarray, np.ndarray]:
    evidence = term.require_evidence()
    count = evidence.x.size
    rows = np.random.default_rng(0).choice(count, min(count, _MOST_POINTS), replace=False)
    return evidence.x[rows], evidence.residuals[rows]


def _draw_residuals(ax: Any, x: np.ndarray, partial: np.ndarray) -> None:
    limits = [*ax.get_ylim(), *np.quantile(partial, [_CUT_OFF, 1 - _CUT_OFF], method="nearest")]
    look = style.DATA_POINTS | {"markersize": 2, "color": "0.65"}
    ax.plot(x, partial, **look, label="partial residuals", zorder=1)
    margin = ax.margins()[1] * np.ptp(limits)
    ax.set_ylim(min(limits) - margin, max(limits) + margin)
