"""The papers' linear programs stated afresh, on SciPy's B-splines and solved by HiGHS.

Nothing here imports the library. It generates the values that test_confirmed.py expects.
"""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy.interpolate import BSpline

# Relative; far less than the distance between two breakpoints of these paths.
BESIDE = 1e-4


class Solution(NamedTuple):
    loss: float
    penalty: float
    residuals: np.ndarray
    roughness: np.ndarray


def quantile_spline(x, y, knots, degree, tau, lam, penalty="sum", constraints=lambda g: []):
    """Minimise twice the check loss plus lam times a penalty, under `constraints(g)`.

    The penalty is the "sum" of the changes of slope of a linear spline, the "max" of a quadratic
    spline's |g''|, or for "1991" half its integral. `g(z, nu)` is the derivative nu at z.
    """
    knots = np.asarray(knots, float)
    size = len(knots) + degree - 1
    basis = BSpline(np.r_[[knots[0]] * degree, knots, [knots[-1]] * degree], np.eye(size), degree)
    coefficients = cp.Variable(size)

    def g(z, nu=0):
        return basis(z, nu) @ coefficients

    residuals = y - g(x)
    loss = cp.sum(cp.abs(residuals) + (2 * tau - 1) * residuals)
    highest = g((knots[:-1] + knots[1:]) / 2, degree)
    roughness = {
        "sum": cp.norm1(cp.diff(highest)),
        "max": cp.norm_inf(highest),
        "1991": np.diff(knots) @ cp.abs(highest) / 2,
    }[penalty]
    problem = cp.Problem(cp.Minimize(loss + lam * roughness), constraints(g))
    problem.solve(cp.SCIPY, scipy_options={"method": "highs-ds"})
    return Solution(loss.value, roughness.value, residuals.value, highest.value)


def breakpoint_near(solve, lam):
    """The lam at which the solutions just below and just above this one have the same objective."""
    rough = solve(lam * (1 - BESIDE))
    smooth = solve(lam * (1 + BESIDE))
    assert rough.penalty > smooth.penalty * (1 + 1e-8), f"the solution does not change at {lam}"
    return (smooth.loss - rough.loss) / (rough.penalty - smooth.penalty)
