"""Repeated cross-validation on the user's files and on the shipped data."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.metrics import mean_pinball_loss, mean_squared_error

from shapesplines.studies import load_curves, load_rows, load_study
from shapesplines.studies.reporting.figures import draw_figures

LINE = {"use": "mine.py:Polynomial"}
CARS = {"file": "cars.csv", "x": "weight", "y": "mpg"}


@pytest.fixture
def cars():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"weight": rng.uniform(1, 3, 23), "age": rng.uniform(0, 9, 23)})
    frame["origin"] = np.resize(["None", "EU", "US"], 23)
    frame["count"] = rng.integers(1, 5, 23)
    frame["mpg"] = 40 - 8 * frame["weight"] - frame["age"] + rng.normal(size=23)
    return frame


@pytest.fixture
def write_study(write_study, cars):
    def write(entry=CARS, **changes):
        path = write_study(
            **{"scenarios": None, "data": {"cars": entry}, "replicates": 3} | changes
        )
        cars.to_csv(path.with_name("cars.csv"), index=False)
        return path

    return write


def test_each_repeat_holds_every_row_out_once(write_study, cars):
    [scenario] = load_study(write_study(folds=4)).scenarios
    folds = [scenario.draw(index) for index in range(8)]
    for repeat in (folds[:4], folds[4:]):
        held_out = np.concatenate([fold.held_out().y for fold in repeat])
        np.testing.assert_allclose(np.sort(held_out), np.sort(cars["mpg"]))
    assert not any(np.isin(fold.held_out().y, fold.y).any() for fold in folds)
    assert {*folds[0].y} != {*folds[4].y}


def test_weighted_scores_and_corrected_errors(write_study, run):
    entry = CARS | {"weights": "count", "tau": ["mean", 0.8]}
    path = write_study(entry, methods={"line": LINE, "flat": LINE | {"degree": 0}})
    folder = Path(run(path).folder)
    squared, pinball = [], []
    for fold in map(load_study(path).scenarios[0].draw, range(15)):
        x, y, weights = fold.held_out()
        predicted = (
            LinearRegression().fit(fold.x[:, None], fold.y, fold.weights).predict(x[:, None])
        )
        squared.append(mean_squared_error(y, predicted, sample_weight=weights))
        pinball.append(mean_pinball_loss(y, predicted, sample_weight=weights, alpha=0.8))
    table = pd.read_csv(folder / "comparison.csv").query("method == 'line'")
    assert table["score"].tolist() == ["mspe", "pinball"]
    np.testing.assert_allclose(table["mean"], [np.mean(squared), np.mean(pinball)])
    inflation = np.sqrt(1 / 15 + 1 / 4)
    np.testing.assert_allclose(table["se"], inflation * np.std([squared, pinball], axis=1, ddof=1))
    flat = load_rows(folder).query("method == 'flat' and scenario == 1")["mspe"]
    paired = pd.read_csv(folder / "differences.csv").iloc[0]
    assert paired["se"] == pytest.approx(inflation * (flat - squared).std())
    assert load_curves(folder, "line", tau=0.8).fits.shape == (15, 101)


def test_several_columns_arrive_as_a_data_frame(write_study, run):
    entry = CARS | {"x": ["weight", "age", "origin"]}
    shipped = {"x": ["weight", "displacement"], "y": "mpg"}
    path = write_study(data={"cars": entry, "auto_mpg": shipped}, methods={"m": {"use": "s.py:M"}})
    path.with_name("s.py").write_text(
        "from sklearn.linear_model import LinearRegression\n"
        "class M(LinearRegression):\n"
        "    def fit(self, X, y): return super().fit(X.select_dtypes('number'), y)\n"
        "    def predict(self, X): return super().predict(X.select_dtypes('number'))\n"
    )
    assert {*load_study(path).scenarios[0].draw(0).x["origin"]} == {"None", "EU", "US"}
    folder = Path(run(path).folder)
    summary = pd.read_csv(folder / "summary.csv")
    assert summary["n_ok"].tolist() == [15, 15]
    assert summary["mspe"][0] < 2  # the noise has variance 1; without the age it would be 7
    draw_figures(folder)
    assert (folder / "figures/error.pdf").is_file()


def test_an_edit_of_the_data_is_noticed(write_study, run, cars):
    path = write_study()
    run(path)
    cars[1:].to_csv(path.with_name("cars.csv"), index=False)
    assert [method.new_fits for method in run(path).methods.values()] == [15]


@pytest.mark.parametrize("x", ["weight", ["weight", "origin"]])
def test_a_spreadsheets_csv_with_a_missing_value(write_study, cars, x):
    path = write_study(CARS | {"x": x, "decimal": ","})
    cars.loc[3, "mpg"] = np.nan
    cars.to_csv(path.with_name("cars.csv"), index=False, sep=";", decimal=",", encoding="utf-8-sig")
    study = load_study(path)
    np.testing.assert_allclose(study.scenarios[0].y, cars["mpg"].dropna())
    assert "Left out 1 row" in study.notes[0]


@pytest.mark.parametrize("x", ["weight", ["weight", "origin"]])
def test_keys_say_how_to_read_the_file(write_study, cars, x):
    path = write_study(CARS | {"x": x, "header": 2, "skip_lines": "3-4", "missing": -999})
    cars.loc[5, "mpg"] = -999
    path.with_name("cars.csv").write_text("A title\n" + cars.to_csv(index=False))
    np.testing.assert_allclose(load_study(path).scenarios[0].y, cars["mpg"].drop([0, 1, 5]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"entry": CARS | {"x": "wieght"}}, "Did you mean 'weight'?"),
        ({"entry": CARS | {"x": ["age", "wieght"]}}, "Did you mean 'weight'?"),
        ({"entry": CARS | {"x": ["age"], "y": "origin"}}, "'None' in the column 'origin' is not"),
        ({"entry": CARS | {"file": "mcycle"}}, "write `dataset: mcycle`"),
        ({"entry": {"dataset": "mcicle", "x": "a", "y": "b"}}, "Did you mean 'mcycle'?"),
        ({"folds": 30}, "23 rows cannot be split into 30"),
        ({"scores": ["coverage"]}, "needs the true curve"),
        ({"methods": {"m": {"use": "SCSS", "shape": "$shape"}}}, "the data 'cars' has no `shape`"),
    ],
)
def test_a_fault_is_named(write_study, changes, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        load_study(write_study(**changes))
