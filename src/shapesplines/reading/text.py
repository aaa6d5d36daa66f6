"""Rows of cells from a text file: its encoding and its delimiter."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from shapesplines.reading.cells import Cell, Row
from shapesplines.reading.layout import HEAD_ROWS, find_layout

# In order of preference: a comma or a space may also stand inside a number.
_DELIMITERS = ("\t", ";", "|", ",", " ")
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_EXCEL_DELIMITER_LINE = re.compile(rb'"?sep=(.)"?[\r\n]', re.I)
# Byte by byte, so that one stray letter does not garble a file that is otherwise UTF-8.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)
}
_BYTES_JUDGED = 4096  # enough to tell text from other data, and UTF-16 from UTF-8
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
# Text may hold a few control characters; of compressed or random bytes, 8% are such.
_STRAY_CONTROLS = 2
_STRAY_SHARE = 0.05
# In UTF-16 the high byte of each digit is zero, and the low byte of a character hardly ever is.
_LEAST_ZERO_HIGH_BYTES = 0.5
_MOST_ZERO_LOW_BYTES = 0.05
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")


def to_utf8(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Decode a file, and return it in UTF-8 without byte-order marks and other invisible marks."""
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"Unknown encoding {encoding!r}; try utf-8, utf-16 or cp1252.") from None
    except UnicodeError as error:
        if encoding:
            raise ValueError(f"The file is not in {encoding}: {error}. Set --encoding.") from None
        # Digits are the same in every code page, so a wrong guess can only garble names.
        text = content.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)
        notes.append("Not UTF-8: read as Windows-1252. If names look wrong, set --encoding.")
    head = text[:_BYTES_JUDGED]
    if len(_CONTROL.findall(head)) > _STRAY_CONTROLS + _STRAY_SHARE * len(head):
        raise ValueError("This is neither text nor an xlsx workbook. Save it as CSV or xlsx.")
    return _INVISIBLE.sub("", text).encode("utf-8")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:_BYTES_JUDGED]
    pairs = len(head) / 2
    even = head[0::2].count(0)
    odd = head[1::2].count(0)
    fewer, more = sorted([even, odd])
    if more > _LEAST_ZERO_HIGH_BYTES * pairs and fewer < _MOST_ZERO_LOW_BYTES * pairs:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def find_delimiter(content: bytes, wanted: Sequence[str]) -> str:
    """Return the delimiter under which the first lines make the most convincing table."""
    if declared := _EXCEL_DELIMITER_LINE.match(content):
        return declared[1].decode()
    layouts = {}
    failure = None
    for delimiter in _DELIMITERS:
        try:
            head = list(islice(split_rows(content, delimiter), HEAD_ROWS))
        except ValueError as error:
            failure = error if delimiter != " " else failure
            continue
        if layout := find_layout(head, wanted):
            layouts[delimiter] = layout
    if not layouts:
        if failure:
            raise failure
        return ","
    most_rows = max(len(layout.sample) for layout in layouts.values())

    def merit(delimiter: str) -> tuple[bool, bool, bool, float]:
        layout = layouts[delimiter]
        headed = layout.header_line is not None
        return (
            len(layout.sample) > most_rows / 2,
            len(layout.value_columns) > 1,
            headed,
            0 if headed else layout.share_of_values,
        )

    return max(layouts, key=merit)


def split_rows(content: bytes, delimiter: str) -> Iterator[Row]:
    """Yield the non-empty rows of UTF-8 text. A space as delimiter means any run of blanks."""
    lines: Iterable[str] = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8")
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            cells: list[Cell] = [cell.strip() for cell in raw]
            if reader.line_num > line:
                _refuse_swallowed_rows(raw, delimiter, line)
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"Line {line} cannot be read ({error}). Is a quote left open?") from None


def _refuse_swallowed_rows(cells: list[str], delimiter: str, line: int) -> None:
    """A cell may span lines, but one that holds rows of numbers comes from a stray quote."""
    between = re.escape(delimiter)
    data_row = re.compile(rf"\n.*\d *{between} *-?\d")
    if any(data_row.search(cell) for cell in cells):
        raise ValueError(f'Line {line} opens a quote (") that takes in the rows below. Close it.')
