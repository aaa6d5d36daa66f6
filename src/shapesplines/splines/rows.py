"""Sparse affine functions of a spline's coefficients z."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from shapesplines.compiling import inlined, scalar_kernel
from shapesplines.compiling.vectors import add_multiple


class Rows(NamedTuple):
    """The functions ``r[i] = value[i] @ z[columns[i]] - offset[i]``.

    Every row has a few entries and the same number of them, so three plain arrays serve
    numpy and the kernels alike, without the cost of building a SciPy matrix for each fit.
    """

    columns: np.ndarray
    value: np.ndarray
    offset: np.ndarray

    @classmethod
    def empty(cls) -> "Rows":
        """Make a set of no rows."""
        return _NO_ROWS

    @classmethod
    def entry(cls, column: int, count: int) -> "Rows":
        """Make `count` rows that each read one entry of z."""
        return cls(np.full((count, 1), column, np.int32), np.ones((count, 1)), np.zeros(count))

    @classmethod
    def stack(cls, parts: Sequence["Rows"]) -> "Rows":
        """Put sets of rows below one another."""
        parts = [part for part in parts if part.size]
        if len(parts) <= 1:
            return parts[0] if parts else cls.empty()
        offset = np.concatenate([part.offset for part in parts])
        shape = (offset.size, max(part.value.shape[1] for part in parts))
        columns = np.empty(shape, np.int32)
        value = np.empty(shape)
        start = 0
        for part in parts:
            _place(part.columns, part.value, columns, value, start)
            start += part.size
        return cls(columns, value, offset)

    @property
    def size(self) -> int:
        """The number of rows."""
        return self.offset.size

    def __call__(self, z: np.ndarray) -> np.ndarray:
        """Evaluate every row at `z`."""
        result = np.empty(self.offset.size)
        _evaluate(self.columns, self.value, self.offset, np.ascontiguousarray(z), result)
        return result

    def times(self, matrix: np.ndarray) -> np.ndarray:
        """Multiply the linear part by a dense matrix."""
        result = np.zeros((self.offset.size, matrix.shape[1]))
        _add_products(self.columns, self.value, np.ascontiguousarray(matrix), result)
        return result

    def sums_of_squares(self, zs: np.ndarray) -> np.ndarray:
        """Add up the squared rows, for each row of `zs`."""
        return np.square(self.times(zs.T) - self.offset[:, None]).sum(axis=0)

    def tally(self, zs: np.ndarray, weights: np.ndarray, zero: float) -> tuple[np.ndarray, ...]:
        """For each row of `zs`, sum the weighted negative and positive parts, and count zeros."""
        sums = np.empty((3, len(zs)))
        _tally(*self, np.ascontiguousarray(zs), weights, zero, sums)
        return sums[0], sums[1], sums[2].astype(np.int64)

    def take(self, which: np.ndarray) -> "Rows":
        """Keep some rows, given by a mask or by their positions."""
        which = np.flatnonzero(which) if which.dtype == bool else which
        return Rows(self.columns.take(which, 0), self.value.take(which, 0), self.offset[which])

    def scaled(self, factor: float | np.ndarray) -> "Rows":
        """Multiply each row by a number."""
        across = factor[:, None] if isinstance(factor, np.ndarray) else factor
        return Rows(self.columns, self.value * across, self.offset * factor)

    def minus_constant(self, amount: float | np.ndarray) -> "Rows":
        """Subtract a number from each row."""
        return Rows(self.columns, self.value, self.offset + amount)

    def minus(self, other: "Rows") -> "Rows":
        """Subtract other rows, one from each."""
        columns = np.hstack([self.columns, other.columns])
        return Rows(columns, np.hstack([self.value, -other.value]), self.offset - other.offset)

    def at_columns(self, start: int) -> "Rows":
        """Apply the same functions to the coefficients that begin at `start`."""
        return self._replace(columns=self.columns + np.int32(start)) if start else self

    def matrix(self, n_columns: int) -> Any:
        """Give the linear part as a SciPy sparse array."""
        from scipy.sparse import csr_array

        row = np.repeat(np.arange(self.size), self.value.shape[1])
        entries = (self.value.ravel(), (row, self.columns.ravel()))
        matrix = csr_array(entries, shape=(self.size, n_columns))
        matrix.eliminate_zeros()
        return matrix


_NO_ROWS = Rows(np.zeros((0, 1), np.int32), np.zeros((0, 1)), np.zeros(0))


@inlined
def starts_a_run(columns: np.ndarray, i: int) -> bool:
    """Tell whether row i has other columns than the row before; only like rows may be merged."""
    differs = False
    for w in range(columns.shape[1]):
        differs |= columns[i, w] != columns[i - 1, w]
    return differs


@scalar_kernel
def _place(
    columns: np.ndarray,
    value: np.ndarray,
    all_columns: np.ndarray,
    all_value: np.ndarray,
    start: int,
) -> None:
    """Copy rows into wider ones, padding with zeros; NumPy is slow on such short lines."""
    for i in range(len(value)):
        for j in range(all_value.shape[1]):
            own = j < value.shape[1]
            all_columns[start + i, j] = columns[i, j if own else 0]
            all_value[start + i, j] = value[i, j] if own else 0.0


@scalar_kernel
def _evaluate(
    columns: np.ndarray, value: np.ndarray, offset: np.ndarray, z: np.ndarray, result: np.ndarray
) -> None:
    for i in range(offset.size):
        total = -offset[i]
        for j in range(value.shape[1]):
            total += value[i, j] * z[np.uint32(columns[i, j])]
        result[i] = total


@scalar_kernel
def _tally(
    columns: np.ndarray,
    value: np.ndarray,
    offset: np.ndarray,
    zs: np.ndarray,
    weights: np.ndarray,
    zero: float,
    sums: np.ndarray,
) -> None:
    for k in range(len(zs)):
        under = 0.0
        over = 0.0
        count = 0
        for i in range(offset.size):
            r = -offset[i]
            for j in range(value.shape[1]):
                r += value[i, j] * zs[k, np.uint32(columns[i, j])]
            size = abs(r)
            under += weights[i] * (size - r)
            over += weights[i] * (size + r)
            count += size <= zero
        sums[0, k] = under / 2
        sums[1, k] = over / 2
        sums[2, k] = count


@scalar_kernel
def _add_products(
    columns: np.ndarray, value: np.ndarray, matrix: np.ndarray, result: np.ndarray
) -> None:
    for i in range(len(value)):
        for w in range(value.shape[1]):
            add_multiple(result[i], value[i, w], matrix[columns[i, w]])
