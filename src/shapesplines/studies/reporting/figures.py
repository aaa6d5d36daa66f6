"""A study's figures: error by scenario, against time, n and swept arguments, and the curves."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from shapesplines.plots import style
from shapesplines.studies.reporting.comparison import score_name
from shapesplines.studies.reporting.csv_files import read_table
from shapesplines.studies.reporting.results import Curves, load_all_curves, load_record
from shapesplines.studies.reporting.summaries import CONFIDENCE, varying_factors

MOST_PANELS = 64  # more could be neither read nor drawn in reasonable time
_Z = ndtri((1 + CONFIDENCE) / 2)
_PANEL = (3.2, 2.6)  # inches
_BAND_MARGINS = (0.85, 0.15, 0.85, 0.65)  # inches: left, right, bottom and top
_LOG_AXIS_FROM = 20  # the ratio of the largest to the smallest value
_UNITS = {"mspe": " (units of y, squared)", "mspe_grid": " (units of y, squared)"}


@style.context()
def draw_figures(folder: Path) -> None:
    """Draw all figures of the finished study in `folder` into its figures/, as PNG and PDF."""
    # Which of these there are depends on the study, and it may have changed.
    for old in [*folder.glob("figures/rate.*"), *folder.glob("figures/sweep_*")]:
        old.unlink()
    (folder / "figures/bands").mkdir(parents=True, exist_ok=True)
    for name, figure in _figures(folder):
        style.save_figure(figure, folder / f"figures/{name}.png")
        _fix_layout(figure)
        style.save_figure(figure, folder / f"figures/{name}.pdf")


def _figures(folder: Path) -> Iterator[tuple[str, Figure]]:
    record = load_record(folder)
    table = read_table(folder / "comparison.csv")
    table["seconds"] = read_table(folder / "summary.csv")["seconds"]
    first = table[table["scenario"] <= MOST_PANELS]
    yield "error", error_by_scenario(first)
    yield "time", accuracy_against_time(table)
    if "truth" in table and table["n"].nunique() > 1:
        yield "rate", error_against_n(table)
    for name, argument, swept in _sweeps(record["methods"]):
        yield name, error_against_argument(first, argument, swept)
    methods = list(record["methods"])[:MOST_PANELS]
    curves = {method: load_all_curves(folder, method) for method in methods}
    for number, title in _titles(first).items():
        chosen = {method: each[number - 1] for method, each in curves.items()}
        if chosen[methods[0]].grid.size:
            heading = "Scenario " + title.replace("\n", " ")
            yield f"bands/scenario_{number}", percentile_bands(chosen, heading)


def error_by_scenario(table: pd.DataFrame) -> Figure:
    """A panel for each scenario, with each method's mean score and its 95% interval."""
    methods = [style.plain_text(method) for method in table["method"].unique()]
    titles = _titles(table)
    figure, panels = _panels(len(titles), (3.0, 0.8 + 0.22 * len(methods)), sharey=True)
    for ax, (number, rows) in zip(panels, table.groupby("scenario"), strict=True):
        for position, row in enumerate(rows.itertuples()):
            ax.errorbar(row.mean, position, xerr=_Z * row.se, **style.points(position))
            if row.n_failed or not row.n_ok:
                note = f"{row.n_failed} failed" if row.n_failed else "not applicable"
                place = ax.get_yaxis_transform()
                ax.text(1, position - 0.15, note, transform=place, ha="right", size="x-small")
        ax.set(title=titles[number], ylim=(len(methods) - 0.5, -0.5))
        ax.set_yticks(range(len(methods)), methods)
        if _spans_decades(rows["mean"]):
            ax.set_xscale("log")
        else:
            ax.locator_params(axis="x", nbins=4)
        ax.grid(axis="y", color="0.92")
    figure.supxlabel(f"{_score_label(table)}, with 95% intervals", size="medium", wrap=True)
    return figure


def accuracy_against_time(table: pd.DataFrame) -> Figure:
    """Each method's mean score against its mean time, with a mark for each scenario."""
    figure, ax = style.subplots(figsize=(7.5, 4.5))
    legend = {}
    for index, (method, rows) in enumerate(table.groupby("method", sort=False)):
        label = style.plain_text(method) + (" (has failures)" if rows["n_failed"].any() else "")
        [legend[label]] = ax.plot(rows["seconds"], rows["mean"], alpha=0.8, **style.points(index))
    ax.set(xlabel="Time to fit and predict (s)", title="One mark for each scenario")
    ax.set_ylabel(_score_label(table, "\n"))
    if _spans_decades(table["seconds"]):
        ax.set_xscale("log")
    if _spans_decades(table["mean"]):
        ax.set_yscale("log")
    figure.legend(legend.values(), legend.keys(), loc="outside right upper")
    return figure


