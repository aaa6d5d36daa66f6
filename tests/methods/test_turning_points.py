"""Shapes whose turning point is fitted, against a search over every given place."""

import numpy as np
import pytest

from shapesplines import (
    COBS,
    SCSS,
    Bounds,
    Concave,
    Convex,
    Decreasing,
    Increasing,
    Point,
    QuantileSpline,
    TurlachSpline,
    Unimodal,
    load,
)
from shapesplines.baselines import ConstrainedBSpline, RegressionSpline
from shapesplines.extend import CustomSpline

pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")

AT_A_PLACE = {
    "unimodal": lambda m: [Increasing((None, m)), Decreasing((m, None))],
    "u-shaped": lambda m: [Decreasing((None, m)), Increasing((m, None))],
    "s-shaped": lambda m: [Increasing(), Convex((None, m)), Concave((m, None))],
    "reverse-s-shaped": lambda m: [Decreasing(), Concave((None, m)), Convex((m, None))],
}


def bump(x, centre, width):
    return np.exp(-(((x - centre) / width) ** 2))


def rivals(shape, n=30, seed=0):
    """Data with two good places, of which the more striking is not the better."""
    rng = np.random.default_rng(seed)
    x = np.sort(rng.uniform(0, 10, n))
    y = 1.3 * bump(x, 2, 0.6) + bump(x, 7, 1.8)
    if "s-shaped" in shape:
        y = np.tanh(5 * (x - 2)) / 2 + np.tanh(x - 7)
    sign = -1 if shape in ("u-shaped", "reverse-s-shaped") else 1
    return x, 7 * sign * (y + rng.normal(0, 0.1, n))


def changes_of_sign(values):
    signs = np.sign(values[np.abs(values) > 1e-5 * np.abs(values).max()])
    return np.count_nonzero(np.diff(signs))


@pytest.mark.parametrize("shape", AT_A_PLACE)
@pytest.mark.parametrize(
    "model",
    [
        SCSS(lam=0.01),
        QuantileSpline(lam=0.2),
        COBS(lam=0.1, n_knots=12),
        RegressionSpline(n_knots=9),
    ],
    ids=repr,
)
def test_no_given_place_does_better(model, shape):
    x, y = rivals(shape)
    model.set_params(shape=shape).fit(x, y)
    found, place = model.objective_, model.turning_point_
    places = np.union1d(model.knots_[1:-1], np.linspace(x[0], x[-1], 20)[1:-1])
    given = [model.set_params(shape=AT_A_PLACE[shape](m)).fit(x, y).objective_ for m in places]
    assert found <= min(given) * (1 + 1e-6)
    at_its_own = model.set_params(shape=AT_A_PLACE[shape](place)).fit(x, y).objective_
    assert found == pytest.approx(at_its_own, rel=1e-5)


@pytest.mark.parametrize("shape", ["unimodal", "s-shaped"])
@pytest.mark.parametrize(
    "model",
    [
        SCSS(),
        SCSS(lam="gcv"),
        TurlachSpline(),
        QuantileSpline(),
        COBS(),
        ConstrainedBSpline(n_knots=9),
    ],
    ids=repr,
)
def test_automatic_smoothing_finds_the_place_and_keeps_the_shape(model, shape):
    rng = np.random.default_rng(3)
    x = rng.uniform(0, 10, 150)
    truth = bump(x, 4, 1.2) if shape == "unimodal" else np.tanh(x - 4)
    model.set_params(shape=shape).fit(x, truth + rng.normal(0, 0.1, x.size))
    assert abs(model.turning_point_ - 4) < 0.5
    differences = np.diff(model.predict(np.linspace(-5, 15, 801)), 1 + (shape == "s-shaped"))
    assert changes_of_sign(differences) == 1


