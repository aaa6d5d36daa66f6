"""Finding the table among the first rows of a file: titles, the header, the first data row."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from shapesplines.reading.cells import (
    Cell,
    Row,
    as_heading,
    comparable,
    is_text,
    looks_like_date,
    looks_like_number,
    looks_like_time,
    looks_like_value,
)

HEAD_ROWS = 500  # more than any preamble of an instrument, and quick to try with each delimiter
NO_HEADER = 0  # as the header's line
_YEAR = re.compile(r"(19|20)\d\d")


@dataclass(frozen=True)
class Layout:
    """Where a table lies. Unnamed columns have the name ""."""

    names: list[str]
    header_line: int | None
    first_line: int
    value_columns: list[int]
    sample: list[list[Cell]]  # the first data rows
    in_sheet: bool

    @property
    def share_of_values(self) -> float:
        return len(self.value_columns) / len(self.names)


def find_layout(
    head: Sequence[Row],
    wanted: Sequence[str] = (),
    header_line: int | None = None,
    in_sheet: bool = False,
) -> Layout | None:
    """Find a table of two or more columns in non-empty rows, or return None.

    `wanted` holds the column names that the user gave. They pick the header when several rows
    could be it, as with a row of units below the names. `header_line` settles the matter.
    """
    if header_line:
        head = [(line, cells) for line, cells in head if line >= header_line]
        if not head or head[0][0] != header_line:
            raise ValueError(f"--header {header_line} names a line that is empty or skipped.")
    if in_sheet and head:  # a cell's place is known, however long its row is
        widest = max(len(cells) for _, cells in head)
        head = [(line, _pick(cells, list(range(widest)))) for line, cells in head]
    body = head[1:] if header_line else head
    sample = _rows_of_usual_width([cells for _, cells in body if any(map(looks_like_value, cells))])
    if not sample:
        return None
    width = len(sample[0])
    columns = [
        j
        for j in range(width)
        if sum(looks_like_value(row[j]) for row in sample) > sum(is_text(row[j]) for row in sample)
    ]
    start = next((i for i, (_, cells) in enumerate(head) if _is_data(cells, columns)), None)
    if start is None:
        return None

    if header_line is None:
        # Names that the user gave may stand below a preamble that looks like data.
        last = max(start, _first_row_with(wanted, head))
        header = _find_header(head[: last + 1], columns, sample, wanted)
    else:
        header = None if header_line == NO_HEADER else 0
    earliest = 0 if header is None else header + 1
    start = max(start, earliest)
    # A row with a mistyped value is data, to be reported, and not a title to be skipped.
    start = next(
        (i for i in range(earliest, start) if _is_damaged_data(head[i][1], columns, header)), start
    )
    if start == len(head):
        return None
    first_line = head[start][0]
    if header is None:
        return Layout([""] * width, None, first_line, columns, sample, in_sheet)
    line, cells = head[header]
    names = _names(cells, sample)
    names += [""] * (width - len(names) if header_line else 0)
    return Layout(names, line, first_line, columns, sample, in_sheet)


def note_header(layout: Layout, head: Sequence[Row], notes: list[str]) -> None:
    """Say which option settles it, if the header may be data or the first data a header."""
    first = layout.first_line
    if layout.header_line is None:
        notes.append(
            "Found no header, so the columns go by their order. "
            f"If line {first} names them, give --header {first}."
        )
    elif _is_data(list(layout.names), layout.value_columns):
        notes.append(
            f"Took line {layout.header_line} for the header. If it holds data, give --header none."
        )
    elif _names_periods(dict(head)[first], layout.value_columns, layout.sample):
        notes.append(f"Took line {first} for data. If it is the header, give --header {first}.")


def is_position(name: str, width: int) -> bool:
    """Tell whether what the user gave for a column can be its number."""
    return name.isdecimal() and 1 <= int(name) <= width


def _rows_of_usual_width(rows: list[list[Cell]]) -> list[list[Cell]]:
    # Reversed, so that in a tie the data outvote the titles above them.
    widths = Counter(len(cells) for cells in reversed(rows) if len(cells) > 1)
    if not widths:
        return []
    width, _ = widths.most_common(1)[0]
    return [cells for cells in rows if len(cells) == width]


def _pick(cells: list[Cell], columns: list[int]) -> list[Cell]:
    return [cells[j] if j < len(cells) else "" for j in columns]


def _is_data(cells: list[Cell], columns: list[int]) -> bool:
    picked = _pick(cells, columns)
    values = sum(map(looks_like_value, picked))
    return values >= min(2, max(len(columns), 1)) and not any(map(is_text, picked))


def _is_damaged_data(cells: list[Cell], columns: list[int], header: int | None) -> bool:
    picked = _pick(cells, columns)
    if header is None:
        return len(cells) > columns[-1] and looks_like_value(picked[0]) and picked[-1] != ""
    return any(map(looks_like_value, picked)) or not any(map(is_text, picked))


def _first_row_with(wanted: Sequence[str], head: Sequence[Row]) -> int:
    """Return the index of the first row that holds all wanted names of text, or else 0."""
    words = {comparable(name) for name in wanted if is_text(name)}
    for index, (_, cells) in enumerate(head):
        if words <= {comparable(cell).removeprefix("# ") for cell in cells}:
            return index
    return 0


def _find_header(
    rows: Sequence[Row], columns: list[int], sample: list[list[Cell]], wanted: Sequence[str]
) -> int | None:
    """Return the index of the header; the last of `rows` is it only on strong evidence."""
    asked = {comparable(name) for name in wanted if not is_position(name, len(sample[0]))}
    # A few numbers jotted beside the table need no heading.
    full = [j for j in columns if sum(row[j] != "" for row in sample) > len(sample) / 2]
    ranked = []
    for index, (_, cells) in enumerate(rows):
        names = _names(cells, sample)
        if any(cell != "" for row in sample for cell in row[len(names) :]):
            continue
        headings = [name for name in _pick(list(names), columns) if name != ""]
        is_asked_for = bool(asked) and asked <= set(map(comparable, names))
        is_plausible = (
            index < len(rows) - 1
            and len(headings) >= max(1, len(full) - 1)
            and sum(map(bool, names)) > 1
            and not looks_like_value(headings[0])
        )
        if is_asked_for or is_plausible or _names_periods(cells, columns, sample):
            is_all_text = not any(map(looks_like_value, headings))
            has_full_width = len(names) == len(sample[0])
            ranked.append((is_asked_for, is_all_text, is_plausible, has_full_width, index))
    return max(ranked)[-1] if ranked else None


def _names_periods(cells: list[Cell], columns: list[int], sample: list[list[Cell]]) -> bool:
    """Tell whether a row holds several years, dates or times above columns of other numbers."""
    headed = [j for j in columns if j < len(cells) and looks_like_value(cells[j])]
    if len({cells[j] for j in headed}) < 2 or not all(_is_period(cells[j]) for j in headed):
        return False
    below = [row[j] for row in sample for j in headed if row[j] != cells[j]]
    others = sum(looks_like_number(cell) and not _is_period(cell) for cell in below)
    return others > len(below) / 2


def _is_period(cell: Cell) -> bool:
    return bool(_YEAR.fullmatch(as_heading(cell))) or looks_like_date(cell) or looks_like_time(cell)


def _names(cells: list[Cell], sample: list[list[Cell]]) -> list[str]:
    names = [as_heading(cell) for cell in cells]
    if names[0] == "#" and len(names) > len(sample[0]):  # "# x y", as numpy.savetxt writes it
        names = names[1:]
    names[0] = names[0].removeprefix("# ")
    # R's write.table numbers the rows, and gives that column no heading.
    is_numbered = [str(number + 1) for number in range(len(sample))] == [row[0] for row in sample]
    if is_numbered and len(names) == len(sample[0]) - 1 > 1:
        names.insert(0, "")
    return names
