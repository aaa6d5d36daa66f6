"""What a single cell looks like, before its column is known."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field

# A workbook knows which of its cells are numbers; all other cells are text, stripped.
Cell = str | float
Row = tuple[int, list[Cell]]  # the line number, and the cells

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "nat", "<na>", "null", "none", "missing", "?", "."}
    | {"-", "--", "\N{EN DASH}", "\N{EM DASH}", "#n/a", "#div/0!", "#num!", "#value!", "#ref!"}
)
# Stands for a workbook's formula that no spreadsheet program has computed yet.
UNSAVED_FORMULA = "<a formula without a saved value>"

# Signs, currencies and brackets may surround a number, but "#12" is a name.
_NUMBER = re.compile(r"[^\w#]{0,3}\d[\d.,'\u2019\s]*([ed][-+\u2212]?\d+)?\W{0,2}|[-+]?inf", re.I)
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"\d{4}[-/]\d\d?$"  # 2020-03
    r"|\d{1,4}[-/.]\d\d?[-/.]\d"  # 2020-03-31, 31.3.20
    rf"|(\d\d?[-./ ]*)?{_MONTH}[-./ ]+\d|\d\d?{_MONTH}\d"  # 31 Mar 2020, Mar-20, 31MAR2020
    rf"|\d{{4}}[-/ ]{_MONTH}\b",  # 2020 Mar
    re.I,
)
# A month, quarter, half-year or ISO week of a year.
PERIODS = tuple(
    re.compile(pattern.replace("YEAR", r"(?P<year>[12]\d{3})"), re.I)
    for pattern in (
        r"YEAR[-/ ]?(?P<unit>[MQHW])(?P<number>\d\d?)",  # 2020M03, 2020-Q1, 2020-W14
        r"(?P<unit>[QHW])(?P<number>\d\d?)[-/ ]YEAR",  # Q1 2020
        r"(?P<number>\d)(?P<unit>[QH])[-/ ]?YEAR",  # 1Q2020
        r"(?P<number>\d\d?)(?P<unit>)[-/]YEAR",  # 03/2020
    )
)
TIME = re.compile(
    r"(?P<hours>\d{1,6}):(?P<minutes>[0-5]\d([.,]\d+$)?)(:(?P<seconds>[0-5]\d([.,]\d+)?))?"
    r"(\s?(?P<half>[ap])\.?m\.?)?",
    re.I,
)
_CELLS_JUDGED = 1000  # enough to tell what a column holds
_CHARACTERS_QUOTED = 40  # half a line of a terminal


@dataclass
class Column:
    """The cells under one heading, with the line that each came from."""

    name: str
    cells: list[Cell] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def quote(self, index: int) -> str:
        """Say where a cell is and what it holds, to begin a message."""
        return f"Line {self.lines[index]}, column {self.name!r}: {shorten(self.cells[index])}"

    def first_filled(self) -> list[int]:
        """Return the indices of the first cells that are not missing."""
        return [i for i, cell in enumerate(self.cells[:_CELLS_JUDGED]) if not is_missing(cell)]

    def mostly(self, test: Callable[[Cell], bool]) -> bool:
        """Tell whether most of the first filled cells pass a test."""
        filled = self.first_filled()
        return sum(test(self.cells[i]) for i in filled) > len(filled) / 2


def shorten(cell: Cell) -> str:
    text = str(cell)
    return repr(text if len(text) <= _CHARACTERS_QUOTED else text[:_CHARACTERS_QUOTED] + "...")


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def looks_like_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    return _NUMBER.fullmatch(cell) is not None and not looks_like_date(cell)


def looks_like_date(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    return _DATE.match(cell) is not None or any(period.fullmatch(cell) for period in PERIODS)


def looks_like_time(cell: Cell) -> bool:
    return isinstance(cell, str) and TIME.fullmatch(cell) is not None


def looks_like_value(cell: Cell) -> bool:
    """Tell a number, date or time, in any spelling, from a heading or a title."""
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return True
    return looks_like_date(cell) or looks_like_time(cell) or cell == UNSAVED_FORMULA


def is_text(cell: Cell) -> bool:
    return not is_missing(cell) and not looks_like_value(cell)


def as_heading(cell: Cell) -> str:
    text = cell if isinstance(cell, str) else f"{cell:.15g}"
    return " ".join(unicodedata.normalize("NFC", text).split())


def comparable(name: Cell) -> str:
    """Reduce a heading to what is left when case and spacing are ignored."""
    return unicodedata.normalize("NFKC", as_heading(name)).casefold()
