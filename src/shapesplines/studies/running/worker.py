"""Make fits in a process of their own, so that a hang or a crash loses one fit and no more."""

import gc
import marshal
import math
import multiprocessing
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from itertools import groupby
from multiprocessing.connection import Connection
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import psutil
from numba.core import event

from shapesplines.sharing import SharedWork
from shapesplines.studies.data.replicates import Scenario
from shapesplines.studies.definition.methods import Method
from shapesplines.studies.definition.study import Study
from shapesplines.studies.running.fitting import Outcome, failure, run_replicate
from shapesplines.studies.running.processes import kill_with_descendants

TIMED_OUT = "TimeoutError: stopped at the time limit"

_SECONDS_TO_WARM_UP = 5  # beyond the time limit, for what a first fit imports
_SECONDS_BETWEEN_LOOKS = 0.5
# Waking for each outcome would add a third to the time of the quickest fits.
_SECONDS_TO_GATHER = 0.05


class Task(NamedTuple):
    """One fit. With `warm_up`, a process discards its first, so that no time includes loading."""

    study: Study
    method: Method
    scenario: Scenario
    replicate: int
    warm_up: bool

    @property
    def data_set(self) -> tuple[int, int]:
        """What names the data, in whichever study; successive fits to one share their work."""
        return self.scenario.entropy, self.replicate


def outcomes(tasks: Sequence[Task]) -> Iterator[Outcome]:
    """Yield each task's outcome. After a hang or a crash, a new process takes the rest.

    Their studies must have the same time limit.
    """
    done = 0
    while done < len(tasks):
        worker = _Worker(tasks[done:])
        try:
            while done < len(tasks) and not worker.is_lost:
                yield worker.outcome(tasks[done])
                done += 1
        finally:
            worker.stop()


class _Worker:
    """A process that sends outcomes and, under a time limit, the seconds that it may now take."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.is_lost = False
        # Forked, so that it has exactly the code that this process has loaded.
        context = multiprocessing.get_context("fork")
        self._messages, sender = context.Pipe(duplex=False)
        self._process = context.Process(target=_work, args=(sender, tasks))
        self._process.start()
        sender.close()
        self._watcher = select.poll()
        self._watcher.register(self._messages, select.POLLIN)

    def outcome(self, task: Task) -> Outcome:
        outcome = None
        seconds = math.inf  # until the worker begins the task
        expected = 1 + len(task.study.model_scores)
        try:
            while True:
                message = self._receive(seconds)
                if not isinstance(message, Outcome):
                    seconds = message
                    continue
                outcome = message
                seconds = task.study.time_limit
                expected -= 1
                if expected == 0 or outcome.curve is None:
                    return outcome
        except TimeoutError:
            cause = f"{TIMED_OUT} of {task.study.time_limit:g} s"
        except (EOFError, OSError):
            cause = f"Crash: the process {self._how_it_ended()}"
        self.is_lost = True
        reason = f"{cause} in scenario {task.scenario.number}, replicate {task.replicate}"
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
        message = marshal.loads(self._messages.recv_bytes())
        if isinstance(message, float):
            return message
        row, curve = message
        return Outcome(row, None if curve is None else np.frombuffer(curve))

    def _has_message(self, within_seconds: float) -> bool:
        return bool(self._watcher.poll(1000 * within_seconds))

    def _how_it_ended(self) -> str:
        self._process.join(_SECONDS_BETWEEN_LOOKS)
        status = self._process.exitcode or 0
        if -status in {*signal.Signals}:
            return f"was ended by {signal.Signals(-status).name}"
        return f"ended with exit status {status}"


def _send(sender: Connection, message: Outcome | float) -> None:
    """Send plain values: pickling an array would take a tenth as long as a quick fit."""
    plain: Any = message
    if isinstance(message, Outcome):
        plain = message.row, None if message.curve is None else message.curve.tobytes()
    sender.send_bytes(marshal.dumps(plain))


class _PauseWhileCompiling(event.Listener):
    """Stops the clock while numba compiles, or the time limit could keep it from ever finishing."""

    def __init__(self, sender: Connection, time_limit: float) -> None:
        self._sender = sender
        self._time_limit = time_limit
        self._depth = 0

    def on_start(self, event: event.Event) -> None:
        self._depth += 1
        if self._depth == 1:
            _send(self._sender, math.inf)

    def on_end(self, event: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0:
            _send(self._sender, self._time_limit)


def _work(sender: Connection, tasks: Sequence[Task]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends us, and records no crash
    threading.Thread(target=_end_with_parent, daemon=True).start()
    time_limit = tasks[0].study.time_limit
    if math.isfinite(time_limit):
        event.register("numba:compiler_lock", _PauseWhileCompiling(sender, time_limit))
    prepared: set[Method] = set()
    for _, group in groupby(tasks, attrgetter("data_set")):
        on_same_data = list(group)
        work = SharedWork()
        for task in on_same_data:
            if task.method not in prepared:
                _prepare(sender, task)
                prepared.add(task.method)
            shares = len(on_same_data) > 1 and task.method.is_shipped
            with work if shares else nullcontext():
                outcome = _fit(sender, task)
            if "warning" in outcome.row:  # which shared work would not repeat for the next method
                work = SharedWork()


def _prepare(sender: Connection, task: Task) -> None:
    if task.warm_up:
        task.method.start_r()
        _send(sender, task.study.time_limit + _SECONDS_TO_WARM_UP)
        fits = run_replicate(task.study, task.method, task.scenario, task.replicate)
        next(fits)
        fits.close()
    gc.freeze()  # so that no collection goes through the objects of the imports again


def _fit(sender: Connection, task: Task) -> Outcome:
    task.method.start_r()  # again, if a fit has made it crash
    if math.isfinite(task.study.time_limit):
        _send(sender, task.study.time_limit)
    for outcome in run_replicate(task.study, task.method, task.scenario, task.replicate):
        _send(sender, outcome)
    sys.stdout.flush()
    return outcome


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    for child in psutil.Process().children():
        kill_with_descendants(child.pid)
    os._exit(1)
