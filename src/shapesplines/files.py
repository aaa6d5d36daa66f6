"""Find the files that ship with the package, and write files whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_UNFINISHED = ".unfinished-"


def replication_root() -> Path:
    """Return the folder that holds ``Snakefile``, ``workflows`` and ``paper_replication``.

    A wheel carries it inside the package; in a checkout it is the top folder.
    """
    package = Path(__file__).resolve().parent
    installed = package / "replication"
    return installed if (installed / "Snakefile").is_file() else package.parents[1]


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` if the block succeeds.

    The temporary file lies beside `path`, so that the rename is atomic, and has its suffix,
    from which many writers take the format. Missing parent folders are made.
    """
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f"{_UNFINISHED}{uuid.uuid4().hex}{target.suffix}")
    try:
        yield temporary
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write `text` to `path` as UTF-8, whole or not at all."""
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


def remove_unfinished(folder: Path) -> None:
    """Delete the temporary files that a killed process left below `folder`."""
    for leftover in folder.rglob(f"{_UNFINISHED}*"):
        leftover.unlink(missing_ok=True)
