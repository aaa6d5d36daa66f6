"""Gather a study's batches into its raw rows, its tables and its record."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shapesplines.files import write_text
from shapesplines.studies.definition.methods import Method
from shapesplines.studies.definition.scores import FIT_COLUMNS, SCORES
from shapesplines.studies.definition.study import Study, build_study
from shapesplines.studies.reporting.csv_files import write_csv
from shapesplines.studies.reporting.documents import write_documents
from shapesplines.studies.reporting.results import checksum, record_checksum
from shapesplines.studies.running.batches import FORMAT, Gathered, gather
from shapesplines.studies.running.edits import require_unedited
from shapesplines.studies.running.fingerprints import Fingerprints
from shapesplines.studies.running.fitting import NOT_APPLICABLE, OK
from shapesplines.studies.running.planning import Plan
from shapesplines.studies.running.provenance import commit_of, provenance

_NEED_A_TARGET = ("mspe_grid", "worst_error")


def summarise_study(plan: Plan) -> None:
    """The job that writes the tables of a planned study."""
    study = build_study(Path(plan.file), plan.settings)
    require_unedited(plan.stamps)  # or the targets would not be those of the fits
    batches = {label: list(map(Path, files)) for label, files in plan.batches.items()}
    collect(study, batches, plan.replicates, Path(plan.folder), plan)


def collect(
    study: Study,
    batches: dict[str, list[Path]],
    replicates: int,
    folder: Path,
    plan: Plan | None = None,
) -> None:
    """Write rows.csv, the tables and study.json to `folder`."""
    keys = plan.scenario_keys if plan else Fingerprints(study).scenario_keys()
    points = max(scenario.grid.size for scenario in study.scenarios)
    record = _record(study, keys, replicates, plan)
    raw = []
    for label, files in batches.items():
        method = study.methods[label]
        skips = [item.number for item in study.scenarios if not method.applies_to(item)]
        wanted = [None if number in skips else key for number, key in enumerate(keys, start=1)]
        fits = gather(files, wanted, replicates, points, study.time_limit)
        raw += _rows(study, method, fits)
        record["methods"][label] = {"entry": method.key, "swept": method.swept, "skips": skips}
        record["batches"][label] = [
            {"file": str(file.relative_to(folder)), **origin}
            for file, origin in zip(files, fits.origins, strict=True)
        ]
    rows = _in_order(study, pd.DataFrame(raw))
    write_csv(folder / "rows.csv", rows)
    names = ["rows.csv", *write_documents(study, rows, record, folder)]
    record["tables"] = {name: checksum(folder / name) for name in names}
    record = json.loads(json.dumps(record, default=repr))  # as it will be read
    record["checksum"] = record_checksum(record)
    write_text(folder / "study.json", json.dumps(record, indent=1) + "\n")


def _rows(study: Study, method: Method, fits: Gathered) -> list[dict[str, Any]]:
    raw = []
    for scenario, stored, curves in zip(study.scenarios, fits.rows, fits.curves, strict=True):
        labels = {"scenario": scenario.number, **scenario.labels, "method": method.label}
        rows = [
            labels | {"replicate": index} | (row or {"status": NOT_APPLICABLE})
            for index, row in enumerate(stored)
        ]
        fitted = [row for row in rows if row["status"] == OK]
        for name, score in study.scores.items():
            if score.of_curves and fitted:
                errors = curves[[row["replicate"] for row in fitted]] - scenario.target(
                    scenario.grid
                )
                for row, value in zip(fitted, score.function(errors, scenario.grid), strict=True):
                    row[name] = value
        raw += rows
    return raw


def _in_order(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """Sort by scenario, and put the standard columns first, even those that are empty."""
    scores = [name for name in SCORES if not (study.has_real_data and name in _NEED_A_TARGET)]
    criteria = map(study.criterion, study.scenarios)
    first = ["scenario", *study.scenarios[0].labels, *FIT_COLUMNS, *scores]
    columns = list(dict.fromkeys([*first, *rows.columns, *criteria]))
    return rows.sort_values("scenario", kind="stable", ignore_index=True).reindex(columns=columns)


def _record(study: Study, keys: list[str], replicates: int, plan: Plan | None) -> dict[str, Any]:
    origin = provenance()
    origin["versions"] |= plan.versions if plan else {}
    scenarios = []
    for scenario, key in zip(study.scenarios, keys, strict=True):
        target = scenario.target(scenario.grid)
        scenarios.append(
            {
                "labels": {"scenario": scenario.number, **scenario.labels},
                "key": key,
                "grid": scenario.grid.tolist(),
                "target": [None if np.isnan(value) else value for value in target.tolist()],
            }
        )
    return {
        "format": FORMAT,
        "configuration": study.settings,
        "replicates": replicates,
        **origin,
        "study_commit": commit_of(study.path, study.path.parent),
        "fingerprint": plan.fingerprint if plan else None,
        "scenarios": scenarios,
        "methods": {},
        "batches": {},
    }
