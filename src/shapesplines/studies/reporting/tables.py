"""Data frames as Markdown and LaTeX tables, in which every cell stays plain text."""

import re
from pathlib import Path

import pandas as pd

from shapesplines.files import write_text

_LATEX = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After a row's closing \\, these would be read as its arguments.
        "[": "{[}",
        "*": "{*}",
        "±": r"$\pm$",
    }
)
# An underscore inside a word is not markup, and names such as n_ok read better unescaped.
_MARKDOWN = re.compile(r"[\\`*\[\]<|$~]|(?<![^\W_])_|_(?![^\W_])")


def write_tables(stem: Path, full: pd.DataFrame, readable: pd.DataFrame) -> None:
    """Write `full` to stem.csv, and `readable` to stem.md and stem.tex."""
    write_text(stem.with_suffix(".csv"), full.to_csv(index=False))
    write_text(stem.with_suffix(".md"), to_markdown(readable))
    write_text(stem.with_suffix(".tex"), to_latex(readable))


def to_markdown(frame: pd.DataFrame, float_format: str = ".4g") -> str:
    """Return `frame`, without its index, as a pipe table. Missing values are left empty."""
    header, *rows = (
        [_MARKDOWN.sub(r"\\\g<0>", cell) for cell in row] for row in _cells(frame, float_format)
    )
    rule = ["--:" if side == "r" else ":--" for side in _alignment(frame)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])


def to_latex(frame: pd.DataFrame, float_format: str = ".4g") -> str:
    """Return `frame`, without its index, as a `tabular` that needs the booktabs package."""
    header, *rows = (
        " & ".join(cell.translate(_LATEX) for cell in row) + r" \\"
        for row in _cells(frame, float_format)
    )
    opening = rf"\begin{{tabular}}{{{_alignment(frame)}}}"
    lines = [opening, r"\toprule", header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def _cells(frame: pd.DataFrame, float_format: str) -> list[list[str]]:
    def text(value: object) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, float):
            return format(value, float_format)
        return " ".join(str(value).split())

    rows = [frame.columns, *frame.itertuples(index=False)]
    return [[text(value) for value in row] for row in rows]


def _alignment(frame: pd.DataFrame) -> str:
    return "".join("r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in frame.dtypes)
