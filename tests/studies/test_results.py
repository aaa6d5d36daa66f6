"""From a study file to its tables, without Snakemake."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shapesplines import Bounds, Concave, Convex, Decreasing, Increasing
from shapesplines.studies import load_curves, load_rows, load_study
from shapesplines.studies.definition.scores import violation
from shapesplines.studies.reporting.collecting import collect
from shapesplines.studies.reporting.figures import draw_figures
from shapesplines.studies.running.batches import run_batch

LINE = {"use": "mine.py:Polynomial"}


def run(path, size=100):
    study = load_study(path)
    folder, count = path.with_name(f"results_{size}"), study.settings["replicates"]
    batches = {label: [] for label in study.methods}
    for label, method in study.methods.items():
        for start in range(0, count, size):
            batches[label].append(folder / f"{label}{start}.npz")
            run_batch(study, method, range(start, start + size)[:count], batches[label][-1], False)
    collect(study, batches, count, folder)
    return study, folder


def table(folder, name):
    return pd.read_csv(folder / f"{name}.csv")


def test_tables_agree_with_a_direct_computation(write_study):
    methods = {"line": LINE, "cubic": LINE | {"degree": 3}}
    study, folder = run(write_study(methods=methods, scores={"slope": "mine.py:slope"}))
    data = [study.scenarios[0].draw(index) for index in range(6)]
    lines, cubics = ([np.polynomial.Polynomial.fit(d.x, d.y, k) for d in data] for k in (1, 3))
    grid = np.linspace(-10, 10, 101)

    def errors(fits, points):
        return np.array([f(x) - stats.logistic.cdf(x) for f, x in zip(fits, points, strict=True)])

    mspe, cubic_mspe = ((errors(f, [d.x for d in data]) ** 2).mean(1) for f in (lines, cubics))
    on_grid = errors(lines, [grid] * 6)
    slopes = [line.deriv()(0) for line in lines]
    row = table(folder, "summary").iloc[0]
    assert (row["method"], row["n_ok"], row["n_failed"]) == ("line", 6, 0)
    np.testing.assert_allclose(
        row[["mspe", "mspe_se", "mspe_grid", "worst_error", "slope", "slope_se"]].astype(float),
        [
            *(mspe.mean(), stats.sem(mspe)),
            *((on_grid**2).mean(), abs(on_grid).max(1).mean()),
            *(np.mean(slopes), stats.sem(slopes)),
        ],
    )
    paired = table(folder, "differences").set_index(["method", "versus"]).loc["line", "cubic"]
    interval = stats.ttest_rel(mspe, cubic_mspe).confidence_interval()
    np.testing.assert_allclose([paired["lower"], paired["upper"]], interval)
    curves = load_curves(folder, "line", truth="logistic")
    np.testing.assert_allclose(curves.fits - curves.target, on_grid)


@pytest.mark.parametrize(
    ("trouble", "reason"),
    [("raise", "RuntimeError: the first x is positive"), ("nan", "NaN"), ("exit", "SystemExit")],
)
def test_failures_keep_their_rows(write_study, trouble, reason):
    methods = {"line": LINE, "bad": {"use": "mine.py:Fragile", "trouble": trouble}}
    study, folder = run(write_study(methods=methods, replicates=12))
    doomed = [index for index in range(12) if study.scenarios[0].draw(index).x[0] > 0]
    assert 0 < len(doomed) < 12
    failed = load_rows(folder).query("status == 'failed'")
    assert failed["replicate"].tolist() == doomed
    assert failed["reason"].str.contains(reason).all()
    bad = table(folder, "summary").iloc[1]
    assert (bad["n_ok"], bad["n_failed"]) == (12 - len(doomed), len(doomed))
    paired = table(folder, "differences").iloc[0]
    assert (paired["difference"], paired["n_pairs"]) == (0, 12 - len(doomed))


def test_a_warning_is_recorded_and_is_no_failure(write_study):
    _, folder = run(write_study(methods={"m": {"use": "mine.py:Fragile", "trouble": "warn"}}))
    row = table(folder, "summary").iloc[0]
    assert row["n_failed"] == 0 < row["n_warned"] < 6
    assert set(load_rows(folder)["warning"].dropna()) == {"UserWarning: the first x is positive"}


def test_scores_may_be_several_or_not_apply_or_fail(write_study):
    path = write_study(scores={"s": "scores.py:several"})
    path.with_name("scores.py").write_text(
        "def several(model, replicate):\n"
        "    return {'odd': replicate.index % 2 == 1, 'never': None, 'n': 1 / replicate.index}\n"
    )
    rows = load_rows(run(path)[1])
    assert rows["reason"][0] == "ZeroDivisionError: division by zero (in the score s)"
    assert rows["s_odd"][1:].tolist() == [1, 0, 1, 0, 1]
    assert "s_never" not in rows


def test_results_do_not_depend_on_batches_or_other_methods(write_study):
    tree = {"use": "sklearn.tree:ExtraTreeRegressor"}  # draws from the global generator
    factors = {"truth": ["step", "dip"]}
    alone = run(write_study(factors, methods={"tree": tree}), size=6)[1]
    among = run(write_study(factors, methods={"first": tree, "tree": tree}), size=4)[1]
    rows = [load_rows(f).query("method == 'tree'").drop(columns="seconds") for f in (alone, among)]
    assert rows[0].to_csv(index=False) == rows[1].to_csv(index=False)
    curves = [load_curves(folder, "tree", truth="dip").fits for folder in (alone, among)]
    np.testing.assert_array_equal(*curves)


def test_skipped_cells_are_neither_ok_nor_failed_and_still_drawn(write_study):
    methods = {"NA": LINE | {"skip": {"truth": "logistic"}}, "$_$": LINE | {"degree": "x"}}
    _, folder = run(write_study(methods=methods))
    rows = load_rows(folder)
    assert rows.groupby("method")["status"].unique().map(list).to_dict() == {
        "NA": ["not applicable"],
        "$_$": ["failed"],
    }
    assert table(folder, "summary")[["n_ok", "n_failed"]].to_numpy().tolist() == [[0, 0], [0, 6]]
    draw_figures(folder)
    assert len(list(folder.rglob("*.png"))) == 3


def test_results_say_where_they_came_from(write_study):
    study, folder = run(write_study())
    file = Path(folder, "study.json")
    record = json.loads(file.read_text())
    assert record["configuration"] == study.settings
    assert record["batches"]["line"][0]["versions"]["numpy"] == np.__version__
    file.write_text(json.dumps(record | {"format": record["format"] + 1}))
    with pytest.raises(ValueError, match="upgrade shapesplines"):
        load_rows(folder)


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        (Increasing(), 2),  # from 3 down to 1
        (Increasing(on=(3, None)), 0),
        (Decreasing(), 4),
        (Convex(), 3 - 1 / 3),  # above the chord from (0, 0) to (3, 1)
        (Concave(), 11 / 3 - 1),  # below the chord from (1, 3) to (4, 4)
        (Bounds(lower=0.5, upper=3.75), 0.5),
        (Bounds(upper=2, nu=1), 1),
    ],
)
def test_violation_is_in_units_of_y(constraint, expected):
    curve = np.array([0.0, 3, 2, 1, 4])
    assert violation(np.arange(5.0), curve, [constraint]) == pytest.approx(expected)
