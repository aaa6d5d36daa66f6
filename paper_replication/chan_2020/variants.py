"""Table 1's data sets fitted again under other values of the choices that the paper leaves open."""

from collections import defaultdict
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from paper_replication.chan_2020.monte_carlo import Estimate
from shapesplines.baselines import ConstrainedBSpline
from shapesplines.studies.definition.study import build_study
from shapesplines.studies.reporting.results import load_record

LAM_FLOORS = (10, 100)
KNOT_COUNTS = (3, 8)
UNCONSTRAINED = "five parameters and no constraint"


def shifts(folder: Path, rows: pd.DataFrame, replicates: int) -> dict[tuple, dict[str, Estimate]]:
    """The mean change of MSPE x 100 under each variant, by example and method.

    Changes are paired, on the first `replicates` data sets of each scenario. They are pooled over
    the error laws, which have the same variance.
    """
    study = build_study(folder / "study.json", load_record(folder)["configuration"])

    @cache
    def draw(scenario: int, replicate: int):
        return study.scenarios[scenario - 1].draw(replicate)

    @cache
    def unconstrained(scenario: int, replicate: int) -> float:
        return score(ConstrainedBSpline(n_knots=3), draw(scenario, replicate))

    changes = defaultdict(lambda: defaultdict(list))
    for row in rows[rows["replicate"] < replicates].itertuples():
        data, found = draw(row.scenario, row.replicate), changes[row.example, row.method]
        model = study.methods[row.method].build(study.scenarios[row.scenario - 1], data.seed)
        for name, settings in _variants(row.method, row.lam).items():
            again = score(model.set_params(**settings), data) if settings else row.at_data
            found[name].append(again - row.at_data)
        if row.method.startswith(("RS", "BS")):
            found[UNCONSTRAINED].append(unconstrained(row.scenario, row.replicate) - row.at_data)
    return {
        cell: {name: Estimate.of(values) for name, values in found.items()}
        for cell, found in changes.items()
    }


def score(model, data) -> float:
    """MSPE x 100 at the data."""
    return 100 * np.mean((model.fit(data.x, data.y).predict(data.x) - data.target(data.x)) ** 2)


def _variants(method: str, lam: float) -> dict[str, dict]:
    """The parameters that each variant changes; none if it leaves this fit as it was."""
    family = method.partition("-")[0]
    if family in ("RS", "BS"):
        return {f"{count} knots": {"n_knots": count} for count in KNOT_COUNTS}
    if family in ("SS", "SCSS"):
        return {f"lam at least {low}": {"lam": low} if lam < low else {} for low in LAM_FLOORS}
    return {}
