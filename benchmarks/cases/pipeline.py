"""The time and memory of the whole of `make`."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.processes import ROOT, python
from benchmarks.results import Result
from shapesplines.studies.running.logs import read_usage

CORES = 2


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
    """Run the whole pipeline afresh, into a folder that is then removed."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        python("-m", "snakemake", "--cores", str(CORES), "--config", f"results={folder}")
        minutes = (time.perf_counter() - start) / 60
        jobs = read_usage(Path(folder, "logs"))
    yield Result("make", None, f"minutes on {CORES} cores", minutes, at_most=10)
    yield _largest_job("make", jobs)


def _largest_job(work: str, jobs: list[dict]) -> Result:
    job = max(jobs, key=lambda job: job["peak_mib"])
    return Result(work, None, "peak MiB of a job", job["peak_mib"], at_most=1024, note=job["job"])
