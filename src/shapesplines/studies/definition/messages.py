"""Error messages that name the place of a fault, and the nearest valid name."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_MOST_LISTED = 20


def unknown(kind: str, name: object, valid: Iterable[str]) -> ValueError:
    """Return the error for a `name` that is not among `valid`, naming the nearest that is."""
    by_lower_case = {choice.lower(): choice for choice in valid}
    message = f"unknown {kind} {name!r}."
    for nearest in difflib.get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0):
        message += f" Did you mean {by_lower_case[nearest]!r}?"
    if 1 < len(by_lower_case) <= _MOST_LISTED:
        message += f" Valid: {', '.join(by_lower_case.values())}."
    return ValueError(message)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before the message of a ValueError raised in the block."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from error


def describe(error: BaseException) -> str:
    """Return an exception's type and message on one line."""
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")
