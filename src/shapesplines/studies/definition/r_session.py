"""One R process that has read a user's file, and evaluates many calls. Its side is r_session.R."""

import atexit
import io
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np

SCRIPT = Path(__file__).resolve().with_suffix(".R")
_SOURCED = re.compile(r"""\bsource\(\s*(?:file\s*=\s*)?["']([^"']+)["']""")
_PACKAGES = re.compile(
    r"""\b(?:library|require|requireNamespace)\(\s*["']?([\w.]+)|([A-Za-z][\w.]*)::"""
)


class RError(RuntimeError):
    """An error in R, with R's message."""


class RSession:
    """`functions` has the arguments of each function; `versions` those of R and the packages."""

    def __init__(self, file: Path, texts: dict[Path, str]) -> None:
        program = shutil.which("Rscript")
        if program is None:
            raise ValueError(
                f"{file.name} needs R, and Rscript is not on the PATH. Install R, or leave out "
                "the methods that are written in it."
            )
        self.texts = texts
        matches = _PACKAGES.findall("\n".join(texts.values()))
        packages = sorted({attached or qualified for attached, qualified in matches})
        self._unloaded = list(packages)
        # Pipes of our own, since a method may print whatever it likes.
        their_input, our_output = os.pipe()
        our_input, their_output = os.pipe()
        self._requests = os.fdopen(our_output, "wb")
        self._replies = os.fdopen(our_input, "rb")
        self._process = subprocess.Popen(
            [program, SCRIPT, str(their_input), str(their_output), *packages],
            cwd=file.parent,
            stdin=subprocess.DEVNULL,
            stdout=_log(),
            stderr=subprocess.STDOUT,
            pass_fds=(their_input, their_output),
        )
        os.close(their_input)
        os.close(their_output)
        atexit.register(self.close)
        try:
            self._read_file(file, packages)
        except RError as error:
            self.close()
            raise ValueError(f"reading {file.name} failed in R: {error}") from None

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def evaluate(
        self, code: str, vectors: list[np.ndarray], seed: int
    ) -> tuple[np.ndarray, list[str]]:
        """Return the numbers that `code` gives, and R's warnings. It may use `.vectors[[i]]`."""
        self._send(code, [np.array([seed]), *vectors])
        self._raise_any_error()
        messages = self._read_texts()
        return np.frombuffer(self._read_block()).copy(), messages

    def load_packages(self) -> None:
        """Load the packages that the file names, which R would leave to the first fit."""
        while self._unloaded:
            code = f'as.double(requireNamespace("{self._unloaded.pop()}", quietly = TRUE))'
            self.evaluate(code, [], seed=0)

    def close(self) -> None:
        """End R, which stops when its requests do."""
        with suppress(BrokenPipeError):
            self._requests.close()
        self._replies.close()

    def _read_file(self, file: Path, packages: list[str]) -> None:
        self._send(file.name, [])
        self._raise_any_error()
        self.functions = {name: self._read_texts() for name in self._read_texts()}
        versions = zip(["R", *packages], self._read_texts(), strict=True)
        self.versions = {name: version for name, version in versions if version}

    def _send(self, text: str, vectors: list[np.ndarray]) -> None:
        blocks = [text.encode(), *(np.asarray(vector, float).tobytes() for vector in vectors)]
        with suppress(BrokenPipeError):  # the missing reply tells of it
            self._requests.write(np.int32(len(blocks)).tobytes())
            for block in blocks:
                self._requests.write(np.int32(len(block)).tobytes() + block)
            self._requests.flush()

    def _raise_any_error(self) -> None:
        for message in self._read_texts():
            raise RError(" ".join(message.split()))

    def _read_texts(self) -> list[str]:
        count = self._read_count()
        return [self._read_block().decode(errors="replace") for _ in range(count)]

    def _read_block(self) -> bytes:
        return self._read(self._read_count())

    def _read_count(self) -> int:
        return int(np.frombuffer(self._read(np.int32().nbytes), np.int32)[0])

    def _read(self, size: int) -> bytes:
        content = self._replies.read(size)
        if len(content) < size:
            raise RError(f"R crashed or quit, with exit status {self._process.wait()}")
        return content


_sessions: dict[tuple[int, Path], RSession] = {}


def session_for(file: Path) -> RSession:
    """Return this process's session for `file`; a new one if R has ended or the code changed."""
    texts = r_sources(file)
    key = (os.getpid(), file)  # a forked process must not share its parent's pipes
    if key in _sessions and not (_sessions[key].is_running and _sessions[key].texts == texts):
        _sessions.pop(key).close()
    if key not in _sessions:
        _sessions[key] = RSession(file, texts)
    return _sessions[key]


def r_sources(file: Path) -> dict[Path, str]:
    """Return the text of `file` and of the files that it reads with `source("name")`."""
    texts: dict[Path, str] = {}
    waiting = [file]
    while waiting:
        current = waiting.pop()
        if current not in texts and current.is_file():
            texts[current] = current.read_text("utf-8", errors="replace")
            for name in _SOURCED.findall(texts[current]):
                folders = (file.parent, current.parent)
                waiting += [(folder / Path(name).expanduser()).resolve() for folder in folders]
    return texts


def _log() -> int:
    """Return where R should print: a job's log, or else the terminal."""
    try:
        return sys.stderr.fileno()
    except io.UnsupportedOperation:
        return subprocess.DEVNULL
