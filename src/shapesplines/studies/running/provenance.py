"""What produced a result: versions, commit and time."""

import json
import platform
import subprocess
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[2]
NUMERICAL_PACKAGES = ("numpy", "scipy", "scikit-learn", "numba", "cvxpy", "clarabel")


def provenance() -> dict[str, Any]:
    """Return the versions, the package's commit, the platform and the time."""
    versions = {name: metadata.version(name) for name in ("shapesplines", *NUMERICAL_PACKAGES)}
    return {
        "versions": {"python": platform.python_version(), **versions},
        "commit": commit_of(_PACKAGE / "__init__.py", _PACKAGE) or _installed_commit(),
        "platform": platform.platform(),
        "time": datetime.now(UTC).isoformat(timespec="seconds"),
    }


def commit_of(file: Path, watched: Path) -> str | None:
    """Return the commit of the repository that tracks `file`, marked if `watched` has changed."""

    def git(*arguments: object) -> str:
        command = ["git", "--no-optional-locks", "-C", str(file.parent), *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    try:
        git("ls-files", "--error-unmatch", file)
        changed = git("status", "--porcelain", watched)
        return git("rev-parse", "HEAD") + ("-modified" if changed else "")
    except (OSError, subprocess.CalledProcessError):
        return None


def _installed_commit() -> str | None:
    """Return the commit that pip recorded, if it installed the package from a repository."""
    origin = metadata.distribution("shapesplines").read_text("direct_url.json") or "{}"
    return json.loads(origin).get("vcs_info", {}).get("commit_id")