def test_levels_keep_their_own_peaks_and_do_not_cross():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 10, 300)
    y = bump(x, 3.5, 2) + 3 * bump(x, 6, 1.5) * rng.uniform(0, 1, x.size) ** 3
    model = COBS([0.1, 0.9], "unimodal", lam=0.01).fit(x, y + rng.normal(0, 0.05, x.size))
    curves = model.predict(np.linspace(0, 10, 500))
    assert model.turning_point_[0] < 4.3 and model.turning_point_[1] > 5.3
    assert [changes_of_sign(np.diff(curve)) for curve in curves.T] == [1, 1]
    assert np.diff(curves).min() > -1e-7


def test_the_place_is_reported_in_the_users_units(tmp_path):
    x = np.repeat(np.append(0, np.geomspace(1e-3, 1e2, 11)), 3)
    y = 100 / (1 + x / 0.3) + np.random.default_rng(1).normal(0, 3, x.size)
    model = SCSS(["decreasing", "s-shaped", Bounds(0, 100)], x_scale="log").fit(x, y)
    assert 0.15 < model.turning_point_ < 0.6
    model.save(tmp_path / "fit.json")
    for fit in (model, load(tmp_path / "fit.json")):
        assert f"inflection at       x = {model.turning_point_:.6g}" in fit.summary()


def test_monotone_data_peak_at_their_end():
    x = np.arange(10.0)
    assert SCSS("unimodal").fit(x, x**2).turning_point_ == 9
    assert SCSS("s-shaped", lam=0.1).fit(x, np.sqrt(x)).turning_point_ < 0.5


def test_the_shape_may_be_local():
    x = np.linspace(0, 12, 80)
    model = SCSS(Unimodal(on=(5, 11))).fit(x, np.sin(x))
    assert model.turning_point_ == pytest.approx(2.5 * np.pi, abs=0.02)
    assert model.predict([np.pi / 2]) == pytest.approx(1, abs=0.01)


def test_other_constraints_move_the_place_or_are_named_as_a_conflict():
    x, y = rivals("unimodal")
    assert SCSS(["unimodal", Point(2, 9), Point(4, 5)], lam=0.01).fit(x, y).turning_point_ < 4
    with pytest.raises(ValueError, match=r"contradictory.*x=2.0.*x=4.0.*x=6.0.*Unimodal") as error:
        SCSS(["positive", "unimodal", Point(2, 9), Point(4, 5), Point(6, 9)], lam=0.01).fit(x, y)
    assert "Positive" not in str(error.value)


def test_what_cannot_fit_a_place_says_so():
    x, y = rivals("unimodal")
    with pytest.raises(ValueError, match=r"place of Unimodal\(\) cannot be fitted here"):
        QuantileSpline(shape="unimodal").lam_path(x, y)
    with pytest.raises(ValueError, match="only one turning point"):
        SCSS(["unimodal", "s-shaped"]).fit(x, y)


def test_a_flat_curve_turns_in_its_middle():
    for method in (SCSS, COBS):
        assert method(shape="unimodal").fit(np.arange(11.0), np.ones(11)).turning_point_ == 5


def test_a_band_does_not_take_the_place_for_known():
    x, y = rivals("s-shaped")
    model = SCSS("s-shaped").fit(x, y)
    lower, upper = model.band([model.turning_point_], nu=2)
    assert lower < -0.1 and upper > 0.1


def test_a_loss_of_ones_own_gets_the_shape_for_nothing():
    class Squares(CustomSpline):
        n_knots = 12
        lam_grid = (0.01, 1)
        folds = 2

        def loss(self, fitted, y):
            return (fitted - y) ** 2

    rng = np.random.default_rng(0)
    x = np.sort(rng.uniform(0, 10, 50))
    model = Squares("unimodal").fit(x, bump(x, 4, 1) + rng.normal(0, 0.1, 50))
    assert abs(model.turning_point_ - 4) < 0.3
    assert changes_of_sign(np.diff(model.predict(np.linspace(0, 10, 200)))) == 1
