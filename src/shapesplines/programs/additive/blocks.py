"""The terms of an additive model, each as a block of coefficients b in standard units.

A term's values are sparse `Rows` of its own ``z = basis @ b``. For a spline, z is as everywhere
else; for a factor, it holds the effect of each level.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import null_space

from shapesplines.compiling import kernel
from shapesplines.shapes import periodicity
from shapesplines.splines.conditions import Conditions, encode
from shapesplines.splines.hierarchical import hierarchical_basis
from shapesplines.splines.penalties import linear_penalty_rows, mixed_model_basis, roughness_rows
from shapesplines.splines.rows import Rows
from shapesplines.splines.space import Space

# The penalty of a cubic term is on this derivative.
_ORDER = 2


@dataclass(frozen=True)
class Block(ABC):
    """A term. The penalty is the sum of squares of its last `penalised` coefficients."""

    basis: np.ndarray
    penalised: int

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return self.basis.shape[1]

    @abstractmethod
    def rows(self, x: np.ndarray) -> Rows:
        """State the term's value at each x of the data, as a function of z."""

    def matrix(self, x: np.ndarray) -> np.ndarray:
        """Give the term's columns of the model matrix, at any x."""
        return self.rows(x).times(self.basis)

    @property
    def conditions(self) -> Conditions:
        """What the shapes ask of b."""
        return Conditions()

    def violation(self, b: np.ndarray) -> float:
        """Measure how far the term is from its shapes."""
        return 0.0

    def bends(self) -> Rows:
        """State the rows of b whose absolute values sum to a total variation, if there is one."""
        return Rows.empty()


@dataclass(frozen=True)
class LinearBlock(Block):
    """A multiple of ``(x - centre) / spread``; the intercept is one of a column of ones."""

    centre: float = 0.0
    spread: float = 1.0

    @classmethod
    def of(cls, x: np.ndarray, weights: np.ndarray) -> "LinearBlock":
        """Centre and scale a column."""
        return cls(np.eye(1), 0, float(weights @ x / weights.sum()), float(np.ptp(x)))

    def rows(self, x: np.ndarray) -> Rows:
        return Rows.entry(0, x.size)._replace(value=((x - self.centre) / self.spread)[:, None])


@dataclass(frozen=True)
class FactorBlock(Block):
    """An effect for each level but the first; x holds the levels' positions."""

    @classmethod
    def of(cls, levels: int) -> "FactorBlock":
        """Make the treatment contrasts."""
        return cls(np.eye(levels)[:, 1:].copy(), 0)

    def rows(self, x: np.ndarray) -> Rows:
        return Rows.entry(0, x.size)._replace(columns=x.astype(np.int32)[:, None])


@dataclass(frozen=True)
class SplineBlock(Block):
    """A cubic or linear spline whose weighted mean over the data is zero."""

    space: Space

    @classmethod
    def of(cls, space: Space, rows: Rows, weights: np.ndarray) -> "SplineBlock":
        """Centre a basis on the data, whose `rows` are those of the space's mesh."""
        mesh = space.mesh
        if mesh.degree == 1:
            # Its first two functions sum to the constant.
            basis = hierarchical_basis(mesh.layout).T[:, 1:]
        else:
            basis = mixed_model_basis(mesh, _ORDER, roughness_rows(mesh, _ORDER))[:, 1:]
        lines = 1
        if (period := periodicity(space.shapes)) is not None:
            basis = _closed(basis, encode([period], mesh)[period].equalities)
            lines = 0
        basis = basis.copy()
        basis[:: mesh.degree + 1] -= moments(rows, weights, len(basis)) @ basis / weights.sum()
        return cls(basis, 0 if mesh.degree == 1 else basis.shape[1] - lines, space)

    def rows(self, x: np.ndarray) -> Rows:
        return self.space.mesh.rows(x)

    def matrix(self, x: np.ndarray) -> np.ndarray:
        mesh = self.space.mesh
        start, end = mesh.knots[[0, -1]]
        if periodicity(self.space.shapes) is not None:
            return super().matrix(start + (x - start) % (end - start))
        inside = np.clip(x, start, end)
        beyond = (x - inside) / mesh.units.x_scale
        return super().matrix(inside) + mesh.rows(inside, 1).scaled(beyond).times(self.basis)

    @cached_property
    def conditions(self) -> Conditions:
        if not self.space.shapes:
            return Conditions()
        of_z = self.space.conditions
        segments = of_z.segments
        if segments.size:
            value = segments.value @ self.basis[segments.columns]
            segments = segments._replace(columns=_every(segments.size, self.size), value=value)
        return Conditions(self._of_b(of_z.inequalities), self._of_b(of_z.equalities), segments)

    def violation(self, b: np.ndarray) -> float:
        return self.space.violation(self.basis @ b) if self.space.shapes else 0.0

    def bends(self) -> Rows:
        closed = periodicity(self.space.shapes) is not None
        return self._of_b(linear_penalty_rows("tv", self.space.mesh, closed))

    def _of_b(self, rows: Rows) -> Rows:
        return dense_rows(rows.times(self.basis), rows.offset) if rows.size else Rows.empty()


def _closed(basis: np.ndarray, closure: Rows) -> np.ndarray:
    """Keep the periodic splines. The line closes the values; a rotation keeps the penalty plain."""
    gaps = closure.times(basis)
    closed = basis[:, 1:] - np.outer(basis[:, 0], gaps[0, 1:] / gaps[0, 0])
    return closed @ null_space(gaps[1:, 1:]) if len(gaps) > 1 else closed


def moments(rows: Rows, amounts: np.ndarray, size: int) -> np.ndarray:
    """Multiply the transpose of the rows' linear part by a vector."""
    return _moments(rows.columns, rows.value, amounts, size)


@kernel
def _moments(columns: np.ndarray, value: np.ndarray, amounts: np.ndarray, size: int) -> np.ndarray:
    sums = np.zeros(size)
    for i in range(amounts.size):
        for j in range(value.shape[1]):
            sums[np.uint32(columns[i, j])] += amounts[i] * value[i, j]
    return sums


def dense_rows(matrix: np.ndarray, offset: np.ndarray) -> Rows:
    """State ``matrix @ b - offset``."""
    return Rows(_every(*matrix.shape), np.ascontiguousarray(matrix), offset)


def _every(count: int, size: int) -> np.ndarray:
    return np.tile(np.arange(size, dtype=np.int32), (count, 1))
