"""From a file to the several columns of an additive model."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np

from shapesplines.reading import dates, numbers, times
from shapesplines.reading.cells import Column, as_heading, comparable, is_missing, looks_like_date
from shapesplines.reading.columns import position_of
from shapesplines.reading.layout import Layout
from shapesplines.reading.observations import FileFormat, read_table, usable_rows
from shapesplines.reading.summaries import find_summaries

#: The roles of columns that are no terms.
OTHER_ROLES = ("y", "weights", "offset")


@dataclass(frozen=True)
class Covariate:
    """A column at the complete rows: text for a factor, days since 1970, hours, or numbers."""

    name: str
    values: np.ndarray
    is_date: bool
    is_time: bool


def read_covariates(
    path: str | os.PathLike[str],
    wanted: Mapping[str, str],
    factors: set[str],
    file_format: FileFormat,
    notes: list[str],
) -> dict[str, Covariate]:
    """Read the column that is `wanted` for each role; the roles in `factors` stay text.

    A term's role is any key but "x" and those of `OTHER_ROLES`.
    """
    numeric = [role for role in wanted if role not in factors]
    positions: dict[str, int] = {}

    def choose(layout: Layout) -> dict[str, int]:
        for role, name in wanted.items():
            position = position_of(layout, name)
            if position in positions.values():
                raise ValueError(f"The column {name!r} is named twice; each may have one part.")
            positions[role] = position
        # Titles and footers are told from the data by two columns of values.
        first = positions[numeric[0]] if numeric else next(iter(layout.value_columns), 0)
        return {"x": first, "y": first} | positions

    layout, table, delimiter = read_table(path, file_format, [*wanted.values()], choose, notes)
    shown = numbers.decimal_marks_shown(chain.from_iterable(layout.sample))
    values = {}
    dated = set()
    timed = set()
    for role in wanted:
        column = table.columns[role]
        if role in factors:  # "None" may well be a level.
            absent = [is_missing(cell) and str(cell).lower() != "none" for cell in column.cells]
            values[role] = np.where(absent, np.nan, 0.0)
        elif role not in OTHER_ROLES and dates.holds_dates(
            column, _format(column, file_format), notes
        ):
            values[role] = dates.parse_dates(column, file_format.date_format)
            dated.add(role)
        elif times.holds_times(column):
            values[role] = times.parse_times(column, notes)
            timed.add(role)
        else:
            values[role] = numbers.parse_numbers(column, file_format.decimal, shown, delimiter)

    is_data = np.ones(len(table.lines), bool)
    if "y" in wanted:
        pair = np.column_stack([values[numeric[0]], values["y"]])
        is_data = ~find_summaries(pair, table.lines, table.labels, file_format.keep_lines, notes)
    columns = {role: table.columns[role] for role in wanted}
    used = usable_rows(columns, values, is_data, notes)
    for role in factors:
        values[role] = np.array([as_heading(cell) for cell in columns[role].cells], dtype=object)
        _note_similar_levels(columns[role].name, values[role][used], notes)
    return {
        role: Covariate(
            layout.names[j] or wanted[role], values[role][used], role in dated, role in timed
        )
        for role, j in positions.items()
    }


def _note_similar_levels(name: str, levels: np.ndarray, notes: list[str]) -> None:
    """Point out levels that differ only in case or in a final stop, as slips of typing do."""
    first_spelling: dict[str, str] = {}
    for level in dict.fromkeys(levels):
        other = first_spelling.setdefault(comparable(level).rstrip("."), level)
        if other != level:
            notes.append(f"In column {name!r}, {other!r} and {level!r} count as different levels.")


def _format(column: Column, file_format: FileFormat) -> str | None:
    """Apply a given format of dates only to the columns that look like dates."""
    given = file_format.date_format
    return given if given is None or column.mostly(looks_like_date) or _packed(column) else "none"


def _packed(column: Column) -> bool:
    """Tell whether a column's cells are like 20200331."""
    return column.mostly(lambda cell: re.fullmatch(r"[12]\d{7}", as_heading(cell)) is not None)
