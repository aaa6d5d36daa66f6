"""Compile every kernel and cache it: ``python -m shapesplines.warmup``."""

import os
import subprocess
import sys
import warnings

import numpy as np

from shapesplines import COBS, SCSS, Bounds, QuantileSpline, SelectionWarning

# Two sets of fits, with their numbers of rows, that between them reach each compiled solver.
_FITS = (
    [
        (SCSS("increasing"), 1000),
        (SCSS("increasing", lam="cv"), 30),
        (SCSS("increasing", lam=0.01, n_knots="all"), 400),
    ],
    [
        (QuantileSpline(shape="increasing"), 30),
        (QuantileSpline(shape="increasing", lam=1), 400),
        (QuantileSpline(shape="increasing", lam=1), 4000),
        (COBS(shape="increasing"), 4000),
        (COBS(shape=Bounds(lower=0.1)), 30),
    ],
)


def warm_up() -> None:
    """Compile the two sets of kernels, side by side if there are two cores."""
    if (os.cpu_count() or 1) < 2:
        _run(0)
        _run(1)
        return
    command = [sys.executable, "-c", "import shapesplines.warmup as w; w._run(1)"]
    with subprocess.Popen(command) as other:
        _run(0)
    if other.returncode:
        raise subprocess.CalledProcessError(other.returncode, command)


def _run(part: int) -> None:
    rng = np.random.default_rng(0)
    x = rng.uniform(size=4000)
    y = x**3 + 0.1 * rng.standard_normal(x.size)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SelectionWarning)
        for model, n in _FITS[part]:
            model.fit(x[:n], y[:n])


if __name__ == "__main__":
    warm_up()
