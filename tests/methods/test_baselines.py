"""The methods beside SCSS in Table 1 of Chan et al."""

import cvxpy as cp
import numpy as np
import pytest
from methods import oracles
from methods.oracles import noisy
from methods.shape_cases import SHAPES

from shapesplines.baselines import Brunk, ConstrainedBSpline, RegressionSpline


@pytest.mark.parametrize(("shape", "sign"), [("increasing", 1), ("decreasing", -1)])
def test_brunk_is_the_max_min_of_weighted_means(shape, sign):
    x, y, w = noisy(30)
    x = x // 0.3
    levels = np.unique(x)

    def mean(start, end):
        rows = (x >= start) & (x <= end)
        return np.average(y[rows], weights=w[rows])

    expected = [
        max(min(mean(start, end) for end in levels[k:]) for start in levels[: k + 1])
        for k in range(levels.size)
    ]
    model = Brunk(shape).fit(x, sign * y, w)
    assert sign * model.predict(levels) == pytest.approx(expected)
    assert sign * model.predict(levels + 0.99) == pytest.approx(expected)
    assert sign * model.predict([-9]) == pytest.approx(expected[:1])

    model = Brunk(shape, side="next").fit(x, sign * y, w)
    assert sign * model.predict(levels) == pytest.approx(expected)
    assert sign * model.predict(levels - 0.99) == pytest.approx(expected)
    assert sign * model.predict([99]) == pytest.approx(expected[-1:])


@pytest.mark.parametrize("name", ["free", "increasing", "convex"])
def test_uniform_knots_are_equally_spaced_over_the_data(name):
    x, y, w = noisy(50)
    model = RegressionSpline(SHAPES[name], 5, knot_rule="uniform").fit(x, y, w)
    knots = np.linspace(x.min(), x.max(), 5)
    assert model.knots_ == pytest.approx(knots)
    curve = oracles.between(model.spline_, knots)
    optimum, _ = oracles.least_squares(x, y, w, 0, knots, model.shape, curve)
    assert w @ (y - curve(x)) ** 2 == pytest.approx(optimum, rel=2e-7)


def test_uniform_knots_with_no_data_between_them_are_refused():
    doses = np.repeat([0, 0.1, 1, 10, 100, 1000], 3)
    with pytest.raises(ValueError, match="between the uniform knots 250 and 500"):
        RegressionSpline(n_knots=5, knot_rule="uniform").fit(doses, np.log1p(doses))


@pytest.mark.parametrize(
    ("model", "argument"),
    [(Brunk(side="up"), "side"), (RegressionSpline(knot_rule="even"), "knot_rule")],
)
def test_an_unknown_rule_is_refused(model, argument):
    with pytest.raises(ValueError, match=argument):
        model.fit(*noisy(20))


@pytest.mark.parametrize("solver", ["auto", "clarabel"])
@pytest.mark.parametrize(
    ("name", "degree"), [("free", 3), ("increasing", 2), ("convex", 3), ("s-shaped", 3)]
)
def test_the_regression_spline_is_least_squares_under_the_exact_shape(name, degree, solver):
    x, y, w = noisy(50)
    model = RegressionSpline(SHAPES[name], 8, solver).fit(x, y, w)
    curve = oracles.between(model.spline_, model.knots_)
    assert len(curve.c) == degree + 1
    oracles.assert_is_shaped_spline(curve, model.knots_, model.shape)
    optimum, _ = oracles.least_squares(x, y, w, 0, model.knots_, model.shape, curve)
    assert [model.objective_, w @ (y - curve(x)) ** 2] == pytest.approx([optimum] * 2, rel=2e-7)


@pytest.mark.parametrize("solver", ["auto", "clarabel"])
@pytest.mark.parametrize(("shape", "nu"), [("increasing", 1), ("convex", 2)])
def test_the_constrained_b_spline_signs_the_coefficients_of_a_derivative(shape, nu, solver):
    x, y, w = noisy(50)
    model = ConstrainedBSpline(shape, 8, solver).fit(x, y, w)
    basis = oracles.b_splines(model.knots_, 3)
    beta = cp.Variable(len(basis.c))
    loss = w @ cp.square(y - basis(x) @ beta)
    signed = basis.derivative(nu).c[: len(basis.c) - nu] @ beta >= 0
    optimum = cp.Problem(cp.Minimize(loss), [signed]).solve(cp.CLARABEL)
    assert w @ (y - model.predict(x)) ** 2 == pytest.approx(optimum, rel=2e-7)


@pytest.mark.parametrize("model", [Brunk("convex"), ConstrainedBSpline("positive")], ids=repr)
def test_a_shape_that_a_baseline_cannot_express_is_refused_by_name(model):
    with pytest.raises(ValueError, match=model.shape.capitalize()):
        model.fit(*noisy(20))
