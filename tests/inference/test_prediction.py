import numpy as np
import ordinary
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from shapesplines import COBS, SCSS, QuantileSpline, TurlachSpline
from shapesplines.inference.prediction import error_limits

GRID = np.linspace(0.05, 0.95, 19)
LAWS = {"normal": stats.norm(), "skewed": stats.expon(-1), "heavy": stats.t(3)}

pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")


def draw(n, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.uniform(size=n)
    return x, 3 * x**2 + 0.2 * rng.normal(size=n)


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
@pytest.mark.parametrize("growth", [0, 4])
def test_each_tail_has_its_share_at_both_ends(law, growth):
    rng = np.random.default_rng(0)
    at = np.array([0.1, 0.9])
    tails = []
    for _ in range(8):
        x = rng.uniform(size=1000)
        y = np.exp(x) + (1 + growth * x) * law.rvs(x.size, random_state=rng)
        limits = np.array(SCSS().fit(x, y).band(at, 0.8, "prediction"))
        lower, upper = (limits - np.exp(at)) / (1 + growth * at)
        tails.append([law.cdf(lower), law.sf(upper)])
    assert_allclose(np.mean(tails, axis=0), 0.1, atol=0.05)


@pytest.mark.parametrize("n", [8, 20, 60])
def test_few_errors_still_give_the_level(n):
    rng = np.random.default_rng(0)
    x = np.linspace(0, 1, n)
    limits = np.array([error_limits(x, rng.normal(size=n), GRID, 0.95) for _ in range(200)])
    assert 0.92 < 1 - stats.norm.sf(limits).sum(axis=1).mean() < 0.975


def test_the_weight_of_a_new_row_sets_its_interval():
    rng = np.random.default_rng(0)
    x = rng.uniform(size=4000)
    weights = rng.choice([1.0, 25.0], x.size)
    model = SCSS().fit(x, x + rng.normal(size=x.size) / np.sqrt(weights), weights)
    lower, upper = model.band([0.5, 0.5], kind="prediction", sample_weight=[1, 100])
    assert_allclose(upper - lower, [2 * 1.96, 2 * 0.196], rtol=0.15)
    # Without a weight, the new row is of either kind, and only the imprecise half can miss.
    lower, upper = model.band(GRID, kind="prediction")
    assert np.mean(upper - lower) == pytest.approx(2 * 1.645, rel=0.1)


@pytest.mark.parametrize(
    "model", [SCSS(lam=0), SCSS("decreasing"), QuantileSpline(lam=0), COBS(0.95)], ids=repr
)
def test_a_rough_wrong_or_outer_curve_still_covers_new_rows(model):
    x, y = draw(1000, seed=1)
    lower, upper = model.fit(*draw(120)).band(x, kind="prediction")
    assert 0.87 < np.mean((lower <= y) & (y <= upper)) < 0.998


@pytest.mark.parametrize("model", [COBS([0.1, 0.9]), QuantileSpline([0.1, 0.9], lam=[1, 2])])
def test_all_levels_share_one_interval(model):
    lower, upper = model.fit(*draw(40)).band(GRID, kind="prediction")
    assert lower.shape == (GRID.size, 2)
    assert_array_equal(lower[:, 0], lower[:, 1])
    assert (upper > lower).all()


def test_the_interval_widens_beyond_the_data():
    lower, upper = SCSS().fit(*draw(200)).band([0.9, 2, 3], kind="prediction")
    assert (np.diff(upper - lower) > 0.5).all()


def test_a_bound_on_the_curve_holds_for_new_rows_only_if_the_data_obey_it():
    x, y = draw(200)
    assert SCSS("positive").fit(x, y).band([0.05], kind="prediction")[0] < -0.2
    assert SCSS("positive").fit(x, np.abs(y)).band(GRID, 0.99, "prediction")[0].min() >= 0


def test_units_and_row_order_change_nothing():
    x, y = draw(40)
    x = x.round(1)
    band = SCSS("increasing").fit(x, y).band(GRID, kind="prediction")
    other = SCSS("increasing").fit(1e-6 * x[::-1], 1e7 * y[::-1] + 5)
    assert_allclose(
        (np.array(other.band(1e-6 * GRID, 0.95, "prediction")) - 5) / 1e7, band, 0, 1e-4
    )


@pytest.mark.parametrize("method", [SCSS, TurlachSpline, QuantileSpline, COBS])
def test_the_fewest_and_exact_rows_give_no_width(method):
    x = np.arange(5.0)
    for y in (np.full(5, 3.0), 2 * x):
        assert_allclose(method().fit(x, y).band(x, kind="prediction"), [y, y], atol=1e-4)


@pytest.mark.parametrize(
    ("data", "model"),
    [
        (ordinary.visits, SCSS("increasing")),
        (ordinary.centiles, SCSS()),
        (ordinary.floor, COBS(0.5, ["increasing", "positive"])),
        (ordinary.incomes, SCSS("increasing", x_scale="log")),
        (ordinary.doses, SCSS("decreasing", x_scale="log")),
    ],
)
def test_ordinary_data_are_covered_and_not_idly(data, model):
    model.fit(*data(0)[:2])
    x, y, truth = np.hstack([data(seed) for seed in range(1, 6)])
    lower, upper = model.band(x, kind="prediction")
    assert np.mean((lower <= y) & (y <= upper)) > 0.85
    assert np.median(upper - lower) < 2 * np.ptp(np.quantile(y - truth, [0.025, 0.975]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"kind": "prediction", "nu": 1}, "for y itself"),
        ({"kind": "prediction", "sample_weight": [1, 2]}, "unequal lengths"),
        ({"kind": "prediction", "sample_weight": 0}, "not positive"),
        ({"sample_weight": 1}, "is for kind='prediction'"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        SCSS().fit(*draw(20)).band(GRID, **options)
