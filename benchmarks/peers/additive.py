"""Additive models by R's scam, qgam and mgcv."""

import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.peers import r
from benchmarks.timing import Timing

_PACKAGES = {"scam": "scam", "qgam": "qgam", "scasm": "mgcv", "bam": "mgcv"}
#: The size of each basis in all four, unless it is set.
DEFAULT_K = 10


def fits(peer: str, response: str, frames: Sequence[pd.DataFrame], k: int = DEFAULT_K) -> Timing:
    """Give the mean CPU time of a fit, and the linear predictor for each of `frames`."""
    if r.version(r.rscript_for(peer), _PACKAGES[peer]) is None:
        return Timing(fault="not found")
    with tempfile.TemporaryDirectory() as folder:
        fit = Path(folder, "fit")
        files = [Path(folder, f"{index}.csv") for index in range(len(frames))]
        for frame, file in zip(frames, files, strict=True):
            frame.drop(columns="truth").to_csv(file, index=False)
        arguments = [Path(__file__).with_suffix(".R"), peer, response, k, fit, *files]
        command = [r.rscript_for(peer), *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            return Timing(fault="failed: " + " ".join(done.stderr.split())[:200])
        numbers = np.fromfile(fit).reshape(len(frames), -1)
    return Timing(float(numbers[:, 0].mean()), list(numbers[:, 1:]))
