"""A smooth loss by iteratively reweighted least squares, which is Newton's method.

Each step replaces the loss by a parabola, and so is a weighted least-squares problem with the same
penalty and constraints (Nelder & Wedderburn 1972; Lee, Sun & Saunders 2014). The constraints are
convex, so a shortened step between two feasible points is feasible too.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from shapesplines.errors import ConvergenceError
from shapesplines.losses.base import SmoothLoss
from shapesplines.solvers.problem import TARGET, TOLERANCE, Solution

# Newton's method takes about ten steps; a stand-in for the curvature may take a hundred.
_MOST_STEPS = 500
# A step must gain this share of what the parabola promised (Armijo 1966), or is halved.
_SUFFICIENT_GAIN = 1e-4
_MOST_HALVINGS = 40


def minimise_by_reweighting(
    loss: SmoothLoss,
    y: np.ndarray,
    weights: np.ndarray,
    least_squares: Callable[[np.ndarray, np.ndarray], Solution],
    fitted_of: Callable[[np.ndarray], np.ndarray],
    penalty_of: Callable[[np.ndarray], float],
    floor: float,
) -> Solution:
    """Minimise ``weights @ loss.value(y, fitted_of(z)) + penalty_of(z)`` over feasible z.

    ``least_squares(response, working_weights)`` must minimise the weighted sum of squared
    differences between `response` and ``fitted_of(z)``, plus the same penalty. The gap returned is
    the gain that one more step promises, relative to the objective or to `floor`.
    """

    def objective_of(z: np.ndarray) -> float:
        return float(weights @ loss.value(y, fitted_of(z))) + penalty_of(z)

    def newton_step(fitted: np.ndarray) -> tuple[Solution, np.ndarray]:
        gradient, curvature = loss.derivatives(y, fitted)
        return least_squares(fitted - gradient / curvature, weights * curvature / 2), gradient

    z = newton_step(loss.start(y))[0].z
    objective = objective_of(z)
    for _ in range(_MOST_STEPS):
        fitted = fitted_of(z)
        proposal, gradient = newton_step(fitted)
        promised = (weights * gradient) @ (fitted - fitted_of(proposal.z))
        promised += penalty_of(z) - penalty_of(proposal.z)
        gap = max(promised, 0.0) / max(objective, floor)
        if gap <= TARGET:
            break
        for length in 0.5 ** np.arange(_MOST_HALVINGS):
            trial = z + length * (proposal.z - z)
            reached = objective_of(trial)
            if reached <= objective - _SUFFICIENT_GAIN * length * promised:
                z = trial
                objective = reached
                break
        else:
            break  # What is promised is lost in the error of the least-squares solver.
    if not gap + proposal.gap <= TOLERANCE:
        raise ConvergenceError(f"reweighted least squares ended with a gap of {gap:.1e}")
    return replace(proposal, z=z, gap=gap + proposal.gap, solver=f"reweighted {proposal.solver}")
