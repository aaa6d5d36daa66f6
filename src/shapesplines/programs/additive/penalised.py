"""A smooth loss of a sum of terms, with a quadratic penalty on each."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth

from shapesplines.losses.base import SmoothLoss
from shapesplines.programs.additive.blocks import dense_rows
from shapesplines.programs.additive.design import Design, factorise
from shapesplines.solvers import dispatch
from shapesplines.solvers.problem import GAP_FLOOR, Problem, Solution
from shapesplines.solvers.quadratic.active_set import solve_once
from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch
from shapesplines.solvers.reweighting import minimise_by_reweighting

# Binding conditions whose unit normals are dependent to within this count as one.
_DEPENDENT = 1e-7
# A normal this small beside the others is that of a condition which the basis has built in.
_BUILT_IN = 1e-11
# With fewer residual degrees of freedom the fit interpolates, and the dispersion is unknown.
_LEAST_RESIDUAL_DF = 1e-3


class Uncertainty(NamedTuple):
    """Each block's degrees of freedom, the covariance of b, and the dispersion behind it."""

    df: np.ndarray
    covariance: np.ndarray
    dispersion: float


@dataclass(frozen=True)
class Penalised:
    """Minimise ``sum(w * loss(y, offset + X @ b)) + sum(lam * roughness)``, in standard units.

    There is one lam for each block of the design.
    """

    design: Design
    loss: SmoothLoss
    y: np.ndarray
    weights: np.ndarray
    offset: np.ndarray
    known_dispersion: bool = False

    @property
    def floor(self) -> float:
        """The size below which the objective counts as zero."""
        return GAP_FLOOR * float(self.weights.sum())

    def fitted(self, b: np.ndarray) -> np.ndarray:
        """Give the linear predictor."""
        return self.offset + self.design.times(b)

    def total_loss(self, fitted: np.ndarray) -> float:
        """Give the weighted loss."""
        return float(self.weights @ self.loss.value(self.y, fitted))

    def penalties(self, b: np.ndarray) -> np.ndarray:
        """Give each block's roughness."""
        return b**2 @ self.design.membership

    def working(self, fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give the residuals and the weights of the least-squares problem that is like this one."""
        gradient, curvature = self.loss.derivatives(self.y, fitted)
        return -gradient / curvature, self.weights * curvature / 2

    def solve(self, lams: np.ndarray, start: np.ndarray | None, solver: str) -> Solution:
        """Find the optimum under the shapes; `start` is any b near it."""
        ridge = self.design.membership @ lams
        last = np.zeros(self.design.size) if start is None else start

        def least_squares(response: np.ndarray, weights: np.ndarray) -> Solution:
            nonlocal last
            solution = self._least_squares(response, weights, ridge, last, solver)
            last = solution.z
            return solution

        loss = self.loss if start is None else _Started(self.loss, self.fitted(start))
        return minimise_by_reweighting(
            loss,
            self.y,
            self.weights,
            least_squares,
            self.fitted,
            lambda b: float(ridge @ b**2),
            self.floor,
        )

    def _least_squares(
        self,
        response: np.ndarray,
        weights: np.ndarray,
        ridge: np.ndarray,
        near: np.ndarray,
        solver: str,
    ) -> Solution:
        """Solve for the change from `near`.

        The gradient comes from the rows themselves, so each step also corrects the rounding that
        the cross-products caused in the last one.
        """
        design = self.design
        root, inverse = factorise(design.gram(weights) + np.diag(ridge))
        fitted = self.fitted(near)
        descent = design.moments(weights * (response - fitted)) - ridge * near
        target = root @ near + descent @ inverse
        floor = max(self.floor, self.total_loss(fitted))
        squares = dense_rows(root, target)
        problem = Problem(
            design.layout, design.conditions, floor, design.violation, squares=squares
        )
        ones = np.ones(design.size)
        directions = np.ascontiguousarray(inverse)
        diagonal = DemmlerReinsch(directions, ones, target, design.size, 0.0, 0 * ones, False)

        def active_set() -> Solution:
            # The method wants b cut into pieces, and one piece will do.
            one_piece = design.layout._replace(gaps=np.ones(1))
            return solve_once(diagonal, replace(problem, layout=one_piece), design.conditions, 0.0)

        return dispatch.certified(problem, [active_set], solver)

    def uncertainty(self, b: np.ndarray, lams: np.ndarray, shaped: bool = True) -> Uncertainty:
        """Give the Bayesian covariance of Wahba (1983) and Wood (2006), without the shapes.

        If b is `shaped`, the degrees of freedom hold its binding conditions as equalities. An
        unknown dispersion is Pearson's estimate.
        """
        design = self.design
        residuals, weights = self.working(self.fitted(b))
        gram = design.gram(weights)
        inverse = factorise(gram + np.diag(design.membership @ lams))[1]
        free = inverse
        normals = design.binding(b) @ inverse
        lengths = np.linalg.norm(normals, axis=1)
        real = lengths > _BUILT_IN * np.abs(inverse).max()
        if shaped and real.any():
            held = orth((normals[real] / lengths[real, None]).T, _DEPENDENT)
            free = inverse - inverse @ held @ held.T
        df = design.by_block((free @ free.T * gram).sum(axis=1))
        left = self.y.size - df.sum()
        dispersion = 1.0
        if not self.known_dispersion:
            dispersion = (
                float(weights @ residuals**2 / left) if left > _LEAST_RESIDUAL_DF else np.nan
            )
        return Uncertainty(np.maximum(df, 0.0), dispersion * inverse @ inverse.T, dispersion)


@dataclass(frozen=True)
class _Started(SmoothLoss):
    """A loss whose first approximation is made about given fitted values."""

    loss: SmoothLoss
    fitted: np.ndarray

    def value(self, y: np.ndarray, fitted: np.ndarray) -> np.ndarray:
        return self.loss.value(y, fitted)

    def derivatives(self, y: np.ndarray, fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.loss.derivatives(y, fitted)

    def start(self, y: np.ndarray) -> np.ndarray:
        return self.fitted
