"""Data frames as Markdown and LaTeX tables, in which every cell stays plain text."""

import re
from pathlib import Path

import pandas as pd

from shapesplines.files import write_text
from shapesplines.studies.reporting.cells import Cell, cells_of, right_aligned
from shapesplines.studies.reporting.csv_files import write_csv
from shapesplines.studies.reporting.latex import to_latex

__all__ = ["markdown_text", "to_latex", "to_markdown", "write_tables"]

# An underscore inside a word is not markup, and names such as n_ok read better unescaped.
_MARKDOWN = re.compile(r"[\\`*\[\]<|$~]|(?<![^\W_])_|_(?![^\W_])")


def write_tables(stem: Path, full: pd.DataFrame, readable: pd.DataFrame, repeated: int = 1) -> None:
    """Write `full` to stem.csv, and `readable` to stem.md and stem.tex; see `to_latex`."""
    write_csv(stem.with_suffix(".csv"), full)
    write_text(stem.with_suffix(".md"), to_markdown(readable))
    write_text(stem.with_suffix(".tex"), to_latex(readable, repeated=repeated))


def to_markdown(frame: pd.DataFrame, float_format: str = ".4g") -> str:
    """Return `frame`, without its index, as a pipe table. Missing values are left empty."""
    header, *rows = (list(map(_markdown_cell, row)) for row in cells_of(frame, float_format))
    rule = ["--:" if is_right else ":--" for is_right in right_aligned(frame)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])


def markdown_text(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", text)


def _markdown_cell(cell: Cell) -> str:
    text = markdown_text(cell.text)
    return f"**{text}**" if cell.bold else text
