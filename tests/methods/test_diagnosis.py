"""The warning that an automatically smoothed curve is still poor."""

import warnings

import numpy as np
import ordinary
import pytest

from benchmarks.data import hard_sample
from shapesplines import COBS, SCSS, QuantileSpline, SelectionWarning, TurlachSpline


def faults(model, x, y, weights=None):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.fit(x, y, weights)
    texts = [str(item.message) for item in caught if item.category is SelectionWarning]
    return [text for text in texts if "long run" in text or "swings" in text]


def hill(n=200):
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 1, n)
    return x, np.sin(np.pi * x) + rng.normal(0, 0.1, n)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", [SCSS, TurlachSpline])
def test_a_swing_between_doses_is_put_down_to_uneven_x(method, seed):
    (text,) = faults(method(), *ordinary.doses(seed)[:2])
    assert "between x = 1000 and 1e+04" in text
    assert "log(x)" in text


def test_the_remedies_for_a_swing_work():
    x, y, _ = ordinary.doses()
    assert not faults(SCSS("decreasing"), x, y)
    assert not faults(SCSS(), np.log(x + 0.001), y)


@pytest.mark.parametrize(
    "model",
    [SCSS(), SCSS(lam="cv"), TurlachSpline(), COBS(), QuantileSpline(), COBS([0.25, 0.75])],
    ids=repr,
)
def test_a_wrong_shape_is_named_and_a_right_one_is_not(model):
    (text,) = faults(model.set_params(shape="increasing"), *hill())
    assert "may not have the shape Increasing()" in text
    assert not faults(model.set_params(shape="concave"), *hill())


def test_too_few_knots_are_named():
    (text,) = faults(SCSS(n_knots=30), *ordinary.battery()[:2])
    assert "more knots than these 30" in text
    assert "shape" not in text


def test_a_given_lam_is_the_users_own_choice():
    assert not faults(SCSS("increasing", lam=1.0), *hill())


def test_a_band_does_not_warn_again():
    with pytest.warns(SelectionWarning, match="long run"):
        model = SCSS("increasing").fit(*hill())
    with warnings.catch_warnings(action="error"):
        model.band([0.5])


@pytest.mark.parametrize("model", [SCSS(), COBS(), COBS(0.8)], ids=repr)
@pytest.mark.parametrize("kind", ["ties", "plateau", "counts", "skewed", "growing", "exact"])
def test_awkward_noise_is_no_fault(kind, model):
    rng = np.random.default_rng(0)
    x = rng.integers(0, 12, 600) / 11 if kind == "ties" else rng.uniform(0, 1, 600)
    noise = rng.normal(0, 0.2, x.size)
    y = {
        "ties": x + noise,
        "plateau": np.maximum(3 * x - 1.5 + noise, 0),
        "counts": rng.poisson(0.05 + 3 * x**2),
        "skewed": x + rng.lognormal(0, 1, x.size),
        "growing": x + noise * np.exp(4 * x),
        "exact": x**2,
    }[kind]
    assert not faults(model.set_params(shape="increasing"), x, y)


def test_a_fit_warns_once_whatever_its_doubts():
    x = np.linspace(0, 10, 150)
    y = np.sin(3 * x) + 3 * np.sin(x) + np.random.default_rng(0).normal(0, 0.05, x.size)
    with pytest.warns(SelectionWarning) as caught:
        COBS(n_knots=5).fit(x, y)
    (warning,) = caught
    assert "long run" in str(warning.message) and "all 5 knots" in str(warning.message)
    assert warning.filename == __file__


@pytest.mark.parametrize("seed", range(3))
def test_noiseless_plateaus_do_not_make_the_noise_between_them_look_like_runs(seed):
    x, y = hard_sample(10_000, seed)
    with warnings.catch_warnings(action="error", category=SelectionWarning):
        SCSS().fit(x, y)


def test_a_dilution_series_too_short_for_a_run_is_sent_to_the_log_scale():
    x = np.array([0, 0.01, 0.1, 1, 10, 100, 1e3, 1e4])
    y = 100 * x / (x + 2) + np.random.default_rng(0).normal(0, 2, x.size)
    with pytest.warns(SelectionWarning, match="x_scale='log'"):
        SCSS("increasing").fit(x, y)
    assert not faults(SCSS("increasing", x_scale="log"), x, y)
