"""SmoothQuantile against true quantiles, and its ordering against the reference solver."""

import doctest

import numpy as np
import ordinary
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.interpolate import CubicSpline

from shapesplines import Point, SmoothQuantile, load
from shapesplines.losses.check import CheckLoss
from shapesplines.methods import smooth_quantile
from shapesplines.selection.quantiles.corners import corner_knots, cut_off
from shapesplines.selection.quantiles.limits import Limits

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


def test_levels_leave_a_floor_at_places_of_their_own():
    x, y = draw(lambda x: stats.norm(30 * (x - 0.5), 1), 2000)
    curves = SmoothQuantile(LEVELS, "increasing").fit(x, y.clip(0)).predict(GRID)
    truth = (30 * (GRID[:, None] - 0.5) + stats.norm.ppf(LEVELS)).clip(0)
    assert (np.sqrt(np.mean((curves - truth) ** 2, axis=0)) < 0.1).all()
    assert_array_equal(curves[GRID < 0.4], 0)


def test_a_low_level_follows_the_seen_rows_and_not_the_floor():
    def law(x):
        return stats.gamma(2, 4 * x, 0.1 + 0.5 * x)

    x, y = draw(law, 4000)
    above = GRID[GRID > 0.3]
    curve = SmoothQuantile(0.1, "increasing").fit(x, y.clip(1)).predict(above)
    assert law(above).cdf(curve).mean() == pytest.approx(0.1, abs=0.015)


def test_levels_below_the_share_of_zeros_are_zero():
    x, y = draw(lambda x: stats.lognorm(1, scale=np.exp(x)), 1000)
    y[np.random.default_rng(1).random(x.size) < 0.8] = 0
    curves = SmoothQuantile([0.1, 0.5, 0.95]).fit(x, y).predict(GRID)
    assert_array_equal(curves[:, :2], 0)
    above = 0.2 * stats.lognorm(1, scale=np.exp(GRID)).sf(curves[:, 2])
    assert above.mean() == pytest.approx(0.05, abs=0.02)


def test_exact_corners_are_kept_with_few_knots():
    x = np.random.default_rng(0).uniform(size=1000)
    model = SmoothQuantile(LEVELS).fit(x, np.clip(3 * x - 1, 0, 1))
    fine = np.linspace(0, 1, 5001)
    assert np.abs(model.predict(fine).T - np.clip(3 * fine - 1, 0, 1)).max() < 2e-3
    assert model.knots_.size < 100


def test_a_curve_is_cut_off_smoothly_wherever_it_meets_the_limit():
    knots = np.array([0, 0.1, 0.11, 0.5, 0.52, 1])
    curve = CubicSpline(knots, np.sin(1.5 * knots), bc_type="natural")
    grid = np.linspace(0, 1, 1001)
    for ceiling in curve(np.linspace(0.001, 0.999, 300)):
        limits = Limits(-np.inf, ceiling)
        finer = corner_knots([curve], knots, limits)
        cut = cut_off(curve, finer, limits)
        assert_allclose(cut(grid), np.minimum(curve(grid), ceiling), atol=0.01)
        assert_allclose(cut(finer[1:-1] - 1e-12, 2), cut(finer[1:-1], 2), atol=1e-3)
        assert_allclose(cut([0, 1], 2), 0, atol=1e-6)
        assert cut(grid, 1).min() > -1e-9


def test_equal_replicates_at_the_last_dose_are_no_floor():
    x = np.repeat(np.arange(5.0), 4)
    assert SmoothQuantile().fit(x, -x).predict([5]) == pytest.approx(-5)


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
@pytest.mark.parametrize(
    ("tau", "shape"),
    [(0.9, ["increasing", "convex"]), (0.1, ["increasing", "concave"]), (0.25, "decreasing")],
)
@pytest.mark.parametrize(
    "x", [np.repeat([0, 1.5, 3, 6], 3), np.geomspace(1, 1e3, 80)], ids=["tied", "skewed"]
)
def test_a_wrong_shape_does_as_well_as_a_constant(x, tau, shape):
    y = 1.0 * (x > np.median(x))
    fitted = SmoothQuantile(tau, shape).fit(x, y).predict(x)
    loss = CheckLoss(tau)
    assert loss.value(y, fitted).sum() < 1.1 * loss.value(y, np.quantile(y, tau)).sum()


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


