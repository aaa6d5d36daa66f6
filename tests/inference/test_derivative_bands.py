import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from shapesplines import (
    COBS,
    SCSS,
    Bounds,
    Concave,
    Convex,
    Increasing,
    Point,
    QuantileSpline,
    TurlachSpline,
)

GRID = np.linspace(0.05, 0.95, 19)

pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")


def draw(n, seed=0, sigma=0.1):
    rng = np.random.default_rng(seed)
    x = np.linspace(0, 1, n)
    return x, np.tanh(4 * (x - 0.5)) + sigma * rng.normal(size=n)


def test_the_band_holds_the_slope_and_tells_steep_from_flat():
    slope = 4 / np.cosh(4 * (GRID - 0.5)) ** 2
    bands = np.array([SCSS().fit(*draw(300, seed)).band(GRID, nu=1) for seed in range(8)])
    lower, upper = bands.swapaxes(0, 1)
    assert np.mean((lower <= slope) & (slope <= upper)) > 0.92
    assert (lower[:, 9] > upper[:, 1]).all()


def test_two_groups_get_the_t_interval_of_their_difference():
    x = np.repeat([0.0, 2.0], 6)
    y = np.random.default_rng(1).normal(size=12)
    groups = y.reshape(2, 6)
    slope = np.diff(groups.mean(axis=1)) / 2
    margin = 2.228 * np.sqrt(groups.var(axis=1, ddof=1).mean() / 3) / 2
    band = SCSS().fit(x, y).band([1], 0.95, nu=1)
    assert_allclose(band, [slope - margin, slope + margin], atol=0.15 * margin)


@pytest.mark.parametrize("method", [SCSS, TurlachSpline, QuantileSpline, COBS])
def test_bands_for_the_slope_are_nested_and_obey_the_shape(method):
    model = method(shape="increasing").fit(*draw(50))
    at = np.linspace(-0.5, 1.5, 41)
    lower, upper = model.band(at, nu=1)
    floor, ceiling = model.band(at, kind="simultaneous", nu=1)
    assert (np.diff([floor, lower, model.predict(at, 1), upper, ceiling], axis=0) >= 0).all()
    assert floor.min() == pytest.approx(0, abs=1e-6)


def test_bounds_hold_only_where_and_for_what_they_are_stated():
    x, y = draw(60, sigma=0.5)
    shapes = [Increasing(on=(0.5, None)), Bounds(upper=3, nu=1), Point(0.6, 2, nu=1)]
    model = SCSS(shapes).fit(x, y)
    lower, upper = model.band(GRID, kind="simultaneous", nu=1)
    assert lower[GRID < 0.5].min() < -0.1
    assert lower[GRID > 0.5].min() > -1e-6
    assert upper.max() < 3 + 1e-6
    assert_allclose(model.band([0.6], nu=1), 2, atol=1e-5)


def test_the_natural_ends_are_not_taken_for_knowledge_of_the_curvature():
    x, y = draw(200, sigma=0.01)
    lower, upper = SCSS("convex").fit(x, y - np.tanh(4 * (x - 0.5)) + x**2).band([0, 1], nu=2)
    assert (lower > -1e-6).all() and (lower < 2).all() and (upper > 2).all()


@pytest.mark.parametrize("nu", [1, 2])
def test_a_derivative_follows_the_units(nu):
    x, y = draw(40)
    band = SCSS("increasing").fit(x, y).band(GRID, nu=nu)
    other = SCSS("increasing").fit(1e-3 * x, 1e4 * y + 5).band(1e-3 * GRID, nu=nu)
    assert_allclose(np.array(other) * 1e-3**nu / 1e4, band, atol=1e-3)


@pytest.mark.parametrize("options", [{}, {"nu": 1}, {"kind": "prediction"}], ids=str)
def test_a_log_scale_gives_the_band_of_the_logarithms(options):
    x, y = draw(30)
    plain = SCSS(Increasing(on=(0.5, None))).fit(x, y)
    logged = SCSS(Increasing(on=(np.exp(0.5), None)), x_scale="log").fit(np.exp(x), y)
    assert_allclose(logged.band(np.exp(GRID), **options), plain.band(GRID, **options), atol=1e-4)


def test_the_released_arguments_keep_their_places():
    model = SCSS().fit(*draw(30))
    named = model.band(GRID, level=0.8, kind="simultaneous", seed=3)
    assert_array_equal(model.band(GRID, 0.8, "simultaneous", 3), named)


@pytest.mark.parametrize("nu", [-1, 0.5, 3])
def test_a_derivative_without_a_band_is_refused(nu):
    with pytest.raises(ValueError, match="nu must"):
        SCSS().fit(*draw(20)).band(GRID, nu=nu)


def test_under_curvature_constraints_the_band_holds_a_peak_and_a_slope_near_zero():
    shape = [Increasing(), Convex(on=(None, 0.5)), Concave(on=(0.5, None))]
    x = np.linspace(0, 1, 100)
    at = np.array([0.03, 0.5, 0.97])
    slope = 5 / np.cosh(10 * (at - 0.5)) ** 2
    held = []
    for seed in range(20):
        y = np.tanh(10 * (x - 0.5)) / 2 + np.random.default_rng(seed).normal(0, 0.2, x.size)
        lower, upper = SCSS(shape).fit(x, y).band(at, nu=1)
        held.append((lower <= slope) & (slope <= upper))
    assert (np.mean(held, axis=0) >= 0.85).all()
