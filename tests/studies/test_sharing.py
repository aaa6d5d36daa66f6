"""Methods that share a job, and the work on each data set, give what they give alone."""

import os
import signal
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from shapesplines import SCSS
from shapesplines.baselines import Brunk
from shapesplines.cli import main
from shapesplines.sample import Sample
from shapesplines.splines.units import Units
from shapesplines.studies import load_rows, load_study
from shapesplines.studies.reporting.collecting import summarise_study
from shapesplines.studies.running.jobs import fit_batches
from shapesplines.studies.running.planning import plan_study, shared_jobs

PAIR = {"steps": {"use": "Brunk"}, "next": {"use": "Brunk", "side": "next"}}
METHODS = {
    "SS": {"use": "SCSS", "lam": "cv"},
    "monotone": {"use": "SCSS", "shape": "increasing", "lam": "cv"},
    "five folds": {"use": "SCSS", "shape": "increasing", "lam": "cv", "folds": 5},
    "mixed": {"use": "SCSS", "shape": "$shape", "skip": {"truth": ["step"]}},
    "Turlach": {"use": "TurlachSpline", "shape": "increasing", "lam": "cv"},
    "order 3": {"use": "TurlachSpline", "order": 3, "lam": "gcv"},
    "RS": {"use": "RegressionSpline", "shape": "convex"},
    "BS": {"use": "ConstrainedBSpline", "shape": "increasing"},
    "peak": {"use": "SCSS", "shape": "unimodal", "lam": 1},
    "COBS": {"use": "COBS", "shape": "increasing"},
    "median": {"use": "QuantileSpline", "shape": "increasing"},
    "smooth median": {"use": "SmoothQuantile", "shape": "increasing"},
    **PAIR,
}


def planned(path, cores, results="shared", batch=100):
    return plan_study(load_study(path), path.parent / results, batch, cores=cores)


def run_shared(*plans):
    for batches in shared_jobs(plans):
        fit_batches(plans, list(map(Path, batches)), None)
    for plan in plans:
        summarise_study(plan)
    return [load_rows(plan.folder) for plan in plans]


def test_sharing_changes_no_result(write_study, run):
    factors = {"truth": ["logistic", "step"], "design": ["uniform", "tied"]}
    path = write_study(factors, methods=METHODS, replicates=2)
    [together] = run_shared(planned(path, cores=1))
    alone = load_rows(run(path).folder)
    assert "failed" not in {*alone["status"]}
    pd.testing.assert_frame_equal(
        together.drop(columns="seconds"), alone.drop(columns="seconds"), check_exact=True
    )


def test_two_studies_share_a_job_and_keep_their_own_data(write_study, run):
    plans, alone = [], []
    for name, sigma in (("first", [0.4]), ("second", [0.1, 0.4])):
        path = write_study({"sigma": sigma}, name=name, methods=PAIR)
        plans.append(planned(path, cores=2))
        alone.append(load_rows(run(path).folder))
    assert list(map(len, shared_jobs(plans))) == [4, 4]
    for together, expected in zip(run_shared(*plans), alone, strict=True):
        assert together["mspe_grid"].tolist() == expected["mspe_grid"].tolist()


def test_work_is_done_once_and_every_method_is_charged_for_it(write_study, monkeypatch, tmp_path):
    units_of = Units.of

    def slowly(*arguments):
        time.sleep(0.02)
        with (tmp_path / "calls").open("a") as calls:
            calls.write(".")
        return units_of(*arguments)

    plan = planned(write_study(methods=PAIR), cores=1)
    for method in plan.methods.values():
        method.warm_up = False
    monkeypatch.setattr(Units, "of", slowly)
    [rows] = run_shared(plan)
    assert (tmp_path / "calls").read_text() == "." * (len(rows) // 2)
    assert rows["seconds"].min() >= 0.02


def test_a_crash_loses_one_fit_of_one_method(write_study, monkeypatch):
    predict = Brunk.predict

    def fragile(self, X):
        if self.side == "previous" and X[0, 0] > 0:
            os.kill(os.getpid(), signal.SIGKILL)
        return predict(self, X)

    path = write_study(methods=PAIR)
    plan = planned(path, cores=1)
    monkeypatch.setattr(Brunk, "predict", fragile)
    [rows] = run_shared(plan)
    [scenario] = load_study(path).scenarios
    crashes = [scenario.draw(index).x[0] > 0 for index in range(6)]
    assert any(crashes)
    assert (rows["status"] == "failed").tolist() == [*crashes, *[False] * 6]


@pytest.mark.parametrize(
    ("cores", "batch", "names"),
    [
        (1, 100, ["0-6"]),
        (2, 100, ["0-3", "3-6"]),
        (2, 2, ["0-2", "2-4", "4-6"]),
        (8, 100, []),
        (None, 100, []),
    ],
)
def test_only_built_in_methods_share_and_no_core_is_left_idle(write_study, cores, batch, names):
    path = write_study(methods={**PAIR, "line": {"use": "mine.py:Polynomial"}})
    jobs = shared_jobs([planned(path, cores, batch=batch)])
    assert [[Path(file).stem for file in job] for job in jobs] == [[name] * 2 for name in names]


def test_a_method_that_lacks_little_does_not_cut_the_others_batches_small(write_study, run):
    run(write_study(methods={"steps": PAIR["steps"]}, replicates=4), results="my studies/shared")
    plan = planned(write_study(methods=PAIR), cores=2)
    names = [[Path(file).stem for file in method.new] for method in plan.methods.values()]
    assert names == [["4-6"], ["0-3", "3-6"]]


def test_the_command_shares_jobs_and_then_has_nothing_to_do(
    write_study, tmp_path, monkeypatch, capfd
):
    monkeypatch.chdir(tmp_path)
    command = ["study", str(write_study(methods=PAIR)), "--cores", "2"]
    assert main(command) == 0
    assert len(list(tmp_path.glob("results/logs/studies/mine/*_and_others/*.log"))) == 2
    capfd.readouterr()
    assert main(command) == 0
    assert "Nothing to be done" in capfd.readouterr().err


def test_outside_a_study_nothing_is_kept():
    x, y = np.arange(9.0), np.sqrt(np.arange(9.0))
    assert Sample.checked(x, y, None) is not Sample.checked(x, y, None)
    assert SCSS().fit(x, y).y_ is not SCSS().fit(x, y).y_
