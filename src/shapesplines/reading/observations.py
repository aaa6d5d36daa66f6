"""From a file to the rows that are fitted."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice

import numpy as np

from shapesplines.reading import dates, numbers, text, times, workbook
from shapesplines.reading.cells import UNSAVED_FORMULA, Column, Row
from shapesplines.reading.columns import choose_columns
from shapesplines.reading.layout import HEAD_ROWS, Layout, find_layout, note_header
from shapesplines.reading.lines import Lines, count_lines
from shapesplines.reading.summaries import find_summaries
from shapesplines.reading.table import Table

# The cells are held as Python strings, which at these limits take a few gigabytes.
MAX_BYTES = 512 * 2**20
MAX_LINES = 10_000_000
_OLD_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"
_ZIP_MARK = b"PK\x03\x04"


@dataclass(frozen=True)
class FileFormat:
    """What the user has said about a file; None leaves it to be found out."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    sheet: str | None = None
    missing: Sequence[str] = ()
    header_line: int | None = None  # or layout.NO_HEADER
    skip_lines: Lines = field(default_factory=Lines)
    keep_lines: Lines = field(default_factory=Lines)


@dataclass(frozen=True)
class Observations:
    """The complete rows of positive weight, in the file's order. Dates are days since 1970."""

    x: np.ndarray
    y: np.ndarray
    weights: np.ndarray | None
    names: dict[str, str]  # of "x", "y" and "weights"
    x_is_date: bool
    x_is_time: bool  # in hours


def read_observations(
    path: str | os.PathLike[str],
    x: str | None = None,
    y: str | None = None,
    weights: str | None = None,
    file_format: FileFormat | None = None,
    notes: list[str] | None = None,
) -> Observations:
    """Read columns, given by name or number, from delimited text or a workbook; "-" is stdin.

    Whatever is skipped or assumed is appended to `notes`, also when reading then fails.
    """
    form = file_format or FileFormat()
    notes = [] if notes is None else notes
    wanted = [name for name in (x, y, weights) if name is not None]
    choose = partial(choose_columns, x=x, y=y, weights=weights)
    layout, table, delimiter = read_table(path, form, wanted, choose, notes)
    columns = table.columns

    x_is_date = dates.holds_dates(columns["x"], form.date_format, notes)
    x_is_time = not x_is_date and times.holds_times(columns["x"])
    shown = numbers.decimal_marks_shown(chain.from_iterable(layout.sample))
    values = {}
    for role, column in columns.items():
        if role == "x" and x_is_date:
            values[role] = dates.parse_dates(column, form.date_format)
        elif role == "x" and times.holds_month_names(column):
            values[role] = times.parse_month_names(column, notes)
        elif times.holds_times(column):
            values[role] = times.parse_times(column, notes)
        else:
            values[role] = numbers.parse_numbers(column, form.decimal, shown, delimiter)

    x_and_y = np.column_stack([values["x"], values["y"]])
    is_summary = find_summaries(x_and_y, table.lines, table.labels, form.keep_lines, notes)
    used = usable_rows(columns, values, ~is_summary, notes)
    if x_is_time:
        times.note_midnight(columns["x"], values["x"], notes)
    if x_is_date:
        first, last = dates.format_dates(np.percentile(values["x"][used], [0, 100]))
        notes.append(f"x holds dates from {first} to {last}; slopes and lam count them in days.")
    return Observations(
        values["x"][used],
        values["y"][used],
        values["weights"][used] if "weights" in values else None,
        {role: column.name for role, column in columns.items()},
        x_is_date,
        x_is_time,
    )


