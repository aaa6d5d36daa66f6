"""Helpers for studies.smk. The including Snakefile sets RESULTS, BATCH and MOST_REPLICATES."""

import os
from pathlib import Path

from shapesplines.studies.running.kernels import compile_kernels
from shapesplines.studies.running.planning import claim, plan_study
from shapesplines.studies.running.sources import PACKAGE, imported_files

PLANS = {}


def add_study(file):
    """Check a study file, make its outputs available, and return their folder."""
    try:
        plan = plan_study(file, RESULTS, BATCH, MOST_REPLICATES)
    except ValueError as error:
        raise WorkflowError(str(error)) from None
    if plan.name in PLANS:
        raise WorkflowError(f"{file} and {PLANS[plan.name].file} have the same name.")
    PLANS[plan.name] = plan
    # Scripts read the study here, as it was when the run began. As params, any change of the
    # file would rerun every job.
    config.setdefault("studies", {})[plan.name] = vars(plan)
    return plan.folder


def all_batches():
    """Return the batches, for the default target to ask for.

    Without its records in .snakemake, Snakemake would not miss those of an edited method.
    """
    return [file for plan in PLANS.values() for files in plan.batches.values() for file in files]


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
        if any(plan.compiled for plan in PLANS.values()):
            compile_kernels(Path(RESULTS, "logs/compile_kernels.log"), Path(".snakemake/compiled"))
    except ValueError as error:
        raise WorkflowError(str(error)) from None
