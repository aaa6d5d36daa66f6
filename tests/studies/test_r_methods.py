"""Methods in R, against real R."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from shapesplines.studies import load_curves, load_rows, load_study

EXAMPLES = Path(__file__).parents[2] / "examples"
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
CODE = """
source("helper.R")
line <- function(x, y, at, degree = 1, weights = NULL) {
  cat("whatever a method prints\n")
  drop(powers(at, degree) %*% coef(lm(y ~ 0 + powers(x, degree), weights = weights)))
}
pid <- function(x, y, at) rep(Sys.getpid(), length(at))
noise <- function(x, y, at) rnorm(length(at))
fragile <- function(x, y, at, trouble) {
  if (x[1] > 0) switch(trouble,
    stop = stop("the first x is ", "positive"), quit = quit(status = 3), hang = Sys.sleep(600),
    text = return("a"), warn = warning("look out"))
  0 * at
}
echo <- function(x, y, at, tau = NULL, ...) stop(deparse1(list(tau = tau, ...)))
linear <- function(x, y, at) predict(lm(y ~ ., cbind(x, y)), at)
"""


@pytest.fixture
def write_study(write_study):
    folder = write_study().parent
    (folder / "mine.R").write_text(CODE)
    (folder / "helper.R").write_text('powers <- function(x, degree) outer(x, 0:degree, "^")\n')
    return write_study


def test_without_r_there_is_one_clear_message(write_study, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ValueError, match=r"mine\.R needs R, and Rscript is not on the PATH"):
        load_study(write_study(methods={"m": {"use": "mine.R:line"}}))


@needs_r
def test_r_agrees_with_python_in_one_process_and_its_files_are_watched(write_study, run):
    methods = {name: {"use": f"mine.R:{name}"} for name in ("pid", "noise")}
    methods["r"] = {"use": "mine.R:line", "degree": 2}
    methods["python"] = {"use": "mine.py:Polynomial", "degree": 2}
    path = write_study(methods=methods)
    folder = run(path).folder
    fits = {method: load_curves(folder, method).fits for method in methods}
    np.testing.assert_allclose(fits["r"], fits["python"])
    assert np.unique(fits["pid"]).size == 1
    assert np.unique(fits["noise"]).size == fits["noise"].size

    with path.with_name("helper.R").open("a") as file:
        file.write("# edited\n")
    plan = run(path, size=4)
    assert [method.label for method in plan.methods.values() if not method.new] == ["python"]
    np.testing.assert_array_equal(load_curves(folder, "noise").fits, fits["noise"])


@needs_r
@pytest.mark.parametrize(
    ("trouble", "column", "text"),
    [
        ("stop", "reason", "RError: the first x is positive"),
        ("quit", "reason", "R crashed or quit, with exit status 3"),
        ("hang", "reason", "time limit of 1 s"),
        ("text", "reason", "as numbers, not a character"),
        ("warn", "warning", "look out"),
    ],
)
def test_trouble_in_r_is_kept_with_its_row(write_study, run, trouble, column, text):
    methods = {"m": {"use": "mine.R:fragile", "trouble": trouble}}
    path = write_study(methods=methods, time_limit=1, replicates=4)
    doomed = [load_study(path).scenarios[0].draw(index).x[0] > 0 for index in range(4)]
    assert 0 < sum(doomed) < 4
    rows = load_rows(run(path).folder)
    assert rows[column].fillna("").str.contains(text, regex=False).tolist() == doomed


@needs_r
def test_a_fitted_turning_point_arrives_by_its_name(write_study, run):
    truth = {"use": "logistic", "shape": "s-shaped"}
    methods = {"m": {"use": "mine.R:echo", "shape": "$shape"}}
    path = write_study({"truth": truth}, methods=methods, replicates=1)
    assert '"s-shaped"' in load_rows(run(path).folder)["reason"][0]


@needs_r
def test_arguments_arrive_as_r_values(write_study, run):
    entry = {"use": "mine.R:echo", "shape": "$shape", "k": 30, "text": 'a"\\b', "on": True}
    entry |= {"none": None, "options": {"eps": 1e-9, "mixed": [1, "a"]}}
    path = write_study({"tau": 0.9}, methods={"m": entry}, replicates=1)
    assert load_rows(run(path).folder)["reason"][0] == (
        'RError: list(tau = 0.9, shape = c("increasing", "convex on [-Inf, 0]", '
        r'"concave on [0, Inf]"), k = 30, text = "a\"\\b", on = TRUE, none = NULL, '
        'options = list(eps = 1e-09, mixed = list(1, "a")))'
    )


@needs_r
def test_weights_and_factors_arrive(write_study, run):
    x = np.arange(30.0)
    frame = pd.DataFrame({"x": x, "w": 1 + x, "kind": np.resize(["a", "b", "c"], 30)})
    frame["y"] = x + 5 * (frame["kind"] == "b")
    data = {"one": {"file": "d.csv", "x": "x", "y": "y", "weights": "w"}}
    data["two"] = {"file": "d.csv", "x": ["x", "kind"], "y": "y"}
    methods = {
        "r": {"use": "mine.R:line", "skip": {"data": "two"}},
        "python": {"use": "mine.py:Polynomial", "skip": {"data": "two"}},
        "linear": {"use": "mine.R:linear", "skip": {"data": "one"}},
    }
    path = write_study(scenarios=None, data=data, methods=methods, replicates=1)
    frame.to_csv(path.with_name("d.csv"), index=False)
    mspe = load_rows(run(path).folder).groupby("method")["mspe"].mean()
    assert mspe["r"] == pytest.approx(mspe["python"])
    assert mspe["linear"] < 1e-20


@needs_r
@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"use": "mine.R:lime"}, "Did you mean 'line'?"),
        ({"use": "mine.R:line", "degre": 2}, "Did you mean 'degree'?"),
        ({"use": "broken.R:f"}, "there is no package called"),
    ],
)
def test_a_fault_is_named_before_anything_runs(write_study, entry, message):
    path = write_study(methods={"m": entry})
    path.with_name("broken.R").write_text("library(notinstalled)\n")
    with pytest.raises(ValueError, match=re.escape(message)):
        load_study(path)


@needs_r
def test_the_shipped_example_fits_the_curve(run):
    check = "for (p in c('scam', 'mgcv', 'cobs')) packageVersion(p)"
    if subprocess.run(["Rscript", "-e", check], capture_output=True).returncode:
        pytest.skip("needs scam, mgcv and cobs")
    study = {
        "extends": EXAMPLES / "r_peers.yaml",
        "replicates": 2,
        "scenarios": {"truth": "exponential", "n": 200},
        "methods": {"SCSS": None, "COBS": None},
    }
    rows = load_rows(run(study).folder)
    assert rows["method"].unique().tolist() == ["scam", "gam", "cobs"]
    assert (rows["mspe"] < 0.2**2 / 10).all()  # a tenth of the noise
