"""Dates as x. A date counts as the number of days since 1970-01-01, in UTC if it has a zone."""

from __future__ import annotations

import datetime
import re
from contextlib import suppress

import numpy as np
import pandas as pd

from shapesplines.reading.cells import PERIODS, Column, as_heading, is_missing, looks_like_date
from shapesplines.reading.lines import advise_skipping

_ISO = "ISO8601"
_DAY_FORMATS = (
    _ISO,
    *(
        mark.join(order)
        for mark in "/-."
        for order in [
            ("%d", "%m", "%Y"),
            ("%m", "%d", "%Y"),
            ("%Y", "%m", "%d"),
            ("%d", "%m", "%y"),
            ("%m", "%d", "%y"),
            ("%y", "%m", "%d"),
        ]
    ),
    *(
        form.replace("MONTH", month)
        for month in ("%b", "%B")
        for form in (
            *("%d MONTH %Y", "%d-MONTH-%Y", "%d-MONTH-%y", "%d/MONTH/%Y", "%dMONTH%Y"),
            *("MONTH %d, %Y", "MONTH %d %Y", "%Y-MONTH-%d"),
            *("MONTH %Y", "MONTH. %Y", "MONTH-%Y", "MONTH/%Y", "MONTH-%y", "%Y MONTH", "%Y-MONTH"),
        )
    ),
)
_TIME_FORMATS = ("", " %H:%M", " %H:%M:%S", " %H:%M:%S.%f", " %I:%M %p", " %I:%M:%S %p")
_ZONE = re.compile(r":\d\d(\.\d+)? ?(Z|[-+]\d\d(:?\d\d)?)$")
_PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\.0)?")
# Months that are also numbers, by their format: 202003 and 03.2020.
_NUMERIC_MONTHS = {
    "%Y%m": re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])"),
    "%m.%Y": re.compile(r"(0?[1-9]|1[0-2])\.(19|20)\d\d"),
}
_MONTHS_IN_PERIOD = {"": 1, "M": 1, "Q": 3, "H": 6}
_MICROSECONDS_PER_DAY = 86_400e6
# Years of two digits that seem to span more than this have probably crossed the century's pivot.
_LONGEST_SPAN_OF_SHORT_YEARS = 50 * 365
_EARLIEST_YEAR = 1000  # pandas would take the 20 of 31/03/20 for a year of four digits
_PROBES = 3  # dates on which every format is tried; those that fit one are tried on all


def holds_dates(column: Column, date_format: str | None, notes: list[str]) -> bool:
    """Tell whether a column is to be read as dates."""
    if date_format is not None:
        return date_format != "none"
    filled = column.first_filled()
    if not filled:
        return False
    texts = [as_heading(column.cells[i]) for i in filled]
    if all(map(_PACKED_DATE.fullmatch, texts)):
        raise ValueError(
            f"{column.quote(filled[0])} may be a date or a number. Give --date-format %Y%m%d "
            "or --date-format none."
        )
    for form, pattern in _NUMERIC_MONTHS.items():
        if all(map(pattern.fullmatch, texts)):
            notes.append(
                f"{column.quote(filled[0])} was read as a number. If the column holds months, "
                f"give --date-format {form}."
            )
    return column.mostly(looks_like_date)


