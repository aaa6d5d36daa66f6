"""The example, against statements of its problem that share no code with it."""

from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
from scipy.interpolate import BSpline, make_smoothing_spline
from scipy.special import expit, huber

from examples.huber_spline import HuberSpline
from shapesplines import SCSS
from shapesplines.extend import check_contract
from shapesplines.studies import load_study
from shapesplines.studies.running.fitting import evaluate


@pytest.fixture
def data():
    rng = np.random.default_rng(3)
    x = np.sort(rng.uniform(-10, 10, 30))
    y = expit(x) + 0.1 * rng.standard_normal(30)
    y[[4, 13, 22]] += [2, 3, -2]
    return x, y, rng.uniform(0.5, 2, 30)


def test_free_fit_is_the_limit_of_reweighted_scipy_splines(data):
    x, y, w = data
    model = HuberSpline(lam=2.0).fit(x, y, w)
    fitted = y
    for _ in range(60):
        damping = 1 / np.maximum(1, np.abs(y - fitted) / (model.k * model.scale_))
        fitted = make_smoothing_spline(x, y, w * damping, lam=2.0)(x)
    assert damping.min() < 0.2
    assert model.predict(x) == pytest.approx(fitted, abs=1e-5)


def test_increasing_fit_is_optimal_among_b_splines(data):
    x, y, w = data
    model = HuberSpline("increasing", lam=0.05, n_knots=10).fit(x, y, w)
    knots, corner = model.knots_, model.k * model.scale_
    basis = BSpline(np.r_[[knots[0]] * 3, knots, [knots[-1]] * 3], np.eye(knots.size + 2), 3)
    c, gaps = cp.Variable(knots.size + 2), np.diff(knots)
    gauss = [basis(knots[:-1] + gaps * (0.5 + side / 12**0.5), 2) for side in (-1, 1)]
    roughness = sum(gaps / 2 @ cp.square(bends @ c) for bends in gauss)
    objective = cp.Minimize(w @ cp.huber(y - basis(x) @ c, corner) + 0.05 * roughness)
    grid = np.linspace(x[0], x[-1], 2000)
    # A grid of points is a little weaker than the exact shape.
    relaxed = cp.Problem(objective, [basis(grid, 1) @ c >= 0]).solve(cp.CLARABEL)

    assert model.objective_ == pytest.approx(relaxed, rel=1e-6)
    assert model.objective_ > 1.01 * cp.Problem(objective).solve(cp.CLARABEL)
    assert model.loss_ == pytest.approx(w @ (2 * huber(corner, y - model.predict(x))))
    assert model.predict(np.linspace(-30, 30, 100_001), nu=1).min() >= -1e-8


def test_outliers_move_it_less_than_least_squares(data):
    x, y, _ = data
    robust, plain = (
        np.mean((method("increasing", lam=1.0).fit(x, y).predict(x) - expit(x)) ** 2)
        for method in (HuberSpline, SCSS)
    )
    assert robust < plain / 4


def test_scale_sees_the_noise_through_ties():
    rng = np.random.default_rng(0)
    x = rng.integers(10, size=600).astype(float)
    assert HuberSpline(lam=1).fit(x, x + rng.standard_normal(600)).scale_ == pytest.approx(1, 0.15)


@pytest.mark.parametrize("slope", [0, 2])
def test_data_without_noise_are_reproduced(slope):
    x = np.arange(6.0)
    model = HuberSpline("increasing").fit(x, 3 + slope * x)
    assert model.predict(x) == pytest.approx(3 + slope * x, abs=1e-3)


def test_it_keeps_the_contract():
    model = HuberSpline(n_knots=8)
    model.folds = 2
    assert {"shapes", "weights", "units"} <= set(check_contract(model))


def test_it_runs_in_its_study():
    study = load_study(Path(__file__).parents[2] / "examples/outliers.yaml")
    scenario = study.scenarios[1]
    scores, _ = evaluate(study, study.methods["huber"], scenario, scenario.draw(0))
    assert scores["mspe"] < 0.01
    assert scores["violation"] < 1e-7
