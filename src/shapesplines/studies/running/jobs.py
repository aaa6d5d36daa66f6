"""The job that makes one batch, or the same batch of several methods."""

import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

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
from shapesplines.studies.running.fitting import FAILED, Outcome, add_violations
from shapesplines.studies.running.planning import Plan
from shapesplines.studies.running.provenance import provenance
from shapesplines.studies.running.worker import TIMED_OUT, Task, outcomes

_SECONDS_BETWEEN_REPORTS = 20
_SECONDS_BETWEEN_COUNTS = 0.25  # for a progress bar


class Draft:
    """A batch in the making: a method's fits to the scenarios that the `stored` batches lack."""

    def __init__(
        self,
        study: Study,
        method: Method,
        path: Path,
        indices: range,
        *,
        warm_up: bool = False,
        keys: list[str] | None = None,
        stored: Sequence[Batch] = (),
    ) -> None:
        keys = keys or Fingerprints(study).scenario_keys()
        by_key = dict(zip(keys, study.scenarios, strict=True))
        wanted = {key for key, scenario in by_key.items() if method.applies_to(scenario)}
        missing = {
            key for _, part in gaps(stored, wanted, indices, study.time_limit) for key in part
        }
        self._scenarios = {key: scenario for key, scenario in by_key.items() if key in missing}
        self._batch = Batch(path, list(self._scenarios), indices, time_limit=study.time_limit)
        self.tasks = [
            Task(study, method, scenario, index, warm_up)
            for scenario in self._scenarios.values()
            for index in indices
        ]
        points = max(scenario.grid.size for scenario in study.scenarios)
        self._rows: list[dict[str, Any]] = [{}] * len(self.tasks)
        self._curves = np.full((len(self.tasks), points), np.nan)

    def enter(self, line: int, outcome: Outcome) -> None:
        """Keep the outcome of one of the `tasks`."""
        self._rows[line] = outcome.row
        if outcome.curve is not None:
            self._curves[line, : outcome.curve.size] = outcome.curve

    def write(self, origin: dict[str, Any]) -> None:
        count = len(self._batch.replicates)
        stopped = set()
        for position, (key, scenario) in enumerate(self._scenarios.items()):
            lines = range(position * count, (position + 1) * count)
            if any(TIMED_OUT in self._rows[line].get("reason", "") for line in lines):
                stopped.add(key)
            fitted = [line for line in lines if self._rows[line]["status"] != FAILED]
            curves = self._curves[fitted, : scenario.grid.size]
            add_violations(scenario, [self._rows[line] for line in fitted], curves)
        batch = replace(self._batch, stopped=frozenset(stopped))
        write_batch(batch, {"provenance": origin, "rows": self._rows}, self._curves)


def fit_batches(plans: Iterable[Plan], paths: Sequence[Path], counter: str | None) -> None:
    """Write the batches that `paths` name, each with the scenarios that its folder still lacks."""
    drafts = []
    stamps: Stamps = {}
    for plan in plans:
        own = [path for path in paths if path.is_relative_to(plan.folder)]
        if any(path.parent.name not in plan.methods for path in own):
            # A cluster's node plans for itself, and so sees the code as it is now.
            raise ValueError("The method was edited while the study was running; run it again.")
        for path in own:
            stamps |= plan.methods[path.parent.name].stamps
        require_unedited(stamps)
        forget_bytecode(stamps)
        drafts += _drafts(plan, own) if own else []
    complete(drafts, stamps, counter)


def _drafts(plan: Plan, paths: Sequence[Path]) -> list[Draft]:
    planned = {path: plan.methods[path.parent.name] for path in paths}
    # Only these methods, so that a slip in another's file cannot stop them.
    entries = {method.key: plan.settings["methods"][method.key] for method in planned.values()}
    study = build_study(Path(plan.file), plan.settings | {"methods": entries})
    return [
        Draft(
            study,
            study.methods[method.label],
            path,
            replicates_in(path),
            warm_up=method.warm_up,
            keys=plan.scenario_keys,
            stored=stored_batches(path.parent, replicates_in(path)),
        )
        for path, method in planned.items()
    ]


def complete(
    drafts: Sequence[Draft], stamps: Stamps | None = None, counter: str | None = None
) -> None:
    """Make the fits of some batches, data set by data set, and write them.

    Nothing is written if a file of `stamps` has been edited by then. The numbers of fits made
    are appended to the file `counter`, for a progress bar to add up.
    """
    by_data_set = defaultdict(list)
    for draft in drafts:
        for line, task in enumerate(draft.tasks):
            by_data_set[task.data_set].append((draft, line))
    places = list(chain.from_iterable(by_data_set.values()))
    tasks = [draft.tasks[line] for draft, line in places]
    progress = _Progress(_title(tasks), len(tasks), counter)
    for (draft, line), outcome in zip(places, outcomes(tasks), strict=True):
        draft.enter(line, outcome)
        progress.add(failed=outcome.row["status"] == FAILED)

    require_unedited(stamps or {})
    origin = provenance()
    for draft in drafts:
        draft.write(origin)


def _title(tasks: Sequence[Task]) -> str:
    names = dict.fromkeys(name for task in tasks for name in (task.study.name, task.method.label))
    span = f"replicates {tasks[0].replicate}-{tasks[-1].replicate}" if tasks else ""
    return ", ".join([*names, span])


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
