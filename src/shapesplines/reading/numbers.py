"""Columns of numbers, written with a decimal point or a decimal comma."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from shapesplines.reading.cells import Cell, Column, is_missing, looks_like_date
from shapesplines.reading.lines import advise_skipping


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}'\u2019 \xa0\u2009\u202f]\d{{3}})+"
    return re.compile(
        rf"[-+\u2212\u2013]?(?:(?:\d+|{grouped})(?:{decimal}\d*)?|{decimal}\d+)"
        r"(?:[eEdD][-+\u2212]?\d+)?"
    )


def _to_python(decimal: str, thousands: str) -> dict[int, str | None]:
    dropped = dict.fromkeys(thousands + "'\u2019 \xa0\u2009\u202f")
    respelt = {decimal: ".", "\u2212": "-", "\u2013": "-", "d": "e", "D": "e"}
    return {ord(old): new for old, new in (dropped | respelt).items()}


_GRAMMAR = {".": _grammar(r"\.", ","), ",": _grammar(",", r"\.")}
_TO_PYTHON = {".": _to_python(".", ","), ",": _to_python(",", ".")}
_MARK_NAMES = {".": "point", ",": "comma"}


def decimal_marks_shown(cells: Iterable[Cell]) -> set[str]:
    """Return the marks that some cell can only have as its decimal mark, like the comma of 1,5."""
    shown = set()
    for cell in cells:
        marks = [mark for mark in ".," if isinstance(cell, str) and _GRAMMAR[mark].fullmatch(cell)]
        if len(marks) == 1:
            shown.add(marks[0])
    return shown


def parse_numbers(
    column: Column, decimal: str | None, shown: set[str], delimiter: str | None
) -> np.ndarray:
    """Return a column's values, with NaN where one is missing.

    Parameters
    ----------
    decimal : str or None
        The decimal mark, if the user gave it.
    shown : set of str
        The decimal marks that other cells of the file show.
    delimiter : str or None
        The file's delimiter; None for a workbook.
    """
    values = np.array([np.nan if isinstance(cell, str) else cell for cell in column.cells])
    texts = {
        i: cell
        for i, cell in enumerate(column.cells)
        if isinstance(cell, str) and not is_missing(cell)
    }
    mark = _decimal_mark(column, texts, decimal, shown, delimiter)
    values[list(texts)] = _values(list(texts.values()), mark)
    if np.isinf(values).any():
        raise ValueError(f"{column.quote(int(np.isinf(values).argmax()))} is infinite.")
    return values


def _values(texts: list[str], mark: str) -> list[float]:
    # One translation of the whole column takes a fraction of the time of one for each cell.
    return [float(text) for text in "\n".join(texts).translate(_TO_PYTHON[mark]).splitlines()]


def _decimal_mark(
    column: Column,
    texts: dict[int, str],
    decimal: str | None,
    shown: set[str],
    delimiter: str | None,
) -> str:
    misfits = {
        mark: next((i for i, text in texts.items() if not _GRAMMAR[mark].fullmatch(text)), None)
        for mark in decimal or ".,"
    }
    possible = [mark for mark, misfit in misfits.items() if misfit is None]
    if not possible:
        raise ValueError(_explain_misfit(column, texts, misfits))
    if len(possible) == 1:
        return possible[0]

    # Every cell is a whole number, or has one mark before three digits: 1,234 or 1.234.
    marked = {i: text for i, text in texts.items() if "." in text or "," in text}
    if not marked:
        return "."
    index, example = next(iter(marked.items()))
    marks = {"." if "." in text else "," for text in marked.values()}
    if len(marks) == 1 and shown == marks:
        return marks.pop()
    # 1.200 beside 950 is a count: a program that wrote three decimals would write 950.000.
    counts = len(marked) < len(texts) and any(text.endswith("0") for text in marked.values())
    if marks == {"."} and not shown and (delimiter == "," or (delimiter != ";" and not counts)):
        return "."
    (as_point,) = _values([example], ".")
    (as_comma,) = _values([example], ",")
    raise ValueError(
        f"{column.quote(index)} is ambiguous: it is {as_point:g} with --decimal point "
        f"and {as_comma:g} with --decimal comma. Give one of the two."
    )


def _explain_misfit(column: Column, texts: dict[int, str], misfits: dict[str, int | None]) -> str:
    for i, text in texts.items():
        if not any(grammar.fullmatch(text) for grammar in _GRAMMAR.values()):
            if text.lower().lstrip("+-") in {"inf", "infinity", "\N{INFINITY}"}:
                return f"{column.quote(i)} is infinite."
            if looks_like_date(text):
                return f"{column.quote(i)} is a date among numbers. Only x may hold dates."
            return (
                f"{column.quote(i)} is not a number. Correct it (units belong in the header), "
                "or declare it a missing value with --missing. "
                + advise_skipping([column.lines[i]])
            )
    found = [(mark, i) for mark, i in misfits.items() if i is not None]
    if len(found) == 1:
        mark, i = found[0]
        return f"{column.quote(i)} is not a number with --decimal {_MARK_NAMES[mark]}."
    first, second = sorted(i for _, i in found)
    return (
        f"{column.quote(second)} has another decimal mark than {texts[first]!r} on line "
        f"{column.lines[first]}. Use a point or a comma throughout."
    )
