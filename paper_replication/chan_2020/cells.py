"""Table 1, cell by cell: as the text describes it, and under the inferred settings."""

from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd

from paper_replication.chan_2020 import table1
from paper_replication.chan_2020.monte_carlo import AS_DESCRIBED, AS_PRINTED, CRITICAL_Z, Estimate
from paper_replication.curves import in_words, panels
from paper_replication.ledger import (
    AS_DESCRIBED_CELL,
    AS_PRINTED_CELL,
    CAUSES,
    DIFFERS,
    REPLICATED,
    Claim,
)
from paper_replication.results import Results
from shapesplines.plots import style

PRINTED_SCORES = table1.FORMS["table1_as_printed"].scores
GROUPS = {"SS and SCSS": ["SS", "SCSS"], "Brunk": ["Brunk"], "RS": ["RS"], "BS": ["BS"]}
# The share of cells that chance alone puts beyond the critical z.
BY_CHANCE = 0.05


def replicate(studies: Path) -> Results:
    described = table1.judged(table1.compare(studies / AS_DESCRIBED, {}))
    printed = table1.judged(table1.compare(studies / AS_PRINTED, PRINTED_SCORES))
    rescored = table1.judged(table1.compare(studies / AS_PRINTED, {}))
    printed = printed.loc[described.index]

    missed = printed[~printed["agrees"]]
    values = {
        "replicates": (described["n_ok"] + described["n_failed"]).max(),
        "cells": len(described),
        "described": described["agrees"].sum(),
        "printed": printed["agrees"].sum(),
        "missed": len(missed),
        "missed_families": in_words(sorted(set(missed["family"]))),
        "by_chance": BY_CHANCE * len(described),
        "noisy_gap": _mean_gap(printed[printed["family"].isin(["RS", "BS"])]),
        "order": _order_kept(described),
        "order_without": _order_kept(described[~described["family"].isin(["RS", "BS"])]),
    }
    values["order_kept"] = values["order"]["kept"] == values["order"]["pairs"]
    without = values["order_without"]
    values["order_without_kept"] = without["kept"] == without["pairs"]

    table = []
    forms = {"as described": described, "as printed": printed, "rescored": rescored}
    for group, families in GROUPS.items():
        parts = {name: cells[cells["family"].isin(families)] for name, cells in forms.items()}
        agreeing = {name: cells["agrees"].sum() for name, cells in parts.items()}
        size = len(parts["as printed"])
        values[group] = agreeing | {"cells": size}
        # The text's score is credited if it accounts for the printed cells at least as well.
        values[f"{group}_as_worded"] = agreeing["rescored"] >= agreeing["as printed"]
        table.append(
            {"columns": group, "cells": size}
            | {name: f"{agreeing[name]} ({_mean_gap(part):.3f})" for name, part in parts.items()}
        )

    title = "Cells that agree, and their mean distance from the printed values"
    return Results(
        values,
        figures={"Table 1": _draw(described, printed)},
        tables={title: table},
        claims=cell_claims(described, printed),
        sheet=_sheet(described, printed),
    )


def cell_claims(described: pd.DataFrame, printed: pd.DataFrame) -> list[Claim]:
    """Two ledger rows for each cell. Only a table's own value decides its verdict."""
    as_described = []
    as_printed = []
    for stated, inferred in zip(described.itertuples(), printed.itertuples(), strict=True):
        if inferred.agrees:
            value = Estimate(inferred.mspe_x100, inferred.se_x100)
            cause = f"{CAUSES['inferred']} The inferred settings give {value}, which agrees."
        else:
            cause = f"{CAUSES['unknown']} The inferred settings miss it too."
        as_described.append(_claim(AS_DESCRIBED_CELL, stated, cause))
        cause = f"{CAUSES['unknown']} It may be chance, or a setting that is not identified."
        as_printed.append(_claim(AS_PRINTED_CELL, inferred, cause))
    return as_described + as_printed


