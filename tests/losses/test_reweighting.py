"""Smooth losses under shapes, against the same problems stated in cvxpy."""

import cvxpy as cp
import numpy as np
import pytest
from methods.oracles import noisy
from scipy.interpolate import CubicSpline

from shapesplines import SCSS, ConvergenceError, Convex
from shapesplines.losses.base import SmoothLoss
from shapesplines.losses.check import CheckLoss
from shapesplines.losses.squared import SquaredLoss
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.programs.reweighted import Reweighted
from shapesplines.sample import Sample
from shapesplines.splines.knots import natural_mesh
from shapesplines.splines.space import Space


class Linex(SmoothLoss):
    def value(self, y, fitted):
        return np.expm1(fitted - y) - (fitted - y)

    def derivatives(self, y, fitted):
        return np.expm1(fitted - y), np.exp(fitted - y)


def convex_program(loss, x, y, w):
    sample, shapes = Sample.checked(x, y, w), (Convex(),)
    space = Space(natural_mesh(sample.distinct, 2, sample.units, shapes), shapes)
    return Reweighted(LeastSquares(sample, space), loss)


def objective(program, lam):
    loss, penalty = program.parts(program.solve(lam).z)
    return loss + lam * penalty


def test_squared_loss_gives_scss():
    expected = SCSS("convex", 0.3).fit(*noisy(30)).objective_
    assert objective(convex_program(SquaredLoss(), *noisy(30)), 0.3) == pytest.approx(expected)


def test_an_asymmetric_loss_reaches_the_optimum():
    _, y, w = noisy(20)
    x = np.linspace(0, 4, 20)
    values = cp.Variable(20)
    curvature = CubicSpline(x, np.eye(20), bc_type="natural")(x, 2) @ values
    left, right = curvature[:-1], curvature[1:]
    roughness = x[1] / 6 * cp.sum(left**2 + right**2 + (left + right) ** 2)
    loss = w @ (cp.exp(values - y) - 1 - (values - y))
    optimum = cp.Problem(cp.Minimize(loss + 0.3 * roughness), [curvature[1:-1] >= 0]).solve()
    assert objective(convex_program(Linex(), x, y, w), 0.3) == pytest.approx(optimum, rel=1e-6)


def test_wrong_derivatives_give_no_curve():
    class Mistaken(Linex):
        def derivatives(self, y, fitted):
            return np.expm1(fitted - y) + 1, np.exp(fitted - y)

    with pytest.raises(ConvergenceError, match="reweighted"):
        convex_program(Mistaken(), *noisy(20)).solve(0.3)


def test_the_check_loss_is_least_at_the_quantile():
    y = np.arange(1.0, 12)
    totals = [CheckLoss(0.8).value(y, np.full(11, level)).sum() for level in y]
    assert y[np.argmin(totals)] == 9
