"""Additive models from the command line, and in a study."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from shapesplines import AdditiveSpline, Bounds, Smooth
from shapesplines.cli import main

TERMS = {"a": Smooth("increasing"), "b": Smooth("convex"), "z": "linear", "g": "factor"}
OPTIONS = "-y y --smooth a:increasing --smooth b:convex --linear z --factor g"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(line.split()) == status
        out, err = capsys.readouterr()
        return err if status else pd.read_csv(io.StringIO(out))

    return run


def test_the_command_fits_saves_draws_and_predicts(draw, run, tmp_path):
    frame, y, _ = draw("poisson")
    frame = frame.assign(y=y, t=np.log(frame.z / 50))
    frame.loc[5, "g"] = None
    text = frame.to_csv(sep=";", decimal=",", index=False)
    (tmp_path / "d.csv").write_text(f"Counts by site\n\n{text}")
    results = "--band pointwise --save m.json --plot m.png"
    table = run(f"fit d.csv {OPTIONS} --family poisson --offset t {results}")
    rows = frame.dropna()
    model = AdditiveSpline(TERMS, "poisson").fit(rows, rows.y, offset=rows.t)
    assert table.fit.to_numpy() == pytest.approx(model.predict(rows, offset=rows.t))
    assert table.upper.to_numpy() == pytest.approx(model.band(rows, offset=rows.t)[1])
    assert (tmp_path / "m.png").stat().st_size
    again = run("predict m.json --data d.csv --offset t")
    assert again.fit.to_numpy() == pytest.approx(table.fit)


def test_settings_follow_the_colon(draw, run):
    frame, y, _ = draw()
    frame.assign(y=y).to_csv("d.csv", index=False)
    table = run("fit d.csv -y y --smooth a:log,slope=0..2,lam=3,knots=6 --penalty tv --tau 0.7")
    term = Smooth(Bounds(0, 2, nu=1), lam=3, n_knots=6, x_scale="log", penalty="tv")
    model = AdditiveSpline({"a": term}, tau=0.7).fit(frame, y)
    assert table.fit.to_numpy() == pytest.approx(model.predict(frame))


def test_one_column_with_a_family_and_dates(draw, run):
    frame, y, _ = draw("binomial")
    days = (10 * frame.a).round()
    dated = pd.DataFrame({"day": pd.to_datetime(days, unit="D"), "y": y})
    dated.to_csv("d.csv", index=False)
    table = run("fit d.csv -x day -y y --shape increasing --family binomial")
    model = AdditiveSpline({0: Smooth("increasing")}, "binomial").fit(days, y)
    assert table.fit.to_numpy() == pytest.approx(model.predict(days))


def test_a_fit_to_an_array_predicts_by_column_number(draw, run):
    frame, y, _ = draw()
    X = np.column_stack([frame.a, frame.b, frame.g == "west"])
    model = AdditiveSpline({0: Smooth(), 2: "factor"}).fit(X, y)
    model.save("m.json")
    np.savetxt("d.csv", X, "%.17g", ",")
    assert run("predict m.json --data d.csv").fit.to_numpy() == pytest.approx(model.predict(X))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-y y --smooth a:increasin", "Did you mean increasing"),
        ("-y y --smooth a:positive", "centred"),
        ("-y y --smooth aa", "no column 'aa'"),
        ("-y y --smooth a --linear a", "named twice"),
        ("-y y --linear g", "column 'g'"),
        ("-y y --smooth a --family gamma", "above 0"),
        ("-y y --smooth a --shape convex", "--smooth COLUMN:SHAPE"),
        ("--smooth a", "-y"),
    ],
)
def test_mistakes_get_their_cause(draw, run, options, cause):
    frame, y, _ = draw()
    frame.assign(y=y).to_csv("d.csv", index=False)
    assert cause in run(f"fit d.csv {options}", status=1)


def test_a_study_compares_models_of_several_columns(tmp_path):
    from shapesplines.studies import run_study

    study = yaml.safe_load((Path(__file__).parents[2] / "examples/additive.yaml").read_text())
    summary = run_study(study | {"replicates": 1}, results=tmp_path).set_index("method")
    assert summary.mspe["shaped"] < summary.mspe["linear"]
    assert not summary.n_failed.any()


def test_levels_that_look_like_one_are_pointed_out(draw, tmp_path, capsys):
    frame, y, _ = draw()
    frame.loc[0, "g"] = "West"
    frame.assign(y=y).to_csv(tmp_path / "d.csv", index=False)
    assert main(["fit", str(tmp_path / "d.csv"), *OPTIONS.split()]) == 0
    assert "'West' and 'west' count as different levels" in capsys.readouterr().err
