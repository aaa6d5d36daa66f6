"""Make fits in a process of their own, so that a hang or a crash loses one fit and no more."""

import gc
import math
import multiprocessing
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Connection

import psutil
from numba.core import event

from shapesplines.studies.data.replicates import Scenario
from shapesplines.studies.definition.methods import Method
from shapesplines.studies.definition.study import Study
from shapesplines.studies.running.fitting import Outcome, failure, run_replicate
from shapesplines.studies.running.processes import kill_with_descendants

Task = tuple[Scenario, int]
TIMED_OUT = "TimeoutError: stopped at the time limit"

_SECONDS_TO_WARM_UP = 5  # beyond the time limit, for what a first fit imports
_SECONDS_BETWEEN_LOOKS = 0.5
# Waking for each outcome would add a third to the time of the quickest fits.
_SECONDS_TO_GATHER = 0.02


def outcomes(
    study: Study, method: Method, tasks: Sequence[Task], warm_up: bool
) -> Iterator[Outcome]:
    """Yield each task's outcome. After a hang or a crash, a new process takes the rest.

    With `warm_up`, each process discards a first fit, so that no time includes loading code.
    """
    done = 0
    while done < len(tasks):
        worker = _Worker(study, method, tasks[done:], warm_up)
        try:
            while done < len(tasks) and not worker.is_lost:
                yield worker.outcome(tasks[done])
                done += 1
        finally:
            worker.stop()


class _Worker:
    """A process that sends outcomes and, under a time limit, the seconds that it may now take."""

    def __init__(self, study: Study, method: Method, tasks: Sequence[Task], warm_up: bool) -> None:
        self.is_lost = False
        self._time_limit = study.time_limit
        self._outcomes_of_a_fit = 1 + len(study.model_scores)
        # Forked, so that it has exactly the code that this process has loaded.
        context = multiprocessing.get_context("fork")
        self._messages, sender = context.Pipe(duplex=False)
        self._process = context.Process(target=_work, args=(sender, study, method, tasks, warm_up))
        self._process.start()
        sender.close()
        self._watcher = select.poll()
        self._watcher.register(self._messages, select.POLLIN)

    def outcome(self, task: Task) -> Outcome:
        outcome = None
        seconds = math.inf  # until the worker begins the task
        expected = self._outcomes_of_a_fit
        try:
            while True:
                message = self._receive(seconds)
                if not isinstance(message, Outcome):
                    seconds = message
                    continue
                outcome = message
                seconds = self._time_limit
                expected -= 1
                if expected == 0 or outcome.curve is None:
                    return outcome
        except TimeoutError:
            cause = f"{TIMED_OUT} of {self._time_limit:g} s"
        except (EOFError, OSError):
            cause = f"Crash: the process {self._how_it_ended()}"
        self.is_lost = True
        reason = f"{cause} in scenario {task[0].number}, replicate {task[1]}"
        if outcome is None:
            return failure(reason)
        return outcome.with_reason(f"{reason} (in a score)")

    def stop(self) -> None:
        if not self.is_lost:
            self._process.join(_SECONDS_BETWEEN_LOOKS)
        if self._process.is_alive() and self._process.pid is not None:
            kill_with_descendants(self._process.pid)
        self._process.join()
        self._messages.close()

    def _receive(self, seconds: float) -> Outcome | float:
        deadline = time.monotonic() + seconds
        if not self._has_message(0):
            time.sleep(_SECONDS_TO_GATHER)
        while not self._has_message(min(seconds, _SECONDS_BETWEEN_LOOKS)):
            # The pipe stays open after a crash if the method has forked processes of its own.
            if not (self._process.is_alive() or self._has_message(0)):
                raise EOFError
            if time.monotonic() > deadline:
                raise TimeoutError
        return self._messages.recv()

    def _has_message(self, within_seconds: float) -> bool:
        return bool(self._watcher.poll(1000 * within_seconds))

    def _how_it_ended(self) -> str:
        self._process.join(_SECONDS_BETWEEN_LOOKS)
        status = self._process.exitcode or 0
        if -status in {*signal.Signals}:
            return f"was ended by {signal.Signals(-status).name}"
        return f"ended with exit status {status}"


class _PauseWhileCompiling(event.Listener):
    """Stops the clock while numba compiles, or the time limit could keep it from ever finishing."""

    def __init__(self, sender: Connection, time_limit: float) -> None:
        self._sender = sender
        self._time_limit = time_limit
        self._depth = 0

    def on_start(self, event: event.Event) -> None:
        self._depth += 1
        if self._depth == 1:
            self._sender.send(math.inf)

    def on_end(self, event: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._sender.send(self._time_limit)


def _work(
    sender: Connection, study: Study, method: Method, tasks: Sequence[Task], warm_up: bool
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends us, and records no crash
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if math.isfinite(study.time_limit):
        event.register("numba:compiler_lock", _PauseWhileCompiling(sender, study.time_limit))
    if warm_up:
        method.start_r()
        sender.send(study.time_limit + _SECONDS_TO_WARM_UP)
        fits = run_replicate(study, method, *tasks[0])
        next(fits)
        fits.close()
    gc.freeze()  # so that no collection goes through the objects of the imports again
    for scenario, index in tasks:
        method.start_r()  # again, if a fit has made it crash
        if math.isfinite(study.time_limit):
            sender.send(study.time_limit)
        for outcome in run_replicate(study, method, scenario, index):
            sender.send(outcome)
        sys.stdout.flush()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    for child in psutil.Process().children():
        kill_with_descendants(child.pid)
    os._exit(1)
