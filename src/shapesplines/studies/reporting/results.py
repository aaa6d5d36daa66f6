"""Read a finished study's folder."""

from __future__ import annotations

import hashlib
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from shapesplines.studies.definition.digests import digest
from shapesplines.studies.definition.messages import unknown
from shapesplines.studies.reporting.csv_files import read_table
from shapesplines.studies.running.batches import FORMAT, gather, read_batch

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Curves:
    """One method's fitted curves in one scenario.

    Attributes
    ----------
    grid, target : ndarray
        The points, and the true curve there, which is NaN for real data.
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
    record = load_record(folder)
    file = Path(folder, "rows.csv")
    if record["format"] > 1 and checksum(file) != record["tables"][file.name]:
        raise ValueError(f"{file} is damaged or was edited; run the study again.")
    return read_table(file, is_escaped=record["format"] > 1)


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
    files = [Path(folder, batch["file"]) for batch in record["batches"][method]]
    if record["format"] == 1:
        fits = _curves_of_format_1(files, len(scenarios))[:, : record["replicates"]]
    else:
        skipped = record["methods"][method]["skips"]
        keys = [
            None if item["labels"]["scenario"] in skipped else item["key"] for item in scenarios
        ]
        time_limit = float(record["configuration"].get("time_limit", "inf"))
        points = max(len(item["grid"]) for item in scenarios)
        fits = gather(files, keys, record["replicates"], points, time_limit).curves
    return [
        Curves(
            grid=np.array(item["grid"]),
            target=np.array(item["target"], dtype=float),
            fits=curves[:, : len(item["grid"])],
        )
        for item, curves in zip(scenarios, fits, strict=True)
    ]


def _curves_of_format_1(files: list[Path], scenarios: int) -> np.ndarray:
    """Each batch held all scenarios, and they were listed in the order of their replicates."""
    batches = (read_batch(file)[1] for file in files)
    return np.concatenate([part.reshape(scenarios, -1, part.shape[1]) for part in batches], axis=1)


def load_record(folder: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the contents of study.json: the configuration and where the results came from."""
    file = Path(folder, "study.json")
    try:
        record = json.loads(file.read_bytes())
        is_newer = record["format"] > FORMAT
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{file} is damaged; run the study again.") from error
    if is_newer:
        raise ValueError(
            f"{folder} has format {record['format']}; upgrade shapesplines to read it."
        )
    if record["format"] > 1 and record.get("checksum") != record_checksum(record):
        raise ValueError(f"{file} is damaged; run the study again.")
    return record


def checksum(file: Path) -> str | None:
    """Return a hash of a table's text, or None if there is no such file."""
    if not file.is_file():
        return None
    return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def record_checksum(record: dict[str, Any]) -> str:
    """Return a hash of the rest of a record."""
    return digest({key: value for key, value in record.items() if key != "checksum"})


def tables_are_current(folder: Path, fingerprint: str) -> bool:
    """Say whether the tables were made for the plan with this fingerprint, and are undamaged."""
    try:
        record = load_record(folder)
    except (FileNotFoundError, ValueError):
        return False
    if record.get("fingerprint") != fingerprint:
        return False
    return all(checksum(folder / name) == text for name, text in record["tables"].items())
