"""From a study file to its tables, without Snakemake."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shapesplines import Bounds, Concave, Convex, Decreasing, Increasing
from shapesplines.studies import load_curves, load_rows, load_study
from shapesplines.studies.definition.named_scores import coverage
from shapesplines.studies.definition.scores import violation
from shapesplines.studies.reporting.figures import draw_figures

LINE = {"use": "mine.py:Polynomial"}


@pytest.fixture
def run(run):
    def study_and_folder(path, size=100):
        return load_study(path), Path(run(path, size, f"results_{size}").folder)

    return study_and_folder


def table(folder, name):
    return pd.read_csv(folder / f"{name}.csv")


def test_tables_agree_with_a_direct_computation(write_study, run):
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
    [
        ("raise", "RuntimeError: the first x is positive"),
        ("nan", "NaN"),
        ("exit", "SystemExit"),
        ("hang", "time limit of 0.5 s in scenario 1, replicate"),
        ("crash", "SIGKILL in scenario 1, replicate"),
        ("quit", "exit status 0"),
    ],
)
def test_failures_keep_their_rows(write_study, run, trouble, reason):
    methods = {"line": LINE, "bad": {"use": "mine.py:Fragile", "trouble": trouble}}
    study, folder = run(write_study(methods=methods, replicates=12, time_limit=0.5))
    doomed = [index for index in range(12) if study.scenarios[0].draw(index).x[0] > 0]
    assert 0 < len(doomed) < 12
    failed = load_rows(folder).query("status == 'failed'")
    assert failed["replicate"].tolist() == doomed
    assert failed["reason"].str.contains(reason).all()
    bad = table(folder, "summary").iloc[1]
    assert (bad["n_ok"], bad["n_failed"]) == (12 - len(doomed), len(doomed))
    paired = table(folder, "differences").iloc[0]
    assert (paired["difference"], paired["n_pairs"]) == (0, 12 - len(doomed))


def test_a_warning_is_recorded_and_is_no_failure(write_study, run):
    _, folder = run(write_study(methods={"m": {"use": "mine.py:Fragile", "trouble": "warn"}}))
    row = table(folder, "summary").iloc[0]
    assert row["n_failed"] == 0 < row["n_warned"] < 6
    assert set(load_rows(folder)["warning"].dropna()) == {"UserWarning: the first x is positive"}


def test_scores_may_be_several_or_not_apply_or_fail_alone(write_study, run):
    path = write_study(scores={"s": "scores.py:several", "slope": "mine.py:slope"})
    path.with_name("scores.py").write_text(
        "def several(model, replicate):\n"
        "    return {'odd': replicate.index % 2 == 1, 'never': None, 'n': 1 / replicate.index}\n"
    )
    rows = load_rows(run(path)[1])
    assert rows["reason"][0] == "ZeroDivisionError: division by zero (in the score s)"
    assert set(rows["status"]) == {"ok"}
    assert rows["mspe"].notna().all() and rows["slope"].notna().all()
    assert rows["s_odd"][1:].tolist() == [1, 0, 1, 0, 1]
    assert "s_never" not in rows


def test_results_do_not_depend_on_batches_or_other_methods(write_study, run):
    tree = {"use": "sklearn.tree:ExtraTreeRegressor"}  # draws from the global generator
    factors = {"truth": ["step", "dip"]}
    alone = run(write_study(factors, methods={"tree": tree}), size=6)[1]
    among = run(write_study(factors, methods={"first": tree, "tree": tree}), size=4)[1]
    rows = [load_rows(f).query("method == 'tree'").drop(columns="seconds") for f in (alone, among)]
    assert rows[0].to_csv(index=False) == rows[1].to_csv(index=False)
    curves = [load_curves(folder, "tree", truth="dip").fits for folder in (alone, among)]
    np.testing.assert_array_equal(*curves)


def test_skipped_cells_are_neither_ok_nor_failed_and_still_drawn(write_study, run):
    methods = {"NA": LINE | {"skip": {"truth": "logistic"}}, "$_$": LINE | {"degree": "x"}}
    _, folder = run(write_study(methods=methods))
    rows = load_rows(folder)
    assert rows.groupby("method")["status"].unique().map(list).to_dict() == {
        "NA": ["not applicable"],
        "$_$": ["failed"],
    }
    assert table(folder, "summary")[["n_ok", "n_failed"]].to_numpy().tolist() == [[0, 0], [0, 6]]
    draw_figures(folder)
    assert len(list(folder.rglob("*.png"))) == len(list(folder.rglob("*.pdf"))) == 3


def test_results_say_where_they_came_from(write_study, run):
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


def test_a_score_that_crashes_leaves_the_fit(write_study, run):
    path = write_study(scores={"slope": "mine.py:slope", "s": "scores.py:crash"}, replicates=2)
    path.with_name("scores.py").write_text("import os\ndef crash(model, replicate): os._exit(1)")
    _, folder = run(path)
    rows = load_rows(folder)
    assert rows[["mspe", "slope"]].notna().all(axis=None)
    assert rows["reason"].str.endswith("(in a score)").all()
    assert table(folder, "summary")[["n_ok", "n_unscored"]].to_numpy().tolist() == [[2, 2]]


def test_named_scores_agree_with_their_definitions(write_study, run):
    scores = ["squared_bias", "variance", "derivative_error", "pinball"]
    path = write_study({"truth": "cubic", "tau": 0.8}, scores=scores, replicates=30)
    study, folder = run(path)
    data = [study.scenarios[0].draw(index) for index in range(30)]
    lines = [np.polynomial.Polynomial.fit(d.x, d.y, 1) for d in data]
    grid = data[0].grid
    fits = np.array([line(grid) for line in lines])
    target = grid**3 / 1000 + 0.4 * stats.norm.ppf(0.8)
    slope_errors = [line.deriv()(grid) - 3 * grid**2 / 1000 for line in lines]
    row = table(folder, "summary").iloc[0]
    assert row["squared_bias"] == pytest.approx(np.mean((fits.mean(0) - target) ** 2))
    assert row["variance"] == pytest.approx(fits.var(0).mean())
    assert row["derivative_error"] == pytest.approx(np.mean(np.square(slope_errors)), rel=0.05)
    # The expected check loss of a normal residual with mean m and standard deviation s.
    m = (grid**3 / 1000 - fits)[:, 1:-1]
    expected = m * (0.8 - stats.norm.cdf(-m / 0.4)) + 0.4 * stats.norm.pdf(m / 0.4)
    assert row["pinball"] == pytest.approx(expected.mean(), rel=0.03)


def test_coverage_and_width_of_a_known_band(write_study, run):
    scores = {"coverage": "coverage", "width": {"use": "width", "level": 3}}
    scores["whole"] = {"use": "coverage", "kind": "simultaneous"}
    methods = {"flat": {"use": "banded.py:Flat"}, "line": LINE}
    factors = {"truth": "mine.py:line", "design": "equispaced"}
    path = write_study(factors, methods=methods, scores=scores, grid=21)
    path.with_name("banded.py").write_text(
        "class Flat:\n"
        "    def fit(self, X, y): pass\n"
        "    def predict(self, X): return 0 * X\n"
        "    def band(self, X, level=5, kind=None): return 0 * X - level, 0 * X + level\n"
    )
    summary = table(run(path)[1], "summary").set_index("method")
    # The truth is 2x, which lies within 5 at five of the 21 whole numbers.
    assert summary.loc["flat", [*scores]].tolist() == pytest.approx([5 / 21, 6, 0])
    assert summary.loc["line", [*scores]].isna().all()


def test_labels_stay_text_in_every_csv(write_study, run):
    labels = ["=SUM(A1)", "'=x", "-1", "@a", " +b", "'plain", "1"]
    factors = {"truth": {"use": "step", "label": "=1+1"}}
    _, folder = run(write_study(factors, methods=dict.fromkeys(labels, LINE)))
    rows = load_rows(folder)
    assert (rows["method"].unique().tolist(), {*rows["truth"]}) == (labels, {"=1+1"})
    files = sorted(folder.glob("*.csv"))
    assert len(files) == 5
    for file in files:
        text = pd.read_csv(file, dtype=str).filter(["truth", "method", "versus"])
        assert not text.stack().str.match(r"\s*[=+@-]").any()


def test_an_edited_table_is_not_read(write_study, run):
    _, folder = run(write_study())
    lines = (folder / "rows.csv").read_text().splitlines(keepends=True)
    (folder / "rows.csv").write_text("".join(lines[:-1]))
    with pytest.raises(ValueError, match="damaged"):
        load_rows(folder)


@pytest.mark.parametrize("options", [{"nu": 1}, {"kind": "prediction"}], ids=str)
def test_coverage_refuses_a_band_that_is_not_for_the_curve(options):
    with pytest.raises(ValueError, match="true curve"):
        coverage(None, None, **options)
