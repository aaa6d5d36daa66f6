import numpy as np
import ordinary
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

from shapesplines import COBS, SCSS, Bounds, Periodic, Point, QuantileSpline, TurlachSpline, load

METHODS = [SCSS, TurlachSpline, QuantileSpline, COBS]
GRID = np.linspace(0.05, 0.95, 19)

pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")


def truth(x):
    return np.tanh(4 * (x - 0.5))


def draw(n, seed=0, sigma=0.2):
    rng = np.random.default_rng(seed)
    x = rng.uniform(size=n)
    return x, truth(x) + sigma * rng.normal(size=n)


def width(model, at=GRID, **options):
    lower, upper = model.band(at, **options)
    return upper - lower


@pytest.mark.parametrize("method", METHODS)
def test_bands_are_nested_about_the_fit(method):
    model = method(shape="increasing").fit(*draw(80))
    at = np.linspace(-0.5, 1.5, 41)
    bands = [model.band(at, 0.5), model.band(at), model.band(at, kind="simultaneous")]
    lowers, uppers = zip(*bands, strict=True)
    assert (np.diff([*lowers[::-1], model.predict(at), *uppers], axis=0) >= 0).all()
    assert (np.diff(np.subtract(uppers, lowers).mean(axis=1)) > 0.05).all()


@pytest.mark.parametrize(("model", "shift"), [(SCSS(), 0), (COBS(0.8), 0.2 * norm.ppf(0.8))])
def test_coverage_is_near_nominal_and_the_band_is_not_idly_wide(model, shift):
    covered, widths, errors = [], [], []
    for seed in range(30):
        lower, upper = model.fit(*draw(150, seed)).band(GRID, 0.9)
        target = truth(GRID) + shift
        covered.append((lower <= target) & (target <= upper))
        widths.append(upper - lower)
        errors.append(model.predict(GRID) - target)
    assert 0.85 < np.mean(covered) < 0.99
    assert np.mean(widths) < 1.6 * 2 * norm.ppf(0.95) * np.sqrt(np.mean(np.square(errors)))


def test_two_groups_get_the_t_intervals_of_their_means():
    x, y = np.repeat([0.0, 1.0], 6), np.random.default_rng(1).normal(size=12)
    pooled = np.sqrt(y.reshape(2, 6).var(axis=1, ddof=1).mean())
    t_quantile = 2.228
    assert_allclose(width(SCSS().fit(x, y), [0, 1]), 2 * t_quantile * pooled / 6**0.5, rtol=0.15)


def test_the_seed_decides_and_other_places_do_not():
    model = SCSS("increasing").fit(*draw(50))
    band = np.array(model.band(GRID, kind="simultaneous", seed=3))
    assert_array_equal(model.band(GRID[[7, 2]], kind="simultaneous", seed=3), band[:, [7, 2]])
    other = model.band(GRID, kind="simultaneous", seed=4)
    assert 0 < np.abs(other - band).max() < 0.25 * np.ptp(band, axis=0).max()


@pytest.mark.parametrize("method", METHODS)
def test_units_and_row_order_change_nothing(method):
    x, y = draw(60)
    w = np.random.default_rng(1).uniform(0.5, 2, 60)
    band = method(shape="increasing").fit(x, y, w).band(GRID)
    other = method(shape="increasing").fit(1e-6 * x[::-1], 1e7 * y[::-1] + 5, 30 * w[::-1])
    assert_allclose((np.array(other.band(1e-6 * GRID)) - 5) / 1e7, band, atol=1e-5)


@pytest.mark.parametrize("method", [SCSS, COBS])
@pytest.mark.parametrize("weighted", [True, False])
def test_the_band_is_wide_where_the_noise_is(method, weighted):
    x, _ = draw(600)
    sigma = np.where(x < 0.5, 0.05, 0.5)
    y = truth(x) + sigma * np.random.default_rng(2).normal(size=600)
    quiet, noisy = width(method().fit(x, y, sigma**-2 if weighted else None), [0.2, 0.8])
    assert noisy > 3 * quiet


@pytest.mark.parametrize("method", [SCSS, COBS])
def test_many_rows_give_a_narrow_band_that_holds_the_truth(method):
    lower, upper = method(shape="increasing").fit(*draw(30_000)).band(GRID, kind="simultaneous")
    assert (lower < truth(GRID)).all() and (truth(GRID) < upper).all()
    assert (upper - lower).max() < 0.1


def test_each_level_has_a_column():
    levels, (x, y) = [0.2, 0.5, 0.8], draw(400)
    lower, upper = COBS(levels, "increasing").fit(x, y).band(GRID, kind="simultaneous")
    target = truth(GRID)[:, None] + 0.2 * norm.ppf(levels)
    assert lower.shape == target.shape
    assert np.mean((lower < target) & (target < upper)) > 0.95
    assert COBS([0.5]).fit(x, y).band(GRID)[0].shape == (GRID.size, 1)


def test_bounds_pins_and_periods_hold():
    x, y = draw(60)
    model = SCSS([Bounds(-0.9, 0.9), Point(0.5, 0.0)]).fit(x, y)
    assert np.abs(model.band(np.linspace(-3, 3, 61), kind="simultaneous")).max() < 0.9 + 1e-6
    assert width(model, [0.5]) < 1e-6
    closed = SCSS(Periodic(on=(0, 1))).fit(x, y**2)
    assert_allclose(closed.band(GRID + 2), closed.band(GRID), atol=1e-9)


def test_the_band_fans_out_beyond_the_data():
    assert (np.diff(width(SCSS().fit(*draw(60)), [1, 1.5, 2])) > 0.1).all()


@pytest.mark.parametrize("method", METHODS)
def test_exact_data_leave_no_width(method):
    x = np.arange(12.0)
    for y in (np.full(12, 3.0), 2 * x):
        assert_allclose(method(shape="increasing").fit(x, y).band(x), [y, y], atol=1e-4)


def test_an_interpolating_fit_does_not_pass_for_precise():
    x, y = draw(60)
    for model in (SCSS(lam=0), QuantileSpline(lam=0)):
        assert width(model.fit(x, y), np.sort(x)).min() > 0.1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"level": 95}, "level must"),
        ({"level": np.nan}, "level must"),
        ({"kind": "uniform"}, "kind must"),
        ({"seed": -1}, "seed must"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        SCSS().fit(*draw(20)).band(GRID, **options)


def test_a_band_needs_data(tmp_path):
    with pytest.raises(ValueError, match="at least 5 rows"):
        SCSS().fit(*draw(4)).band(GRID)
    SCSS().fit(*draw(20)).save(tmp_path / "fit.json")
    with pytest.raises(ValueError, match="does not hold its data"):
        load(tmp_path / "fit.json").band(GRID)


def test_a_band_follows_fine_detail():
    rng = np.random.default_rng(0)
    x = rng.uniform(size=200)
    truth = np.sin(30 * np.pi * x)
    lower, upper = SCSS().fit(x, truth + rng.normal(0, 0.1, 200)).band(x)
    assert np.mean((lower <= truth) & (truth <= upper)) > 0.85


def test_steep_ends_do_not_put_fine_knots_everywhere():
    x, y, curve = ordinary.battery()
    model = SCSS("decreasing").fit(x, y)
    (draws,) = model._plausible_curves(40, 0)
    assert draws.mesh.knots.size < 130
    lower, upper = model.band(x)
    assert np.mean((lower <= curve) & (curve <= upper)) > 0.9
