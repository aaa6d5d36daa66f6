"""Size decides which solver runs. Each is reached here, and must give the optimum."""

import numpy as np
import pytest
from methods import oracles
from methods.oracles import noisy
from methods.shape_cases import SHAPES

from shapesplines import COBS, SCSS, QuantileSpline, TurlachSpline
from shapesplines.programs import knot_generation, quantile
from shapesplines.solvers.linear import aggregation


@pytest.mark.parametrize("name", ["free", "increasing", "s-shaped", "bounded", "points", "outside"])
def test_least_squares_on_many_knots_by_the_interior_point_method(name):
    data = noisy(270)
    model = SCSS(SHAPES[name], 0.05, n_knots="all").fit(*data)
    assert model.solver_ == "interior point"
    oracles.assert_least_squares_optimal(model, *data)


def test_a_long_periodic_least_squares_fit():
    data = noisy(620)
    model = SCSS("periodic", 0.05, n_knots="all").fit(*data)
    oracles.assert_least_squares_optimal(model, *data)


def test_a_long_fit_with_bounded_curvature_stays_compiled():
    data = noisy(700)
    model = QuantileSpline(lam=1, penalty="linf").fit(*data)
    assert model.solver_.startswith("interior point")
    oracles.assert_quantile_optimal(model, *data)


def test_the_degrees_of_freedom_agree_across_the_change_of_solver():
    x, y, w = noisy(262, truth=lambda x: (x - 2) ** 2 / 4)
    w[x.argsort()[100]] = 1e-9
    for shape in (None, "convex"):
        long = SCSS(shape, 0.05, n_knots="all").fit(x, y, w)
        dense = SCSS(shape, 0.05, n_knots="all").fit(x, y, w * (w > 1e-9))
        assert (long.solver_, dense.solver_) == ("interior point", "active set")
        assert long.df_ == pytest.approx(dense.df_, rel=0.02)


def test_turlachs_iteration_on_many_knots():
    data = noisy(300)
    model = TurlachSpline("increasing", 0.01).fit(*data)
    reached, optimum = oracles.natural_problem(model, *data)
    assert model.solver_ == "interior point"
    assert optimum * (1 - 2e-7) <= reached <= optimum * 1.001


@pytest.mark.parametrize("name", ["free", "s-shaped", "bounded", "points", "periodic"])
@pytest.mark.parametrize("penalty", ["tv", "linf", "1991"])
def test_an_interior_optimum_is_moved_to_a_vertex(penalty, name):
    x, y, w = noisy(150)
    model = QuantileSpline(0.4, SHAPES[name], 0.5, penalty).fit(x, y, w)
    oracles.assert_quantile_optimal(model, x, y, w)
    assert model.solver_.endswith("simplex")
    if penalty == "tv" and name != "periodic":
        assert model.solver_ == "interior point, simplex"
    assert model.interpolated_ == np.sum(np.abs(y - model.predict(x)) < 1e-9)


@pytest.mark.parametrize(
    ("name", "degree", "lam", "tau"),
    [
        ("free", 1, 0.5, 0.9),
        ("outside", 1, 0.5, 0.2),
        ("s-shaped", 2, 0.1, 0.5),
        ("positive", 2, 0.1, 0.7),
        ("periodic", 2, 0.1, 0.5),
    ],
)
def test_many_rows_are_merged(name, degree, lam, tau, monkeypatch):
    merges, merged = [], aggregation._merged
    monkeypatch.setattr(aggregation, "_merged", lambda *a: merges.append(1) or merged(*a))
    data = noisy(1600)
    model = COBS(tau, SHAPES[name], degree, lam, n_knots=12).fit(*data)
    assert merges
    oracles.assert_quantile_optimal(model, *data)


@pytest.mark.parametrize(
    ("name", "tau", "lam"),
    [
        ("free", 0.99, 0.2),
        ("increasing", 0.5, 1.0),
        ("convex", 0.1, 1.0),
        ("s-shaped", 0.5, 0.5),
        ("local", 0.7, 2.0),
        ("bounded", 0.5, 2.0),
        ("points", 0.5, 5.0),
        ("outside", 0.3, 2.0),
        ("periodic", 0.5, 3.0),
        ("closed", 0.8, 3.0),
    ],
)
def test_generated_knots_give_the_optimum_over_all_knots(name, tau, lam, monkeypatch):
    monkeypatch.setattr(quantile, "generation_is_faster", lambda *_: True)
    generated, price = [], knot_generation._price
    monkeypatch.setattr(knot_generation, "_price", lambda *a: generated.append(1) or price(*a))
    model = QuantileSpline(tau, SHAPES[name], lam).fit(*noisy(700))
    assert generated and model.spline_.x.size < 700 / 4
    oracles.assert_quantile_optimal(model, *noisy(700))


def test_thousands_of_knots_are_generated_on_merged_rows():
    model = QuantileSpline(0.5, "increasing", 0.3).fit(*noisy(3050))
    assert (model.solver_.split()[-1], model.knots_.size) == ("simplex", 3050)
    oracles.assert_quantile_optimal(model, *noisy(3050))
