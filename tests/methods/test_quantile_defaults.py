"""The knots and the lam that the quantile methods choose, on data as people have them."""

import warnings

import numpy as np
import ordinary
import pytest
from methods import oracles
from sklearn.metrics import r2_score
from sklearn.model_selection import GridSearchCV, KFold

from shapesplines import COBS, Periodic, QuantileSpline, SelectionWarning

pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")

BY_SIC = {
    "spline": QuantileSpline,
    "cobs-1": lambda **options: COBS(degree=1, lam="sic", **options),
    "cobs-2": lambda **options: COBS(degree=2, lam="sic", **options),
}
by_sic = pytest.mark.parametrize("method", BY_SIC.values(), ids=BY_SIC)


def error(model, x, y, truth):
    return np.abs(model.fit(x, y).predict(x) - truth).max()


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("seed", range(5))
def test_cobs_follows_a_dilution_series(seed, degree):
    assert error(COBS(shape="decreasing", degree=degree), *ordinary.doses(seed)) < 10


@pytest.mark.parametrize("seed", range(5))
def test_more_knots_do_not_make_a_free_curve_swing_between_doses(seed):
    x, y, _ = ordinary.doses(seed)
    curve = COBS().fit(x, y).predict(np.geomspace(1e-3, 1e4, 300))
    assert np.ptp(curve) < 2 * np.ptp(y)


def test_cobs_follows_scheduled_visits():
    assert error(COBS(shape="increasing"), *ordinary.visits()) < 0.25


# The knots and sum(abs(resid)) of cobs(x, y, constraint) in R, whose defaults are six knots.
@pytest.mark.parametrize(
    ("data", "shape", "knots", "loss"),
    [
        (ordinary.doses(0), "decreasing", [0, 0.1, 10, 100, 1e4], 78.82),
        (ordinary.doses(2), "decreasing", [0, 10, 100, 1e4], 86.55),
        (ordinary.visits(0), "increasing", [0, 6, 24], 748.7),
        (ordinary.visits(2), "increasing", [0, 1.5, 6, 24], 777.0),
        (ordinary.visits(3), "increasing", [0, 3, 6, 24], 776.9),
    ],
)
def test_on_replicates_cobs_chooses_what_r_does(data, shape, knots, loss):
    model = COBS(shape=shape, n_knots=6).fit(*data[:2])
    assert model.knots_ == pytest.approx(knots)
    assert model.loss_ == pytest.approx(loss, rel=1e-4)


@pytest.mark.parametrize("model", [COBS(degree=1), QuantileSpline()], ids=repr)
def test_a_curve_through_every_dose_needs_no_warning(model):
    x = np.repeat(np.arange(5.0), 4)
    y = x**3 + np.random.default_rng(0).normal(0, 0.1, x.size)
    with warnings.catch_warnings(action="error", category=SelectionWarning):
        assert error(model, x, y, x**3) < 0.2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sign", [1, -1], ids=["floor", "ceiling"])
def test_a_plateau_does_not_count_as_parameters(seed, sign):
    x, y, truth = ordinary.floor(seed)
    model = QuantileSpline()
    assert error(model, x, sign * y, sign * truth) < 0.7
    assert model.interpolated_ == np.sum(np.abs(sign * y - model.predict(x)) < 1e-8) > 100
    slopes = model.predict(model.knots_[:-1], nu=1)
    assert model.df_ == 2 + np.sum(np.abs(np.diff(slopes)) > 1e-6)


@pytest.mark.parametrize("n", [80, 400], ids=["path", "grid"])
def test_several_weighted_levels_follow_a_floor(n):
    x, y, _ = (values[:n] for values in ordinary.floor())
    weights = np.random.default_rng(0).integers(1, 4, n)
    truth = np.maximum(0, 3 * (x[:, None] - 5) + [-0.674, 0, 0.674])
    model = QuantileSpline([0.25, 0.5, 0.75], "increasing").fit(x, y, weights)
    assert np.abs(model.predict(x) - truth).mean(axis=0).max() < 0.5  # Half the noise.


@pytest.mark.parametrize(
    "model",
    [QuantileSpline(penalty="linf"), COBS(lam="sic", n_knots=60), COBS(degree=1, lam="sic")],
    ids=repr,
)
def test_other_penalties_follow_a_floor(model):
    assert error(model, *(values[:200] for values in ordinary.floor())) < 1
    assert model.df_ < 25


