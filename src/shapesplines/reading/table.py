"""Collecting the cells of the chosen columns, without the lines that cannot be data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from shapesplines.reading.cells import (
    UNSAVED_FORMULA,
    Cell,
    Column,
    Row,
    as_heading,
    is_missing,
    is_text,
    looks_like_value,
)
from shapesplines.reading.labels import SummaryLabel, summary_label
from shapesplines.reading.layout import Layout
from shapesplines.reading.lines import Lines, advise_keeping, advise_skipping, count_lines


class Table:
    """The chosen columns of a file's rows.

    Parameters
    ----------
    positions : dict
        The position of "x", "y" and perhaps "weights".
    is_spaced : bool
        Whether blanks separate the cells, so that an empty cell leaves no trace.
    keep : Lines
        The lines that the user has declared to be data.

    Attributes
    ----------
    columns : dict
        The cells of each role in `positions`.
    lines : list of int
        The line of each row.
    labels : dict
        The labels that may name a statistic, by the index of their row.
    """

    def __init__(
        self, layout: Layout, positions: dict[str, int], is_spaced: bool, keep: Lines
    ) -> None:
        self.lines: list[int] = []
        self.labels: dict[int, SummaryLabel] = {}
        self.columns = {
            role: Column(layout.names[j] or role, [], self.lines) for role, j in positions.items()
        }
        self._layout = layout
        self._width = len(layout.names)
        self._positions = positions
        self._is_spaced = is_spaced
        self._keep = keep
        # A summary's label stands among text, in a first column of numbers, or in place of x.
        text_columns = set(range(self._width)) - set(layout.value_columns)
        self._label_columns = sorted(text_columns | {*layout.value_columns[:1], positions["x"]})
        self._skipped: dict[str, list[Row]] = defaultdict(list)
        self._hashed: list[int] = []
        self._with_remarks: list[int] = []

    def collect(self, rows: Iterable[Row], notes: list[str]) -> None:
        """Take in all rows of the file, and note each line that is not taken as data."""
        footer: list[Row] = []
        for line, cells in rows:
            if line == self._layout.header_line:
                continue
            is_declared_data = bool(self._keep.ranges) and line in self._keep
            label = None if is_declared_data else self._label(cells)
            if not is_declared_data:
                if kind := self._kind_of_aside(line, cells, label):
                    self._skipped[kind].append((line, cells))
                    continue
                if self._may_be_footer(line, cells):
                    footer.append((line, cells))
                    continue
            for row in footer:  # data follow, so these were no footer
                self._add(*row, label=None)
            footer.clear()
            self._add(line, cells, label)
        if footer:
            self._skipped["below the data"] = footer
        self._write_notes(notes)

    def _add(self, line: int, cells: list[Cell], label: SummaryLabel | None) -> None:
        if len(cells) != self._width:
            cells = self._to_width(line, cells)
        if label is not None:
            self.labels[len(self.lines)] = label
        if _begins_with_hash(cells):
            self._hashed.append(line)
        self.lines.append(line)
        for role, j in self._positions.items():
            self.columns[role].cells.append(cells[j])

    def _label(self, cells: list[Cell]) -> SummaryLabel | None:
        for j in self._label_columns:
            if j >= len(cells) or _is_plainly_value(cells[j]):
                continue
            if label := summary_label(str(cells[j])):
                return label
        return None

    def _x_and_y(self, cells: list[Cell]) -> list[Cell]:
        wanted = (self._positions["x"], self._positions["y"])
        return [cells[j] if j < len(cells) else "" for j in wanted]

    def _kind_of_aside(
        self, line: int, cells: list[Cell], label: SummaryLabel | None
    ) -> str | None:
        """Say what a line is, if it is not data wherever it stands."""
        if line < self._layout.first_line:
            return "above the data"
        if _begins_with_hash(cells) and self._is_comment(cells):
            return "of comment"
        names = self._layout.names
        if cells[0] == names[0] and any(names):
            headings = [as_heading(cell) for cell in cells]
            if headings + [""] * (self._width - len(cells)) == names:
                return "repeating the header"
        if label is not None:
            x, y = self._x_and_y(cells)
            is_percentage = str(y).endswith("%")  # as a coefficient of variation is
            if label.text in (x, y) or is_percentage or (label.is_clear and y == UNSAVED_FORMULA):
                return "of summary statistics"
        return None

    def _is_comment(self, cells: list[Cell]) -> bool:
        """Tell a comment from a row whose name begins with #, as in "#12" or "#ff0000"."""
        if 0 in self._layout.value_columns:
            return True
        if not self._layout.in_sheet and any(cell != "" for cell in cells[self._width :]):
            return True
        return not any(map(looks_like_value, self._x_and_y(cells)))

    def _may_be_footer(self, line: int, cells: list[Cell]) -> bool:
        """Tell whether a line is a remark, provided that no data follow it."""
        position = self._positions["x"]
        if position < len(cells) and _is_plainly_value(cells[position]):
            return False
        x, y = self._x_and_y(cells)
        if not looks_like_value(x) and not looks_like_value(y):
            return any(map(is_text, cells))
        if not is_text(x) or position not in self._layout.value_columns:
            return False
        # Text beside a value may be a mistyped x, unless it is set apart or reads "Checked:".
        is_set_apart = bool(self.lines) and line > self.lines[-1] + 1
        return is_set_apart or str(x).endswith((":", "="))

    def _to_width(self, line: int, cells: list[Cell]) -> list[Cell]:
        beyond = [cell for cell in cells[self._width :] if cell != ""]
        if beyond and not self._layout.in_sheet:
            # A stray delimiter pushes the last column's cell out. If that holds numbers, text
            # beyond it is only a remark.
            ends_in_value = self._width - 1 in self._layout.value_columns
            if self._is_spaced or not ends_in_value or not all(map(is_text, beyond)):
                raise ValueError(
                    f"Line {line} has {len(cells)} cells, but the table has {self._width} columns. "
                    "Put quotes round a value that holds the delimiter, or set --delimiter. "
                    + advise_skipping([line])
                )
            self._with_remarks.append(line)
        if self._is_spaced and self._width > 2:
            raise ValueError(
                f"Line {line} has {len(cells)} of {self._width} values, and spaces do not show "
                f"which is missing. Write NA in its place. {advise_skipping([line])}"
            )
        return [*cells, *[""] * self._width][: self._width]

    def _write_notes(self, notes: list[str]) -> None:
        for kind, rows in self._skipped.items():
            note = f"Skipped {count_lines([line for line, _ in rows], 'line', kind)}."
            usable = [
                line for line, cells in rows if all(map(looks_like_value, self._x_and_y(cells)))
            ]
            notes.append(f"{note} {advise_keeping(usable)}" if usable else note)
        if self._with_remarks:
            remarks = count_lines(self._with_remarks, "remark", "beside the table")
            notes.append(f"Ignored {remarks}.")
        hashed = [line for line in self._hashed if line not in self._keep]
        if hashed and len(self._hashed) < len(self.lines):  # if all rows do, they are names
            counted = count_lines(hashed, "row", "beginning with #")
            notes.append(f"Kept {counted}. {advise_skipping(hashed)}")


def _is_plainly_value(cell: Cell) -> bool:
    """Recognise most values at a glance, so that few rows of a long file need a closer look."""
    return not isinstance(cell, str) or (cell[-1:].isdigit() and cell.lstrip("-")[:1].isdigit())


def _begins_with_hash(cells: list[Cell]) -> bool:
    first = cells[0]
    return isinstance(first, str) and first[:1] == "#" and not is_missing(first)
