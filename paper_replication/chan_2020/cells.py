"""Table 1, cell by cell: the verdicts, and the choices under which a differing cell agrees."""

from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd

from paper_replication.chan_2020.monte_carlo import CRITICAL_Z, Estimate, scored_rows
from paper_replication.chan_2020.variants import UNCONSTRAINED, shifts
from paper_replication.ledger import DIFFERS, REPLICATED, Claim
from paper_replication.results import Results
from shapesplines.baselines import RegressionSpline
from shapesplines.studies.reporting.results import load_record

PUBLISHED = Path(__file__).with_name("table1_published.csv")
AS_STATED, ON_GRID = "as in the study", "scored on a grid"
_CELL = ["example", "error", "method"]


def replicate(study: Path, replicates: int) -> Results:
    rows = scored_rows(study)
    published = {
        (row.example, row.error, row.method): Estimate(row.mspe_x100, row.se_x100)
        for row in pd.read_csv(PUBLISHED).dropna().itertuples()
    }
    moved = shifts(study, rows, replicates)
    groups = dict(iter(rows.groupby(_CELL)))
    estimates = {}
    for cell in published:
        if cell not in groups:
            raise ValueError(f"the study has no successful fit for the published cell {cell}")
        example, _, method = cell
        obtained = Estimate.of(groups[cell]["at_data"])
        estimates[cell] = {
            AS_STATED: obtained,
            ON_GRID: Estimate.of(groups[cell]["on_grid"]),
            **{name: obtained.plus(by) for name, by in moved.get((example, method), {}).items()},
        }

    long = pd.DataFrame(
        [
            (*cell, name, found.mean, published[cell].mean, found.z(published[cell]))
            for cell, variants in estimates.items()
            for name, found in variants.items()
        ],
        columns=[*_CELL, "choice", "obtained", "published", "z"],
    )
    long["agrees"] = long["z"].abs() <= CRITICAL_Z
    claims = [judge_cell(cell, published[cell], estimates[cell]) for cell in published]
    design = np.arange(rows["n"].iloc[0])
    values = _findings(long, _order_kept(published, estimates)) | {
        "replicates": rows["replicate"].nunique(),
        "refitted": replicates,
        "folds": load_record(study)["configuration"]["methods"]["SS"]["folds"],
        "lams": rows.loc[rows["method"] == "SS", "lam"].agg(["min", "max"]).tolist(),
        "knots": RegressionSpline().fit(design, design).knots_.size,
    }
    tables = {
        "Each method under each choice": _by_choice(long),
        "The cells that differ": [
            {"item": claim.item, "published": claim.published, "obtained": claim.obtained}
            | {"note": claim.note}
            for claim in claims
            if claim.verdict == DIFFERS
        ],
    }
    return Results(values, tables=tables, claims=claims)


def judge_cell(cell: tuple, published: Estimate, variants: dict[str, Estimate]) -> Claim:
    """The ledger row of a cell. Only the study's own estimate decides the verdict."""
    obtained = variants[AS_STATED]
    note = f"z = {obtained.z(published):+.1f}."
    if not obtained.agrees(published):
        agreeing = [
            f"{name}, {found}" for name, found in variants.items() if found.agrees(published)
        ]
        note += f" Agrees with: {'; '.join(agreeing)}." if agreeing else " No choice tried agrees."
    item = "Table 1: Example {}, {} errors, {}".format(*cell)
    verdict = REPLICATED if obtained.agrees(published) else DIFFERS
    return Claim("chan_2020", item, f"{published}", f"{obtained}", verdict, note)


def _by_choice(long: pd.DataFrame) -> list[dict]:
    return [
        {
            "method": method,
            "choice": choice,
            "mean published": f"{cells['published'].mean():.2f}",
            "mean obtained": f"{cells['obtained'].mean():.2f}",
            "typical gap": f"{(cells['obtained'] - cells['published']).abs().mean():.2f}",
            "cells that agree": f"{cells['agrees'].sum()} of {len(cells)}",
        }
        for method, of_method in long.groupby("method", sort=False)
        for choice, cells in of_method.groupby("choice", sort=False)
    ]


def _findings(long: pd.DataFrame, kept: list[bool]) -> dict:
    def gap(methods: str, choice: str) -> float:
        cells = long[long["method"].str.startswith(methods) & (long["choice"] == choice)]
        return (cells["obtained"] - cells["published"]).abs().mean()

    stated = long[long["choice"] == AS_STATED]
    wide = stated.pivot(index="method", columns=["example", "error"])
    ranks = wide["obtained"].rank().corrwith(wide["published"].rank())
    differing = ~stated["agrees"].to_numpy()
    explained = long.groupby(_CELL, sort=False)["agrees"].any().to_numpy()
    return {
        "cells": len(stated),
        "agreeing": int(stated["agrees"].sum()),
        "by_chance": 0.05 * len(stated),
        "differing": int(differing.sum()),
        "explained": int((differing & explained).sum()),
        "rank_correlations": [ranks.min(), ranks.median(), ranks.max()],
        "ordered_alike": ranks.median() > 0.5,
        "brunk_at_data": gap("Brunk", AS_STATED),
        "brunk_on_grid": gap("Brunk", ON_GRID),
        "brunk_as_worded": gap("Brunk", AS_STATED) <= gap("Brunk", ON_GRID),
        "pairs": len(kept),
        "pairs_kept": sum(kept),
        "pairs_in_order": all(kept),
        **{family: [gap(family, AS_STATED), gap(family, UNCONSTRAINED)] for family in ("RS", "BS")},
        **{
            f"{family}_as_worded": gap(family, AS_STATED) <= gap(family, UNCONSTRAINED)
            for family in ("RS", "BS")
        },
    }


def _order_kept(published: dict, estimates: dict) -> list[bool]:
    """For each pair of Brunk, SS and SCSS that the printed row tells apart: is it in that order?"""
    cells = [cell for cell in published if not cell[2].startswith(("RS", "BS"))]
    return [
        bool(estimates[low][AS_STATED].mean < estimates[high][AS_STATED].mean)
        for low, high in permutations(cells, 2)
        if low[:2] == high[:2] and published[high].z(published[low]) > CRITICAL_Z
    ]
