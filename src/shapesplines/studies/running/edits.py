"""Notice that a file was edited after a run was planned, even if the edit was undone."""

from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path

from shapesplines.studies.running.sources import PACKAGE

Stamps = dict[str, list[int]]


def stamp(file: Path) -> list[int]:
    """Return the times of a file's last change. No program can set the second one back."""
    try:
        status = file.stat()
    except FileNotFoundError:
        return []
    return [status.st_mtime_ns, status.st_ctime_ns]


def require_unedited(stamps: Stamps) -> None:
    for file, planned in stamps.items():
        if stamp(Path(file)) != planned:
            raise ValueError(
                f"{file} was edited while the study was running, so this job stores nothing. "
                "Run the study again."
            )


def forget_bytecode(stamps: Stamps) -> None:
    """Delete Python's cache of the user's files: it misses a second edit within one second."""
    for file in map(Path, stamps):
        is_installed = file.is_relative_to(PACKAGE) or "site-packages" in file.parts
        if file.suffix == ".py" and not is_installed:
            with suppress(OSError):
                Path(cache_from_source(str(file))).unlink()
