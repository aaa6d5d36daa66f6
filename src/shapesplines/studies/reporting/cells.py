"""A data frame's cells as text, for every format of table."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Cell:
    """Text that may be bold. A column of these holds formatted numbers."""

    text: str
    bold: bool = False

    def __str__(self) -> str:
        """For a terminal, where a star stands for bold."""
        return self.text + ("*" if self.bold else " ")


def cells_of(frame: pd.DataFrame, float_format: str) -> list[list[Cell]]:
    """Return the header and the rows. Missing values are left empty."""

    def cell(value: object) -> Cell:
        if isinstance(value, Cell):
            return value
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return Cell("")
        if isinstance(value, float):
            return Cell(format(value, float_format))
        return Cell(" ".join(str(value).split()))

    rows = [frame.columns, *frame.itertuples(index=False)]
    return [list(map(cell, row)) for row in rows]


def right_aligned(frame: pd.DataFrame) -> list[bool]:
    """Say of each column whether it holds numbers."""
    return [
        pd.api.types.is_numeric_dtype(column) or any(isinstance(item, Cell) for item in column)
        for _, column in frame.items()
    ]
