"""Table 1 in two forms: as the paper describes it, and as it is printed."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from paper_replication.chan_2020.monte_carlo import CRITICAL_Z, EXAMPLES, Estimate
from shapesplines.studies.reporting.csv_files import read_table

PUBLISHED = Path(__file__).with_name("table1_published.csv")
CELL = ["example", "error", "method"]
ROW_LABELS = ("Example", "Error", "Source")
_SOURCES = {
    "obtained": ["mspe_x100", "se_x100"],
    "published": ["published_x100", "published_se_x100"],
}


class Score(NamedTuple):
    """A column of a study's summary, and the factor on its mean. That on its s.e. is always 100."""

    column: str
    factor: int
    label: str


AT_DATA = Score("mspe", 100, "100 x MSPE at the data")
ON_GRID = Score("mspe_grid", 100, "100 x MSPE on a grid")
NOISY = Score("noisy", 10, "10 x noisy score")


class Form(NamedTuple):
    """A form of the table. `scores` names the families that are not scored `AT_DATA`."""

    title: str
    scores: Mapping[str, Score]
    description: str


FORMS = {
    "table1": Form(
        "Chan et al. (2020), Table 1 as described",
        {},
        "Every obtained cell is the mean squared prediction error (MSPE) at the data, times 100, "
        "as the paper's text defines it. This is the comparison to use. The published cells of "
        "Brunk, RS and BS appear to be other scores; see the report. The paper does not have the "
        "last three methods.",
    ),
    "table1_as_printed": Form(
        "Chan et al. (2020), Table 1 as printed",
        {"Brunk": ON_GRID, "RS": NOISY, "BS": NOISY},
        "The settings are inferred from the printed numbers, and the columns are not on one scale, "
        "so do not compare across a row. SS and SCSS: mean squared prediction error at the data, "
        "times 100. Brunk: the same on 201 even points. RS and BS: mean squared difference from "
        "fresh noisy responses, times 10, with its standard error times 100.",
    ),
}


def family(method: str) -> str:
    """The label without its shape: "RS" for "RS-Convex"."""
    return method.partition("-")[0]


def compare(study: Path, scores: Mapping[str, Score]) -> pd.DataFrame:
    """Return a row for each cell of a finished study, beside the paper's."""
    summary = read_table(study / "summary.csv")
    cells = []
    for row in summary.to_dict("records"):
        score = scores.get(family(row["method"]), AT_DATA)
        cells.append(
            {
                "example": EXAMPLES[row["truth"]],
                "error": row["error"],
                "method": row["method"],
                "mspe_x100": score.factor * row[score.column],
                "se_x100": 100 * row[f"{score.column}_se"],
                "n_ok": row["n_ok"],
                "n_failed": row["n_failed"],
            }
        )
    published = pd.read_csv(PUBLISHED).rename(
        columns=dict(zip(_SOURCES["obtained"], _SOURCES["published"], strict=True))
    )
    return pd.DataFrame(cells).merge(published, on=CELL, how="left", validate="one_to_one")


def judged(table: pd.DataFrame) -> pd.DataFrame:
    """The cells that the paper prints, with their distance `z` from it and whether each agrees."""
    cells = table.dropna(subset="published_x100").set_index(CELL)
    obtained = Estimate(cells["mspe_x100"], cells["se_x100"])
    published = Estimate(cells["published_x100"], cells["published_se_x100"])
    z = obtained.z(published)
    families = cells.index.get_level_values("method").map(family)
    return cells.assign(z=z, agrees=z.abs() <= CRITICAL_Z, family=families)


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """Return the paper's layout, a column a method, with a published row under each obtained."""
    rows = []
    for (example, error), cells in table.groupby(["example", "error"], sort=False):
        for source in _SOURCES:
            labels = dict(zip(ROW_LABELS, (example, error, source), strict=True))
            texts = {cell["method"]: _text(cell, source) for _, cell in cells.iterrows()}
            rows.append(labels | texts)
    return pd.DataFrame(rows)


def caption(table: pd.DataFrame, form: Form) -> str:
    """What the cells are, how many agree, and how many fits failed."""
    fits = table["n_ok"] + table["n_failed"]
    agrees = judged(table)["agrees"]
    return (
        f"{agrees.sum()} of the {len(agrees)} published cells agree within {CRITICAL_Z} combined "
        f"standard errors. {form.description} Parentheses hold standard errors over {fits.max()} "
        f"replicates. NA: the method does not apply. Of {fits.sum()} fits, "
        f"{table['n_failed'].sum()} failed."
    )


def _text(cell: pd.Series, source: str) -> str:
    estimate = Estimate(*cell[_SOURCES[source]])
    if cell["n_ok"] + cell["n_failed"] == 0:
        return "NA"
    parts = [] if np.isnan(estimate.mean) else [f"{estimate}"]
    if source == "obtained" and cell["n_failed"]:
        parts.append(f"{cell['n_failed']} failed")
    return ", ".join(parts)
