"""Sets of line numbers, as options take them and notes give them."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass

_LISTED = 5  # more would not fit a note on one line


@dataclass(frozen=True)
class Lines:
    """Line numbers of a text file, or row numbers of a sheet."""

    ranges: Sequence[range] = ()

    @classmethod
    def parse(cls, text: str) -> Lines:
        """Read "3,7-9,20-", where the last range runs to the end of the file."""
        ranges = []
        for part in text.split(","):
            match = re.fullmatch(r"(\d+)(-(\d*))?", part.strip())
            if match is None:
                raise ValueError("write line numbers like 7, 7-9, 3,7-9 or 7- (to the end).")
            first = int(match[1])
            last = first if match[2] is None else int(match[3] or sys.maxsize)
            if not 1 <= first <= last:
                raise ValueError("lines count from 1, and a range runs upwards.")
            ranges.append(range(first, last + 1))
        return cls(ranges)

    def __contains__(self, line: int) -> bool:
        return any(line in lines for lines in self.ranges)


def count_lines(lines: list[int], noun: str, description: str) -> str:
    """Say "2 rows with a missing value (lines 4, 9)"."""
    plural = "s" if len(lines) > 1 else ""
    listed = ", ".join(map(str, lines[:_LISTED])) + (", ..." if len(lines) > _LISTED else "")
    return f"{len(lines)} {noun}{plural} {description} (line{plural} {listed})"


def advise_keeping(lines: list[int]) -> str:
    return f"To fit {_pronoun(lines)}, give --keep-lines {_as_option(lines)}."


def advise_skipping(lines: list[int]) -> str:
    return f"To leave {_pronoun(lines)} out, give --skip-lines {_as_option(lines)}."


def _pronoun(lines: list[int]) -> str:
    return "them" if len(lines) > 1 else "it"


def _as_option(lines: list[int]) -> str:
    runs: list[list[int]] = []
    for line in lines:
        if runs and line == runs[-1][1] + 1:
            runs[-1][1] = line
        else:
            runs.append([line, line])
    parts = [str(first) if first == last else f"{first}-{last}" for first, last in runs]
    return ",".join(parts[:_LISTED]) + (" and so on" if len(parts) > _LISTED else "")
