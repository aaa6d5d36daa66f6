"""Any smooth loss, with the penalty of a smoothing spline, over a space of splines."""

from dataclasses import dataclass, replace

import numpy as np

from shapesplines.losses.base import SmoothLoss
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.solvers.problem import GAP_FLOOR, Solution
from shapesplines.solvers.reweighting import minimise_by_reweighting


@dataclass(frozen=True)
class Reweighted:
    """Minimise ``sum(w * loss(y, g(x))) + lam * integral(g^(order)**2)``, in the user's units.

    `squares` has the data, the space and the order of the penalty.
    """

    squares: LeastSquares
    loss: SmoothLoss

    def fitted(self, z: np.ndarray) -> np.ndarray:
        """Evaluate a spline at the data."""
        sample = self.squares.sample
        standard = self.squares.space.mesh.rows(sample.x)(z)
        return sample.units.y_centre + sample.units.y_scale * standard

    def parts(self, z: np.ndarray) -> tuple[float, float]:
        """Give the loss and the penalty of a spline."""
        sample = self.squares.sample
        loss = sample.weights @ self.loss.value(sample.y, self.fitted(z))
        return float(loss), self.squares.parts(z)[1]

    def solve(self, lam: float, solver: str = "auto") -> Solution:
        """Find the optimum; its `leverage` sums to the degrees of freedom of the last step."""
        sample = self.squares.sample

        def least_squares(response: np.ndarray, weights: np.ndarray) -> Solution:
            units = replace(sample.units, weight=float(weights.mean()))
            working_sample = replace(sample, y=response, weights=weights, units=units)
            working = replace(self.squares, sample=working_sample)
            solution = working.solve(lam / working.lam_unit, solver)
            return replace(solution, leverage=np.array([working.degrees_of_freedom(solution)]))

        def penalty(z: np.ndarray) -> float:
            return lam * self.squares.parts(z)[1]

        exact = self.loss.start(sample.y)
        unit_miss = sample.weights @ self.loss.value(sample.y, exact + sample.units.y_scale)
        floor = GAP_FLOOR * unit_miss
        return minimise_by_reweighting(
            self.loss, sample.y, sample.weights, least_squares, self.fitted, penalty, floor
        )
