"""SmoothQuantile against true quantiles, and its ordering against the reference solver."""

import doctest

import numpy as np
import ordinary
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from shapesplines import Point, SmoothQuantile, load
from shapesplines.methods import smooth_quantile

LEVELS = [0.03, 0.1, 0.5, 0.9, 0.97]
GRID = (np.arange(200) + 0.5) / 200
LAWS = {
    "skewed": lambda x: stats.expon(np.sqrt(x), 0.2),
    "heavy-tailed": lambda x: stats.t(2, np.sqrt(x), 0.1),
    "growing": lambda x: stats.norm(4 * x, 0.1 + x),
    "changing skew": lambda x: stats.lognorm(0.1 + 0.7 * x, 3 * x),
}
quietly = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")


def draw(law, n, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.uniform(size=n)
    return x, law(x).rvs(random_state=rng)


def standard_errors(n):
    return np.sqrt(np.multiply(LEVELS, np.subtract(1, LEVELS)) / n)


@pytest.mark.parametrize("name", LAWS)
def test_each_half_of_x_has_its_share_below_each_curve(name):
    curves = SmoothQuantile(LEVELS, "increasing").fit(*draw(LAWS[name], 4000)).predict(GRID)
    for half in np.split(LAWS[name](GRID[:, None]).cdf(curves), 2):
        assert (np.abs(half.mean(axis=0) - LEVELS) < 4 * standard_errors(2000)).all()


@pytest.mark.parametrize("side", [1, -1], ids=["floor", "ceiling"])
def test_a_curve_lies_on_the_limit_where_its_quantile_does(side):
    x, y, _ = ordinary.floor()
    model = SmoothQuantile(LEVELS, "increasing" if side > 0 else "decreasing").fit(x, side * y)
    assert_allclose(model.predict(np.linspace(0.1, 3, 30)), 0, atol=1e-6)
    expected = side * 9 + stats.norm.ppf(LEVELS)
    assert_allclose(model.predict([8])[0], expected, atol=0.4)


def test_a_constraint_may_leave_the_floor():
    model = SmoothQuantile(0.5, Point(1, -0.1)).fit(range(8), [0, 0, 0, 0, 1, 2.2, 2.9, 4])
    assert model.predict([1]) == pytest.approx(-0.1)


@quietly
@pytest.mark.parametrize("tau", [0.1, 0.9])
def test_a_wrong_shape_still_gives_a_quantile(tau):
    x, y = draw(lambda x: stats.norm(-5 * x, 0.2), 300)
    flat = SmoothQuantile(tau, "increasing").fit(x, y).predict(GRID)
    assert_allclose(flat, np.quantile(y, tau), atol=0.1)


@quietly
def test_close_levels_never_cross_and_both_solvers_agree():
    x, y = draw(lambda x: stats.norm(np.sin(5 * x), 1.001 - x), 40, seed=1)
    y[x > 0.8] = np.sin(5 * x[x > 0.8])
    levels = [0.1, 0.45, 0.5, 0.55, 0.9]
    grid = np.append(np.linspace(-1, 2, 3001), [-1e4, 1e4])
    separate = [SmoothQuantile(tau).fit(x, y).predict(x) for tau in levels]
    assert np.diff(separate, axis=0).min() < -1e-4
    model = SmoothQuantile(levels).fit(x, y)
    assert np.diff(model.predict(grid)).min() > -1e-7
    reference = SmoothQuantile(levels, solver="clarabel").fit(x, y)
    assert_allclose(model.predict(x), reference.predict(x), atol=1e-3)


@quietly
def test_weights_undo_a_biased_sample():
    x, y = draw(lambda x: stats.norm(x, 1), 6000)
    x = x.round(1)
    chance = np.where(y > x, 0.25, 1.0)
    kept = np.random.default_rng(1).random(x.size) < chance
    model = SmoothQuantile([0.5, 0.9]).fit(x[kept], y[kept], 1 / chance[kept])
    assert_allclose(model.predict([0.5])[0], 0.5 + stats.norm.ppf([0.5, 0.9]), atol=0.12)


def test_gross_outliers_do_not_move_the_median():
    x, y = draw(lambda x: stats.norm(np.sin(3 * x), 0.1), 200)
    y[[x.argmin(), x.argmax(), *range(8)]] = 1e6
    assert_allclose(SmoothQuantile().fit(x, y).predict(GRID), np.sin(3 * GRID), atol=0.12)


@pytest.mark.parametrize(
    ("name", "shape", "share_of_range"),
    [
        ("visits", "increasing", 0.01),
        ("doses", "decreasing", 0.03),
        ("floor", "increasing", 0.01),
        ("battery", "decreasing", 0.0005),
        ("turbine", "increasing", 0.005),
        ("power_table", "increasing", 0.01),
        ("steep_start", "decreasing", 0.03),
        ("centiles", "increasing", 0.005),
        ("incomes", "increasing", 0.002),
        ("transition", "increasing", 0.001),
    ],
)
def test_ordinary_data(name, shape, share_of_range):
    x, y, truth = ordinary.turbine(n=2000) if name == "turbine" else getattr(ordinary, name)()
    errors = SmoothQuantile(0.5, shape).fit(x, y).predict(x) - truth
    assert np.sqrt(np.mean(errors**2)) < share_of_range * np.ptp(truth)


@quietly
@pytest.mark.parametrize("lam", ["auto", 1e-4])
def test_levels_with_a_fitted_peak(lam):
    x, y = draw(lambda x: stats.norm(np.exp(-80 * (x - 0.4) ** 2), 0.1), 100)
    for curve in SmoothQuantile([0.2, 0.8], "unimodal", lam).fit(x, y).predict(GRID).T:
        peak = curve.argmax()
        assert GRID[peak] == pytest.approx(0.4, abs=0.05)
        assert np.diff(curve[: peak + 1]).min() > -1e-7
        assert np.diff(curve[peak:]).max() < 1e-7


@pytest.mark.parametrize("tau", [[0.9], [0.1, 0.9]], ids=str)
def test_levels_have_bands_and_are_saved(tau, tmp_path):
    model = SmoothQuantile(tau, "increasing").fit(*draw(LAWS["growing"], 100))
    lower, upper = model.band(GRID)
    assert lower.shape == (GRID.size, len(tau))
    assert (lower < upper).all()
    model.save(tmp_path / "fit.json")
    assert_array_equal(load(tmp_path / "fit.json").predict(GRID), model.predict(GRID))


def test_the_docstring_example():
    failed, attempted = doctest.testmod(smooth_quantile)
    assert attempted and not failed
