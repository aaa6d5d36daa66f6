"""Read a finished study's folder."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from shapesplines.studies.definition.names import unknown
from shapesplines.studies.running.batches import FORMAT, read_batch

if TYPE_CHECKING:
    import pandas as pd

_TEXT_COLUMNS = ("truth", "error", "design", "tau", "method", "status", "reason", "warning")


@dataclass(frozen=True)
class Curves:
    """One method's fitted curves in one scenario.

    Attributes
    ----------
    grid, target : ndarray
        The points, and the true curve there.
    fits : ndarray
        A row for each replicate; NaN where the fit failed or did not apply.
    """

    grid: np.ndarray
    target: np.ndarray
    fits: np.ndarray


def load_rows(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Return a study's raw rows: one for each scenario, method and replicate.

    Parameters
    ----------
    folder : path-like
        The study's results, such as ``results/studies/mine``.
    """
    load_record(folder)
    return read_table(Path(folder, "rows.csv"))


def load_curves(folder: str | os.PathLike[str], method: str, **scenario: Any) -> Curves:
    """Return a method's fitted curves in one scenario.

    Parameters
    ----------
    folder : path-like
        The study's results.
    method : str
        The method's label.
    **scenario
        Enough factors to pick one scenario, as in ``truth="step", n=50``, or its number, as
        in ``scenario=3``.
    """
    scenarios = load_record(folder)["scenarios"]
    for factor in scenario.keys() - scenarios[0]["labels"].keys():
        raise unknown("factor", factor, scenarios[0]["labels"])
    found = [i for i, item in enumerate(scenarios) if scenario.items() <= item["labels"].items()]
    if len(found) != 1:
        raise ValueError(f"{len(found)} scenarios match {scenario}; exactly one must.")
    return load_all_curves(folder, method)[found[0]]


def load_all_curves(folder: str | os.PathLike[str], method: str) -> list[Curves]:
    """Return a method's fitted curves in each scenario."""
    record = load_record(folder)
    if method not in record["batches"]:
        raise unknown("method", method, record["batches"])
    scenarios = record["scenarios"]
    batches = (read_batch(Path(folder, batch["file"]))[1] for batch in record["batches"][method])
    fits = np.concatenate(
        [curves.reshape(len(scenarios), -1, curves.shape[1]) for curves in batches], axis=1
    )[:, : record["replicates"]]
    return [
        Curves(np.array(item["grid"]), np.array(item["target"]), curves)
        for item, curves in zip(scenarios, fits, strict=True)
    ]


def load_record(folder: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the contents of study.json: the configuration and where the results came from."""
    record = json.loads(Path(folder, "study.json").read_text(encoding="utf-8"))
    if record["format"] > FORMAT:
        raise ValueError(
            f"{folder} has format {record['format']}; upgrade shapesplines to read it."
        )
    return record


def read_table(path: Path) -> pd.DataFrame:
    """Read one of a study's CSV files, keeping labels such as "NA" or "1" as text."""
    import pandas as pd

    return pd.read_csv(
        path,
        dtype=dict.fromkeys(_TEXT_COLUMNS, str),
        keep_default_na=False,
        na_values=[""],
    )
