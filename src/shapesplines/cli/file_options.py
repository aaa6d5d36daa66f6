"""The options that say how a file is to be read.

The reader itself is imported only when a file is read, because pandas would slow down ``--help``.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from shapesplines.reading.layout import NO_HEADER
from shapesplines.reading.lines import Lines

if TYPE_CHECKING:
    from shapesplines.reading.observations import Observations

_Data = TypeVar("_Data")

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
_DECIMAL_MARKS = {"point": ".", "comma": ","}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("file format", "Needed only if a message asks.").add_argument
    add("--decimal", choices=_DECIMAL_MARKS, help="the decimal mark")
    add("--date-format", metavar="FORMAT", help="of x, like %%d/%%m/%%Y; none if x is a number")
    add("--delimiter", help="comma, semicolon, tab, space, or any one character")
    add("--encoding", help="like cp1251 or shift_jis")
    add("--sheet", metavar="NAME", help="of a workbook")
    add("--missing", action="append", default=[], metavar="CODE", help="a code for no value")
    add("--header", metavar="LINE", help="the line that names the columns, or none")
    add("--skip-lines", action="append", metavar="LINES", help="are not data; like 3,7-9 or 20-")
    add("--keep-lines", action="append", metavar="LINES", help="are data, whatever they look like")


def read(arguments: argparse.Namespace) -> Observations:
    """Read the file, and tell the user what was skipped or assumed."""
    from shapesplines.reading.observations import read_observations

    reader = partial(read_observations, x=arguments.x, y=arguments.y, weights=arguments.weights)
    return read_with(reader, arguments.file, arguments)


def read_with(reader: Callable[..., _Data], file: str, arguments: argparse.Namespace) -> _Data:
    """Call ``reader(file, file_format=..., notes=...)``, and show the notes."""
    from shapesplines.reading.observations import FileFormat

    delimiter = _DELIMITERS.get(arguments.delimiter, arguments.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise ValueError("--delimiter is comma, semicolon, tab, space, or one character.")
    file_format = FileFormat(
        encoding=arguments.encoding,
        delimiter=delimiter,
        decimal=_DECIMAL_MARKS.get(arguments.decimal),
        date_format=arguments.date_format,
        sheet=arguments.sheet,
        missing=arguments.missing,
        header_line=_header_line(arguments.header),
        skip_lines=_lines("--skip-lines", arguments.skip_lines),
        keep_lines=_lines("--keep-lines", arguments.keep_lines),
    )
    notes: list[str] = []
    try:
        return reader(file, file_format=file_format, notes=notes)
    except ValueError as error:
        source = "standard input" if file == "-" else file
        raise ValueError(f"{source}: {error}") from None
    finally:
        for note in notes:
            print(note, file=sys.stderr)


def _header_line(text: str | None) -> int | None:
    if text is None:
        return None
    if text.lower() == "none":
        return NO_HEADER
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"--header is a line's number, counted from 1, or none; not {text!r}.")
    return int(text)


def _lines(option: str, texts: list[str] | None) -> Lines:
    if texts is None:
        return Lines()
    joined = ",".join(texts)
    try:
        return Lines.parse(joined)
    except ValueError as error:
        raise ValueError(f"{option} {joined}: {error}") from None
