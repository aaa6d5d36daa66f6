"""The exact paths in lam and tau, and the choice of lam by SIC."""

import numpy as np
import pytest
from methods import oracles
from methods.oracles import noisy
from methods.shape_cases import SHAPES

from shapesplines import COBS, QuantileSpline, SelectionWarning, datasets

pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")

every_model = pytest.mark.parametrize(
    "model",
    [
        QuantileSpline(0.5, lam=0.3),
        QuantileSpline(0.3, SHAPES["s-shaped"], 0.3),
        QuantileSpline(0.7, "periodic", 0.3),
        QuantileSpline(0.5, "increasing", 0.3, "linf"),
        QuantileSpline(0.2, None, 0.3, "1991"),
        COBS(0.5, SHAPES["points"], 1, 0.3, n_knots=8),
        COBS(0.25, SHAPES["increasing"], 2, 0.3, n_knots=8),
    ],
    ids=lambda model: f"{type(model).__name__}-{oracles.penalty_of(model)}-{model.tau}",
)


def rounded(n):
    """Ties in x and y, and equal weights, make most pivots degenerate."""
    x, y, _ = noisy(n)
    return (3 * x).round() / 3, y.round(), np.ones(n)


def refitted(model, data, **changes):
    return type(model)(**model.get_params() | changes).fit(*data)


@every_model
@pytest.mark.parametrize("data", [noisy(14), rounded(30)], ids=["distinct", "tied"])
@pytest.mark.parametrize("parameter", ["lam", "tau"])
def test_each_curve_on_a_path_is_optimal_at_both_ends_of_its_interval(model, data, parameter):
    path = getattr(model, f"{parameter}_path")(*data)
    assert (path.lower[0], path.upper[-1]) == (0, np.inf if parameter == "lam" else 1)
    assert path.lower[1:] == pytest.approx(path.upper[:-1]) and (path.lower < path.upper).all()
    knots, penalty = refitted(model, data).knots_, oracles.penalty_of(model)
    for index, value in enumerate(path.lower[1:], 1):
        at = {"lam": model.lam, "tau": model.tau, parameter: value}
        # Separate solves check every breakpoint, and HiGHS some of them.
        optimum = refitted(model, data, **at).objective_
        if index % 30 == 3:
            setting = at["tau"], at["lam"], penalty, knots, model.shape
            assert optimum == pytest.approx(oracles.quantile_optimum(*data, *setting), rel=2e-7)
        for side in (index - 1, index):
            curve = oracles.between(path.spline(side), knots)
            reached = oracles.quantile_objective(
                curve, *data, **at, penalty=penalty, shape=model.shape
            )
            assert reached == pytest.approx(optimum, rel=2e-7)


@every_model
def test_the_columns_of_a_path_describe_its_curves(model):
    x, y, w = noisy(25)
    path = model.lam_path(x, y, w)
    residuals = np.array([y - path.spline(index)(x) for index in range(len(path))])
    loss = np.array([oracles.check_loss(r, w, model.tau) for r in residuals])
    assert path.loss == pytest.approx(loss, abs=1e-8)
    assert (np.diff(path.loss) > 0).all() and (np.diff(path.penalty) < 0).all()
    assert np.array_equal(path.interpolated, np.sum(np.abs(residuals) < 1e-8, axis=1))
    sic = np.log(loss[1:] / w.sum()) + path.dimension[1:] * np.log(25) / 50
    assert path.sic[1:] == pytest.approx(sic)
    assert path.at(0.3)(x) == pytest.approx(refitted(model, (x, y, w)).predict(x))


@every_model
@pytest.mark.parametrize("solver", ["auto", "clarabel"])
def test_sic_picks_the_lowest_curve_on_the_path(model, solver):
    data = noisy(45)
    chosen = refitted(model, data, lam="sic", solver=solver)
    path = chosen.path_
    smooth_enough = np.flatnonzero(path.dimension > 45 / 3).max(initial=-1) + 1
    best = smooth_enough + np.argmin(path.sic[smooth_enough:])
    assert path.lower[best] < chosen.lam_ < path.upper[best]
    assert (chosen.loss_, chosen.df_) == pytest.approx((path.loss[best], path.dimension[best]))
    oracles.assert_quantile_optimal(chosen, *data)