def error_against_n(table: pd.DataFrame) -> Figure:
    """A panel for each combination of the other factors, with each method's fitted rate."""
    others = [factor for factor in varying_factors(table) if factor != "n"] or ["truth"]
    groups = list(table.groupby(others, sort=False))[:MOST_PANELS]
    legend_height = 0.2 * table["method"].nunique()
    figure, panels = _panels(len(groups), (_PANEL[0] + 0.4, _PANEL[1] + legend_height))
    for ax, (_, group) in zip(panels, groups, strict=True):
        legend = {}
        for index, (method, rows) in enumerate(group.groupby("method", sort=False)):
            rows = rows[rows["mean"] > 0].sort_values("n")
            if rows.empty:
                continue
            label = style.plain_text(method)
            look = style.points(index) | {"elinewidth": 0.7, "capsize": 2, "fillstyle": "none"}
            mark = ax.errorbar(rows["n"], rows["mean"], _Z * rows["se"], **look)
            if len(rows) > 1:
                rate, level = fitted_rate(rows["n"], rows["mean"])
                ax.plot(rows["n"], level * rows["n"] ** rate, linewidth=1, **style.line(index))
                label += f": rate $n^{{{rate:.2f}}}$"
            legend[label] = mark
        ax.set(title=_title(group.iloc[0], others), xlabel="n")
        if legend:
            ax.set(xscale="log", yscale="log")
            _tick_at(ax, group["n"].unique())
            ax.legend(
                legend.values(), legend.keys(), loc="upper center", bbox_to_anchor=(0.5, -0.2)
            )
        if ax.get_subplotspec().is_first_col():
            ax.set_ylabel(_score_label(table, "\n"))
    return figure


def fitted_rate(n: pd.Series, error: pd.Series) -> tuple[float, float]:
    """Return r and c of error = c * n**r, by least squares on the logarithms."""
    rate, intercept = np.polyfit(np.log(n), np.log(error), 1)
    return rate, math.exp(intercept)


def error_against_argument(
    table: pd.DataFrame, argument: str, swept: dict[str, dict[str, Any]]
) -> Figure:
    """A panel for each scenario, with the score of the methods in `swept` against `argument`.

    `swept` has the swept values of each method. Other swept arguments get a line for each value.
    """
    values = {str(item[argument]): item[argument] for item in swept.values()}
    are_numbers = all(
        type(value) in (int, float) and math.isfinite(value) for value in values.values()
    )
    places = values if are_numbers else {text: place for place, text in enumerate(values)}
    lines: dict[str, dict[str, float]] = {}
    for method, item in swept.items():
        others = ", ".join(f"{name} = {value}" for name, value in item.items() if name != argument)
        lines.setdefault(style.plain_text(others), {})[method] = places[str(item[argument])]

    titles = _titles(table)
    figure, panels = _panels(len(titles), _PANEL)
    legend = {}
    for ax, (number, rows) in zip(panels, table.groupby("scenario"), strict=True):
        for index, (label, line) in enumerate(lines.items()):
            methods = sorted(line, key=line.__getitem__)
            chosen = rows.set_index("method").loc[methods]
            look = style.points(index) | style.line(index)
            x = [line[method] for method in methods]
            legend[label] = ax.errorbar(x, chosen["mean"], _Z * chosen["se"], **look)
        ax.set(title=titles[number], xlabel=style.plain_text(argument))
        if not are_numbers:
            ax.set_xticks(list(places.values()), list(map(style.plain_text, places)))
        elif _spans_decades(pd.Series(values)):
            ax.set_xscale("log")
        if _spans_decades(rows.loc[rows["method"].isin(swept), "mean"]):
            ax.set_yscale("log")
        if ax.get_subplotspec().is_first_col():
            ax.set_ylabel(_score_label(table, "\n"))
    if len(legend) > 1:
        figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=3)
    return figure


