"""The B-spline fits and the score that give the RS and BS columns of Chan et al.'s Table 1.

Both are inferred from the printed numbers. The paper describes neither.
"""

import copy

import numpy as np

from shapesplines.baselines import RegressionSpline
from shapesplines.sharing import shared
from shapesplines.studies.data.laws import LAWS

INTERIOR_KNOTS = (-5, 0, 5)
GRID_STEP = 0.01


class IntegratedBSpline:
    """Least squares on integrals of B-splines, with no constant and no constraint.

    The B-splines of this `degree`, less the first `omitted`, are integrated from the least x,
    `integrals` times. Non-negative coefficients would make the curve increasing (one integral)
    or convex (two), but none are imposed.
    """

    def __init__(self, degree, integrals, omitted=0):
        self.degree = degree
        self.integrals = integrals
        self.omitted = omitted

    def fit(self, X, y):
        x = np.ravel(X)
        self.ends_ = x.min(), x.max()
        basis = self._basis(x)
        self.coefficients_ = np.linalg.solve(basis.T @ basis, basis.T @ y)
        self.fitted_ = basis @ self.coefficients_
        return self

    def predict(self, X):
        return self._basis(np.ravel(X)) @ self.coefficients_

    def _basis(self, x):
        """Truncated powers, which span the same curves as those integrals and are quicker.

        Each integral, and each B-spline omitted, makes one more derivative zero at the least x.
        """
        least, greatest = self.ends_
        degree = self.degree + self.integrals
        lowest = self.integrals + self.omitted
        bases = np.maximum(x - np.array(INTERIOR_KNOTS)[:, None], 0) / (greatest - least)
        position = (x - least) / (greatest - least)
        powers = [np.ones(x.size)]
        truncated = 1.0
        for _ in range(degree):
            powers.append(powers[-1] * position)
            truncated = truncated * bases
        return np.vstack([*powers[lowest:], truncated]).T


def noisy_score(model, replicate):
    """The mean squared difference of an RS or BS curve from fresh responses on a fine grid.

    The fresh errors put a floor of about sigma^2 under it. BS is fitted anew to the very
    responses that score it.
    """
    if not isinstance(model, RegressionSpline | IntegratedBSpline):
        return None
    grid, fresh = _fresh_responses(replicate)
    if isinstance(model, IntegratedBSpline):
        errors = copy.copy(model).fit(grid, fresh).fitted_ - fresh
    else:
        errors = model.predict(grid) - fresh
    return errors @ errors / errors.size


@shared
def _fresh_responses(replicate):
    grid = np.arange(replicate.x.min(), replicate.x.max(), GRID_STEP)
    law = LAWS[replicate.labels["error"]]()
    errors = law.draw(np.random.default_rng(replicate.seed), grid)
    return grid, replicate.target(grid) + replicate.labels["sigma"] * errors