def _claim(prefix: str, cell, cause: str) -> Claim:
    example, error, method = cell.Index
    distance = f"z = {cell.z:+z.1f}."
    return Claim(
        paper="chan_2020",
        item=f"{prefix} {example}, {error} errors, {method}",
        published=f"{Estimate(cell.published_x100, cell.published_se_x100)}",
        obtained=f"{Estimate(cell.mspe_x100, cell.se_x100)}",
        verdict=REPLICATED if cell.agrees else DIFFERS,
        note=distance if cell.agrees else f"{cause} {distance}",
    )


def _mean_gap(cells: pd.DataFrame) -> float:
    return (cells["mspe_x100"] - cells["published_x100"]).abs().mean()


def _order_kept(cells: pd.DataFrame) -> dict[str, int]:
    """Count the pairs that a printed row tells apart, and those obtained in the same order."""
    kept = [
        low.mspe_x100 < high.mspe_x100
        for _, row in cells.groupby(["example", "error"])
        for low, high in permutations(row.itertuples(), 2)
        if _published(high).z(_published(low)) > CRITICAL_Z
    ]
    return {"pairs": len(kept), "kept": sum(kept)}


def _published(cell) -> Estimate:
    return Estimate(cell.published_x100, cell.published_se_x100)


def _sheet(described: pd.DataFrame, printed: pd.DataFrame) -> str:
    columns = {
        "published": described["published_x100"],
        "published_se": described["published_se_x100"],
    }
    for name, cells in (("described", described), ("printed", printed)):
        columns[name] = cells["mspe_x100"]
        columns[f"{name}_se"] = cells["se_x100"]
        columns[f"{name}_verdict"] = cells["agrees"].map({True: REPLICATED, False: DIFFERS})
    columns["printed_score"] = [_printed_score(family).label for family in printed["family"]]
    return pd.DataFrame(columns).to_csv(float_format="%.2f", lineterminator="\n")


def _printed_score(family: str) -> table1.Score:
    return PRINTED_SCORES.get(family, table1.AT_DATA)


def _draw(described: pd.DataFrame, printed: pd.DataFrame):
    margins = {"left": 0.07, "right": 0.99, "bottom": 0.13, "top": 0.9}
    figure, axes = panels(2, 4, (9.6, 5.9), margins | {"wspace": 0.5, "hspace": 0.75})
    for column, (group, families) in zip(axes.T, GROUPS.items(), strict=True):
        parts = [cells[cells["family"].isin(families)] for cells in (described, printed)]
        scores = (table1.AT_DATA, _printed_score(families[0]))
        for ax, cells, score in zip(column, parts, scores, strict=True):
            _draw_cells(ax, cells)
            ax.set_title(f"{group}: {cells['agrees'].sum()} of {len(cells)}")
            ax.set(xlabel="printed value", ylabel=score.label)
    headings = {
        "As described: one score": described,
        "As printed: inferred settings, three scores": printed,
    }
    for ax, (heading, cells) in zip(axes[:, 0], headings.items(), strict=True):
        text = f"{heading}. {cells['agrees'].sum()} of {len(cells)} cells agree."
        figure.text(0.015, ax.get_position().y1 + 0.06, text, weight="bold")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="lower center", ncols=3)
    return figure


def _draw_cells(ax, cells: pd.DataFrame) -> None:
    shown = cells[["mspe_x100", "published_x100"]].to_numpy()
    limits = np.array([shown.min(), shown.max()]) + 0.08 * np.ptp(shown) * np.array([-1, 1])
    ax.plot(limits, limits, color="0.6", linewidth=0.8, label="obtained = printed")
    looks = {
        True: style.points(0) | {"label": "agrees", "markerfacecolor": "none"},
        False: style.points(1) | {"label": "differs", "marker": "x"},
    }
    for agrees, look in looks.items():
        part = cells[cells["agrees"] == agrees]
        ax.plot(part["published_x100"], part["mspe_x100"], **look, markersize=4.5)
    ax.set(xlim=limits, ylim=limits)
    ax.locator_params(nbins=4)
