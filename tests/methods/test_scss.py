"""SCSS is the exact optimum over natural cubic splines of a shape."""

import numpy as np
import pytest
from methods import oracles
from methods.oracles import assert_least_squares_optimal, noisy
from methods.shape_cases import SHAPES
from scipy.interpolate import CubicSpline, make_smoothing_spline

from shapesplines import SCSS, Bounds, Convex, Increasing

GRID = np.linspace(0.2, 4.8, 101)


@pytest.mark.parametrize("lam", [1e-4, 0.3, 1e3])
def test_without_a_shape_it_is_scipys_smoothing_spline(lam):
    x, y, w = noisy(40)
    order = x.argsort()
    expected = make_smoothing_spline(x[order], y[order], w[order], lam)
    model = SCSS(lam=lam).fit(x, y, w)
    for nu in range(3):
        assert model.predict(GRID, nu) == pytest.approx(expected(GRID, nu), abs=1e-7)
    hat = [make_smoothing_spline(x[order], unit, w[order], lam)(x[order]) for unit in np.eye(40)]
    assert model.df_ == pytest.approx(np.trace(hat))


def test_lam_runs_from_interpolation_to_the_least_squares_line():
    x, y, w = noisy(30)
    natural = CubicSpline(np.sort(x), y[x.argsort()], bc_type="natural")
    assert SCSS(lam=0).fit(x, y, w).predict(GRID) == pytest.approx(natural(GRID), abs=1e-7)
    line = np.polyval(np.polyfit(x, y, 1, w=np.sqrt(w)), GRID)
    assert SCSS("increasing", 1e14).fit(x, y, w).predict(GRID) == pytest.approx(line, abs=1e-7)


@pytest.mark.parametrize(
    ("solver", "lam", "route"),
    [("auto", 1e-3, "active set"), ("auto", 1.0, "active set"), ("clarabel", 0.03, "clarabel")],
)
@pytest.mark.parametrize("name", SHAPES)
def test_optimal_for_every_shape(name, solver, lam, route):
    x, y, w = noisy(40)
    x = x.round(1).clip(0.1)
    model = SCSS(SHAPES[name], lam, solver=solver).fit(x, y, w)
    assert model.solver_ == route
    assert np.array_equal(model.knots_, np.unique(x))
    assert_least_squares_optimal(model, x, y, w)


@pytest.mark.parametrize("name", ["increasing", "s-shaped", "bounded"])
def test_the_low_rank_form_is_optimal_on_its_quantile_knots(name):
    x, y, w = noisy(500)
    model = SCSS(SHAPES[name], 0.01, n_knots=30).fit(x, y, w)
    assert np.array_equal(model.knots_, np.sort(x)[np.linspace(0, 499, 30).astype(int)])
    assert_least_squares_optimal(model, x, y, w)


def test_the_oracle_tells_a_wrong_curve_from_the_optimum():
    x, y, w = noisy(30)
    too_stiff = SCSS(Bounds(0.01, nu=1), 0.01).fit(x, y, w).set_params(shape="increasing")
    too_free = SCSS(Bounds(-1e-4, nu=1), 0.01).fit(x, y, w).set_params(shape="increasing")
    for model in (too_stiff, too_free):
        with pytest.raises(AssertionError):
            assert_least_squares_optimal(model, x, y, w)


def test_only_the_constraints_that_bind_are_reported_active():
    shape = ["increasing", Bounds(-50, 50)]
    assert SCSS(shape, 0.01).fit(*noisy(30)).active_constraints_ == (Increasing(),)


def test_a_bound_that_excludes_straight_ends_frees_them():
    x, y, w = noisy(25)
    shape = Bounds(0.4, nu=2)
    model = SCSS(shape, 0.1).fit(x, y, w)
    curve = oracles.between(model.spline_, model.knots_)
    optimum, _ = oracles.least_squares(x, y, w, 0.1, model.knots_, shape, curve)
    assert model.objective_ == pytest.approx(optimum, rel=2e-7)
    assert model.predict([-100, 100], nu=2).min() >= 0.4 - 1e-9


@pytest.mark.parametrize("shape", ["increasing", Bounds(-2, 2.5), Convex(on=(None, 2.5))], ids=str)
def test_refinement_reaches_the_optimum_of_a_fine_mesh(shape):
    x, y, w = noisy(12, noise=0.5)
    model = SCSS(shape, 0.02, refine=True).fit(x, y, w)
    curve = oracles.between(model.spline_, model.knots_)
    oracles.assert_is_shaped_spline(curve, model.knots_, shape)
    assert model.objective_ == pytest.approx(oracles.squares_objective(curve, x, y, w, 0.02))
    fine = np.interp(np.arange(11 * 40 + 1) / 40, np.arange(12), np.sort(x))
    optimum, _ = oracles.least_squares(x, y, w, 0.02, fine, shape, curve)
    assert optimum * (1 - 1e-3) < model.objective_ < optimum * (1 + 1e-5)
    assert model.objective_ < SCSS(shape, 0.02).fit(x, y, w).objective_
