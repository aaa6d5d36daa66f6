"""Rows of cells from an xlsx workbook."""

from __future__ import annotations

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from shapesplines.reading.cells import UNSAVED_FORMULA, Cell, Row, comparable
from shapesplines.reading.layout import HEAD_ROWS, find_layout, is_position
from shapesplines.reading.times import format_times

_LAST_ROW = 1_048_576  # of Excel


def unpacked_size(content: bytes) -> int:
    with _damage_reported(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return sum(member.file_size for member in archive.infolist())


def sheet_rows(
    content: bytes, name: str | None, wanted: Sequence[str], notes: list[str]
) -> Iterator[Row]:
    """Return the non-empty rows of the named sheet, or of the only one that holds the table."""
    sheets = [_Sheet(content, cells) for cells in _open(content, data_only=True).worksheets]
    listed = ", ".join(repr(sheet.title) for sheet in sheets)
    if name is not None:
        chosen = [sheet for sheet in sheets if comparable(sheet.title) == comparable(name)]
        if not chosen:
            raise ValueError(f"There is no sheet {name!r}. The sheets are {listed}.")
        return chosen[0].rows()
    if len(sheets) == 1:
        return sheets[0].rows()
    chosen = [sheet for sheet in sheets if sheet.holds_table(wanted)]
    if len(chosen) != 1:
        raise ValueError(f"The workbook has the sheets {listed}. Choose one with --sheet.")
    notes.append(f"Read the sheet {chosen[0].title!r}.")
    return chosen[0].rows()


class _Sheet:
    def __init__(self, content: bytes, cells: Any) -> None:
        self.title = cells.title
        self._content = content
        self._cells = cells

    def holds_table(self, wanted: Sequence[str]) -> bool:
        if self._cells.sheet_state != "visible":
            return False
        layout = find_layout(list(islice(self.rows(), HEAD_ROWS)), wanted, in_sheet=True)
        if layout is None or len(layout.value_columns) < 2:
            return False
        names = set(map(comparable, layout.names))
        width = len(layout.names)
        return all(is_position(name, width) or comparable(name) in names for name in wanted)

    def rows(self) -> Iterator[Row]:
        for line, stored in _stored_rows(self._cells):
            cells = [
                UNSAVED_FORMULA if self._is_unsaved_formula(cell) else _cell(cell.value)
                for cell in stored
            ]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                yield line, cells

    def _is_unsaved_formula(self, cell: Any) -> bool:
        from openpyxl.cell.read_only import EMPTY_CELL

        # A formula whose saved result is empty text has the type "str".
        if cell.value is not None or cell is EMPTY_CELL or cell.data_type != "n":
            return False
        return (cell.row, cell.column) in self._formulas

    @cached_property
    def _formulas(self) -> set[tuple[int, int]]:
        """Find the formulas. This takes a second pass: openpyxl reads them or their values."""
        rows = _stored_rows(_open(self._content, data_only=False)[self.title])
        return {(cell.row, cell.column) for _, row in rows for cell in row if cell.data_type == "f"}


def _open(content: bytes, data_only: bool) -> Any:
    import openpyxl

    with _damage_reported():
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)


def _stored_rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs record the wrong size, which would cut rows off
    rows = enumerate(sheet.iter_rows(), start=1)
    while True:
        with _damage_reported():
            batch = list(islice(rows, HEAD_ROWS))
        if not batch:
            return
        if batch[-1][0] > _LAST_ROW:
            raise ValueError(f"The sheet exceeds Excel's limit of {_LAST_ROW:,} rows.")
        yield from batch


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta(0):
        (text,) = format_times(np.array([value / datetime.timedelta(hours=1)]))
        return text if text.count(":") == 2 else f"{text}:00"
    return "" if value is None else str(value).strip()


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            yield
    except Exception as error:  # openpyxl raises whatever its zip and XML parsers do
        raise ValueError(
            f"This is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from error
