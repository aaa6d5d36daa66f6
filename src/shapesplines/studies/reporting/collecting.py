"""Gather a study's batches into its raw rows, its tables and its record."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from shapesplines.files import write_text
from shapesplines.studies.definition.scores import ROW_COLUMNS, SCORES
from shapesplines.studies.definition.study import Study
from shapesplines.studies.reporting import summaries, tables
from shapesplines.studies.reporting.pages import page
from shapesplines.studies.running.batches import FORMAT, read_batch
from shapesplines.studies.running.fingerprints import library_versions
from shapesplines.studies.running.provenance import commit_of, provenance

_PROVENANCE = ("format", "commit", "study_commit", "versions", "platform", "time")


def collect(study: Study, batches: dict[str, list[Path]], replicates: int, folder: Path) -> None:
    """Write rows.csv, the summary, the paired differences and study.json to `folder`."""
    raw: list[dict[str, Any]] = []
    origins: dict[str, list[dict[str, Any]]] = {method: [] for method in batches}
    for method, files in batches.items():
        for file in files:
            record, _ = read_batch(file)
            origins[method].append({"file": str(file.relative_to(folder)), **record["provenance"]})
            raw += [
                row | study.scenarios[row["scenario"] - 1].labels | {"method": method}
                for row in record["rows"]
                if row["replicate"] < replicates
            ]
    rows = pd.DataFrame(raw).sort_values("scenario", kind="stable")
    standard = [*ROW_COLUMNS, *SCORES]
    rows = rows.reindex(columns=[*standard, *rows.columns.drop(standard, errors="ignore")])
    write_text(folder / "rows.csv", rows.to_csv(index=False))

    summary = summaries.summarise(rows)
    readable_summary = summaries.readable_summary(summary)
    tables.write_tables(folder / "summary", summary, readable_summary)
    differences = summaries.paired_differences(rows)
    readable_differences = summaries.readable_differences(differences, versus=next(iter(batches)))
    tables.write_tables(folder / "differences", differences, readable_differences)

    record = _record(study, replicates) | {"batches": origins}
    write_text(folder / "study.json", json.dumps(record, indent=1, default=repr) + "\n")

    failures = summaries.failures(rows)
    sections: dict[str, pd.DataFrame | str] = {
        "Scores: mean (standard error)": readable_summary,
        "Paired differences of MSPE, with 95% intervals": readable_differences,
        "Failures": failures if len(failures) else "None.",
        "Configuration": yaml.safe_dump(study.settings, sort_keys=False, default_flow_style=None),
        "Provenance": yaml.safe_dump({key: record[key] for key in _PROVENANCE}, sort_keys=False),
    }
    introduction = f"{study.settings['description']} Replicates: {replicates}."
    write_text(folder / "summary.html", page(f"Study {study.name}", introduction, sections))


def _record(study: Study, replicates: int) -> dict[str, Any]:
    origin = provenance()
    for method in study.methods.values():
        for reference in method.references:
            origin["versions"] |= library_versions(reference)
    return {
        "format": FORMAT,
        "configuration": study.settings,
        "replicates": replicates,
        **origin,
        "study_commit": commit_of(study.path, study.path.parent),
        "scenarios": [
            {
                "labels": {"scenario": scenario.number, **scenario.labels},
                "grid": scenario.grid.tolist(),
                "target": scenario.target(scenario.grid).tolist(),
            }
            for scenario in study.scenarios
        ],
    }
