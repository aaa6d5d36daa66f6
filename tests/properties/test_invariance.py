"""Units, offsets, the order of rows and the way weights are written change no curve."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from properties.estimators import METHODS, every_class, every_method, examples, sample

from shapesplines import COBS, Bounds, Convex, Point, QuantileSpline, SmoothQuantile

GRID = np.arange(-8, 73) / 64  # a little beyond the data on both sides
seeds = st.integers(0, 10**6)
scales = st.floats(-9, 9).map(lambda exponent: 10**exponent)
shapes = st.sampled_from([None, "increasing", ["increasing", "convex"], "positive"])


def assert_same_curve(one, other):
    assert_allclose(one, other, rtol=0, atol=2e-5)


@every_method
@pytest.mark.parametrize("automatic", [False, True], ids=["fixed", "automatic"])
@examples(5)
@given(seed=seeds, shape=shapes, x_scale=scales, y_scale=scales)
@example(seed=1, shape="increasing", x_scale=1e-9, y_scale=1e9)
@example(seed=2, shape="increasing", x_scale=1e9, y_scale=1e-9)
def test_units(method, automatic, seed, shape, x_scale, y_scale):
    x, y = sample(seed)
    if automatic:
        plain, scaled = method.automatic(shape), method.automatic(shape)
    else:
        plain = method.fixed(shape)
        scaled = method.fixed(shape, lam=plain.lam * x_scale**method.lam_power)
    plain.fit(x, y)
    scaled.fit(x * x_scale, y * y_scale)
    assert_same_curve(scaled.predict(GRID * x_scale) / y_scale, plain.predict(GRID))
    assert scaled.lam_ / x_scale**method.lam_power == pytest.approx(plain.lam_, rel=1e-5)


@every_method
@pytest.mark.parametrize(("x_scale", "y_scale"), [(1e-9, 1e-9), (1e9, 1e9), (1e-6, 1e6)])
def test_units_of_constraints(method, x_scale, y_scale):
    def curve(sx, sy):
        shape = [
            Bounds(upper=0.9 * sy),
            Bounds(upper=1.5 * sy / sx, nu=1),
            Convex(on=(None, 0.4 * sx)),
            Point(0.25 * sx, 0.2 * sy),
        ]
        model = method.fixed(shape, lam=method.estimator.lam * sx**method.lam_power)
        return model.fit(x * sx, y * sy).predict(GRID * sx) / sy

    x, y = sample(3)
    assert_same_curve(curve(x_scale, y_scale), curve(1, 1))


@every_method
@pytest.mark.parametrize("smoothing", ["fixed", "automatic"])
@examples(4)
@given(seed=seeds, shape=shapes)
def test_unix_time_as_x(method, smoothing, seed, shape):
    x, y = sample(seed)
    make = getattr(method, smoothing)
    shifted = make(shape).fit(x + 1.7e9, y)
    assert_same_curve(shifted.predict(GRID + 1.7e9), make(shape).fit(x, y).predict(GRID))


@every_class
@examples(4)
@given(seed=seeds, x_scale=scales, y_scale=scales)
def test_default_settings_ignore_units(estimator, seed, x_scale, y_scale):
    x, y = sample(seed, n=41)
    scaled = estimator(shape="increasing").fit(x * x_scale, (y + 100) * y_scale)
    plain = estimator(shape="increasing").fit(x, y)
    assert_same_curve(scaled.predict(GRID * x_scale) / y_scale - 100, plain.predict(GRID))


@every_method
@pytest.mark.parametrize("smoothing", ["fixed", "automatic"])
@examples(4)
@given(seed=seeds, shape=shapes)
def test_order_of_rows(method, smoothing, seed, shape):
    x, y = sample(seed)
    rng = np.random.default_rng(seed)
    weights, order = rng.uniform(0.5, 2, len(x)), rng.permutation(len(x))
    make = getattr(method, smoothing)
    shuffled = make(shape).fit(x[order], y[order], weights[order])
    assert_same_curve(shuffled.predict(GRID), make(shape).fit(x, y, weights).predict(GRID))


# SmoothQuantile's bandwidth and spread depend on the number of rows, whatever its lam.
@pytest.mark.parametrize(
    "method",
    [method for method in METHODS if not isinstance(method.estimator, SmoothQuantile)],
    ids=lambda method: method.name,
)
@examples(8)
@given(seed=seeds, shape=shapes)
def test_a_weight_counts_a_row_that_many_times(method, seed, shape):
    x, y = sample(seed)
    counts = np.random.default_rng(seed).integers(0, 4, len(x))
    counts[x.argmax()] = 0  # a dropped end row must not stretch the spline
    model = method.fixed(shape)
    if isinstance(model, COBS):
        used = x[counts > 0]
        model.set_params(knots=np.linspace(used.min(), used.max(), 8))
    weighted = model.fit(x, y, sample_weight=counts).predict(GRID)
    objective = model.objective_
    model.fit(np.repeat(x, counts), np.repeat(y, counts))
    assert_same_curve(weighted, model.predict(GRID))
    assert objective == pytest.approx(model.objective_, rel=1e-6)


@pytest.mark.parametrize(
    ("penalty", "y", "counts"),
    [("tv", [1, 1, 6, 7, 5], [3, 3, 1, 2, 1]), ("linf", [4, 5, 7, 3, 6], [1, 2, 2, 1, 2])],
)
def test_weights_and_repeats_pick_the_same_of_several_optima(penalty, y, counts):
    x, model = np.arange(5), QuantileSpline(lam=1, penalty=penalty)
    weighted = model.fit(x, y, sample_weight=counts).predict(x)
    assert_same_curve(model.fit(np.repeat(x, counts), np.repeat(y, counts)).predict(x), weighted)


def test_all_units_pick_the_same_of_several_optima():
    x = np.arange(300)
    y = np.tanh(4 * (x / 299 - 0.5)) + 0.2 * np.random.default_rng(3).standard_normal(300)
    plain = QuantileSpline(penalty="linf", lam=10).fit(x, y)
    scaled = QuantileSpline(penalty="linf", lam=10e-18).fit(x * 1e-9, y * 1e9)
    assert_same_curve(scaled.predict(x * 1e-9) / 1e9, plain.predict(x))
