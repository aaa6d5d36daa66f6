"""Least squares a row at a time, by Givens rotations without square roots (Gentleman 1973)."""

import numpy as np

from shapesplines.compiling import inlined, kernel, scalar_kernel
from shapesplines.splines.rows import Rows, starts_a_run

# A smaller square would overflow when it is inverted, and adds nothing.
_NEAR_UNDERFLOW = 1e-290


@inlined
def absorb(
    upper: np.ndarray, diagonal: np.ndarray, row: np.ndarray, weight: float, width: int
) -> None:
    """Add ``weight * outer(row, row)`` to ``U.T @ diag(diagonal) @ U``, destroying `row`.

    U is unit upper triangular. No normal equations are formed, so weights may span any range.
    """
    for i in range(width):
        pivot = row[i]
        added = weight * pivot * pivot
        if added > _NEAR_UNDERFLOW:
            total = diagonal[i] + added
            inverse = 1.0 / total
            keep = diagonal[i] * inverse
            take = weight * pivot * inverse
            weight *= keep
            diagonal[i] = total
            for j in range(i + 1, width):
                entry = row[j]
                row[j] = entry - pivot * upper[i, j]
                upper[i, j] = keep * upper[i, j] + take * entry


def compress(rows: Rows, weights: np.ndarray) -> Rows:
    """Replace each run of rows on the same columns by a few with their weighted sum of squares."""
    runs = _count_runs(rows.columns)
    if rows.size <= runs * (rows.value.shape[1] + 1):
        return rows.scaled(np.sqrt(weights))
    return Rows(*_compress(*rows, weights, runs))


@scalar_kernel
def _count_runs(columns: np.ndarray) -> int:
    runs = 1
    for i in range(1, len(columns)):
        runs += starts_a_run(columns, i)
    return runs


@kernel
def _compress(
    columns: np.ndarray, value: np.ndarray, offset: np.ndarray, weights: np.ndarray, runs: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    entries = value.shape[1]
    width = entries + 1
    new_columns = np.empty((runs * width, entries), np.int32)
    new_value = np.empty((runs * width, entries))
    new_offset = np.empty(runs * width)
    upper = np.eye(width)
    diagonal = np.zeros(width)
    row = np.empty(width)
    filled = 0
    for i in range(offset.size):
        for j in range(entries):
            row[j] = value[i, j]
        row[entries] = offset[i]
        absorb(upper, diagonal, row, weights[i], width)
        if i + 1 == offset.size or starts_a_run(columns, i + 1):
            for k in range(width):
                root = np.sqrt(diagonal[k])
                for j in range(entries):
                    new_columns[filled, j] = columns[i, j]
                    new_value[filled, j] = root * upper[k, j]
                new_offset[filled] = root * upper[k, entries]
                diagonal[k] = 0.0
                filled += 1
    return new_columns, new_value, new_offset
