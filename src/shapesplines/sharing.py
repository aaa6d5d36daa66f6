"""Work that several methods of a study would each do on the same data set, done once.

Outside a study nothing is kept, so a fit neither holds memory nor gains from the one before.
"""

import time
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, Self, TypeVar

import numpy as np

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
# Enough for the methods of Table 1; a search that makes ever new meshes must not fill the memory.
_MOST_RESULTS = 100
_NUMBERS = {int, float, np.float64}


class SharedWork:
    """The results for one data set; `shared` functions use them inside a ``with`` block.

    `seconds_saved` adds up the time that each result took to make, whenever it is used again.
    So a method can be charged what it would have taken alone.
    """

    def __init__(self) -> None:
        self.results: dict[tuple[Any, ...], tuple[Any, float, Any]] = {}
        self.seconds_saved = 0.0

    def __enter__(self) -> Self:
        self._token = _CURRENT.set(self)
        return self

    def __exit__(self, *error: object) -> None:
        _CURRENT.reset(self._token)


_CURRENT: ContextVar[SharedWork | None] = ContextVar("shared work", default=None)


def seconds_saved() -> float:
    """Give the time that sharing has saved on the present data set so far."""
    work = _CURRENT.get()
    return 0.0 if work is None else work.seconds_saved


def shared(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Mark a function whose result depends on its arguments alone, and is never written to.

    Numbers and vectors are the same if they are equal, and anything else if it is the same object.
    """

    @wraps(function)
    def once(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        work = _CURRENT.get()
        if work is None or named:
            return function(*arguments, **named)
        key = (function, *map(_identity, arguments))
        if kept := work.results.get(key):
            result, seconds, _ = kept
            work.seconds_saved += seconds
            return result
        start = time.perf_counter() + work.seconds_saved
        result = function(*arguments, **named)
        seconds = time.perf_counter() + work.seconds_saved - start
        if len(work.results) < _MOST_RESULTS:
            # The arguments are kept too, so that no other object can take over their ids.
            work.results[key] = result, seconds, arguments
        return result

    return once


def _identity(argument: Any) -> Any:
    kind = type(argument)
    if kind is np.ndarray and argument.shape[1:] in ((), (1,)):
        return argument.dtype, argument.tobytes()
    return argument if kind in _NUMBERS else id(argument)
