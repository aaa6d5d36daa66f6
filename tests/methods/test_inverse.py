"""From y back to x."""

import numpy as np
import pytest

from shapesplines import COBS, SCSS, Bounds, QuantileSpline, TurlachSpline, load

pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")


def doses(seed=1):
    x = np.repeat(np.append(0, np.geomspace(1e-9, 1e-4, 11)), 3)
    return x, 100 / (1 + x / 3e-7) + np.random.default_rng(seed).normal(0, 3, x.size)


@pytest.mark.parametrize("x_scale", ["linear", "log"])
@pytest.mark.parametrize("method", [SCSS, TurlachSpline, COBS, QuantileSpline])
def test_it_undoes_predict_also_when_loaded(method, x_scale, tmp_path):
    model = method(shape="decreasing", x_scale=x_scale).fit(*doses())
    values = np.linspace(*model.predict([1e-5, 1e-8]), 5)
    np.testing.assert_allclose(model.predict(model.inverse(values)), values, atol=1e-6)
    model.save(tmp_path / "fit.json")
    np.testing.assert_allclose(load(tmp_path / "fit.json").inverse(values), model.inverse(values))


def test_a_plateau_gives_its_start_and_a_value_never_taken_gives_nan():
    x = np.arange(10.0)
    y = np.array([0, 0, 1, 2, 2, 2, 2, 3, 4, 4])
    model = QuantileSpline(shape="increasing", lam=0.01).fit(x, y)
    found = model.inverse([-1, 0, 0.5, 2, 4, 5])
    np.testing.assert_allclose(found, [np.nan, 0, 1.5, 3, 8, np.nan], atol=1e-6)


def test_beyond_the_data_it_follows_the_curve_as_far_as_a_bound():
    x = np.arange(10.0)
    model = SCSS(["decreasing", Bounds(-5, 12)], lam=1).fit(x, 9 - x)
    found = model.inverse([13, 12, 10, -2, -5, -6])
    np.testing.assert_allclose(found, [np.nan, -3, -1, 11, 14, np.nan], atol=1e-6)


def test_a_log_axis_ends_at_zero():
    model = SCSS("decreasing", x_scale="log").fit(*doses())
    np.testing.assert_array_equal(model.inverse([model.predict([0])[0], 120]), [0, np.nan])


def test_each_level_gets_a_column():
    model = QuantileSpline([0.2, 0.8], "decreasing", x_scale="log").fit(*doses())
    found = model.inverse([30, 50, 70])
    assert found.shape == (3, 2)
    np.testing.assert_allclose(model.predict(found[:, 1])[:, 1], [30, 50, 70], atol=1e-6)


def test_a_curve_that_turns_is_refused():
    x = np.linspace(0, 4, 30)
    with pytest.raises(ValueError, match=r"monotone fit, but this SCSS turns at x = 1.57"):
        SCSS().fit(x, np.sin(x)).inverse([0.5])


@pytest.mark.parametrize("sign", [1, -1])
def test_the_interval_ends_where_the_band_leaves_the_value(sign):
    x, y = doses()
    model = SCSS("decreasing" if sign > 0 else "increasing", x_scale="log").fit(x, sign * y)
    found, first, last = model.inverse(sign * np.array([50, 100, -30]), interval=True)
    assert first[0] < min(found[0], 3e-7) and max(found[0], 3e-7) < last[0] < 2 * first[0]
    lower, upper = (sign * np.array(model.band([first[0], last[0]])))[::sign]
    np.testing.assert_allclose([lower[0], upper[1]], 50, atol=0.02)
    assert first[1] == 0
    assert first[2] == pytest.approx(1e-4) and last[2] == np.inf
