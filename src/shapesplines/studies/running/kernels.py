"""Fill numba's cache before a run, so that parallel jobs do not each compile.

This is no Snakemake rule. As an ordinary input it would refit every method after an edit of any
solver. As an `ancient` one it is worse: whenever such a rule has to run, Snakemake does not check
the jobs below it, and their stale results stand.
"""

import os
import runpy
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from shapesplines.files import write_text
from shapesplines.studies.definition.digests import digest
from shapesplines.studies.running.logs import logging_to
from shapesplines.studies.running.sources import PACKAGE, imported_files


def compile_kernels(log: Path, stamp: Path) -> None:
    """Compile in a process of its own, unless `stamp` shows that nothing has changed since."""
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return
    files = sorted(imported_files([PACKAGE / "warmup.py"], for_fitting=True))
    state = digest([metadata.version("numba"), [file.read_bytes() for file in files]])
    if stamp.is_file() and stamp.read_text() == state:
        return
    print("Compiling the solvers, once after each install or edit.", file=sys.stderr, flush=True)
    log.parent.mkdir(parents=True, exist_ok=True)
    if subprocess.run([sys.executable, "-m", __name__, log], check=False).returncode:
        raise ValueError(f"The solvers did not compile; see {log}.")
    write_text(stamp, state)


if __name__ == "__main__":
    with logging_to(sys.argv.pop()):
        runpy.run_module("shapesplines.warmup", run_name="__main__")