def read_table(
    path: str | os.PathLike[str],
    form: FileFormat,
    wanted: list[str],
    choose: Callable[[Layout], dict[str, int]],
    notes: list[str],
) -> tuple[Layout, Table, str | None]:
    """Collect the cells of the columns that `choose` gives; also give the layout and delimiter."""
    rows, delimiter = _rows(read_bytes(path), form, wanted, notes)
    if form.skip_lines.ranges:
        rows = (row for row in rows if row[0] not in form.skip_lines)
    head = list(islice(rows, HEAD_ROWS + min(form.header_line or 0, MAX_LINES)))
    layout = find_layout(head, wanted, form.header_line, in_sheet=delimiter is None)
    if layout is None:
        raise ValueError(_explain_no_table(head, delimiter))
    if form.header_line is None:
        note_header(layout, head, notes)
    table = Table(layout, choose(layout), delimiter == " ", form.keep_lines)
    table.collect(chain(head, rows), notes)
    for column in table.columns.values():
        _refuse_unsaved_formulas(column)
        if form.missing:
            _blank_out(column, form.missing)
    return layout, table, delimiter


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """Read a file, or standard input for "-", unless it is beyond the size limit."""
    with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
        if path != "-":
            _check_size(os.fstat(stream.fileno()).st_size)
        content = stream.read(MAX_BYTES + 1)  # a pipe does not know its size
    _check_size(len(content))
    return content


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"The data exceed the limit of {MAX_BYTES // 2**20} MiB. Keep only the columns that "
            "you need, or fit from Python."
        )


def _rows(
    content: bytes, form: FileFormat, wanted: list[str], notes: list[str]
) -> tuple[Iterator[Row], str | None]:
    if content.startswith(_OLD_WORKBOOK_MARK):
        raise ValueError("This is an old (.xls) or encrypted workbook. Save it as xlsx or CSV.")
    if content.startswith(_ZIP_MARK):
        _check_size(workbook.unpacked_size(content))
        return workbook.sheet_rows(content, form.sheet, wanted, notes), None
    if form.sheet is not None:
        raise ValueError("--sheet is for xlsx workbooks, and this file is text.")
    content = text.to_utf8(content, form.encoding, notes)
    if max(content.count(b"\n"), content.count(b"\r")) > MAX_LINES:
        raise ValueError(f"The file exceeds the limit of {MAX_LINES:,} lines. Fit from Python.")
    delimiter = form.delimiter or text.find_delimiter(content, wanted)
    return text.split_rows(content, delimiter), delimiter


def _explain_no_table(head: list[Row], delimiter: str | None) -> str:
    if not head:
        return "The sheet is empty." if delimiter is None else "The file is empty."
    problem = "Found no table of numbers with two or more columns."
    if delimiter is None:
        return f"{problem} Put x and y in cells of their own, side by side, with a row for each."
    if str(head[0][1][0]).startswith(("<", "{", "[")):
        return f"{problem} The file looks like HTML, XML or JSON; save it as CSV or xlsx."
    return f"{problem} If there is one, set --delimiter."


def _refuse_unsaved_formulas(column: Column) -> None:
    if UNSAVED_FORMULA in column.cells:
        line = column.lines[column.cells.index(UNSAVED_FORMULA)]
        raise ValueError(
            f"The formulas in column {column.name!r} have no saved values (the first is on line "
            f"{line}). Open the workbook in Excel or LibreOffice and save it, which computes them."
        )


def _blank_out(column: Column, codes: Sequence[str]) -> None:
    """Empty the cells that hold a code for a missing value; -999 also stands for -999.0."""

    def key(cell: str | float) -> str | float:
        try:
            return float(cell)
        except ValueError:
            return str(cell).casefold()

    keys = set(map(key, codes))
    column.cells = ["" if key(cell) in keys else cell for cell in column.cells]


def usable_rows(
    columns: dict[str, Column], values: dict[str, np.ndarray], is_data: np.ndarray, notes: list[str]
) -> np.ndarray:
    """Mark the complete rows of positive weight, and note the others."""
    for role, column in columns.items():
        if np.isnan(values[role]).all():
            raise ValueError(f"The column {column.name!r} has no values.")
    lines = np.array(next(iter(columns.values())).lines)
    weights = np.where(is_data, values.get("weights", 1.0), np.nan)
    if (weights < 0).any():
        raise ValueError(
            f"{columns['weights'].quote(int((weights < 0).argmax()))} is a negative weight."
        )
    missing = np.isnan(list(values.values())).any(axis=0) & is_data
    weightless = (weights == 0) & ~missing
    for left_out, reason in ((missing, "with a missing value"), (weightless, "of weight zero")):
        if left_out.any():
            notes.append(f"Left out {count_lines(lines[left_out].tolist(), 'row', reason)}.")
    used = is_data & ~missing & ~weightless
    if not used.any():
        raise ValueError("No row is left to fit.")
    return used