@pytest.mark.parametrize("n", [60, 700])
def test_sic_on_a_grid_scores_separate_fits(n):
    data, grid = noisy(n), [0.5, 2.0, 8.0, 32.0]
    model = QuantileSpline(0.4, "increasing", lam_grid=grid).fit(*data)
    x, y, w = data
    expected = []
    for lam in grid:
        r = y - refitted(model, data, lam=lam).predict(x)
        price = np.sum(np.abs(r) < 1e-8) * np.log(n) / (2 * n)
        expected.append(np.log(oracles.check_loss(r, w, 0.4) / w.sum()) + price)
    assert model.selection_.scores == pytest.approx(expected)
    assert model.lam_ == grid[np.argmin(expected)]


def test_lstart_cuts_the_path_off_and_factor_thins_it():
    data, model = noisy(60), COBS(lam="sic", n_knots=10)
    whole = model.lam_path(*data)
    cut = model.set_params(lstart=2.0).lam_path(*data)
    assert cut.upper[-1] == 2.0
    assert cut.lower == pytest.approx(whole.lower[whole.lower < 2.0])
    thin = model.set_params(factor=1.5).lam_path(*data)
    visited = [len(cut) - 1]
    while cut.lower[visited[0]] > 0:
        visited.insert(0, cut.upper.searchsorted(cut.lower[visited[0]] / 1.5))
    assert len(visited) < len(cut) and thin.loss == pytest.approx(cut.loss[visited])
    assert model.fit(*data).lam_ <= 2.0


def test_the_subsample_rule_scales_the_lam_of_evenly_spread_rows():
    x, y, w = noisy(2000)
    model = COBS(lam="sic", n_knots=8, subsample=True).fit(x, y, w)
    size = round(670 + np.log(2000) ** 3)
    rows = x.argsort()[np.linspace(0, 1999, size).astype(int)]
    small = COBS(lam="sic", knots=model.knots_).fit(x[rows], y[rows], w[rows])
    assert model.lam_ == pytest.approx(small.lam_ * (2000 / size) ** 0.2)
    oracles.assert_quantile_optimal(model, x, y, w)


def test_a_minimum_at_an_end_of_the_range_gives_a_warning():
    with pytest.warns(SelectionWarning, match="larger lstart"):
        COBS(lam="sic", lstart=1e-3).fit(*noisy(80, truth=lambda x: x))
    with pytest.warns(SelectionWarning, match="roughest"):
        COBS(lam="sic", lam_grid=[10, 30, 90]).fit(*noisy(80, truth=np.sin, noise=0.01))


def test_a_path_that_cannot_be_had_offers_a_grid():
    with pytest.raises(ValueError, match=r"too long.*lam_grid"):
        QuantileSpline().lam_path(*noisy(5000))
    with pytest.raises(ValueError, match=r"no finite path.*lam_grid"):
        COBS(shape="positive").lam_path(*noisy(30))


def test_the_exact_path_on_the_wind_data_is_as_good_as_a_grid():
    """Tied speeds can make a nearly singular basis, from which the path would end early."""
    wind = datasets.load("dublin_wind").sort_values(["day", "speed"])
    settings = {"tau": 0.1, "shape": "periodic", "knots": np.linspace(1, 366, 13)}
    on_path = COBS(lam="sic", subsample=True, **settings).fit(wind["day"], wind["speed"])
    on_grid = COBS(lam="sic", subsample=True, lam_grid=np.geomspace(1e3, 1e6, 13), **settings)
    on_grid.fit(wind["day"], wind["speed"])
    assert on_path.selection_.scores.min() <= on_grid.selection_.scores.min() + 1e-6


@pytest.mark.parametrize("seed", [174, 378])
def test_rounded_y_at_its_median_does_not_spoil_the_first_basis(seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 365, rng.choice([40, 150, 600]))
    y = np.round(10 + 3 * np.cos(x / 58) + 2 * rng.normal(size=x.size))
    model = COBS(rng.choice([0.1, 0.5, 0.9]), "periodic", lam="sic", n_knots=rng.integers(6, 14))
    assert model.fit(x, y).path_ is not None
