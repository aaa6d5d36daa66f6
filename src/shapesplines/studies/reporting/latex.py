"""LaTeX tables that fit the page of the article class, and need no package but booktabs."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator

import numpy as np
import pandas as pd

from shapesplines.studies.reporting.cells import Cell, cells_of, right_aligned

# Widths are in digits. The text is 345 pt wide at 10 pt, with digits of 5 pt, and 390 pt at
# 12 pt, with digits of 5.9 pt, or 5 pt in \footnotesize. The narrowest of these counts.
_PAGE_WIDTH = 63  # less a paragraph's indent
_SMALL_PAGE_WIDTH = 77
_GAP = 2.4  # between columns: twice the default \tabcolsep
_SMALL_GAP = 1.6  # twice 0.4 em
_PAGE_LINES = 32  # at 12 pt, with room for the rules and a caption
_SMALL_PAGE_LINES = 40
_BOLD_FACTOR = 1.16
# Computer Modern's widths, rounded up. Any other character counts as a capital.
_CHARACTER_WIDTHS = {
    **dict.fromkeys('0123456789aceogsz/$*{}\\^~?"', 1.0),
    **dict.fromkeys("bdhknpquvxy", 1.12),
    **dict.fromkeys(" -fijlI.,:;!'[]|_", 0.73),
    **dict.fromkeys("()rt", 0.79),
    **dict.fromkeys("MW", 2.06),
    **dict.fromkeys("m#%", 1.67),
}
_CAPITAL_WIDTH = 1.57
_LINE_LENGTHS = (36, 28, 20, 14, 10, 7)  # in characters; long labels are wrapped until they fit

_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def _greek_command(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return f"$\\{name.capitalize() if letter.isupper() else name}$"


_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        **{letter: _greek_command(letter) for letter in _GREEK},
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
        "†": r"$^\dagger$",
        "≤": r"$\le$",
        "≥": r"$\ge$",
    }
)

_Lines = list[Cell]  # one cell, wrapped


def to_latex(frame: pd.DataFrame, float_format: str = ".4g", repeated: int = 1) -> str:
    """Return `frame`, without its index, as one `tabular`, or as several if it is too large.

    These stand one below the other, and a page may break between them. Each has the header and
    the first `repeated` columns. A wide table is set in small type.
    """
    cells = cells_of(frame, float_format)
    sides = ["r" if is_right else "l" for is_right in right_aligned(frame)]
    unwrapped = [[[cell] for cell in row] for row in cells]
    if sum(_widths(unwrapped, _GAP)) <= _PAGE_WIDTH:
        blocks = _row_blocks(unwrapped[1:], _PAGE_LINES - 1)
        return "\\par\\medskip\n".join(_tabular([unwrapped[0], *block], sides) for block in blocks)

    repeated = min(repeated, len(sides) - 1)
    for length in _LINE_LENGTHS:
        table = _wrapped(cells, length, repeated)
        widths = _widths(table, _SMALL_GAP)
        # At least two columns beside the repeated ones, or there is nothing to compare.
        if sum(widths[:repeated]) + sum(sorted(widths[repeated:])[-2:]) <= _SMALL_PAGE_WIDTH:
            break
    panels = []
    for columns in _column_groups(widths, repeated):
        header, *rows = ([row[column] for column in columns] for row in table)
        for block in _row_blocks(rows, _SMALL_PAGE_LINES - _height(header)):
            panels.append(_tabular([header, *block], [sides[column] for column in columns]))
    body = "\\par\\medskip\\noindent\n".join(panels)
    return f"{{\\footnotesize\\setlength{{\\tabcolsep}}{{0.4em}}\\par\\noindent\n{body}\\par}}\n"


def latex_text(text: str) -> str:
    return text.translate(_ESCAPES)


def _tabular(table: list[list[_Lines]], sides: list[str]) -> str:
    def line(row: list[_Lines], anchor: str) -> str:
        texts = (_stacked(lines, side, anchor) for lines, side in zip(row, sides, strict=True))
        return " & ".join(texts) + r" \\"

    opening = rf"\begin{{tabular}}{{{''.join(sides)}}}"
    rows = [line(row, "t") for row in table[1:]]
    lines = [opening, r"\toprule", line(table[0], "b"), r"\midrule", *rows, r"\bottomrule"]
    return "\n".join([*lines, r"\end{tabular}"]) + "\n"


def _stacked(lines: _Lines, side: str, anchor: str) -> str:
    texts = [latex_text(cell.text) for cell in lines]
    if lines[0].bold:
        texts = [rf"\textbf{{{text}}}" for text in texts]
    if len(texts) == 1:
        return texts[0]
    return (
        rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}" + r"\\".join(texts) + r"\end{tabular}"
    )


def _wrapped(cells: list[list[Cell]], length: int, repeated: int) -> list[list[_Lines]]:
    def wrap(cell: Cell) -> _Lines:
        return [Cell(line, cell.bold) for line in textwrap.wrap(cell.text, length)] or [cell]

    header, *rows = ([wrap(cell) for cell in row] for row in cells)
    # A heading that is wider than its column takes two lines, where it has a place to break.
    for column, width in enumerate(_widths(rows, 0) if rows else ()):
        if column >= repeated and len(header[column]) == 1 and _width(header[column][0]) > width:
            header[column] = _halves(header[column][0].text)
    return [header, *rows]


def _halves(text: str) -> _Lines:
    breaks = [match.start() for match in re.finditer(r"(?<=[\w,][-_ ])\w|(?<=.)\[", text)]
    if not breaks:
        return [Cell(text)]
    middle = min(breaks, key=lambda place: abs(place - len(text) / 2))
    return [Cell(text[:middle].strip()), Cell(text[middle:])]


def _width(cell: Cell) -> float:
    width = sum(_CHARACTER_WIDTHS.get(character, _CAPITAL_WIDTH) for character in cell.text)
    return width * _BOLD_FACTOR if cell.bold else width


def _widths(table: list[list[_Lines]], gap: float) -> list[float]:
    return [
        gap + max(_width(cell) for lines in column for cell in lines)
        for column in zip(*table, strict=True)
    ]


def _height(row: list[_Lines]) -> int:
    return max(map(len, row))


def _column_groups(widths: list[float], repeated: int) -> list[list[int]]:
    """Return the fewest groups of columns that fit, about equally many in each."""
    room = _SMALL_PAGE_WIDTH - sum(widths[:repeated])
    others = np.arange(repeated, len(widths))
    for count in range(1, others.size + 1):
        groups = [group.tolist() for group in np.array_split(others, count)]
        if all(sum(widths[column] for column in group) <= room for group in groups):
            break
    return [[*range(repeated), *group] for group in groups]


def _row_blocks(rows: list[list[_Lines]], most_lines: int) -> Iterator[list[list[_Lines]]]:
    block: list[list[_Lines]] = []
    for row in rows:
        if block and sum(map(_height, [*block, row])) > most_lines:
            yield block
            block = []
        block.append(row)
    yield block
