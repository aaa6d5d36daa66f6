"""The job that makes one batch."""

import sys
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from shapesplines.studies.definition.methods import Method
from shapesplines.studies.definition.study import Study, build_study
from shapesplines.studies.running.batches import (
    Batch,
    gaps,
    replicates_in,
    stored_batches,
    write_batch,
)
from shapesplines.studies.running.edits import Stamps, forget_bytecode, require_unedited
from shapesplines.studies.running.fingerprints import Fingerprints
from shapesplines.studies.running.fitting import FAILED
from shapesplines.studies.running.planning import Plan
from shapesplines.studies.running.provenance import provenance
from shapesplines.studies.running.worker import TIMED_OUT, outcomes

_SECONDS_BETWEEN_REPORTS = 20
_SECONDS_BETWEEN_COUNTS = 0.25  # for a progress bar


def fit_batch(plan: Plan, path: Path, counter: str | None) -> None:
    """Write the batch that `path` names, with the scenarios that its folder still lacks."""
    planned = plan.methods.get(path.parent.name)
    if planned is None:  # a cluster's node plans for itself, and so sees the code as it is now
        raise ValueError("The method was edited while the study was running; run the study again.")
    require_unedited(planned.stamps)
    forget_bytecode(planned.stamps)
    # Only this method, so that a slip in another's file cannot stop it.
    entry = {planned.key: plan.settings["methods"][planned.key]}
    study = build_study(Path(plan.file), plan.settings | {"methods": entry})
    indices = replicates_in(path)
    run_batch(
        study,
        study.methods[planned.label],
        indices,
        path,
        planned.warm_up,
        keys=plan.scenario_keys,
        stored=stored_batches(path.parent, indices),
        stamps=planned.stamps,
        counter=counter,
    )


def run_batch(
    study: Study,
    method: Method,
    indices: range,
    path: Path,
    warm_up: bool,
    *,
    keys: list[str] | None = None,
    stored: Sequence[Batch] = (),
    stamps: Stamps | None = None,
    counter: str | None = None,
) -> None:
    """Fit `method` to these replicates of the scenarios not yet `stored`, and write the batch.

    Nothing is written if a file of `stamps` has been edited by then. The numbers of fits made
    are appended to the file `counter`, for a progress bar to add up.
    """
    by_key = dict(zip(keys or Fingerprints(study).scenario_keys(), study.scenarios, strict=True))
    wanted = {key for key, scenario in by_key.items() if method.applies_to(scenario)}
    missing = {key for _, part in gaps(stored, wanted, indices, study.time_limit) for key in part}
    chosen = [key for key in by_key if key in missing]
    tasks = [(by_key[key], index) for key in chosen for index in indices]

    job = f"{study.name}, {method.label}, replicates {indices[0]}-{indices[-1]}"
    progress = _Progress(job, len(tasks), counter)
    rows = []
    curves = np.full((len(tasks), max(item.grid.size for item in study.scenarios)), np.nan)
    stopped = set()
    for position, (row, curve) in enumerate(outcomes(study, method, tasks, warm_up)):
        rows.append(row)
        if curve is not None:
            curves[position, : curve.size] = curve
        if TIMED_OUT in row.get("reason", ""):
            stopped.add(chosen[position // len(indices)])
        progress.add(failed=row["status"] == FAILED)

    require_unedited(stamps or {})
    batch = Batch(path, chosen, indices, frozenset(stopped), study.time_limit)
    write_batch(batch, {"provenance": provenance(), "rows": rows}, curves)


class _Progress:
    def __init__(self, job: str, total: int, counter: str | None) -> None:
        self._job = job
        self._total = total
        self._counter = counter
        self._done = 0
        self._failed = 0
        self._counted = 0
        self._time_of_report = time.monotonic()
        self._time_of_count = time.monotonic()

    def add(self, failed: bool) -> None:
        self._done += 1
        self._failed += failed
        now = time.monotonic()
        if now - self._time_of_report > _SECONDS_BETWEEN_REPORTS:
            self._time_of_report = now
            counts = f"{self._done} of {self._total} fits, {self._failed} failed"
            print(f"{self._job}: {counts}", file=sys.__stderr__)
        is_due = now - self._time_of_count > _SECONDS_BETWEEN_COUNTS or self._done == self._total
        if self._counter and is_due:
            with open(self._counter, "a", encoding="ascii") as stream:
                print(self._done - self._counted, file=stream)
            self._time_of_count = now
            self._counted = self._done
