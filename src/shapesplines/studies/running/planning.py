"""What the workflow must build for a study."""

import fcntl
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shapesplines.files import remove_unfinished
from shapesplines.studies.definition.study import load_study
from shapesplines.studies.running.batches import plan_batches
from shapesplines.studies.running.fingerprints import Fingerprints


@dataclass(frozen=True)
class Plan:
    """A study's batch files by method. `labels` maps a method's folder name to its label."""

    name: str
    file: str
    settings: dict[str, Any]
    folder: str
    replicates: int
    batches: dict[str, list[str]]
    labels: dict[str, str]
    compiled: list[str]


def plan_study(file: str, results: str, batch: int, most_replicates: int | None = None) -> Plan:
    """Check a study file, and lay its replicates out in batches of at most `batch`."""
    for name, value in (("batch", batch), ("replicates", most_replicates)):
        if value is not None and not (isinstance(value, int) and value > 0):
            raise ValueError(f"{name} must be a positive whole number, not {value!r}.")
    study = load_study(file)
    folder = Path(results, "studies", study.name)
    replicates = int(study.settings["replicates"])
    replicates = min(replicates, most_replicates or replicates)
    fingerprints = Fingerprints(study)
    methods = {fingerprints.folder_name(method): method for method in study.methods.values()}
    labels = {name: method.label for name, method in methods.items()}
    return Plan(
        name=study.name,
        file=str(study.path),
        settings=study.settings,
        folder=str(folder),
        replicates=replicates,
        batches={
            label: list(map(str, plan_batches(folder / "fits" / name, replicates, batch)))
            for name, label in labels.items()
        },
        labels=labels,
        compiled=[name for name, method in methods.items() if fingerprints.uses_kernels(method)],
    )


def claim(folder: str) -> None:
    """Reserve a study's folder until this process ends, and clear up after a killed run.

    Snakemake's own lock is a file, which outlives a killed run and blocks the next one.
    """
    Path(folder).mkdir(parents=True, exist_ok=True)
    descriptor = os.open(Path(folder, ".lock"), os.O_CREAT | os.O_WRONLY, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise ValueError(f"Another run is writing to {folder}; wait for it to end.") from None
    except OSError:  # some cluster file systems have no locks
        return
    remove_unfinished(Path(folder))
