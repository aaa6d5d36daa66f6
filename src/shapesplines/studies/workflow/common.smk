"""Helpers for studies.smk. The including Snakefile sets RESULTS, BATCH and MOST_REPLICATES."""

import dataclasses
import os
import sys
from pathlib import Path

from shapesplines.studies import load_study
from shapesplines.studies.reporting.results import tables_are_current
from shapesplines.studies.running.batches import replicates_in
from shapesplines.studies.running.kernels import compile_kernels
from shapesplines.studies.running.planning import borrow, claim, plan_study, shared_jobs
from shapesplines.studies.running.sources import PACKAGE, imported_files

PLANS = {}


def add_study(source):
    """Check a study file, make its outputs available, and return their folder."""
    # A cluster's node plans for itself, and could not tell which methods its job was to share.
    resources = workflow.resource_settings
    cores = resources.cores if workflow.is_main_process and resources.nodes is None else None
    try:
        plan = plan_study(load_study(source), RESULTS, BATCH, MOST_REPLICATES, cores)
    except ValueError as error:
        raise WorkflowError(str(error)) from None
    if plan.name in PLANS:
        raise WorkflowError(f"{plan.file} and {PLANS[plan.name].file} have the same name.")
    PLANS[plan.name] = plan
    # Scripts read the study here, as it was when the run began. As params, any change of the
    # file would rerun every job.
    config.setdefault("studies", {})[plan.name] = dataclasses.asdict(plan)
    if workflow.is_main_process:
        mark_unsound_files(plan)
        keep_stored_batches(plan)
    return plan.folder


def mark_unsound_files(plan):
    """Snakemake goes by times and its own records, so it would trust a damaged or stale file.

    It makes a missing one again. For the tables, which stay until then, that is an empty marker.
    """
    for method in plan.methods.values():
        for file in method.damaged:
            print(f"{file} is damaged, and will be made again.", file=sys.stderr)
            Path(file).unlink(missing_ok=True)
    if not tables_are_current(Path(plan.folder), plan.fingerprint):
        Path(plan.folder, ".summarised").unlink(missing_ok=True)


def keep_stored_batches(plan):
    """Snakemake would refit a batch that is older than the job's script, as after each install."""
    installed = (PACKAGE / "studies/workflow/scripts/fit_batch.py").stat().st_mtime
    for file in (Path(file) for files in plan.batches.values() for file in files):
        if file.is_file() and file.stat().st_mtime <= installed:
            file.touch()


def own_batches(plan):
    methods = plan.methods.values()
    return [file for method in methods for file in method.batches if file not in method.borrowed]


def shared_job_message(batches):
    files = list(map(Path, batches))
    studies = " and ".join(dict.fromkeys(file.parents[2].name for file in files))
    methods = ", ".join(file.parent.name for file in files)
    replicates = replicates_in(files[0])
    return f"Study {studies}: fitting {methods}, replicates [{replicates.start}, {replicates.stop})"


def shared_job_log(batches):
    first = Path(batches[0])
    return f"{RESULTS}/logs/studies/{first.parents[2].name}/{first.parent.name}_and_others/{first.stem}.log"


def batches_to_summarise(wildcards):
    """Return a study's batches, after fetching those that other studies have."""
    plan = PLANS[wildcards.study]
    if workflow.dryrun:
        return own_batches(plan)
    borrow(plan)
    return [file for files in plan.batches.values() for file in files]


def all_batches():
    """Return the batches and the tables' markers, for the default target to ask for.

    Without its records in .snakemake, Snakemake would not miss those of an edited method.
    """
    markers = [f"{plan.folder}/.summarised" for plan in PLANS.values()]
    return [file for plan in PLANS.values() for file in own_batches(plan)] + markers


def sources(*files):
    """Return these Python files and all project files that they import, for `input:`."""
    given = {Path(file).resolve() for file in files}
    found = given | imported_files(given, roots=[Path.cwd()])
    inside = {file: file.is_relative_to(Path.cwd()) for file in found}
    return sorted(os.path.relpath(file) if inside[file] else str(file) for file in found)


def in_report(path, caption, item, **options):
    return report(
        path,
        caption=f"captions/{caption}.rst",
        category="Study {study}",
        labels={"item": item},
        **options,
    )


def prepare_run():
    try:
        for plan in PLANS.values():
            claim(plan.folder)
        methods = (method for plan in PLANS.values() for method in plan.methods.values())
        if any(method.compiled and method.new for method in methods):
            compile_kernels(Path(RESULTS, "logs/compile_kernels.log"), Path(".snakemake/compiled"))
    except ValueError as error:
        raise WorkflowError(str(error)) from None
