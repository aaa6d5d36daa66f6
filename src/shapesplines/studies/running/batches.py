"""Batches: one method's raw rows and curves for a range of replicates, in one file."""

import json
import re
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from shapesplines.files import atomic_path
from shapesplines.studies.definition.method import Method
from shapesplines.studies.definition.study import Study
from shapesplines.studies.running.fitting import FAILED, run_replicate
from shapesplines.studies.running.provenance import provenance

FORMAT = 1
_SECONDS_BETWEEN_REPORTS = 20


def plan_batches(folder: Path, replicates: int, size: int) -> list[Path]:
    """Return files that cover the replicates: those in `folder`, and new ones for the gaps.

    So neither more replicates nor another batch size computes anything twice. The last file
    may hold more replicates than are wanted.
    """
    matches = (re.fullmatch(r"(\d+)-(\d+)\.npz", file.name) for file in folder.glob("*.npz"))
    stops = dict(sorted((int(match[1]), int(match[2])) for match in matches if match))
    files, start = [], 0
    while start < replicates:
        next_existing = min((other for other in stops if other > start), default=replicates)
        stop = stops.get(start, min(start + size, next_existing, replicates))
        files.append(folder / f"{start}-{stop}.npz")
        start = stop
    return files


def run_batch(study: Study, method: Method, indices: range, path: Path, warm_up: bool) -> None:
    """Fit `method` to these replicates of every scenario, and write the batch to `path`.

    With `warm_up`, a first fit is discarded so that no time includes loading compiled code.
    """
    if warm_up:
        for scenario in [*filter(method.applies_to, study.scenarios)][:1]:
            run_replicate(study, method, scenario, indices[0])
    rows: list[dict[str, Any]] = []
    total = len(study.scenarios) * len(indices)
    curves = np.full((total, study.scenarios[0].grid_size), np.nan)
    reported = time.monotonic()
    for scenario in study.scenarios:
        for index in indices:
            row, curve = run_replicate(study, method, scenario, index)
            if curve is not None:
                curves[len(rows)] = curve
            rows.append(row)
            if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                reported = time.monotonic()
                failed = sum(row["status"] == FAILED for row in rows)
                job = f"{study.name}, {method.label}, replicates {indices[0]}-{indices[-1]}"
                print(f"{job}: {len(rows)} of {total} fits, {failed} failed", file=sys.__stderr__)

    record = {"format": FORMAT, "provenance": provenance(), "rows": rows}
    with atomic_path(path) as temporary:
        np.savez(temporary, record=np.bytes_(json.dumps(record)), curves=curves)


def read_batch(path: Path) -> tuple[dict[str, Any], np.ndarray]:
    """Return a batch's record (format, provenance, rows) and its curves, one for each row."""
    with np.load(path) as batch:
        return json.loads(batch["record"].item()), batch["curves"]
