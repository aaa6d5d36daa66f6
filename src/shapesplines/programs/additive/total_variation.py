"""The check loss of a sum of linear splines (Koenker, Ng & Portnoy 1994, section 2.3)."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import ndtri

from shapesplines.losses.check import CheckLoss
from shapesplines.losses.smoothed_check import normal_density
from shapesplines.programs.additive.blocks import dense_rows
from shapesplines.programs.additive.design import Design, factorise
from shapesplines.programs.additive.penalised import Uncertainty
from shapesplines.solvers import dispatch
from shapesplines.solvers.cutting import solve_with_cuts
from shapesplines.solvers.linear.aggregation import solve_aggregated
from shapesplines.solvers.linear.simplex import solve_simplex
from shapesplines.solvers.problem import GAP_FLOOR, TOLERANCE, PiecewiseLinear, Problem, Solution
from shapesplines.splines.rows import Rows

# The 97.5% point of the normal law, in the bandwidth of Hall & Sheather (1988).
_NORMAL_POINT = 1.96
# Slopes are differences over short pieces, so a bend below this is rounding.
_LEAST_BEND = 100 * TOLERANCE


@dataclass(frozen=True)
class TotalVariation:
    """Minimise ``sum(w * 2 * rho_tau(y - X @ b)) + sum(lam * variation)``, in standard units."""

    design: Design
    tau: float
    y: np.ndarray
    weights: np.ndarray

    @cached_property
    def residuals(self) -> Rows:
        """The rows ``X @ b - y``."""
        return dense_rows(self.design.matrix, self.y)

    @cached_property
    def bends(self) -> list[Rows]:
        """Each block's changes of slope."""
        parts = zip(self.design.blocks, self.design.slices, strict=True)
        return [block.bends().at_columns(own.start) for block, own in parts]

    def fitted(self, b: np.ndarray) -> np.ndarray:
        """Give the quantile at each row."""
        return self.design.times(b)

    def total_loss(self, fitted: np.ndarray) -> float:
        """Give the weighted loss."""
        return float(self.weights @ CheckLoss(self.tau).value(self.y, fitted))

    def penalties(self, b: np.ndarray) -> np.ndarray:
        """Give the total variation of each block's slope."""
        return np.array([np.abs(rows(b)).sum() for rows in self.bends])

    def degrees_of_freedom(self, b: np.ndarray) -> np.ndarray:
        """Count the coefficients of each block that the penalty leaves free."""
        parts = zip(self.design.blocks, self.bends, strict=True)
        free = [block.size - np.sum(np.abs(rows(b)) < _LEAST_BEND) for block, rows in parts]
        return np.maximum(free, 0.0)

    def solve(self, lams: np.ndarray, start: np.ndarray | None, solver: str) -> Solution:
        """Find the optimum under the shapes; `start` is any b near it."""
        design = self.design
        relative = self.weights / self.weights.mean()
        below, above = CheckLoss(self.tau).slopes
        loss = PiecewiseLinear(self.residuals, below * relative, above * relative)
        costs = [PiecewiseLinear.empty()]
        for rows, lam in zip(self.bends, lams / self.weights.mean(), strict=True):
            if rows.size and lam:
                # The simplex method's tolerances suit rows whose largest entry is one.
                sizes = np.abs(rows.value).max(axis=1)
                costs.append(PiecewiseLinear(rows.scaled(1 / sizes), lam * sizes, lam * sizes))
        floor = GAP_FLOOR * self.y.size
        penalty = PiecewiseLinear.stack(costs)
        problem = Problem(design.layout, design.conditions, floor, design.violation, loss, penalty)
        simplex = partial(solve_aggregated, solve_simplex)
        return dispatch.certified(
            problem, [partial(solve_with_cuts, simplex, problem, start)], solver
        )

    def uncertainty(self, b: np.ndarray, lams: np.ndarray) -> Uncertainty:
        """Approximate the covariance, for errors of one law (Koenker 2005, section 3.4).

        The penalty is read as a Laplace prior on each bend, and replaced by the normal prior of
        the same variance.
        """
        tau = self.tau
        df = self.degrees_of_freedom(b)
        relative = self.weights / self.weights.mean()
        sparsity = _sparsity(-self.residuals(b), tau, int(df.sum()))
        dispersion = tau * (1 - tau) * sparsity**2
        hessian = self.design.gram(relative).copy()
        for rows, lam in zip(self.bends, lams / self.weights.mean(), strict=True):
            matrix = rows.times(np.eye(b.size))
            hessian += lam**2 / (8 * tau * (1 - tau)) * matrix.T @ matrix
        inverse = factorise(hessian)[1]
        return Uncertainty(df, dispersion * inverse @ inverse.T, dispersion)


def _sparsity(residuals: np.ndarray, tau: float, interpolated: int) -> float:
    """Estimate one over the errors' density at the quantile, without the interpolated rows."""
    others = residuals[np.argsort(np.abs(residuals))[interpolated:]]
    if others.size < 2:
        return np.nan
    point = np.array(ndtri(tau))
    shape = 1.5 * normal_density(point) ** 2 / (2 * point**2 + 1)
    width = float(_NORMAL_POINT**2 * shape / others.size) ** (1 / 3)
    levels = np.clip([tau - width, tau + width], 0.0, 1.0)
    return float(np.ptp(np.quantile(others, levels)) / np.ptp(levels))
