"""Table 1: the simulation's mean squared prediction errors, beside the published ones."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from shapesplines.plots import style
from shapesplines.studies.reporting.tables import to_markdown

EXAMPLES = {"logistic": 1, "cubic": 2, "step": 3, "dip": 4, "exponential": 5}
TITLE = "Chan et al. (2020), Table 1"
_CELL = ["example", "error", "method"]
_SOURCES = {
    "obtained": ("mspe_x100", "se_x100"),
    "published": ("published_x100", "published_se_x100"),
}


def compare(summary: pd.DataFrame, published_file: str) -> pd.DataFrame:
    """Return a row for each cell of the grid, from the study's summary and the paper's table."""
    obtained = summary.assign(
        example=summary["truth"].map(EXAMPLES),
        mspe_x100=100 * summary["mspe"],
        se_x100=100 * summary["mspe_se"],
    )[[*_CELL, "mspe_x100", "se_x100", "n_ok", "n_failed"]]
    published = pd.read_csv(published_file).rename(
        columns=dict(zip(_SOURCES["obtained"], _SOURCES["published"], strict=True))
    )
    return obtained.merge(published, on=_CELL, how="left", validate="one_to_one")


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """Return the paper's layout, a column a method, with a published row under each obtained."""
    rows = []
    for (example, error), cells in table.groupby(["example", "error"], sort=False):
        for source in _SOURCES:
            texts = {cell["method"]: _text(cell, source) for _, cell in cells.iterrows()}
            rows.append({"Example": example, "Error": error, "Source": source, **texts})
    return pd.DataFrame(rows)


def caption(table: pd.DataFrame) -> str:
    replicates = (table["n_ok"] + table["n_failed"]).max()
    return (
        f"Mean squared prediction error at the data, times 100, over {replicates} replicates, "
        "with its standard error. NA: the method does not apply. The paper does not have the "
        f"last three methods. Of {table['n_ok'].sum() + table['n_failed'].sum()} fits, "
        f"{table['n_failed'].sum()} failed."
    )


def markdown_page(table: pd.DataFrame) -> str:
    return f"# {TITLE}\n\n{caption(table)}\n\n{to_markdown(readable(table))}"


@style.context()
def draw(table: pd.DataFrame) -> Figure:
    """A panel for each example and error law, with both values and their 95% intervals."""
    methods = table["method"].unique()
    errors = table["error"].unique()
    examples = table["example"].unique()
    # Fixed margins: solving the layout of so many panels takes seconds.
    margins = {"left": 0.11, "right": 0.99, "bottom": 0.06, "top": 0.935}
    figure = Figure(figsize=(12, 9.5), layout="none")
    axes = figure.subplots(
        len(errors),
        len(examples),
        sharex=True,
        sharey=True,
        squeeze=False,
        gridspec_kw=margins | {"wspace": 0.07, "hspace": 0.13},
    )
    positions = np.arange(len(methods))
    for ax, (error, example) in zip(
        axes.flat, pd.MultiIndex.from_product([errors, examples]), strict=True
    ):
        cells = table[(table["example"] == example) & (table["error"] == error)]
        for index, (source, (value, error_of_value)) in enumerate(_SOURCES.items()):
            ax.errorbar(
                cells[value],
                positions + 0.36 * (index - 0.5),
                xerr=1.96 * cells[error_of_value],
                label=source.capitalize(),
                markersize=3.5,
                markerfacecolor="white" if source == "published" else None,
                elinewidth=1.2,
                **style.points(index),
            )
        for position in positions[cells["n_ok"] + cells["n_failed"] == 0]:
            ax.text(0.02, position, "NA", transform=ax.get_yaxis_transform(), va="center", size=8)
        for position in positions[::2]:
            ax.axhspan(position - 0.5, position + 0.5, color="0.95", linewidth=0, zorder=0)
        ax.set(title=f"Example {example}, {error} errors", ylim=(len(methods) - 0.5, -0.5))
        ax.tick_params(left=False)
    ax.set_yticks(positions, methods)
    figure.supxlabel("MSPE at the data, times 100, with 95% intervals", size="medium")
    figure.legend(*ax.get_legend_handles_labels(), loc="upper center", ncols=2)
    return figure


def _text(cell: pd.Series, source: str) -> str:
    value, error = cell[list(_SOURCES[source])]
    if cell["n_ok"] + cell["n_failed"] == 0:
        return "NA"
    parts = [] if np.isnan(value) else [f"{value:.2f} ({error:.2f})"]
    if source == "obtained" and cell["n_failed"]:
        parts.append(f"{cell['n_failed']} failed")
    return ", ".join(parts)
