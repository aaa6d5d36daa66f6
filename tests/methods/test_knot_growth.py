"""Least-squares fits add knots where the residuals show a lack of them."""

import numpy as np
import ordinary
import pytest

from shapesplines import SCSS, Point, TurlachSpline

pytestmark = pytest.mark.filterwarnings("error::shapesplines.SelectionWarning")
SHARP = [(ordinary.battery, "decreasing", 0.008), (ordinary.transition, "increasing", 0.05)]


def largest_error(model, x, y, truth, weights=None):
    return np.abs(model.fit(x, y, weights).predict(x) - truth).max()


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("lam", ["auto", "cv", "gcv"])
@pytest.mark.parametrize(("case", "shape", "limit"), SHARP)
def test_the_default_knots_follow_a_sharp_feature(case, shape, limit, lam, seed):
    assert largest_error(SCSS(shape, lam), *case(seed)) < limit


@pytest.mark.parametrize(
    "model",
    [SCSS(n_knots=300), SCSS(n_knots=400), SCSS(n_knots="all"), TurlachSpline()],
    ids=repr,
)
@pytest.mark.parametrize(("case", "shape", "limit"), SHARP)
def test_more_knots_do_as_well(case, shape, limit, model):
    assert largest_error(model, *case()) < limit


def test_knots_are_added_only_near_the_feature_and_the_ends():
    x, y, _ = ordinary.transition()
    first = SCSS(lam=1e-9).fit(x, y).knots_
    added = np.setdiff1d(SCSS().fit(x, y).knots_, first)
    assert first.size == 63
    assert added.size > 10
    inner = added[np.abs(added - 0.5) < 0.49]
    assert np.mean(np.abs(inner - 0.6) < 0.15) > 0.9


def test_many_oscillations_get_many_knots():
    x = np.linspace(0, 1, 5000)
    truth = np.sin(250 * x)
    y = truth + np.random.default_rng(0).normal(0, 0.2, x.size)
    # The first 65 knots cannot follow 40 periods at all.
    assert np.std(SCSS().fit(x, y).predict(x) - truth) < 0.05


def test_ties_weights_and_a_point_beyond_the_data():
    rng = np.random.default_rng(0)
    x = np.repeat(np.linspace(0, 1, 1000), 3)
    truth = np.tanh((x - 0.3) / 0.004)
    weights = rng.uniform(0.2, 5, x.size)
    y = truth + rng.normal(0, 0.01 / np.sqrt(weights))
    model = SCSS(Point(1.5, 1.0))
    assert largest_error(model, x, y, truth, weights) < 0.04
    assert model.knots_[-1] == 1


@pytest.mark.parametrize("noise", ["normal", "heavy", "growing"])
def test_noise_adds_few_knots(noise):
    counts = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        x = rng.uniform(size=2000)
        errors = rng.standard_t(2, x.size) if noise == "heavy" else rng.normal(size=x.size)
        y = x**2 + 0.1 * errors * (20 * x if noise == "growing" else 1)
        counts.append(SCSS(lam="gcv", lam_grid=[1e-6]).fit(x, y).knots_.size)
    assert np.mean(counts) < 1.25 * 57  # The number to begin with.


@pytest.mark.parametrize(
    "recorded", [lambda y: np.clip(y, 0, 1), np.round], ids=["clipped", "rounded"]
)
def test_stretches_without_noise_add_few_knots(recorded):
    rng = np.random.default_rng(0)
    x = rng.lognormal(size=1000)
    y = recorded(0.5 + 0.75 * np.log(x) + rng.normal(0, 0.1, x.size))
    assert SCSS(lam="gcv", lam_grid=[1e-6]).fit(x, y).knots_.size < 2 * 51


def test_a_sharp_bend_in_the_first_few_rows_gets_knots():
    assert largest_error(SCSS(), *ordinary.incomes()) < 0.04


@pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")
def test_exact_data_that_are_rough_everywhere_stop_at_the_limit():
    x = np.sort(np.random.default_rng(0).uniform(size=1000))
    model = SCSS()
    assert largest_error(model, x, np.arange(1000), np.arange(1000)) < 3
    assert model.knots_.size == 200
