"""The package's own methods, which the command offers and a saved fit may name."""

import os
from collections.abc import Callable
from typing import Any, TypeVar

#: Each method under its name in ``shapesplines fit --method``. Importing the package fills this.
METHODS: dict[str, type] = {}

_Method = TypeVar("_Method", bound=type)


def registered(name: str) -> Callable[[_Method], _Method]:
    """Enter a class in `METHODS`."""

    def enter(method: _Method) -> _Method:
        METHODS[name] = method
        return method

    return enter


def save(model: Any, path: str | os.PathLike[str]) -> None:
    """Write the fit of a registered method."""
    from shapesplines.output import saving

    if type(model) not in METHODS.values():
        names = ", ".join(method.__name__ for method in METHODS.values())
        raise ValueError(f"only {names} can be saved as JSON; pickle a {type(model).__name__}")
    saving.write(model, path)
