"""Choosing the columns of x, y and the weights."""

from __future__ import annotations

import difflib
from collections.abc import Callable

from shapesplines.reading.cells import (
    Cell,
    comparable,
    looks_like_date,
    looks_like_number,
    looks_like_time,
    shorten,
)
from shapesplines.reading.layout import Layout, is_position

_NAMES_LISTED = 30  # a few lines of a terminal


def choose_columns(
    layout: Layout, x: str | None, y: str | None, weights: str | None
) -> dict[str, int]:
    """Return the position of "x", "y" and, if given, "weights"."""
    given = {"x": x, "y": y, "weights": weights}
    chosen = {role: position_of(layout, name) for role, name in given.items() if name is not None}
    if len(set(chosen.values())) < len(chosen):
        raise ValueError("x, y and the weights must be different columns.")
    open_roles = [role for role in ("x", "y") if role not in chosen]
    if not open_roles:
        return chosen

    # An unnamed column beside named ones holds row numbers, or nothing.
    present = [j for j, name in enumerate(layout.names) if name] or [
        j for j in range(len(layout.names)) if any(row[j] != "" for row in layout.sample)
    ]
    free = [j for j in present if j not in chosen.values()]
    if len(free) > len(open_roles):  # a column of remarks can be neither x nor y
        free = [j for j in free if j in layout.value_columns]
    if len(free) > len(open_roles):  # beside enough other columns, times of day are labels
        free = [j for j in free if not _mostly(looks_like_time, layout, j)]
    if len(free) != len(open_roles):
        raise ValueError(f"Name the columns to fit with -x and -y. {_listing(layout)}")
    if len(free) == 2 and _second_is_x(layout, *free):
        free.reverse()
    return chosen | dict(zip(open_roles, free, strict=True))


def _second_is_x(layout: Layout, first: int, second: int) -> bool:
    if [comparable(layout.names[first]), comparable(layout.names[second])] == ["y", "x"]:
        return True
    return _mostly(looks_like_date, layout, second) and _mostly(looks_like_number, layout, first)


def _mostly(test: Callable[[Cell], bool], layout: Layout, column: int) -> bool:
    return sum(test(row[column]) for row in layout.sample) > len(layout.sample) / 2


def position_of(layout: Layout, name: str) -> int:
    """Find a column by its name, or by its number from 1."""
    names = layout.names
    matches = [j for j, found in enumerate(names) if found == name] or [
        j for j, found in enumerate(names) if comparable(found) == comparable(name)
    ]
    if len(matches) == 1:
        return matches[0]
    if matches:
        numbers = " and ".join(str(j + 1) for j in matches)
        raise ValueError(f"Columns {numbers} are each named {name!r}. Give the column's number.")
    if is_position(name, len(names)):
        return int(name) - 1
    by_spelling = {comparable(found): found for found in names}
    close = difflib.get_close_matches(comparable(name), by_spelling, n=1)
    hint = f" Did you mean {by_spelling[close[0]]!r}?" if close else ""
    raise ValueError(f"There is no column {name!r}.{hint} {_listing(layout)}")


def _listing(layout: Layout) -> str:
    if layout.header_line is None:
        return (
            f"No line above the data names all {len(layout.names)} columns, so give their "
            "numbers, counted from 1, or the header's line with --header."
            + ("" if layout.in_sheet else " If that count is wrong, set --delimiter.")
        )
    names = [shorten(name) for name in layout.names if name]
    more = ", ..." if len(names) > _NAMES_LISTED else ""
    return f"The columns are {', '.join(names[:_NAMES_LISTED])}{more}."
