"""Job logs for Snakemake scripts, and what each job cost."""

import json
import resource
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import psutil

from shapesplines.files import write_text

FORMAT = 1
_USAGE = ".usage.json"


@contextmanager
def logging_to(path: str) -> Iterator[None]:
    """Send what the block prints, and its traceback if it fails, to a job's log.

    If it succeeds, the time and memory of the whole process are written beside the log.
    """
    with open(path, "w", encoding="utf-8") as log, redirect_stdout(log), redirect_stderr(log):
        try:
            yield
        except Exception:
            traceback.print_exc()
            raise
    write_text(Path(path).with_suffix(_USAGE), json.dumps({"format": FORMAT, **_usage()}) + "\n")


def read_usage(logs: Path) -> list[dict[str, Any]]:
    """Return `job`, `seconds`, `cpu_seconds` and `peak_mib` of each job logged below `logs`."""
    return [
        {"job": str(file.relative_to(logs)).removesuffix(_USAGE), **json.loads(file.read_bytes())}
        for file in sorted(logs.rglob(f"*{_USAGE}"))
    ]


def _usage() -> dict[str, float]:
    # Snakemake's `benchmark:` samples memory, at last only twice a minute, and so misses peaks.
    parts = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    unit = 1 if sys.platform == "darwin" else 1024
    own_peak, childrens_peak = (part.ru_maxrss * unit for part in parts)
    if sys.platform == "linux":  # where ru_maxrss starts from that of Snakemake, the parent
        status = Path("/proc/self/status").read_text()
        own_peak = 1024 * int(status.partition("VmHWM:")[2].split()[0])
    return {
        "seconds": round(time.time() - psutil.Process().create_time(), 1),
        "cpu_seconds": round(sum(part.ru_utime + part.ru_stime for part in parts), 2),
        "peak_mib": round(max(own_peak, childrens_peak) / 2**20),
    }
