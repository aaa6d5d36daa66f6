"""When a polynomial piece is nowhere negative: Theorem 3.1 of Chan et al. (2020).

It is so exactly when it is not negative at its two ends, nor at any local minimum between them
(their equation 6 says this of the slope of a cubic). The ends are linear in z, and are ordinary
`Rows`. The inside is a `Segment`, and a local minimum there is called a dip. Solvers find dips with
`dip_of`, or state the same condition through `Segments.bernstein`.
"""

from collections.abc import Sequence
from math import comb, perm
from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, scalar_kernel, scalar_subroutine
from shapesplines.splines.rows import Rows

# Halving [0, 1] this often reaches the spacing of floating-point numbers.
_BISECTIONS = 52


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
        powers = max(part.value.shape[1] for part in parts)
        width = max(part.value.shape[2] for part in parts)
        padded = [part._padded(powers, width) for part in parts]
        return cls(*map(np.concatenate, zip(*padded, strict=True)))

    def _padded(self, powers: int, width: int) -> "Segments":
        _, own_powers, own_width = self.value.shape
        if (own_powers, own_width) == (powers, width):
            return self
        value = np.zeros((self.size, powers, width))
        value[:, :own_powers, :own_width] = self.value
        columns = self.columns.take(np.arange(width), axis=1, mode="clip")
        return self._replace(columns=columns, value=value)

    @property
    def size(self) -> int:
        """The number of segments."""
        return self.offset.size

    def at_columns(self, start: int) -> "Segments":
        """Apply the same conditions to the coefficients that begin at `start`."""
        return self._replace(columns=self.columns + np.int32(start))

    def dips(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Find the place and value of each lowest local minimum; infinity where there is none."""
        place = np.empty(self.size)
        lowest = np.empty(self.size)
        _find_dips(self, np.ascontiguousarray(z), self.scratch(), place, lowest)
        return place, lowest

    def scratch(self) -> np.ndarray:
        """Make the array that `dip_of` works in."""
        return np.empty(2 * self.value.shape[1])

    def coefficient_rows(self) -> Rows:
        """State the linear part of every coefficient, segment by segment."""
        size, powers, width = self.value.shape
        value = np.ascontiguousarray(self.value).reshape(-1, width)
        return Rows(self.columns.repeat(powers, axis=0), value, np.zeros(size * powers))

    def rows_at(self, which: np.ndarray, t: np.ndarray, order: int = 0) -> Rows:
        """State the derivative of q of the given order, at `t` on the segments `which`."""
        powers = np.arange(order, self.value.shape[1])
        weights = t[:, None] ** (powers - order) * [perm(power, order) for power in powers]
        value = np.einsum("sj,sjw->sw", weights, self.value[which, order:])
        return Rows(self.columns[which], value, self.offset[which] * (order == 0))

    def bernstein(self, degree: int) -> list[Rows]:
        """State the Bernstein coefficients of the segments of one degree.

        The first and the last are the values at the ends. If none is negative, nor is q.
        """
        chosen = self.degree == degree
        value = self.value[chosen]
        coefficients = []
        for k in range(degree + 1):
            mixed = sum(comb(k, j) / comb(degree, j) * value[:, j] for j in range(k + 1))
            coefficients.append(Rows(self.columns[chosen], np.asarray(mixed), self.offset[chosen]))
        return coefficients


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
def may_dip(segments: Segments, s: int, z: np.ndarray) -> bool:
    """Rule out cheaply the commonest case: a parabola that starts by rising has no dip."""
    return segments.degree[s] != 2 or coefficient_of(segments, s, 1, z) < 0.0


@inlined
def dip_of(segments: Segments, s: int, z: np.ndarray, coefs: np.ndarray) -> tuple[float, float]:
    """Put the polynomial of segment s in `coefs`, and find its lowest local minimum."""
    degree = segments.degree[s]
    coefs[3] = 0.0
    for power in range(degree + 1):
        coefs[power] = coefficient_of(segments, s, power, z)
    return dip_of_polynomial(coefs, degree)


@inlined
def dip_of_polynomial(coefs: np.ndarray, degree: int) -> tuple[float, float]:
    """Find the lowest local minimum; `coefs` is a segment's scratch, padded up to a cubic."""
    if degree <= 3:
        return cubic_dip(coefs[0], coefs[1], coefs[2], coefs[3])
    return deepest_dip(coefs, degree)


@scalar_kernel
def _find_dips(
    segments: Segments, z: np.ndarray, coefs: np.ndarray, place: np.ndarray, lowest: np.ndarray
) -> None:
    for s in range(place.size):
        place[s], lowest[s] = dip_of(segments, s, z, coefs)


@inlined
def derivative_at(coefs: np.ndarray, degree: int, order: int, t: float) -> float:
    """Evaluate a derivative of ``sum(coefs[j] * t**j)``."""
    total = 0.0
    for power in range(degree, order - 1, -1):
        factor = 1.0
        for k in range(order):
            factor *= power - k
        total = total * t + factor * coefs[power]
    return total


@inlined
def cubic_dip(c0: float, c1: float, c2: float, c3: float) -> tuple[float, float]:
    """Give the place and value of a cubic's local minimum in (0, 1); infinity if it has none."""
    if c3 == 0.0:
        # Equation 6: the vertex counts if the slope is negative at 0 and positive at 1.
        if c1 >= 0.0 or c1 + 2.0 * c2 <= 0.0:
            return 0.0, np.inf
        t = -0.5 * c1 / c2
    else:
        discriminant = c2 * c2 - 3.0 * c1 * c3
        if discriminant <= 0.0:
            return 0.0, np.inf
        root = np.sqrt(discriminant)
        # Two forms of one root; each avoids cancellation on its own side.
        t = -c1 / (c2 + root) if c2 > 0.0 else (root - c2) / (3.0 * c3)
        if not 0.0 < t < 1.0:
            return 0.0, np.inf
    return t, c0 + t * (c1 + t * (c2 + t * c3))


@scalar_subroutine
def deepest_dip(coefs: np.ndarray, degree: int) -> tuple[float, float]:
    """Give the place and value of the lowest local minimum in (0, 1), for any degree.

    A derivative is monotone between the roots of the next, so bisection finds every root.
    They are kept behind the coefficients, so `coefs` must be twice as long as it needs.
    """
    roots = coefs[degree + 1 :]
    count = 0
    for order in range(degree - 1, 0, -1):
        roots[count] = 1.0
        start = 0.0
        found = 0
        for k in range(count + 1):
            low = start
            high = roots[k]
            start = high
            negative = derivative_at(coefs, degree, order, low) < 0.0
            if negative == (derivative_at(coefs, degree, order, high) < 0.0):
                continue
            for _ in range(_BISECTIONS):
                middle = 0.5 * (low + high)
                if (derivative_at(coefs, degree, order, middle) < 0.0) == negative:
                    low = middle
                else:
                    high = middle
            if order > 1 or negative:
                roots[found] = low
                found += 1
        count = found
    place = 0.0
    lowest = np.inf
    for k in range(count):
        value = derivative_at(coefs, degree, 0, roots[k])
        if value < lowest:
            place = roots[k]
            lowest = value
    return place, lowest
