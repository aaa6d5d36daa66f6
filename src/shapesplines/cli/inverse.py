"""``--inverse``: a table of the x at which a monotone fit takes given values."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from shapesplines.cli import constraints, outputs


def add_argument(add: Callable[..., Any]) -> None:
    add(
        "--inverse",
        nargs="+",
        action="extend",
        metavar="Y",
        help="tabulate the x at which a monotone fit takes these values, such as an IC50",
    )


def columns(model: Any, texts: list[str], band: dict[str, Any] | None = None) -> outputs.Columns:
    """Give y, any confidence limits, and last x; `band` has the level and seed of the limits."""
    y = np.array([constraints.read_number(text) for text in texts])
    name = model.x_name_ or "x"
    if band is None:
        x = model.inverse(y)
        results = {name: x}
    else:
        x, lower, upper = model.inverse(y, interval=True, **band)
        results = {"lower": lower, "upper": upper, name: x}
    for text, places in zip(texts, x.reshape(y.size, -1), strict=True):
        if np.isnan(places).any():
            print(f"Note: the fit never takes the value {text}.", file=sys.stderr)
        if ((places < model.knots_[0]) | (places > model.knots_[-1])).any():
            print(f"Note: the fit takes the value {text} only beyond the data.", file=sys.stderr)
    table = [(model.y_name_ or "y", outputs.number_column(y))]
    for label, values in results.items():
        for heading, cells in outputs.curve_columns(label, values, model):
            table.append((heading, _as_dates(cells) if model.x_is_date_ else cells))
    return table


def _as_dates(cells: Iterable[str]) -> list[str]:
    """Write counts of days as dates, to the minute; nan and inf stay as they are."""
    minutes = (np.rint(float(cell) * 24 * 60) for cell in cells)
    return [str(np.datetime64(int(m), "m")) if np.isfinite(m) else str(m) for m in minutes]
