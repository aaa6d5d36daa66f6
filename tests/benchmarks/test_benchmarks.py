"""The benchmarks run, their checks can fail, and their verdicts are right. No time is judged."""

import copy
import json

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import PPoly

from benchmarks import checks, publish, report, timing
from benchmarks.__main__ import main
from benchmarks.cases import cliffs, cobs, pipeline, quantile, scss
from benchmarks.data import EASY, HARD, sample
from benchmarks.peers import highs, r, rqss
from benchmarks.results import Result, speed_up
from benchmarks.timing import NoAnswer, Timing
from shapesplines import COBS, QuantileSpline

pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")


@pytest.fixture(autouse=True)
def one_call_each(monkeypatch):
    monkeypatch.setattr(timing, "BUDGET", 1e-9)
    monkeypatch.setattr(scss, "MOST_DATA_SETS", 1)
    monkeypatch.setattr(scss, "FOLDS", 2)


@pytest.mark.parametrize(
    ("case", "sizes"),
    [
        (scss.cross_validation, [30]),
        (scss.default_settings, [300]),
        (scss.all_knots, [300]),
        (quantile.fixed_lam, [200]),
        (cobs.three_settings, [2500]),
    ],
)
@pytest.mark.parametrize("data", [EASY, HARD], ids=["easy", "hard"])
def test_our_answers_and_the_peers_agree(case, sizes, data):
    results = list(case(sizes, data))
    assert results
    for result in results:
        assert not result.failed, result.note
        assert "wrong" not in result.note


def test_joint_levels_and_ties_are_timed_on_right_answers():
    results = [*cliffs.joint_levels([60]), *cliffs.ties([200]), *cliffs.long_problems([80])]
    assert len(results) == 12 and not any(result.failed for result in results)


def test_the_published_table_compares_with_the_fastest_peer():
    times = {"work": "fit", "n": 10, "seconds": 1.0, "peer": ["slow", "quick"]}
    (row,) = publish.ratios(pd.DataFrame(times | {"peer_seconds": [9.0, 3.0]})).to_dict("records")
    assert (row["fastest peer"], row["times faster"]) == ("quick", "3")


def test_command_writes_its_tables(tmp_path):
    assert main(["path", "cobs", "--largest", "1e3", "--out", str(tmp_path)]) == 0
    table = pd.read_csv(tmp_path / "speed.csv")
    assert list(table.peer) == ["HiGHS", "HiGHS, warm starts"] * 2
    assert list(table.work.str.endswith("hard data")) == [False, False, True, True]
    assert np.allclose(table.value, table.peer_seconds / table.seconds)
    assert "mammals" in (tmp_path / "speed.md").read_text("utf-8")


def test_unknown_case_is_named(capsys):
    with pytest.raises(SystemExit):
        main(["quantiles"])
    assert "unknown case 'quantiles'" in capsys.readouterr().err


def test_a_fit_for_another_lam_gets_no_time(monkeypatch):
    def careless(shape, lam):
        return QuantileSpline(shape=shape, lam=1.5 * lam)

    monkeypatch.setattr(quantile, "QuantileSpline", careless)
    for result in quantile.fixed_lam([200]):
        assert result.verdict == "failed"
        assert np.isnan(result.seconds)


def test_cobs_bound_is_tight_and_catches_a_shifted_curve():
    x, y = sample(5000)
    model = COBS(shape="increasing", lam=0.1).fit(x, y)
    bound = highs.cobs_lower_bound(x, y, model.knots_, 0.1, y - model.predict(x))
    assert bound == pytest.approx(model.objective_, rel=1e-7)
    shifted = copy.deepcopy(model)
    shifted.spline_.c[-1] += 1e-3
    with pytest.raises(NoAnswer, match="excess of the objective"):
        cobs.check_fit(x, y, shifted)


def test_a_fall_between_rising_knots_is_found():
    # The slope is (x - 0.5)**2 - 0.01.
    curve = PPoly(np.array([[1 / 3], [-0.5], [0.24], [0.0]]), [0.0, 1.0])
    assert checks.steepest_fall(curve, np.array([0, 1]), np.array([-1, 1])) == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("goal", "value", "verdict"),
    [
        ({"at_least": 10}, 20, "met by a factor of 2"),
        ({"at_least": 10}, 5, "MISSED by a factor of 2"),
        ({"at_most": 15}, 45, "MISSED by a factor of 3"),
        ({"at_most": 1e-7}, 0, "met"),
        ({"at_most": 15}, np.nan, "not judged"),
    ],
)
def test_verdicts(goal, value, verdict):
    assert report.readable(Result("work", 10, "measure", value, **goal))["verdict"] == verdict


def test_a_missing_peer_is_named_and_not_judged(monkeypatch):
    monkeypatch.setattr(r, "version", lambda *_: None)
    result = speed_up("work", 9, Timing(1.0), "rqss", rqss.median_spline(*sample(9), 1, False), 10)
    assert (result.verdict, result.note) == ("not judged", "rqss: not found")
    assert "R quantreg" in report.tally([result]).partition("not found")[2]


def test_the_largest_recorded_job_is_judged(tmp_path, monkeypatch):
    logs = tmp_path / "results/logs"
    logs.mkdir(parents=True)
    for job, peak in (("small", 200), ("large", 2048)):
        usage = {"seconds": 120, "cpu_seconds": 100, "peak_mib": peak}
        (logs / f"{job}.usage.json").write_text(json.dumps(usage))
    monkeypatch.setattr(pipeline, "ROOT", tmp_path)
    minutes, memory = pipeline.recorded([])
    assert (minutes.value, memory.verdict, memory.note) == (2, "missed", "large")


def test_publishing_replaces_only_the_results(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"before\n{publish.START}\nstale\n{publish.END}\nafter\n")
    results = [speed_up("fresh", n, Timing(n / 100), "peer", Timing(n), 10) for n in (10, 100)]
    report.write(results, tmp_path / "run", "make bench")
    publish.publish(tmp_path / "run", page)
    text = page.read_text("utf-8")
    assert text.startswith("before") and text.endswith("after\n")
    assert "fresh" in text and "stale" not in text
    assert (tmp_path / "speed.png").exists()
