"""How a spline is stored: the layout of the unknowns z.

z holds, for each piece, the value and every derivative at its left knot. All but the highest follow
from the piece before by a Taylor step, which multiplies by the gap h between the knots and never
divides by it. That is what keeps nearly tied x values harmless.
"""

from math import factorial
from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, scalar_kernel
from shapesplines.splines.rows import Rows


class Layout(NamedTuple):
    """The layout of z: `curves` splines on the same gaps, then `extra` free numbers."""

    gaps: np.ndarray
    degree: int
    curves: int = 1
    extra: int = 0

    @property
    def curve_size(self) -> int:
        """The number of entries of z that one spline takes."""
        return self.gaps.size * (self.degree + 1)

    @property
    def size(self) -> int:
        """The length of z."""
        return self.curves * self.curve_size + self.extra

    @property
    def dimension(self) -> int:
        """The number of free parameters."""
        return self.curves * (self.gaps.size + self.degree) + self.extra

    def free(self) -> np.ndarray:
        """List the entries of one spline that fix the rest: its first state, each top one."""
        width = self.degree + 1
        tops = np.arange(self.degree, self.curve_size, width)
        return np.concatenate([np.arange(self.degree), tops])

    def all_free(self) -> np.ndarray:
        """List the free entries of all of z, in the order of `basis`."""
        if not self.curves:
            return np.arange(self.extra)
        single = self.free()
        end = self.curves * self.curve_size
        if self.size == self.curve_size:
            return single
        starts = range(0, end, self.curve_size)
        return np.concatenate([*(single + start for start in starts), np.arange(end, self.size)])

    def basis(self) -> np.ndarray:
        """Give a basis of the valid z, one vector to a row."""
        if not self.curves:
            return np.eye(self.extra)
        free = self.free()
        single = np.zeros((free.size, self.curve_size))
        single[np.arange(free.size), free] = 1.0
        integrate(single.reshape(free.size, self.gaps.size, -1), self.gaps, self.degree)
        if self.curves == 1 and not self.extra:
            return single
        basis = np.eye(self.dimension, self.size, self.size - self.dimension)
        basis[: self.dimension - self.extra] = 0.0
        for c in range(self.curves):
            rows, columns = (slice(c * length, (c + 1) * length) for length in single.shape)
            basis[rows, columns] = single
        return basis

    def continuity(self) -> Rows:
        """State the Taylor steps as rows that must be zero."""
        width = self.degree + 1
        first = np.arange(self.gaps.size - 1, dtype=np.int32)[:, None] * width
        steps = []
        for nu in range(self.degree):
            powers = np.arange(width - nu, dtype=np.int32)
            taylor = self.gaps[:-1, None] ** powers / [factorial(power) for power in powers]
            # Its last column is the same derivative at the next knot.
            columns = first + nu + np.append(powers, np.int32(width))
            value = np.hstack([taylor, -np.ones(first.shape)])
            steps.append(Rows(columns, value, np.zeros(first.size)))
        single = Rows.stack(steps)
        return Rows.stack([single.at_columns(c * self.curve_size) for c in range(self.curves)])


@inlined
def take_steps(pieces: np.ndarray, gaps: np.ndarray, degree: int, orders: int) -> None:
    """Fill in one spline's derivatives below `orders`, from its first knot onwards."""
    for k in range(gaps.size - 1):
        for nu in range(orders):
            total = pieces[k, degree]
            for order in range(degree - 1, nu - 1, -1):
                total = pieces[k, order] + total * (gaps[k] * (1.0 / (order - nu + 1)))
            pieces[k + 1, nu] = total


@scalar_kernel
def integrate(splines: np.ndarray, gaps: np.ndarray, orders: int) -> None:
    """Apply `take_steps` to each of several splines."""
    for i in range(len(splines)):
        take_steps(splines[i], gaps, splines.shape[2] - 1, orders)
