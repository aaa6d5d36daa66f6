"""What the solvers are given, and what they give back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from shapesplines.splines.certificate import TOLERANCE as TOLERANCE
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.layout import Layout
from shapesplines.splines.rows import Rows

#: The solvers aim well inside the tolerance.
TARGET = 1e-9
#: For each row of data, the size below which an objective counts as zero.
GAP_FLOOR = 1e-6


class SolverFailure(Exception):
    """One solver did not reach the optimum; another may."""


class Infeasible(SolverFailure):
    """No spline meets the conditions."""


class SeemsInfeasible(SolverFailure):
    """The conditions conflict, or rounding makes it look so; another solver should be tried."""


class PiecewiseLinear(NamedTuple):
    """The cost ``sum(below * max(-r, 0) + above * max(r, 0))``; an infinite slope forbids."""

    rows: Rows
    below: np.ndarray
    above: np.ndarray

    @classmethod
    def uniform(cls, rows: Rows, below: float, above: float) -> "PiecewiseLinear":
        """Give every row the same slopes."""
        return cls(rows, np.full(rows.size, float(below)), np.full(rows.size, float(above)))

    @classmethod
    def empty(cls) -> "PiecewiseLinear":
        """Make a cost of zero."""
        return _NO_COST

    @classmethod
    def stack(cls, parts: Sequence["PiecewiseLinear"]) -> "PiecewiseLinear":
        """Add costs."""
        if len(parts) == 1:
            return parts[0]
        rows, below, above = zip(*parts, strict=True)
        return cls(Rows.stack(rows), np.concatenate(below), np.concatenate(above))

    def take(self, which: np.ndarray) -> "PiecewiseLinear":
        """Keep some rows."""
        return PiecewiseLinear(self.rows.take(which), self.below[which], self.above[which])

    def cost(self, z: np.ndarray) -> float:
        """Evaluate the cost; the slopes must be finite."""
        if not self.rows.size:
            return 0.0
        r = self.rows(z)
        return float(self.above @ np.maximum(r, 0.0) - self.below @ np.minimum(r, 0.0))


_NO_COST = PiecewiseLinear(Rows.empty(), np.zeros(0), np.zeros(0))


@dataclass(frozen=True)
class Problem:
    """Minimise ``loss + penalty + sum(squares**2)`` over the splines that meet the conditions.

    Gaps are relative to the objective, or to `floor` when that is larger: an objective
    near zero, as in interpolation, cannot be known to many digits.
    """

    layout: Layout
    conditions: Conditions
    floor: float
    #: Measures how far a solution is from what the conditions stand for, without using them.
    violation: Callable[[np.ndarray], float]
    loss: PiecewiseLinear = field(default_factory=PiecewiseLinear.empty)
    penalty: PiecewiseLinear = field(default_factory=PiecewiseLinear.empty)
    squares: Rows = field(default_factory=Rows.empty)

    @property
    def n_rows(self) -> int:
        """The number of rows in the objective."""
        return self.loss.rows.size + self.penalty.rows.size + self.squares.size

    def objective(self, z: np.ndarray) -> float:
        """Evaluate the objective, whether or not the conditions hold."""
        r = self.squares(z)
        return self.loss.cost(z) + self.penalty.cost(z) + float(r @ r)


@dataclass(frozen=True)
class Solution:
    """A minimiser, with its relative duality gap.

    `duals` has a multiplier for each row of the loss, the penalty and the inequalities, in that
    order. `leverage` has the hat matrix's diagonal for the squares, or just its trace.
    `vertex` says whether z is a basic solution, whose zero residuals can be counted.
    """

    z: np.ndarray
    gap: float
    solver: str
    vertex: bool = False
    duals: np.ndarray = field(default_factory=lambda: np.zeros(0))
    leverage: np.ndarray = field(default_factory=lambda: np.zeros(0))

    @property
    def zero(self) -> float:
        """The size below which a residual is taken for zero."""
        return TARGET if self.vertex else 10 * TOLERANCE
