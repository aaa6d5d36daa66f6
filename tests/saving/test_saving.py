import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from properties.estimators import every_class, sample
from sklearn.exceptions import NotFittedError

import shapesplines
from shapesplines import COBS, SCSS, Bounds, Convex, Periodic, Point, QuantileSpline

X, Y = sample(0)
GRID = np.linspace(-3, 4, 501)
VERSION_1 = Path(__file__).with_name("version_1.json")


def round_trip(model, folder):
    model.save(folder / "fit.json")
    return shapesplines.load(folder / "fit.json")


@every_class
@pytest.mark.parametrize(
    "shape",
    [None, Periodic(on=(0, 2)), ["increasing", Convex(on=(None, 0.4)), Bounds(0, 1), Point(0, 0)]],
    ids=["free", "periodic", "mixed"],
)
def test_a_loaded_fit_predicts_identically(estimator, shape, tmp_path):
    model = estimator(shape=shape).fit(pd.Series(X, name="Größe"), Y)
    loaded = round_trip(model, tmp_path)
    assert type(loaded) is estimator
    for nu in range(3):
        assert_array_equal(loaded.predict(GRID, nu=nu), model.predict(GRID, nu=nu))
    assert loaded.get_params() == model.get_params()
    for name in ("lam_", "df_", "objective_", "active_constraints_", "x_name_", "n_rows_"):
        assert getattr(loaded, name) == getattr(model, name)
    assert "Größe" in loaded.summary()
    assert_array_equal(round_trip(loaded, tmp_path).predict(GRID), model.predict(GRID))


@pytest.mark.parametrize(
    "model",
    [
        QuantileSpline(np.array([0.2, 0.5, 0.8]), lam=np.float32(0.5)),
        QuantileSpline([0.5], lam=1),
        COBS((0.1, 0.9), knots=np.linspace(0, 1, 4)),
        SCSS(lam="gcv", lam_grid=pd.Series([1e-3, 1e-2]), n_knots=np.int64(8)),
    ],
    ids=["levels", "one level in a list", "knots", "grid"],
)
def test_array_parameters_survive(model, tmp_path):
    expected = model.fit(X, Y).predict(GRID)
    loaded = round_trip(model, tmp_path)
    assert_array_equal(loaded.predict(GRID), expected)
    assert_allclose(loaded.fit(X, Y).predict(GRID), expected)


def test_the_file_can_be_evaluated_without_the_package(tmp_path):
    model = SCSS("increasing").fit(X, Y)
    model.save(tmp_path / "fit.json")
    saved = json.loads((tmp_path / "fit.json").read_text(), parse_constant=pytest.fail)
    for x in (-5, 0.3, 0.77, 9):
        piece = sum(start <= x for start in saved["breakpoints"][1:-1])
        offset = x - saved["breakpoints"][piece]
        value = sum(c * offset**power for power, c in enumerate(saved["coefficients"][piece]))
        assert value == pytest.approx(model.predict([x])[0])


def test_version_1_stays_readable():
    # The file holds the median fit of y = max(x - 2, 0) at x = 0, ..., 4. Never regenerate it.
    model = shapesplines.load(VERSION_1)
    assert_allclose(model.predict([-1, 1, 3.5, 6]), [0, 0, 1.5, 3], atol=1e-9)
    assert model.shape == ["increasing", Convex(on=(None, 3)), Bounds(upper=3), Point(0, 0)]
    assert "effect on dose" in model.summary()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "version 3.*upgrade"),
        ({"format": "other"}, "not a saved fit"),
        ({"method": "load"}, "unknown method"),
        ({"parameters": {"shape": {"constraint": "dataclass"}}}, "unknown constraint"),
        ({"parameters": {"colour": 1}}, "colour"),
        ({"parameters": {"tau": [0.1, 0.9]}}, "levels of tau"),
        ({"results": {}}, "lacks 'lam'"),
        ({"breakpoints": [3, 2, 1]}, "ascending"),
        ({"coefficients": [[1, 2]]}, "each piece"),
        ({"coefficients": [[None]]}, "finite"),
    ],
    ids=str,
)
def test_damage_is_named(change, cause, tmp_path):
    (tmp_path / "fit.json").write_text(json.dumps(json.loads(VERSION_1.read_text()) | change))
    with pytest.raises(ValueError, match=cause):
        shapesplines.load(tmp_path / "fit.json")


def test_a_cut_file_is_named(tmp_path):
    (tmp_path / "fit.json").write_text(VERSION_1.read_text()[:200])
    with pytest.raises(ValueError, match="not complete JSON"):
        shapesplines.load(tmp_path / "fit.json")


def test_an_unfitted_model_writes_nothing(tmp_path):
    with pytest.raises(NotFittedError):
        SCSS().save(tmp_path / "fit.json")
    assert not list(tmp_path.iterdir())
