"""What the workflow must build for a study, given what is stored."""

import fcntl
import json
import math
import os
import shutil
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from shapesplines.files import atomic_path, remove_unfinished
from shapesplines.studies.definition import limits
from shapesplines.studies.definition.digests import digest
from shapesplines.studies.definition.methods import Method
from shapesplines.studies.definition.r_methods import RFunction
from shapesplines.studies.definition.study import Study
from shapesplines.studies.running.batches import (
    Batch,
    free_name,
    gaps,
    overlap,
    replicates_in,
    stored_batches,
)
from shapesplines.studies.running.edits import Stamps
from shapesplines.studies.running.fingerprints import Fingerprints, library_versions

#: Ranges of replicates, each with the keys of the scenarios that lack them.
Gaps = list[tuple[range, set[str]]]
# A job holds the curves of all its methods in memory.
_MOST_IN_A_JOB = 24


@dataclass
class MethodPlan:
    """One method's files: all its `batches`, of which some are `new`, and some to be `borrowed`.

    `borrowed` says in which other study's folder such a batch lies. `sound` are the readable
    files in its own, and `damaged` the unreadable ones whose names the plan needs.
    """

    label: str
    key: str
    compiled: bool
    warm_up: bool
    stamps: Stamps
    batches: list[str] = field(default_factory=list)
    sound: list[str] = field(default_factory=list)
    new: list[str] = field(default_factory=list)
    borrowed: dict[str, str] = field(default_factory=dict)
    damaged: list[str] = field(default_factory=list)
    new_fits: int = 0


@dataclass(frozen=True)
class Plan:
    """A study as it was when the run began. `methods` go by the names of their folders.

    `shareable` are the new batches that may share a job with others of the same replicates.
    """

    name: str
    file: str
    settings: dict[str, Any]
    folder: str
    replicates: int
    scenario_keys: list[str]
    stamps: Stamps
    versions: dict[str, str]
    methods: dict[str, MethodPlan]
    shareable: list[str]

    @classmethod
    def from_dict(cls, fields: dict[str, Any]) -> Self:
        """Undo `dataclasses.asdict`, in which form Snakemake hands a plan to its jobs."""
        methods = {name: MethodPlan(**method) for name, method in fields["methods"].items()}
        return replace(cls(**fields), methods=methods)

    @property
    def batches(self) -> dict[str, list[str]]:
        return {method.label: method.batches for method in self.methods.values()}

    @property
    def fingerprint(self) -> str:
        """A hash of all that the tables are made from, including the order of the methods."""
        settings = json.dumps(self.settings, default=repr)
        return digest([settings, self.replicates, self.scenario_keys, list(self.methods)])


def plan_study(
    study: Study,
    results: str,
    batch: int,
    most_replicates: int | None = None,
    cores: int | None = None,
) -> Plan:
    """Lay the fits that are not yet stored out in batches of at most `batch` replicates.

    Given the `cores` of one machine, this package's own methods share jobs, and so the work that
    they have in common. Their batches are then small enough to keep every core busy.
    """
    for name, value in (("batch", batch), ("replicates", most_replicates)):
        if value is not None and not (isinstance(value, int) and value > 0):
            raise ValueError(f"{name} must be a positive whole number, not {value!r}.")
    folder = Path(results, "studies", study.name)
    fits = folder / "fits"
    replicates = min(study.replicates, study.folds * (most_replicates or study.replicates))
    check_jobs(study, replicates, batch)

    fingerprints = Fingerprints(study)
    keys = fingerprints.scenario_keys()
    methods = {}
    missing = {}
    versions: dict[str, str] = {}
    for method in study.methods.values():
        name = fingerprints.folder_name(method)
        methods[name] = _empty_plan(method, fingerprints)
        applies = map(method.applies_to, study.scenarios)
        wanted = {key for key, is_wanted in zip(keys, applies, strict=True) if is_wanted}
        missing[name] = _find_stored(methods[name], study, fits / name, wanted, range(replicates))
        for reference in method.references:
            versions |= library_versions(reference)

    shipped = [name for name in methods if study.methods[methods[name].label].is_shipped]
    sharing, shared_batch = _sharing({name: missing[name] for name in shipped}, cores, batch)
    for name, method_plan in methods.items():
        size = shared_batch if name in sharing else batch
        _name_new_batches(method_plan, fits / name, missing[name], size)
    return Plan(
        name=study.name,
        file=str(study.path),
        settings=study.settings,
        folder=str(folder),
        replicates=replicates,
        scenario_keys=keys,
        stamps=fingerprints.stamps(),
        versions=versions,
        methods=methods,
        shareable=[file for name in sharing for file in methods[name].new],
    )


