import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics import r2_score

from shapesplines import COBS, SCSS, load
from shapesplines.plots import style

RNG = np.random.default_rng(0)
X = np.sort(RNG.uniform(size=200))
Y = 2 * X + RNG.normal(0, 0.3, 200)
W = RNG.uniform(1, 5, 200)


def numbers(model, name):
    (line,) = re.findall(rf"^  {name} +(.*)", model.summary(), re.MULTILINE)
    return [float(number) for number in re.findall(r"-?\d[\d.]*(?:e-?\d+)?", line)]


@pytest.mark.parametrize("weights", [np.ones(200), W])
def test_a_straight_fit_has_the_sigma_and_r_squared_of_a_linear_model(weights):
    line, squares, *_ = np.polyfit(X, Y, 1, w=np.sqrt(weights), full=True)
    model = SCSS(lam=1e8).fit(X, Y, weights)
    assert_allclose(numbers(model, "residual sd")[:2], [np.sqrt(squares[0] / 198), 198], rtol=1e-3)
    expected = r2_score(Y, np.polyval(line, X), sample_weight=weights)
    assert numbers(model, "R²") == pytest.approx([expected], abs=1e-4)


def test_what_is_undefined_is_left_out():
    assert "residual sd" not in SCSS(lam=0).fit([1, 2, 3, 4], [1, 3, 2, 5]).summary()
    assert "R²" not in SCSS().fit(X, np.ones(200)).summary()


@pytest.mark.parametrize("weights", [None, W])
def test_the_shares_below_and_on_a_curve_bracket_its_level(weights):
    below, on = np.reshape(numbers(COBS([0.2, 0.7]).fit(X, Y, weights), "share below"), (2, 2))
    assert (below <= [0.2, 0.7]).all() and (below + on >= [0.2, 0.7]).all()
    assert on.max() < 0.1


@pytest.mark.parametrize("method", [SCSS, COBS])
def test_a_loaded_fit_has_a_summary_but_no_residuals(method, tmp_path):
    method().fit(X, Y).save(tmp_path / "fit.json")
    loaded = load(tmp_path / "fit.json")
    assert numbers(loaded, "rows used") == [200]
    with pytest.raises(ValueError, match="does not hold its data"):
        loaded.plot_residuals()


def test_the_plot_shows_the_residuals_and_a_missed_bend():
    y = Y + 8 * (X - 0.5) ** 2
    model = SCSS(lam=1e8).fit(X, y)
    ax = model.plot_residuals(style.subplots()[1])
    points, _, trend = ax.lines
    assert_allclose(points.get_xydata(), np.c_[X, y - model.predict(X)])
    means = trend.get_ydata()
    assert min(means[0], means[-1]) > 0.5 and means[len(means) // 2] < -0.3
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "residual of y")


def test_weighted_residuals_of_the_middle_level_against_the_fit():
    model = COBS([0.1, 0.6, 0.9], "increasing").fit(X, Y, W)
    ax = model.plot_residuals(style.subplots()[1], against="fitted")
    fitted = model.predict(X)[:, 1]
    assert_allclose(ax.lines[0].get_xdata(), np.sort(fitted))
    assert_allclose(np.sort(ax.lines[0].get_ydata()), np.sort((Y - fitted) * np.sqrt(W / W.mean())))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("fitted y", "weighted residual of y")


def test_a_log_fit_has_a_log_axis():
    model = SCSS(x_scale="log").fit(np.exp(9 * X), Y)
    assert model.plot_residuals(style.subplots()[1]).get_xscale() != "linear"
