"""Measurements that need a process of their own."""

import pickle
import resource
import subprocess
import sys
from pathlib import Path
from typing import Any

from benchmarks.data import sample

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "results/benchmarks"


def python(*arguments: str, **options: Any) -> tuple[float, bytes]:
    """Run Python, and give its CPU seconds and its output."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, *arguments]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True, **{"cwd": ROOT} | options)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout


def peak_mib(model: Any, n: int) -> float:
    """Give the peak memory of a process that imports the library, draws n rows and fits them."""
    from sklearn.base import clone

    return float(python("-m", __spec__.name, input=pickle.dumps((clone(model), n)))[1])


def own_peak_mib() -> float:
    if sys.platform == "linux":  # Here ru_maxrss would start from the parent's peak.
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


if __name__ == "__main__":
    estimator, rows = pickle.load(sys.stdin.buffer)
    estimator.fit(*sample(rows))
    print(own_peak_mib())
