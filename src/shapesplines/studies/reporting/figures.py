"""A study's figures: error by scenario, accuracy against time, and bands of the curves."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from shapesplines.plots import style
from shapesplines.studies.reporting.results import Curves, load_all_curves, read_table
from shapesplines.studies.reporting.summaries import varying_factors

_MSPE = "MSPE at the data (units of y, squared)"


@style.context()
def draw_figures(folder: Path) -> None:
    """Draw all figures of the finished study in `folder`, into its figures/."""
    summary = read_table(folder / "summary.csv")
    style.save_figure(error_by_scenario(summary), folder / "figures/error.png")
    style.save_figure(accuracy_against_time(summary), folder / "figures/time.png")
    curves = {method: load_all_curves(folder, method) for method in summary["method"].unique()}
    for number, title in _titles(summary).items():
        figure = percentile_bands({method: each[number - 1] for method, each in curves.items()})
        figure.suptitle("Scenario " + title.replace("\n", " "))
        style.save_figure(figure, folder / f"figures/bands/scenario_{number}.png")


def error_by_scenario(summary: pd.DataFrame) -> Figure:
    """A panel for each scenario, with each method's mean MSPE and its 95% interval."""
    methods = [style.plain_text(method) for method in summary["method"].unique()]
    titles = _titles(summary)
    figure, panels = _panels(len(titles), (3.0, 0.8 + 0.22 * len(methods)), sharey=True)
    for ax, (number, rows) in zip(panels, summary.groupby("scenario"), strict=True):
        for position, row in enumerate(rows.itertuples()):
            ax.errorbar(row.mspe, position, xerr=1.96 * row.mspe_se, **style.points(position))
            if row.n_failed or not row.n_ok:
                note = f"{row.n_failed} failed" if row.n_failed else "not applicable"
                place = ax.get_yaxis_transform()
                ax.text(1, position - 0.15, note, transform=place, ha="right", size="x-small")
        ax.set(title=titles[number], ylim=(len(methods) - 0.5, -0.5))
        ax.set_yticks(range(len(methods)), methods)
        ax.locator_params(axis="x", nbins=4)
        ax.grid(axis="y", color="0.92")
    figure.supxlabel(f"{_MSPE}, with 95% intervals", size="medium")
    return figure


def accuracy_against_time(summary: pd.DataFrame) -> Figure:
    """Each method's mean MSPE against its mean time, with a mark for each scenario."""
    figure, ax = style.subplots(figsize=(7.5, 4.5))
    marks, labels = [], []
    for index, (method, rows) in enumerate(summary.groupby("method", sort=False)):
        marks += ax.plot(rows["seconds"], rows["mspe"], alpha=0.8, **style.points(index))
        note = " (has failures)" if rows["n_failed"].any() else ""
        labels.append(style.plain_text(method) + note)
    ax.set(xlabel="Time to fit and predict (s)", ylabel=_MSPE, title="One mark for each scenario")
    if (summary["seconds"] > 0).any():
        ax.set_xscale("log")
    if summary["mspe"].min() > 0:
        ax.set_yscale("log")
    figure.legend(marks, labels, loc="outside right upper")
    return figure


def percentile_bands(curves: dict[str, Curves]) -> Figure:
    """A panel for each method, with pointwise percentiles of its fits round the target."""
    figure, panels = _panels(len(curves), (3.0, 2.3), sharex=True, sharey=True)
    legend = {}
    for ax, (method, item) in zip(panels, curves.items(), strict=True):
        fits = item.fits[~np.isnan(item.fits[:, 0])]
        if len(fits):
            low, median, high = np.percentile(fits, [2.5, 50, 97.5], axis=0)
            legend["2.5% to 97.5% of the fits"] = ax.fill_between(
                item.grid, low, high, color="0.85"
            )
            [legend["Median fit"]] = ax.plot(item.grid, median, **style.line(0))
        [legend["Target"]] = ax.plot(item.grid, item.target, color="black", linestyle="--")
        ax.set(title=f"{style.plain_text(method)} ({len(fits)} fits)", xlabel="x")
    figure.supylabel("y", size="medium")
    figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=3)
    return figure


def _titles(summary: pd.DataFrame) -> dict[int, str]:
    factors = varying_factors(summary)
    titles = {}
    for _, row in summary.drop_duplicates("scenario").iterrows():
        parts = [f"{f} = {row[f]}" if f in ("n", "sigma", "tau") else row[f] for f in factors]
        # Two factors a line, to fit above a panel.
        lines = [", ".join(parts[start : start + 2]) for start in range(0, len(parts), 2)]
        titles[row["scenario"]] = style.plain_text(f"{row['scenario']}. " + ",\n".join(lines))
    return titles


def _panels(count: int, size: tuple[float, float], **options: Any) -> tuple[Figure, list[Any]]:
    columns = min(count, max(3, math.ceil(math.sqrt(count))))
    if count == 4:
        columns = 2
    rows = math.ceil(count / columns)
    figsize = (max(5.5, 1 + size[0] * columns), 0.7 + size[1] * rows)
    figure, axes = style.subplots(rows, columns, figsize, squeeze=False, **options)
    for spare in axes.flat[count:]:
        spare.remove()
    return figure, list(axes.flat[:count])