@by_sic
@pytest.mark.parametrize("seed", range(5))
def test_sic_follows_a_steep_start(method, seed):
    assert error(method(shape="decreasing"), *ordinary.steep_start(seed)) < 25


@pytest.mark.parametrize("tau", [0.1, 0.5, 0.9])
def test_sic_follows_a_table_without_noise(tau):
    assert error(QuantileSpline(tau, "increasing"), *ordinary.power_table()) < 100


@pytest.mark.parametrize("n", [8, 30, 600])
def test_sic_follows_a_smooth_function_without_noise(n):
    x = np.linspace(0, 4, n)
    assert error(QuantileSpline(), x, np.exp(x), np.exp(x)) < 0.5


@by_sic
@pytest.mark.parametrize("n", [8, 15, 40])
@pytest.mark.parametrize("df", [2, 100], ids=["heavy tails", "light tails"])
def test_sic_does_not_run_through_noise(method, n, df):
    rng = np.random.default_rng(n)
    x = np.linspace(0, 1, n)
    samples = [x + 0.3 * rng.standard_t(df, n) for _ in range(30)]
    met = np.array([method().fit(x, y).interpolated_ for y in samples])
    assert np.mean(met > 2 * n / 3) <= 0.1


@pytest.mark.parametrize("n", [100, 600], ids=["path", "grid"])
def test_the_median_of_rare_counts_is_zero(n):
    counts = np.random.default_rng(0).poisson(0.15, n)
    assert error(QuantileSpline(), np.arange(n), counts, 0) < 1e-8


@pytest.mark.parametrize("smooth", [True, False])
def test_a_periodic_linear_spline_joins_its_values_and_pays_for_the_bend(smooth):
    x = np.linspace(0, 1, 21)
    model = COBS(degree=1, lam=1e-3, knots=[0.5], shape=Periodic(smooth)).fit(x, np.abs(x - 0.5))
    assert model.predict([0, 1]) == pytest.approx([0.5, 0.5])
    assert model.predict([0.01, 0.99], nu=1) == pytest.approx([-1, 1])
    assert model.penalty_ == pytest.approx(4)


def test_a_subsample_keeps_lam_on_one_scale():
    data = oracles.noisy(3000)
    grid = [0.1, 0.3, 1, 3, 10, 30]
    model = COBS(lam="sic", n_knots=8, subsample=True, lam_grid=grid).fit(*data)
    assert model.lam_ in grid
    assert list(model.selection_.values) == grid

    path = model.set_params(lam_grid=None, lstart=50).fit(*data).path_
    lams = model.selection_.values
    assert path.upper[-1] == 50
    assert ((path.lower < lams) & (lams < path.upper)).all()
    assert path.lower[path.sic.argmin()] < model.lam_ < path.upper[path.sic.argmin()]


def test_several_levels_are_scored_by_the_share_of_their_loss_explained():
    x, y, w = oracles.noisy(60)
    model = COBS([0.1, 0.9], lam=1).fit(x, y, w)
    ones = np.ones(y.size)
    shares = [
        1
        - oracles.check_loss(y - fitted, ones, tau)
        / min(oracles.check_loss(y - constant, ones, tau) for constant in y)
        for tau, fitted in zip(model.tau, model.predict(x).T, strict=True)
    ]
    assert model.score(x, y) == pytest.approx(np.mean(shares), abs=5e-3)
    assert model.score(x, y, w) != model.score(x, y)


@pytest.mark.parametrize("tau", [0.9, [0.9]])
def test_one_level_is_scored_by_r_squared(tau):
    x, y, w = oracles.noisy(60)
    model = COBS(tau, lam=1).fit(x, y)
    assert model.score(x, y, w) == r2_score(y, model.predict(x), sample_weight=w)


def test_a_grid_search_ranks_fits_of_several_levels():
    x, y, _ = oracles.noisy(120, truth=np.sin, noise=0.1)
    folds = KFold(3, shuffle=True, random_state=0)
    search = GridSearchCV(COBS([0.1, 0.9]), {"lam": [1e4, 1]}, cv=folds, error_score="raise")
    assert search.fit(x[:, None], y).best_params_ == {"lam": 1}
