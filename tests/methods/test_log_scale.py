"""x_scale="log": the fit to log x, with places in the user's units and room for a zero dose."""

import numpy as np
import pytest

from shapesplines import COBS, SCSS, Bounds, Convex, Point, QuantileSpline, TurlachSpline, load
from shapesplines.baselines import ConstrainedBSpline, RegressionSpline
from shapesplines.extend import CustomSpline
from shapesplines.plots import style

METHODS = [SCSS, TurlachSpline, COBS, QuantileSpline, RegressionSpline, ConstrainedBSpline]
pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")


def doses(zero=True):
    x = np.repeat(np.append([0.0] * zero, np.geomspace(1e-3, 1e2, 11)), 3)
    return x, 100 / (1 + x / 0.3) + np.random.default_rng(1).normal(0, 3, x.size)


@pytest.mark.parametrize("method", METHODS)
def test_it_is_the_fit_to_the_logarithms(method):
    x, y = doses(zero=False)
    model = method(shape=["decreasing", Convex(on=(2, None))], x_scale="log").fit(x, y)
    by_hand = method(shape=["decreasing", Convex(on=(np.log(2), None))]).fit(np.log(x), y)
    at = np.geomspace(2e-4, 500, 40)
    for nu in (0, 1):
        np.testing.assert_allclose(model.predict(at, nu), by_hand.predict(np.log(at), nu))
    np.testing.assert_allclose(model.knots_, np.exp(by_hand.knots_))
    np.testing.assert_array_equal(model.x_, x)


@pytest.mark.parametrize("method", METHODS)
def test_a_zero_dose_is_fitted_whatever_the_unit_of_dose(method):
    x, y = doses()
    at = np.append(0, np.geomspace(1e-9, 100, 200))
    curve = method(shape="decreasing", x_scale="log").fit(x, y).predict(at)
    in_molar = method(shape="decreasing", x_scale="log").fit(x * 1e-6, y).predict(at * 1e-6)
    assert abs(curve[0] - 100) < 6
    assert np.diff(curve).max() < 1e-6
    if method not in (COBS, QuantileSpline):  # A median need not be unique.
        np.testing.assert_allclose(in_molar, curve, atol=1e-3)


def test_constraints_keep_the_users_units(tmp_path):
    x, y = doses()
    model = SCSS(["decreasing", Point(0, 100), Point(1, 30)], x_scale="log").fit(x, y)
    np.testing.assert_allclose(model.predict([0, 1]), [100, 30])
    assert Point(1, 30) in model.active_constraints_
    model.save(tmp_path / "fit.json")
    np.testing.assert_array_equal(load(tmp_path / "fit.json").predict(x), model.predict(x))
    with pytest.raises(ValueError, match=r"on=\(5.0, 20.0\).* and Point\(x=10.0"):
        SCSS([Bounds(0, 1, on=(5, 20)), Point(10, 3)], x_scale="log").fit(x, y)


def test_knots_and_tolerance_bands_keep_the_users_units():
    x, y = doses()
    model = COBS(shape="decreasing", knots=[0.01, 1], x_scale="log").fit(x, y)
    np.testing.assert_allclose(model.knots_, [0, 0.01, 1, 100])
    lower, upper = model.tolerance_band(x, 0.3)
    assert 0.4 < np.mean((lower - 1e-6 <= y) & (y <= upper + 1e-6)) < 0.9


def test_what_has_no_logarithm_is_refused():
    x, y = doses()
    with pytest.raises(ValueError, match="one x is -1"):
        SCSS(x_scale="log").fit(x - 1, y)
    with pytest.raises(ValueError, match=r"Point\(x=-1.0.* log axis"):
        SCSS(Point(-1, 0), x_scale="log").fit(x, y)
    with pytest.raises(ValueError, match="x_scale must be"):
        SCSS(x_scale="log10").fit(x, y)


def test_bands_and_paths_are_those_of_the_logarithms():
    x, y = doses(zero=False)
    at = np.array([0.01, 1, 10])
    band = SCSS(Point(1, 30), x_scale="log").fit(x, y).band(at)
    np.testing.assert_allclose(band, SCSS(Point(0, 30)).fit(np.log(x), y).band(np.log(at)))
    path = QuantileSpline(x_scale="log").lam_path(x, y)
    by_hand = QuantileSpline().lam_path(np.log(x), y)
    np.testing.assert_allclose(path.predict(1.3, at), by_hand.at(1.3)(np.log(at)))


@pytest.mark.parametrize("zero", [False, True])
def test_the_plot_has_a_log_axis_that_shows_every_row(zero):
    x, y = doses(zero)
    _, ax = style.subplots()
    SCSS("decreasing", x_scale="log").fit(x, y).plot(ax)
    left, right = ax.get_xlim()
    assert left < x[0] and x[-1] < right
    drawn = ax.xaxis.get_transform().transform([0.01, 0.1, 1])
    assert np.diff(drawn)[0] == pytest.approx(np.diff(drawn)[1])
    assert (0 in ax.get_xticks()) == zero


def test_a_loss_of_ones_own_sees_the_users_units():
    class Pinned(CustomSpline):
        def loss(self, fitted, y):
            return (fitted - y) ** 2 / 100

        def constraints(self, g):
            return [g([0, 1]) == [100, 30]]

    model = Pinned("decreasing", lam=0.01, x_scale="log").fit(*doses())
    np.testing.assert_allclose(model.predict([0, 1]), [100, 30], atol=1e-4)
