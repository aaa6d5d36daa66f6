import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from shapesplines import (
    COBS,
    SCSS,
    Bounds,
    Concave,
    Convex,
    Point,
    QuantileSpline,
    SmoothQuantile,
    TurlachSpline,
)


@pytest.mark.parametrize(
    ("options", "model"),
    [
        ("", SCSS()),
        ("--lam cv --seed 3 --n-knots 8", SCSS(lam="cv", seed=3, n_knots=8)),
        ("--lam 0.1 --shape increasing --refine", SCSS("increasing", lam=0.1, refine=True)),
        ("--method turlach --shape concave --lam 2", TurlachSpline("concave", lam=2)),
        ("--method quantile --tau 0.8 --penalty linf", QuantileSpline(0.8, penalty="linf")),
        ("--tau 0.8 --shape increasing", SmoothQuantile(0.8, "increasing")),
        ("--method COBS --degree 1 --lam sic", COBS(degree=1, lam="sic")),
        ("--lam 1 --solver clarabel", SCSS(lam=1, solver="clarabel")),
        (
            "--lam 1 --shape increasing convex@..0.5 --shape concave@0.5..",
            SCSS(["increasing", Convex(on=(None, 0.5)), Concave(on=(0.5, None))], lam=1),
        ),
        (
            "--lam 1 --bounds -0.3..0.9 --slope 0.05..@-1..4 --curvature ..1e-2",
            SCSS([Bounds(-0.3, 0.9), Bounds(0.05, nu=1, on=(-1, 4)), Bounds(None, 0.01, 2)], lam=1),
        ),
        (
            "--lam 1 --point -1=-.5 --point '3>=0.9' --point-slope 7=0",
            SCSS([Point(-1, -0.5), Point(3, 0.9, sense=">="), Point(7, 0, nu=1)], lam=1),
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_options_give_the_fit_of_the_library(options, model, command, data):
    table = command(f"fit data.csv -x dose -y effect --weights count {options}").table
    assert list(table) == ["dose", "effect", "count", "fit"]
    assert table[list(data)].equals(data)
    model.fit(data["dose"], data["effect"], sample_weight=data["count"])
    assert_array_equal(table["fit"], model.predict(data["dose"]))


def test_the_summary_goes_to_standard_error(command, data):
    data.loc[[3, 4], "effect"] = np.nan
    data[["dose", "effect"]].to_csv("gaps.csv", index=False)
    result = command("fit gaps.csv --lam 2.5 --bounds ..0.5 --bounds -9..")
    assert len(result.table) == 28
    lines = [" ".join(line.split()) for line in result.err.splitlines()]
    assert "Left out 2 rows with a missing value (lines 5, 6)." in lines
    assert {"rows used 28", "lam 2.5", "active constraints Bounds(upper=0.5)"} <= set(lines)
    assert "degrees of freedom" in result.err


@pytest.mark.parametrize("method", ["scss", "turlach", "quantile", "cobs"])
def test_predict_repeats_the_saved_fit(method, command, data):
    fitted = command(f"fit two.csv --method {method} --shape increasing --save fit.json").table
    predicted = command(f"predict fit.json --at {' '.join(map(str, data['dose']))}").table
    assert predicted.equals(fitted[["dose", "fit"]])
    ends = command("predict fit.json --at -1e1 -11").table["fit"]
    slope = command("predict fit.json --at -10 --derivative 1").table["slope"]
    assert slope[0] == pytest.approx(ends[0] - ends[1])


@pytest.mark.parametrize("method", ["quantile", "cobs"])
def test_several_levels_give_a_column_each(method, command, data):
    line = f"fit --method {method} --tau 0.9 0.1 0.5 two.csv --lam 1 --save fit.json --plot fit.png"
    fits = command(line).table.iloc[:, 2:]
    assert list(fits) == ["fit_0.1", "fit_0.5", "fit_0.9"]
    assert (np.diff(fits, axis=1) >= -1e-9).all()
    assert_array_equal(
        command(f"predict fit.json --at {data['dose'][0]}").table[list(fits)], fits[:1]
    )


def test_each_level_gets_a_band(command, data):
    table = command("fit two.csv --method cobs --tau 0.3 0.7 --band pointwise --plot fit.png").table
    assert list(table)[-2:] == ["fit_0.3", "fit_0.7"]
    lower, upper = COBS([0.3, 0.7]).fit(data["dose"], data["effect"]).band(data["dose"])
    assert_array_equal(table[["lower_0.3", "lower_0.7"]], lower)
    assert_array_equal(table[["upper_0.3", "upper_0.7"]], upper)


@pytest.mark.parametrize("kind", ["pointwise", "simultaneous"])
def test_a_band_stands_before_the_fit(kind, command, data):
    table = command(f"fit two.csv --band {kind} --level 0.8 --seed 4 --plot fit.png").table
    assert list(table) == ["dose", "effect", "lower", "upper", "fit"]
    model = SCSS(seed=4).fit(data["dose"], data["effect"])
    band = model.band(data["dose"], level=0.8, kind=kind, seed=4)
    assert_array_equal(table[["lower", "upper"]].T, band)


def test_dates_stay_dates(command):
    days = np.array([0, 3, 10, 20, 31, 45])
    when = pd.Timestamp("2020-01-20") + pd.to_timedelta(days, "D")
    pd.DataFrame({"when": when.strftime("%d.%m.%Y"), "size": 2.0 * days}).to_csv("d.csv", sep=";")
    options = "--shape increasing@2020-02-01.. --point 2020-01-21=2 --save fit.json --plot fit.png"
    table = command(f"fit d.csv {options}").table
    assert table["when"].tolist() == when.strftime("%Y-%m-%d").tolist()
    predicted = command("predict fit.json --at 2020-01-25T12:00").table
    assert predicted["when"][0] == "2020-01-25T12:00:00"
    assert_allclose(predicted["fit"], 11, atol=1e-6)
    assert "as a date" in command("predict fit.json --at 5").err
    refused = command("fit d.csv --shape positive --point 2020-01-21=-2")
    assert "--shape positive and --point 2020-01-21=-2" in refused.err


def test_column_names_stay_text(command, data):
    data = data[["dose", "effect"]].set_axis(["=1+1", r"$\oops$ & _"], axis=1)
    data.to_csv("odd.csv", index=False)
    table = command("fit odd.csv --plot fit.svg --save fit.json").table
    assert list(table) == ["'=1+1", r"$\oops$ & _", "fit"]
    assert list(command("predict fit.json --at 1").table) == ["'=1+1", "fit"]
    assert command("fit odd.csv --out fit.tex").status == 0
    opening, _, header, _, first, *_ = Path("fit.tex").read_text().splitlines()
    assert opening.endswith("{rrr}")
    assert header == r"=1+1 & \$\textbackslash{}oops\$ \& \_ & fit \\"
    assert_allclose([float(cell) for cell in first[:-2].split("&")], table.iloc[0], rtol=1e-6)


def test_the_selection_curve_is_drawn_if_there_is_one(command, data):
    assert command("fit two.csv --lam gcv --plot-selection gcv.svg").status == 0
    assert "GCV" in Path("gcv.svg").read_text("utf-8")
    assert "no selection curve" in command("fit two.csv --lam 1 --plot-selection none.svg").err


def test_the_output_can_be_fitted_again(command, data):
    assert command("fit two.csv --out first.csv").out == ""
    assert list(command("fit first.csv -x dose -y fit").table) == ["dose", "fit (data)", "fit"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit", "Name a file"),
        ("fit absent.csv", "absent.csv: No such file"),
        ("fit .", "Is a directory"),
        ("fit data.csv", "data.csv: Name the columns"),
        ("fit two.csv --shape incresing", "Did you mean increasing"),
        ("fit two.csv --shape convex@3", "--shape convex@3: write a range"),
        ("fit two.csv --bounds 0...5", "two dots"),
        ("fit two.csv --bounds 2..1", "lower is above upper"),
        ("fit two.csv --point 3", "X=Y"),
        ("fit two.csv --point a=3", "'a' is not a finite number"),
        ("fit two.csv --point 3=0,5", "decimals with a point"),
        ("fit two.csv --band pointwise --level 95", "level"),
        ("fit two.csv --method scss --tau 0.9", "--tau needs --method"),
        ("fit two.csv --method cobs --refine", "--refine needs --method scss"),
        ("fit two.csv --method cobs --tau 1.5", "tau"),
        ("fit two.csv --method cobs --tau half", "--tau takes numbers"),
        ("fit two.csv --lam -1", "lam"),
        ("fit two.csv --lam sic", "lam"),
        ("fit two.csv --n-knots 2.5", "n_knots"),
        ("fit two.csv --level 0.9", "--level needs --band"),
        ("fit two.csv --shape increasing --point 1=1 --point 2=0", "Point(x=2.0, y=0.0)"),
        ("fit two.csv --delimiter ab", "--delimiter"),
        ("fit two.csv --encoding klingon", "Unknown encoding"),
        ("fit two.csv --date-format %Q", "%Q"),
        ("predict two.csv --at 1", "not a saved fit"),
    ],
)
def test_errors_are_one_message(line, cause, command, data):
    result = command(line)
    assert (result.status, result.out) == (1, "")
    assert result.err.startswith("shapesplines: error: ")
    assert cause in result.err


def test_as_a_process_in_a_pipe_and_an_ascii_locale(monkeypatch):
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    done = subprocess.run(
        [sys.executable, "-m", "shapesplines", "fit", "-"],
        input="Größe;y\n0;1\n0,5;2\n1;3\n".encode("utf-16"),
        capture_output=True,
        check=True,
    )
    table = pd.read_csv(io.BytesIO(done.stdout))
    assert_allclose(table["fit"], 1 + 2 * table["Größe"], atol=1e-8)
