"""The B-spline fits and the score that give the RS and BS columns of Chan et al.'s Table 1.

Both are inferred from the printed numbers. The paper describes neither.
"""

import copy

import numpy as np
from numpy.polynomial.polynomial import polyvander

from shapesplines.baselines import RegressionSpline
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
        self.coefficients_ = np.linalg.lstsq(self._basis(x), y, rcond=None)[0]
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
        position = (x - least) / (greatest - least)
        beyond_knots = np.maximum(x - np.array(INTERIOR_KNOTS)[:, None], 0) / (greatest - least)
        powers = polyvander(position, degree)[:, lowest:]
        return np.column_stack([powers, polyvander(beyond_knots, degree)[..., degree].T])


def noisy_score(model, replicate):
    """The mean squared difference of an RS or BS curve from fresh responses on a fine grid.

    The fresh errors put a floor of about sigma^2 under it. BS is fitted anew to the very
    responses that score it.
    """
    if not isinstance(model, RegressionSpline | IntegratedBSpline):
        return None
    grid = np.arange(replicate.x.min(), replicate.x.max(), GRID_STEP)
    law = LAWS[replicate.labels["error"]]()
    errors = law.draw(np.random.default_rng(replicate.seed), grid)
    fresh = replicate.target(grid) + replicate.labels["sigma"] * errors
    if isinstance(model, IntegratedBSpline):
        model = copy.copy(model).fit(grid, fresh)
    return np.mean((model.predict(grid) - fresh) ** 2)
