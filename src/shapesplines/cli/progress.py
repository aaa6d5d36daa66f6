"""Run the replication's Snakemake with a few lines of progress, and the rest in a log.

``make`` calls ``python -m shapesplines.cli.progress RESULTS [SNAKEMAKE'S ARGUMENTS]``.
"""

import re
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

from shapesplines.studies.running.processes import run_to_end

# Below the results folder. The workflow prints its conclusion when it ends, and keeps it there.
LOG = "logs/snakemake.log"
CONCLUSION = "logs/conclusion.txt"

_REPORTS = 4  # lines of progress in a run
_LINES_OF_FAILURE = 60
_STEP = re.compile(r"(\d+) of (\d+) steps")
_FIRST_ERROR = re.compile(r"^\w*(Error|Exception)\b", re.MULTILINE)
_UP_TO_DATE = "Nothing to be done"


def run_snakemake(arguments: Sequence[str], results: Path) -> int:
    """Run Snakemake, which will write below `results`, and return its exit status."""
    log = results / LOG
    log.parent.mkdir(parents=True, exist_ok=True)
    log.unlink(missing_ok=True)  # and not emptied, in case another run is still reading it
    with log.open("wb") as writing, log.open("rb") as reading:
        progress = _Progress(reading, log)
        try:
            command = [sys.executable, "-m", "snakemake", *arguments]
            status = run_to_end(command, progress.show, stderr=writing)
        except KeyboardInterrupt:
            print("Interrupted. The same command resumes the run.", file=sys.stderr)
            return 130
        progress.show()

    text = log.read_text(encoding="utf-8", errors="replace")
    if status != 0:
        print(f"{_failure(text)}\nThe run failed. Its log is {log}.", file=sys.stderr)
        return status
    if _UP_TO_DATE in text:
        print(f"{_UP_TO_DATE}: every result is up to date.")
    if (results / CONCLUSION).is_file():
        conclusion = (results / CONCLUSION).read_text(encoding="utf-8")
        if _UP_TO_DATE in text or conclusion in text:  # and not after a dry run, say
            print(conclusion, end="")
    return 0


class _Progress:
    """Follows Snakemake's log as it is written."""

    def __init__(self, reading: BinaryIO, log: Path) -> None:
        self._reading = reading
        self._log = log
        self._start = time.monotonic()
        self._unfinished_line = b""
        self._reported = 0

    def show(self) -> None:
        *lines, self._unfinished_line = (self._unfinished_line + self._reading.read()).split(b"\n")
        for line in (line.decode(errors="replace") for line in lines):
            if line.startswith("Compiling the solvers"):
                print(line, flush=True)
            elif total := re.fullmatch(r"total +(\d+)", line.strip()):
                print(f"Jobs to run: {total[1]}. The details go to {self._log}.", flush=True)
            elif step := _STEP.match(line):
                self._show_step(int(step[1]), int(step[2]))

    def _show_step(self, done: int, total: int) -> None:
        due = _REPORTS * done // total
        if self._reported < due < _REPORTS:
            self._reported = due
            minutes, seconds = divmod(round(time.monotonic() - self._start), 60)
            print(f"{done} of {total} jobs done after {minutes}:{seconds:02}.", flush=True)


def _failure(text: str) -> str:
    """Return the part of a log that says what went wrong."""
    error = _FIRST_ERROR.search(text)
    if error is None:
        return "\n".join(text.splitlines()[-_LINES_OF_FAILURE:])
    return "\n".join(text[error.start() :].splitlines()[:_LINES_OF_FAILURE])


def _main(default_results: str, *arguments: str) -> int:
    chosen = [word.removeprefix("results=") for word in arguments if word.startswith("results=")]
    return run_snakemake(arguments, Path([default_results, *chosen][-1]))


if __name__ == "__main__":
    sys.exit(_main(*sys.argv[1:]))