def percentile_bands(curves: dict[str, Curves], title: str) -> Figure:
    """A panel for each method, with pointwise percentiles of its fits round the target.

    There is one such figure for each scenario, so it is made to be quick: its margins are fixed,
    and its panels have equal limits and not shared axes.
    """
    figure, panels = _panels(len(curves), (3.0, 2.3))
    _fix_layout(figure)
    width, height = figure.get_size_inches()
    left, right, bottom, top = _BAND_MARGINS
    layout = panels[0].get_gridspec()
    layout.update(left=left / width, right=1 - right / width, wspace=0.06)
    layout.update(bottom=bottom / height, top=1 - top / height, hspace=0.2)
    legend = {}
    for ax, (method, item) in zip(panels, curves.items(), strict=True):
        fits = item.fits[~np.isnan(item.fits[:, 0])]
        if len(fits):
            low, median, high = np.percentile(fits, [2.5, 50, 97.5], axis=0)
            band = ax.fill_between(item.grid, low, high, color="0.85")
            legend["2.5% to 97.5% of the fits"] = band
            [legend["Median fit"]] = ax.plot(item.grid, median, **style.line(0))
        if not np.isnan(item.target).all():
            [legend["Target"]] = ax.plot(item.grid, item.target, color="black", linestyle="--")
        ax.set_title(f"{style.plain_text(method)} ({len(fits)} fits)", y=1)
    limits = np.array([ax.get_ylim() for ax in panels if ax.lines] or [(0, 1)])
    columns = layout.ncols
    for position, ax in enumerate(panels):
        ax.set_position(ax.get_subplotspec().get_position(figure))
        ax.set(xlim=item.grid[[0, -1]], ylim=(limits.min(), limits.max()))
        ax.locator_params(nbins=5, prune="both")
        if position % columns:
            ax.yaxis.set_visible(False)
        if position + columns < len(panels):
            ax.xaxis.set_visible(False)
        ax.set(xlabel="x", ylabel="y")
    figure.suptitle(title, y=1 - 0.1 / height)
    figure.legend(legend.values(), legend.keys(), loc="lower center", ncols=3)
    return figure


def _sweeps(methods: dict[str, Any]) -> Iterator[tuple[str, str, dict[str, dict[str, Any]]]]:
    """Yield a file's name, a swept argument, and the swept values of the methods that have it."""
    found: dict[tuple[str, str], dict[str, dict[str, Any]]] = {}
    for label, method in methods.items():
        for argument in method["swept"]:
            found.setdefault((method["entry"], argument), {})[label] = method["swept"]
    names: set[str] = set()
    for (entry, argument), swept in found.items():
        name = re.sub(r"[^\w-]", "_", f"sweep_{entry[:40]}_{argument}")
        while name in names:
            name += "_"
        names.add(name)
        yield name, argument, swept


def _score_label(table: pd.DataFrame, separator: str = " ") -> str:
    scores = table["score"].unique()
    name = f",{separator}or ".join(score_name(score, "truth" not in table) for score in scores)
    units = _UNITS.get(scores[0], "") if len(scores) == 1 else ""
    return name[0].upper() + name[1:] + units.replace(" ", separator, 1)


def _spans_decades(values: pd.Series) -> bool:
    return bool(values.min() > 0 and values.max() >= _LOG_AXIS_FROM * values.min())


def _fix_layout(figure: Figure) -> None:
    """Keep the panels where they are: with any layout engine, saving draws a figure twice."""
    with rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)


def _tick_at(ax: Axes, values: np.ndarray) -> None:
    ax.set_xticks(values, [f"{value:g}" for value in values])
    ax.set_xticks([], minor=True)


def _titles(table: pd.DataFrame) -> dict[int, str]:
    factors = varying_factors(table)
    rows = (row for _, row in table.drop_duplicates("scenario").iterrows())
    return {row["scenario"]: f"{row['scenario']}. {_title(row, factors)}" for row in rows}


def _title(row: pd.Series, factors: list[str]) -> str:
    parts = [f"{f} = {row[f]}" if f in ("n", "sigma", "tau") else row[f] for f in factors]
    # Two factors a line, to fit above a panel.
    lines = [", ".join(parts[start : start + 2]) for start in range(0, len(parts), 2)]
    return style.plain_text(",\n".join(lines))


def _panels(count: int, size: tuple[float, float], **options: Any) -> tuple[Figure, list[Any]]:
    columns = 2 if count == 4 else min(count, max(3, math.ceil(math.sqrt(count))))
    rows = math.ceil(count / columns)
    figsize = (max(5.5, 1 + size[0] * columns), 0.7 + size[1] * rows)
    figure, axes = style.subplots(rows, columns, figsize, squeeze=False, **options)
    for spare in axes.flat[count:]:
        spare.remove()
    return figure, list(axes.flat[:count])
