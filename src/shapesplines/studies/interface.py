"""Run a study from Python."""

from __future__ import annotations

import os
import subprocess
import sys
from importlib.util import find_spec
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING

from shapesplines.files import write_text
from shapesplines.studies.definition.study import StudySource, load_study
from shapesplines.studies.reporting.csv_files import read_table

if TYPE_CHECKING:
    import pandas as pd

_LINES_OF_LOG = 30  # shown when the run fails


def run_study(
    study: StudySource,
    results: str | os.PathLike[str] = "results",
    *,
    cores: int | None = None,
    batch: int | None = None,
    profile: str | os.PathLike[str] | None = None,
    report: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Run a study as ``shapesplines study`` does, making only the fits that are not yet stored.

    Parameters
    ----------
    study : path-like or dict
        The YAML file, or its contents, whose files are then found from the working folder.
    results : path-like, default "results"
        Tables, figures and fits are written to ``results/studies/NAME``.
    cores : int, optional
        By default all.
    batch : int, optional
        The most replicates in one job; by default 100.
    profile : path-like, optional
        A Snakemake profile, for a cluster.
    report : bool, default False
        Also write ``report.html``.
    progress : bool, default True
        Show a progress bar.

    Returns
    -------
    pandas.DataFrame
        ``summary.csv``: a row for each scenario and method, with the mean and the standard error
        of each score. A fit that fails raises nothing, and counts in ``n_failed``.

    Raises
    ------
    ValueError
        If the study has a fault.
    RuntimeError
        If a job could not be completed. What the others have made is kept.
    """
    if find_spec("snakemake") is None:
        raise ImportError("run_study needs the workflow extra: install shapesplines[workflow].")
    # These need that extra, and reading results does not.
    from tqdm import tqdm

    from shapesplines.studies.launching import DEFAULT_BATCH, Launch
    from shapesplines.studies.reporting.report import write_report
    from shapesplines.studies.running.planning import plan_study
    from shapesplines.studies.running.processes import run_to_end

    if cores is not None and not (isinstance(cores, Integral) and cores > 0):
        raise ValueError(f"cores must be a positive whole number, not {cores!r}.")
    loaded = load_study(study)
    profile = None if profile is None else os.fspath(profile)
    launch = Launch(study, loaded, os.path.expanduser(results), cores, batch, profile)
    plan = plan_study(loaded, launch.results, DEFAULT_BATCH if batch is None else batch)
    total = sum(method.new_fits for method in plan.methods.values())
    log = Path(launch.results, "logs", "studies", loaded.name, "run.log").absolute()
    counter = log.with_name("fits_made.txt")
    write_text(counter, "")

    for note in loaded.notes:
        print(note, file=sys.stderr)
    # On standard output, which notebooks do not paint red.
    bar = tqdm(
        desc=loaded.name,
        total=total,
        unit=" fits",
        file=sys.stdout,
        disable=not (progress and total),
    )

    def show_progress() -> None:
        bar.update(min(total, sum(map(int, counter.read_text().split()))) - bar.n)

    with bar, log.open("wb") as stream:
        command = launch.command(counter)
        status = run_to_end(command, show_progress, stdout=stream, stderr=subprocess.STDOUT)
        show_progress()
    if status:
        ending = log.read_text(errors="replace").splitlines()[-_LINES_OF_LOG:]
        raise RuntimeError("\n".join([f"The study was not completed. {log} ends:", *ending]))
    if report:
        write_report(launch.folder)
    return read_table(launch.folder / "summary.csv")
