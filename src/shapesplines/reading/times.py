"""Times of day and durations, which count in hours, and names of months, which count from 1."""

from __future__ import annotations

import re

import numpy as np

from shapesplines.reading.cells import TIME, Column, is_missing
from shapesplines.reading.lines import advise_skipping

# Not the calendar module's, which follow the locale.
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for spelling in (name, name[:3], name[:4])
}
_HOURS_PER_DAY = 24
_MILLISECONDS_PER_HOUR = 3_600_000


def holds_times(column: Column) -> bool:
    return column.mostly(lambda cell: re.match(r"\d+:\d", str(cell)) is not None)


def parse_times(column: Column, notes: list[str]) -> np.ndarray:
    """Return a column's times in hours, with NaN where one is missing."""
    texts = {i: str(cell) for i, cell in enumerate(column.cells) if not is_missing(cell)}
    hours = np.full(len(column.cells), np.nan)
    for i, text in texts.items():
        hours[i] = read_time(text)
        if np.isnan(hours[i]):
            raise ValueError(
                f"{column.quote(i)} is not a time such as 08:30, 8:30:15 or 8:30 PM. Correct it. "
                + advise_skipping([column.lines[i]])
            )
    short = [i for i, text in texts.items() if text.count(":") == 1]
    is_clock = all(re.match(r"([01]\d|2[0-3]):|.*m\.?$", text, re.I) for text in texts.values())
    if 0 < len(short) < len(texts) and not is_clock:
        raise ValueError(
            f"{column.quote(short[0])} may be hours and minutes, or minutes and seconds. Write "
            "it with all three, like the other times."
        )
    other_unit = " (or in minutes, if they are minutes and seconds)" if short else ""
    notes.append(f"{column.name!r} holds times, which count in hours{other_unit}.")
    return hours


def note_midnight(column: Column, hours: np.ndarray, notes: list[str]) -> None:
    """Say so if times run in order but for one step back from evening to morning."""
    rows = np.flatnonzero(~np.isnan(hours))
    steps = np.diff(hours[rows])
    if (steps < 0).sum() == 1 and steps.min() < -_HOURS_PER_DAY / 2:
        notes.append(
            f"{column.quote(rows[steps.argmin() + 1])} was read as earlier than the time above it. "
            "If it is on the next day, add dates, or count on from 24:00."
        )


def read_time(text: str) -> float:
    """Return the hours in a time such as 08:30, 26:15:30 or 8:30 PM; NaN if it is none."""
    match = TIME.fullmatch(text)
    if match is None:
        return np.nan
    hours = int(match["hours"])
    if match["half"]:
        if not 1 <= hours <= 12:
            return np.nan
        hours = hours % 12 + (12 if match["half"].lower() == "p" else 0)
    minutes = float(match["minutes"].replace(",", "."))
    seconds = float((match["seconds"] or "0").replace(",", "."))
    return hours + minutes / 60 + seconds / 3600


def format_times(hours: np.ndarray) -> list[str]:
    """Write hours as 08:30, with seconds and their fractions if any time has them."""
    milliseconds = np.round(hours * _MILLISECONDS_PER_HOUR).astype(np.int64).tolist()
    texts = [
        f"{t // _MILLISECONDS_PER_HOUR:02}:{t // 60_000 % 60:02}:{t % 60_000 / 1000:06.3f}"
        for t in milliseconds
    ]
    for zeros in (":00.000", ".000"):
        if all(text.endswith(zeros) for text in texts):
            return [text.removesuffix(zeros) for text in texts]
    return texts


def holds_month_names(column: Column) -> bool:
    return column.mostly(lambda cell: _month(str(cell)) is not None)


def parse_month_names(column: Column, notes: list[str]) -> np.ndarray:
    """Return the numbers of a column's months, with NaN where one is missing."""
    months = np.full(len(column.cells), np.nan)
    for i, cell in enumerate(column.cells):
        if is_missing(cell):
            continue
        month = _month(str(cell))
        if month is None:
            raise ValueError(
                f"{column.quote(i)} is not the English name of a month. Correct it. "
                + advise_skipping([column.lines[i]])
            )
        months[i] = month
    notes.append(f"{column.name!r} holds months without a year, which count from January as 1.")
    return months


def _month(text: str) -> int | None:
    return _MONTHS.get(text.lower().removesuffix("."))
