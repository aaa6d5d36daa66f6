"""Compiled kernels on disk: one file for each, named by its fingerprint.

numba's own cache notices an edit to a kernel's own file only, fails on a damaged file, and keeps an
index that two processes can write at once.
"""

import getpass
import hashlib
import os
import pickle
import shutil
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from shapesplines.compiling.fingerprint import fingerprint
from shapesplines.files import atomic_path

_BESIDE_PACKAGE = Path(__file__).parents[1] / "__pycache__"
_FOLDER_NAME = "shapesplines-kernels"
# Long enough to go back to another branch or version without compiling again.
_DAYS_KEPT_UNUSED = 30
_SECONDS_PER_DAY = 86_400
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """The stored versions of one kernel. numba calls the two methods, around each compilation."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def load_overload(self, sig: Sequence[Any], target_context: Any) -> Any:
        """Return the kernel compiled for these types of arguments, or None."""
        path = self._path(sig)
        content = None if path is None else _read_intact(path)
        target_context.refresh()
        if content is None:
            _announce_compiling(can_store=path is not None)
            return None
        return CompileResult._rebuild(target_context, *pickle.loads(content))

    def save_overload(self, sig: Sequence[Any], cres: Any) -> None:
        """Store a kernel that was just compiled."""
        path = self._path(sig)
        if path is None or cres.library.has_dynamic_globals:  # addresses, valid in this process
            return
        content = serialize.dumps(cres._reduce())
        with suppress(OSError), atomic_path(path) as temporary:  # a full disk must not stop a fit
            temporary.write_bytes(_checksum(path, content) + content)
        _remove_unused(path.parent)

    def _path(self, signature: Sequence[Any]) -> Path | None:
        folder = _writable_folder()
        if folder is None:
            return None
        name = self._kernel.py_func.__name__
        return folder / f"{name}-{fingerprint(self._kernel, signature)[:32]}.nbc"


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def _read_intact(path: Path) -> bytes | None:
    """Read a stored kernel, unless it is damaged: such code can crash, or give wrong numbers."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content = stored[_CHECKSUM_BYTES:]
    if stored[:_CHECKSUM_BYTES] != _checksum(path, content):
        return None
    with suppress(OSError):
        os.utime(path)  # marks it as in use
    return content


def _remove_unused(folder: Path) -> None:
    oldest_kept = time.time() - _DAYS_KEPT_UNUSED * _SECONDS_PER_DAY
    for path in folder.glob("*.nbc"):
        with suppress(OSError):  # another process may have removed it
            if path.stat().st_mtime < oldest_kept:
                path.unlink()
    for earlier_layout in _BESIDE_PACKAGE.glob("kernels-*"):
        shutil.rmtree(earlier_layout, ignore_errors=True)


def _writable_folder() -> Path | None:
    """Find the first writable place: the install itself may be read-only."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    roots = [Path(chosen)] if chosen else []
    roots += [_BESIDE_PACKAGE, Path(user_cache, "shapesplines")]
    for root in roots:
        with suppress(OSError):
            return _made_in(root)
    with suppress(OSError):
        return _made_in(_private_temporary_folder())
    return None


def _made_in(root: Path) -> Path:
    folder = root / _FOLDER_NAME
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


def _private_temporary_folder() -> Path:
    user = getpass.getuser() if sys.platform == "win32" else os.getuid()
    folder = Path(tempfile.gettempdir(), f"shapesplines-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # The cache holds code, so another user's folder must not be trusted.
    if sys.platform != "win32" and folder.lstat().st_uid != user:
        raise PermissionError(f"{folder} belongs to another user.")
    return folder


@cache  # once in a process
def _announce_compiling(can_store: bool) -> None:
    later = "later runs skip it" if can_store else "set NUMBA_CACHE_DIR to a folder to keep it in"
    message = f"Compiling a solver of shapesplines for its first use. This takes a while; {later}."
    print(message, file=sys.stderr, flush=True)
