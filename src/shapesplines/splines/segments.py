"""Polynomial inequalities that must hold on a whole interval."""

from collections.abc import Sequence
from math import perm
from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, kernel
from shapesplines.splines.polynomials import cubic_dip, deepest_dip
from shapesplines.splines.rows import Rows


class Segments(NamedTuple):
    """The conditions ``q(t) = sum_j t**j value[s, j] @ z[columns[s]] - offset[s] >= 0`` on [0, 1].

    Only the inside of each interval is meant: its two ends are ordinary `Rows`.
    """

    columns: np.ndarray
    value: np.ndarray
    offset: np.ndarray
    degree: np.ndarray

    @classmethod
    def empty(cls) -> "Segments":
        """Make a set of no segments."""
        return _NO_SEGMENTS

    @classmethod
    def stack(cls, parts: Sequence["Segments"]) -> "Segments":
        """Join sets of segments."""
        parts = [part for part in parts if part.size]
        if len(parts) <= 1:
            return parts[0] if parts else cls.empty()
        powers, width = np.max([part.value.shape[1:] for part in parts], axis=0)
        columns, value = [], []
        for part in parts:
            padding = (0, width - part.value.shape[2])
            columns.append(np.pad(part.columns, ((0, 0), padding), mode="edge"))
            value.append(np.pad(part.value, ((0, 0), (0, powers - part.value.shape[1]), padding)))
        offset, degree = [part.offset for part in parts], [part.degree for part in parts]
        return cls(*map(np.concatenate, (columns, value, offset, degree)))

    @property
    def size(self) -> int:
        """The number of segments."""
        return self.offset.size

    def moved(self, start: int) -> "Segments":
        """Apply the same conditions to the coefficients that begin at `start`."""
        return self._replace(columns=self.columns + np.int32(start))

    def dips(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Find the place and value of each lowest local minimum; infinity where there is none."""
        return _dips(self, np.ascontiguousarray(z))

    def rows_at(self, which: np.ndarray, t: np.ndarray, order: int = 0) -> Rows:
        """State the derivative of q of the given order, at `t` on the segments `which`."""
        powers = np.arange(order, self.value.shape[1])
        weights = t[:, None] ** (powers - order) * [perm(power, order) for power in powers]
        value = np.einsum("sj,sjw->sw", weights, self.value[which, order:])
        return Rows(self.columns[which], value, self.offset[which] * (order == 0))


_NO_SEGMENTS = Segments(
    np.zeros((0, 1), np.int32), np.zeros((0, 3, 1)), np.zeros(0), np.zeros(0, np.int64)
)


@inlined
def coefficient_of(segments: Segments, s: int, power: int, z: np.ndarray) -> float:
    """Give the coefficient of ``t**power`` in the polynomial of segment s."""
    total = -segments.offset[s] if power == 0 else 0.0
    for w in range(segments.columns.shape[1]):
        total += segments.value[s, power, w] * z[np.uint32(segments.columns[s, w])]
    return total


@inlined
def dip_of(segments: Segments, s: int, z: np.ndarray, coefs: np.ndarray) -> tuple[float, float]:
    """Put the polynomial of segment s in `coefs`, and find its lowest local minimum."""
    degree = segments.degree[s]
    coefs[3] = 0.0
    for power in range(degree + 1):
        coefs[power] = coefficient_of(segments, s, power, z)
    if degree <= 3:
        return cubic_dip(coefs[0], coefs[1], coefs[2], coefs[3])
    return deepest_dip(coefs, degree)


@kernel
def _dips(segments: Segments, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count = segments.offset.size
    place, lowest = np.empty(count), np.empty(count)
    coefs = np.empty(2 * segments.value.shape[1])
    for s in range(count):
        place[s], lowest[s] = dip_of(segments, s, z, coefs)
    return place, lowest
