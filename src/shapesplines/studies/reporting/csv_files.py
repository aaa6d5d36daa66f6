"""CSV files in which a label stays text, for spreadsheets and for pandas."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from shapesplines.files import write_text

if TYPE_CHECKING:
    import pandas as pd

_TEXT_COLUMNS = (
    "truth",
    "error",
    "design",
    "tau",
    "method",
    "versus",
    "status",
    "reason",
    "warning",
)
# A spreadsheet would run such a cell, unless an apostrophe comes first. Text that begins with
# apostrophes of its own gets one more, so that reading can always take one off.
_FORMULA = r"'*\s*[=+\-@\t\r]"


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    table = _map_text(frame, lambda text: f"'{text}" if re.match(_FORMULA, text) else text)
    # Python writes a float with the same digits as NumPy, and faster.
    write_text(path, table.astype(object).to_csv(index=False, lineterminator="\n"))


def read_table(path: Path, is_escaped: bool = True) -> pd.DataFrame:
    """Read one of a study's CSV files, with labels such as "NA", "1" or "=x" as they were given.

    Files of format 1 are not escaped.
    """
    import pandas as pd

    is_simulation = "truth" in pd.read_csv(path, nrows=0)
    table = pd.read_csv(
        path,
        dtype=dict.fromkeys(_TEXT_COLUMNS if is_simulation else ("data", *_TEXT_COLUMNS), str),
        keep_default_na=False,
        na_values=[""],
    )
    if not is_escaped:
        return table
    return _map_text(table, lambda text: text[1:] if re.match(f"'{_FORMULA}", text) else text)


def _map_text(frame: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    result = frame.copy()
    for name, column in frame.items():
        if column.dtype.kind == "O":
            texts = (cell for cell in column.unique() if isinstance(cell, str))
            changes = {text: change(text) for text in texts if change(text) != text}
            if changes:
                result[name] = column.replace(changes)
    return result
