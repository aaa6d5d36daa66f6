"""Writing results: all of them or none, and never over the input."""

from __future__ import annotations

import csv
import io
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from shapesplines.files import atomic_path

Columns = Sequence[tuple[str, Iterable[Any]]]
Writer = Callable[[Path], None]


OUT_HELP = "write the CSV here, not to standard output; a .tex file gets a LaTeX table"


def check_targets(source: str, targets: Mapping[str, str | None]) -> None:
    """Refuse, before any work, the files (keyed by option) that cannot or must not be written."""
    claimed: dict[Path, str] = {}
    for option, name in targets.items():
        if name is None or (option, name) == ("--out", "-"):
            continue
        path = Path(os.path.realpath(name))
        if path in claimed:
            raise ValueError(f"{claimed[path]} and {option} both name {name}.")
        claimed[path] = option
        if os.path.exists(name) and not path.is_file():
            raise ValueError(f"{option} {name} is a folder or a device. Name a file.")
        if path.exists() and _is_source(path, source):
            raise ValueError(f"{option} {name} would overwrite the input. Name another file.")
        if option == "--out" and path.suffix.lower() in {".xlsx", ".xls", ".tsv"}:
            raise ValueError(
                f"--out writes CSV, so {name} should end in .csv (or .tex, for LaTeX)."
            )
        folder = next(parent for parent in path.parents if parent.exists())
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise ValueError(f"{option} {name}: {folder} is not a folder that you can write to.")


def _is_source(path: Path, source: str) -> bool:
    try:
        status = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
    except OSError:  # reading the source reports this
        return False
    return os.path.samestat(status, path.stat())


def write_results(columns: Columns, out: str | None, others: Mapping[str, Writer]) -> None:
    """Write the table to `out` or standard output; no file appears until all are complete."""

    def write_table(path: Path) -> None:
        write = _write_latex if path.suffix.lower() == ".tex" else _write_csv
        with open(path, "w", encoding="utf-8", newline="") as stream:
            write(columns, stream)

    writers = dict(others)
    if out is not None and out != "-":
        writers[out] = write_table
    with ExitStack() as unfinished:
        for name, write in writers.items():
            write(unfinished.enter_context(atomic_path(os.path.realpath(name))))
    if out not in writers:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # whatever the locale, as with --out
        _write_csv(columns, sys.stdout)


def _write_csv(columns: Columns, stream: TextIO) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(as_spreadsheet_text(name) for name, _ in columns)
    writer.writerows(zip(*(values for _, values in columns), strict=True))


def _write_latex(columns: Columns, stream: TextIO) -> None:
    import pandas as pd

    from shapesplines.studies.reporting.tables import to_latex

    frame = pd.DataFrame({j: list(cells) for j, (_, cells) in enumerate(columns)})
    for j in frame:
        with suppress(ValueError):  # dates stay text
            frame[j] = pd.to_numeric(frame[j])
    stream.write(to_latex(frame.set_axis([name for name, _ in columns], axis=1), ".7g"))


def as_spreadsheet_text(name: str) -> str:
    """Keep a spreadsheet from running a column name as a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def x_column(x: np.ndarray, as_dates: bool, as_times: bool = False) -> Iterable[Any]:
    from shapesplines.reading.dates import format_dates
    from shapesplines.reading.times import format_times

    if as_dates:
        return format_dates(x)
    return format_times(x) if as_times else number_column(x)


def number_column(values: np.ndarray) -> Iterable[str]:
    """Write numbers with the fewest digits that read back exactly."""
    return (repr(float(value)).removesuffix(".0") for value in values)


def curve_columns(name: str, values: np.ndarray, model: Any) -> list[tuple[str, Iterable[str]]]:
    """Return a column for one curve, or one for each quantile level: fit_0.1, fit_0.9."""
    if values.ndim == 1:
        return [(name, number_column(values))]
    levels = zip(model.tau, values.T, strict=True)
    return [(f"{name}_{tau}", number_column(curve)) for tau, curve in levels]