def check_jobs(study: Study, replicates: int, batch: int) -> None:
    jobs = len(study.methods) * math.ceil(replicates / batch)
    limits.check_limit(jobs, limits.JOBS, "jobs (a larger --batch makes fewer)")


def _empty_plan(method: Method, fingerprints: Fingerprints) -> MethodPlan:
    compiled = fingerprints.uses_kernels(method)
    warm_up = compiled or isinstance(method.references[0].target, RFunction)
    return MethodPlan(method.label, method.key, compiled, warm_up, fingerprints.stamps(method))


def _find_stored(
    plan: MethodPlan, study: Study, folder: Path, keys: set[str], replicates: range
) -> Gaps:
    """Enter in the plan the stored batches, also those of other studies; return what they lack."""

    def is_useful(batch: Batch, parts: Gaps) -> bool:
        usable = batch.usable_keys(study.time_limit)
        return any(overlap(batch.replicates, part) and usable & wanted for part, wanted in parts)

    stored = stored_batches(folder)
    taken = {batch.file for batch in stored}
    plan.sound = list(map(str, taken))
    used = [batch for batch in stored if is_useful(batch, [(replicates, keys)])]
    files = [batch.file for batch in used]
    missing = gaps(used, keys, replicates, study.time_limit)

    # The folder's name is a fingerprint, so whichever study has one of that name has these fits.
    others = folder.parents[2].glob(f"*/fits/{folder.name}") if "extends" in study.settings else []
    for other in sorted(others):
        for batch in stored_batches(other) if missing else ():
            if is_useful(batch, missing):
                files.append(free_name(folder, batch.replicates, {*taken, *files}))
                plan.borrowed[str(files[-1])] = str(batch.file)
                used.append(batch)
                missing = gaps(used, keys, replicates, study.time_limit)

    plan.batches = list(map(str, files))
    return missing


def _sharing(missing: dict[str, Gaps], cores: int | None, batch: int) -> tuple[list[str], int]:
    """Name the methods that are to share jobs, and give the size of their batches."""
    lacking = {
        name: sum(len(part) for part, _ in parts) for name, parts in missing.items() if parts
    }
    if not cores or len(lacking) < 2 or max(lacking.values()) < cores:
        return [], batch
    return list(lacking), min(batch, math.ceil(max(lacking.values()) / cores))


def _name_new_batches(plan: MethodPlan, folder: Path, missing: Gaps, size: int) -> None:
    sound = {Path(file) for file in plan.sound}
    taken = sound | {*map(Path, plan.batches)}
    for part, wanted in missing:
        plan.new_fits += len(part) * len(wanted)
        for start in range(0, len(part), size):
            plan.new.append(str(free_name(folder, part[start : start + size], taken)))
    plan.batches = sorted([*plan.batches, *plan.new])
    unreadable = set(folder.glob("*.npz")) - sound
    plan.damaged = [file for file in plan.batches if Path(file) in unreadable]


def shared_jobs(plans: Iterable[Plan]) -> list[list[str]]:
    """List the batches of each job that makes several, perhaps of several studies."""
    alike = defaultdict(list)
    for plan in plans:
        for file in plan.shareable:
            alike[replicates_in(Path(file)), plan.settings.get("time_limit")].append(file)
    jobs = (
        together[start : start + _MOST_IN_A_JOB]
        for together in alike.values()
        for start in range(0, len(together), _MOST_IN_A_JOB)
    )
    return [job for job in jobs if len(job) > 1]


def borrow(plan: Plan) -> None:
    """Give the study its own link to, or copy of, the batches that it takes from others."""
    for method in plan.methods.values():
        for target, source in method.borrowed.items():
            if os.path.exists(target):
                continue
            with atomic_path(target) as temporary:
                try:
                    os.link(source, temporary)
                except OSError:
                    shutil.copyfile(source, temporary)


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