def test_only_the_ratios_of_weights_matter():
    x, y = draw(LAWS["growing"], 100)
    weights = np.random.default_rng(1).integers(1, 5, x.size)
    model = SmoothQuantile([0.1, 0.9], "increasing")
    expected = model.fit(x, y, weights).predict(GRID)
    assert_allclose(model.fit(x, y, 1500 * weights).predict(GRID), expected, atol=1e-6)


def test_a_table_of_counts_has_the_quantiles_of_its_rows():
    x, y = np.mgrid[1:9, 0:20].reshape(2, -1)
    counts = np.round(300 * stats.poisson(x).pmf(y)).astype(int)
    model = SmoothQuantile([0.1, 0.5, 0.9], "increasing")
    repeated = model.fit(x.repeat(counts), y.repeat(counts)).predict(x)
    assert_allclose(model.fit(x, y, counts).predict(x), repeated, atol=1)


@pytest.mark.filterwarnings("error")
def test_heavy_rows_are_not_taken_to_be_precise():
    x, y = draw(lambda x: stats.norm(x, 0.2), 1000)
    weights = np.random.default_rng(1).lognormal(5, 1.2, x.size)
    model = SmoothQuantile(0.5, "increasing").fit(x, y, weights)
    assert model.df_ < 6
    assert_allclose(model.predict(GRID), GRID, atol=0.08)


def test_frequent_outliers_leave_no_spikes():
    x, y = draw(lambda x: stats.norm(np.sin(4 * x), 0.1), 1000)
    y += 5 * (np.random.default_rng(1).random(x.size) < 0.2)
    truth = np.sin(4 * x) + 0.1 * stats.norm.ppf(0.5 / 0.8)
    assert_allclose(SmoothQuantile().fit(x, y).predict(x), truth, atol=0.15)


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


def test_a_band_holds_a_quantile_that_leaves_a_floor():
    x, y = draw(lambda x: stats.norm(4 * x, 0.4), 1000)
    lower, upper = SmoothQuantile(0.9, "increasing").fit(x, y.clip(2)).band(GRID)
    truth = (4 * GRID + 0.4 * stats.norm.ppf(0.9)).clip(2)
    assert lower.min() == 2
    assert np.mean(((lower <= truth) & (truth <= upper))[truth > 2]) > 0.85


def test_a_band_surrounds_the_quantile_of_the_population():
    x, y = draw(lambda x: stats.norm(x, 1), 3000)
    chance = np.where(y > x, 0.25, 1.0)
    kept = np.random.default_rng(1).random(x.size) < chance
    lower, upper = SmoothQuantile().fit(x[kept], y[kept], 1 / chance[kept]).band(GRID)
    assert np.mean((lower <= GRID) & (upper >= GRID)) > 0.85
    assert np.mean((lower + upper) / 2 - GRID) == pytest.approx(0, abs=0.1)


def test_the_docstring_example():
    failed, attempted = doctest.testmod(smooth_quantile)
    assert attempted and not failed


def test_a_short_table_has_no_more_degrees_of_freedom_than_rows():
    x = np.array([0, 0.01, 0.1, 1, 10, 100, 1e3, 1e4])
    y = [1.2, -0.8, 6.0, 31.9, 85.1, 96.4, 101.3, 98.8]
    assert SmoothQuantile([0.1, 0.5, 0.9], x_scale="log").fit(x, y).df_.max() <= x.size


def test_a_prediction_interval_keeps_to_the_floor():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 10, 200)
    counts = rng.poisson(np.exp(x / 4 - 1))
    lower, upper = SmoothQuantile(0.9, "increasing").fit(x, counts).band(x, kind="prediction")
    assert lower.min() == 0
    assert np.mean((lower <= counts) & (counts <= upper)) > 0.93
