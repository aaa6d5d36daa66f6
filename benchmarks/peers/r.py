"""Run a fit in R, and time it there."""

import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks import timing
from benchmarks.timing import Timing


def rscript_for(peer: str) -> str:
    # scasm came with mgcv 1.9-4, which may need an R of its own.
    return os.environ.get("SCASM_RSCRIPT", "Rscript") if peer == "scasm" else "Rscript"


@cache
def version(rscript: str, package: str) -> str | None:
    if shutil.which(rscript) is None:
        return None
    command = [rscript, "-e", f'cat(format(packageVersion("{package}")))']
    return subprocess.run(command, capture_output=True, text=True).stdout or None


def timed_fit(rscript: str, package: str, call: str, x: np.ndarray, y: np.ndarray) -> Timing:
    """Time `call`, an R expression in x and y. The answer is its fitted values."""
    if version(rscript, package) is None:
        return Timing(fault="not found")
    with tempfile.TemporaryDirectory() as folder:
        data, fit = Path(folder, "data"), Path(folder, "fit")
        np.append(x, y).tofile(data)
        arguments = [Path(__file__).with_name("timed_fit.R"), data, fit, package, call]
        command = [rscript, *map(str, arguments), str(timing.BUDGET)]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            return Timing(fault="failed: " + " ".join(done.stderr.split())[:200])
        numbers = np.fromfile(fit)
    return Timing(float(numbers[0]), numbers[1:])
