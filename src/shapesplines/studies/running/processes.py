"""Start and end processes so that none is left behind."""

import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import psutil

_SECONDS_BETWEEN_LOOKS = 0.2
_SECONDS_TO_CANCEL = 10  # for Snakemake to withdraw its jobs from a cluster


def run_to_end(
    command: Sequence[str], meanwhile: Callable[[], None] = lambda: None, **options: Any
) -> int:
    """Run Snakemake and return its exit status, calling `meanwhile` a few times a second.

    Ctrl-C and SIGTERM end it and all its jobs, and then raise KeyboardInterrupt or SystemExit.
    `options` go to `subprocess.Popen`.
    """
    with _sigterm_raises(), subprocess.Popen(command, **options) as process:
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    return process.wait(_SECONDS_BETWEEN_LOOKS)
                meanwhile()
        except BaseException as cause:
            if isinstance(cause, KeyboardInterrupt):
                # A terminal has told Snakemake too, and a second signal would cut its work short.
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_SECONDS_TO_CANCEL)
            _cancel(process)
            raise


def kill_with_descendants(pid: int) -> None:
    for process in _family(pid):
        with suppress(psutil.Error):
            process.kill()


def _family(pid: int) -> list[psutil.Process]:
    """Return a process and its descendants, parents first."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.NoSuchProcess:
        return []


def _cancel(snakemake: subprocess.Popen[Any]) -> None:
    if snakemake.poll() is not None:
        return
    jobs = _family(snakemake.pid)[1:]
    # On SIGTERM Snakemake would let a cluster's jobs run on; but in the background of a
    # script, SIGINT is ignored.
    can_interrupt = signal.getsignal(signal.SIGINT) is not signal.SIG_IGN
    snakemake.send_signal(signal.SIGINT if can_interrupt else signal.SIGTERM)
    for job in jobs:
        with suppress(psutil.Error):
            job.kill()
    try:
        snakemake.wait(_SECONDS_TO_CANCEL)
    except subprocess.TimeoutExpired:
        kill_with_descendants(snakemake.pid)


@contextmanager
def _sigterm_raises() -> Iterator[None]:
    def stop(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_IGN)  # a second one must not stop the clearing up
        raise SystemExit(128 + number)

    if threading.current_thread() is not threading.main_thread():  # it alone can have handlers
        yield
        return
    previous = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
