"""The options that state constraints, and their small language of ranges."""

from __future__ import annotations

import argparse
import difflib
import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from shapesplines import shapes

_SHAPES: dict[str, Callable[..., Any]] = {
    name: type(shape) for name, shape in shapes.NAMED_SHAPES.items()
}
_POINT = re.compile(r"([^<>=]+)(<=|>=|==?)([^<>=]+)")

# Ends the name of an x that holds times, in plots and in a saved fit.
IN_HOURS = " (hours)"

ReadX = Callable[[str], float]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "constraints",
        "Each may be repeated. @A..B confines one to x from A to B. Leave out either end of a "
        "range to keep it open.",
    )
    add = partial(group.add_argument, action="append", default=[])
    add("--shape", action="extend", nargs="+", metavar="NAME[@A..B]", help=", ".join(_SHAPES))
    add("--bounds", metavar="LOW..HIGH[@A..B]", help="bounds on the curve, such as 0..1 or 0..")
    add("--slope", metavar="LOW..HIGH[@A..B]", help="bounds on its first derivative")
    add("--curvature", metavar="LOW..HIGH[@A..B]", help="bounds on its second derivative")
    add("--point", metavar="X=Y", help="a value at X; also 'X>=Y' and 'X<=Y', in quotes")
    add("--point-slope", metavar="X=Y", help="the same for the slope at X")
    add(
        "--integral",
        metavar="AREA[@A..B]",
        help="the area under the curve, by default over the data",
    )


def from_arguments(arguments: argparse.Namespace, read_x: ReadX) -> dict[Any, str]:
    """Return each constraint with the words that stated it; `read_x` reads a number or a date."""
    options: list[tuple[str, list[str], Callable[[str, ReadX], Any]]] = [
        ("--shape", [name for text in arguments.shape for name in text.split(",")], _shape),
        ("--bounds", arguments.bounds, partial(_bounds, nu=0)),
        ("--slope", arguments.slope, partial(_bounds, nu=1)),
        ("--curvature", arguments.curvature, partial(_bounds, nu=2)),
        ("--point", arguments.point, partial(_point, nu=0)),
        ("--point-slope", arguments.point_slope, partial(_point, nu=1)),
        ("--integral", arguments.integral, _integral),
    ]
    constraints = {}
    for option, texts, parse in options:
        for text in texts:
            try:
                constraints[parse(text.strip(), read_x)] = f"{option} {text}"
            except ValueError as error:
                raise ValueError(f"{option} {text}: {error}") from None
    return constraints


def of_term(word: str, read_x: ReadX) -> Any:
    """Read a constraint of an additive term: a shape, ``slope=LOW..HIGH`` or ``curvature=...``."""
    name, _, limits = word.partition("=")
    orders = {"bounds": 0, "slope": 1, "curvature": 2}
    return _bounds(limits, read_x, orders[name]) if name in orders else _shape(word, read_x)


def as_typed(text: str, typed: dict[Any, str]) -> str:
    """Spell the constraints that `text` names as the options that stated them."""
    for constraint, words in typed.items():
        text = text.replace(repr(constraint), words)
    return text


def x_reader(x_is_date: bool, x_is_time: bool) -> ReadX:
    """Return the function that reads a value of x as the user types it."""
    from shapesplines.reading.dates import parse_iso_date
    from shapesplines.reading.times import read_time

    def read_hours(text: str) -> float:
        hours = read_time(text)
        return read_number(text) if math.isnan(hours) else hours

    if x_is_date:
        return parse_iso_date
    return read_hours if x_is_time else read_number


def read_number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        hint = " Write decimals with a point, and lists with spaces." if "," in text else ""
        raise ValueError(f"{text!r} is not a finite number.{hint}")
    return value


def _shape(text: str, read_x: ReadX) -> Any:
    name, on = _split_interval(text, read_x)
    if name.lower() not in _SHAPES:
        close = difflib.get_close_matches(name.lower(), _SHAPES, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise ValueError(
            f"unknown shape.{hint} The shapes are {', '.join(_SHAPES)}; "
            "a local one is written like convex@0..5."
        )
    return _SHAPES[name.lower()](on=on)


def _bounds(text: str, read_x: ReadX, nu: int) -> Any:
    limits, on = _split_interval(text, read_x)
    lower, upper = _range(limits, read_number)
    return shapes.Bounds(lower, upper, nu=nu, on=on)


def _point(text: str, read_x: ReadX, nu: int) -> Any:
    match = _POINT.fullmatch(text)
    if match is None:
        raise ValueError("write X=Y, or in quotes 'X>=Y' or 'X<=Y'.")
    x, sense, y = match.groups()
    return shapes.Point(read_x(x), read_number(y), nu=nu, sense="==" if sense == "=" else sense)


def _integral(text: str, read_x: ReadX) -> Any:
    area, on = _split_interval(text, read_x)
    return shapes.Integral(read_number(area), on=on)


def _split_interval(text: str, read_x: ReadX) -> tuple[str, Any]:
    subject, at, interval = text.partition("@")
    return subject, _range(interval, read_x) if at else None


def _range(text: str, read: ReadX) -> tuple[float | None, float | None]:
    low, dots, high = text.partition("..")
    if not dots or high.startswith("."):  # 0...5 could end in 5 or in 0.5
        raise ValueError("write a range with two dots, like 0..1, 0.. or ..0.5.")
    lower = read(low) if low else None
    upper = read(high) if high else None
    return lower, upper
