"""The time and memory of the whole of `make`."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.processes import ROOT, python
from benchmarks.results import Result
from shapesplines.studies.running.logs import read_usage

CORES = 2
BASELINE = "fc24d3c"


def recorded(sizes: Sequence[int]) -> Iterator[Result]:
    """Read what the jobs of the last `make` recorded."""
    work, jobs = "The last make", read_usage(ROOT / "results/logs")
    if not jobs:
        yield Result(work, None, "peak MiB of a job", at_most=1024, note="run make first")
        return
    minutes = sum(job["seconds"] for job in jobs) / CORES / 60
    note = "a lower bound on its time; the case 'make' measures that"
    yield Result(work, None, f"minutes of {len(jobs)} jobs over {CORES} cores", minutes, note=note)
    yield _largest_job(work, jobs)


def measured(sizes: Sequence[int]) -> Iterator[Result]:
    """Run the whole pipeline afresh, and then that of version 0.1.0, which had one Table 1."""
    seconds, minutes, jobs = _run(ROOT)
    yield Result("make", None, f"minutes on {CORES} cores", minutes, at_most=10)
    yield _largest_job("make", jobs)
    measure = f"CPU time over that at commit {BASELINE}"
    with tempfile.TemporaryDirectory() as checkout:
        archive = subprocess.run(["git", "archive", BASELINE], cwd=ROOT, capture_output=True)
        if archive.returncode:
            yield Result("make", None, measure, at_most=0.75, note="git does not have that commit")
            return
        subprocess.run(["tar", "-x", "-C", checkout], input=archive.stdout, check=True)
        before, _, _ = _run(Path(checkout))
    ratio = seconds / before
    yield Result("make", None, measure, ratio, at_most=0.75, seconds=seconds, peer_seconds=before)


def _run(checkout: Path) -> tuple[float, float, list[dict]]:
    """Give the CPU seconds, minutes and jobs of a run whose kernels are already compiled."""
    options = {"cwd": checkout, "env": os.environ | {"PYTHONPATH": str(checkout / "src")}}
    python("-m", "shapesplines.warmup", **options)
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["--quiet", "all", "--cores", str(CORES), "--config", f"results={folder}"]
        start = time.perf_counter()
        seconds, _ = python("-m", "snakemake", *arguments, **options)
        minutes = (time.perf_counter() - start) / 60
        return seconds, minutes, read_usage(Path(folder, "logs"))


def _largest_job(work: str, jobs: list[dict]) -> Result:
    job = max(jobs, key=lambda job: job["peak_mib"])
    return Result(work, None, "peak MiB of a job", job["peak_mib"], at_most=1024, note=job["job"])