def parse_dates(column: Column, date_format: str | None) -> np.ndarray:
    """Return a column's dates in days, with NaN where one is missing."""
    texts = pd.Series(
        {
            i: cell if isinstance(cell, str) else f"{cell:.15g}"
            for i, cell in enumerate(column.cells)
            if not is_missing(cell)
        },
        dtype=object,
    )
    days = np.full(len(column.cells), np.nan)
    if texts.empty:
        return days
    if date_format is None and _first_day(texts.iloc[0]) != texts.iloc[0]:
        texts = texts.map(_first_day)
    zoned = texts.map(lambda text: _ZONE.search(text) is not None)
    if zoned.any() and not zoned.all():
        raise ValueError(f"{column.quote(zoned.idxmin())} has no time zone, but other dates do.")

    probe = texts.iloc[:: max(1, len(texts) // _PROBES)]
    formats = [date_format] if date_format else _formats_matching(probe)
    readings = {form: _read(texts, form) for form in formats or [_ISO]}
    complete = {form: reading for form, reading in readings.items() if reading.notna().all()}
    if not complete:
        best = max(readings.values(), key=lambda reading: reading.count())
        misfit = best.isna().idxmax()
        raise ValueError(
            f"{column.quote(misfit)} is not a date in "
            + (f"the format {date_format}." if date_format else "the form of the others.")
            + " Correct it, or give the right --date-format, such as %d/%m/%Y. "
            + advise_skipping([column.lines[misfit]])
        )
    (form, reading), *others = complete.items()
    for other_form, other in others:
        if not other.equals(reading):
            index = (other != reading).idxmax()
            one, two = format_dates(np.array([reading[index], other[index]]))
            raise ValueError(
                f"{column.quote(index)} is ambiguous: it is {one} with --date-format {form} and "
                f"{two} with --date-format {other_form}. Give the format."
            )
    if "%y" in form and np.ptp(reading) > _LONGEST_SPAN_OF_SHORT_YEARS:
        raise ValueError(
            f"{column.quote(reading.idxmax())} has a year of two digits, which leaves its century "
            "in doubt. Write the years with four."
        )
    days[texts.index] = reading
    return days


def _first_day(text: str) -> str:
    """Write a period such as 03/2020 or 2020-Q2 as its first day, and leave other text alone."""
    for period in PERIODS:
        if match := period.fullmatch(text):
            year = int(match["year"])
            unit = match["unit"].upper()
            number = int(match["number"])
            with suppress(ValueError):  # a fifth quarter is reported as no date
                if unit == "W":
                    return datetime.date.fromisocalendar(year, number, 1).isoformat()
                month = (number - 1) * _MONTHS_IN_PERIOD[unit] + 1
                return datetime.date(year, month, 1).isoformat()
    return text


def _formats_matching(probe: pd.Series) -> list[str]:
    return [form for form in _DAY_FORMATS if _read(probe, form).notna().any()]


def _read(texts: pd.Series, form: str) -> pd.Series:
    """Read dates in one format, with or without a time of day; NaN where it does not fit."""
    # Left to itself, pandas reads "today" in any format, and a bare year as an ISO date.
    texts = texts.where(texts.str.contains(r"\d[-/]\d" if form == _ISO else r"\d"))
    days = pd.Series(np.nan, index=texts.index)
    covers_time = form == _ISO or re.search("%[HI]", form)
    adds_time = not covers_time and texts.str.contains(":", regex=False).any()
    for time in _TIME_FORMATS if adds_time else ("",):
        unread = texts[days.isna()]
        stamps = pd.to_datetime(unread, format=form + time, errors="coerce", utc=True)
        stamps = stamps[stamps.dt.year >= _EARLIEST_YEAR].dt.as_unit("us")
        days[stamps.index] = stamps.astype("int64") / _MICROSECONDS_PER_DAY
    return days


def parse_iso_date(text: str) -> float:
    """Return the day of a date such as 2020-03-31 or 2020-03-31T12:00, or raise ValueError."""
    day = _read(pd.Series([text], dtype=object), _ISO)[0]
    if np.isnan(day) or not re.match(r"\d{4}-", text):
        raise ValueError(f"x holds dates, so write {text!r} as a date such as 2020-03-31.")
    return float(day)


def format_dates(days: np.ndarray) -> list[str]:
    """Write days as ISO dates, with the time of day if any of them has one."""
    stamps = np.round(days * _MICROSECONDS_PER_DAY / 1000).astype("int64").astype("datetime64[ms]")
    for unit in ("D", "s"):
        coarse = stamps.astype(f"datetime64[{unit}]")
        if (coarse == stamps).all():
            return coarse.astype(str).tolist()
    return stamps.astype(str).tolist()
