"""`shapesplines study`, through Snakemake, from a folder that is not the checkout."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

from shapesplines.cli import main
from shapesplines.studies import load_rows, load_study, run_study

METHODS = {"bad": {"use": "mine.py:Fragile", "trouble": "raise"}}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_study_runs_grows_and_reports(write_study, capfd):
    folder = Path("results/studies/mine")
    assert main(["study", str(write_study(methods=METHODS)), "--batch", "4"]) == 0
    first_rows = load_rows(folder)
    failed = first_rows.query("status == 'failed'")["replicate"].iloc[0]
    assert f"--replay bad 1 {failed}" in capfd.readouterr().out
    for file in folder.glob("fits/*/*"):
        os.utime(file, (1e9, 1e9))  # older than the package, as after another install
    written = {file: file.read_bytes() for file in folder.glob("fits/*/*")}

    shutil.rmtree(".snakemake")  # the results alone must tell what is missing
    assert main(["study", str(write_study(methods=METHODS, replicates=9)), "--report"]) == 0
    assert {file.stem for file in folder.glob("fits/*/*")} == {"0-4", "4-6", "6-9"}
    assert written == {file: file.read_bytes() for file in written}
    pd.testing.assert_frame_equal(load_rows(folder)[:6], first_rows)
    summary = pd.read_csv(folder / "summary.csv")
    assert (summary["n_ok"] + summary["n_failed"]).tolist() == [9]
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert "Percentile bands, scenario 1" in report
    assert report.index("<h2>Ranking") < report.index("<h2>Comparison") < report.index("<img")
    assert "http" not in re.sub(r'src="data:[^"]*"', "", report)


def test_run_study_takes_a_dictionary_and_mends_damage(write_study, capfd):
    write_study()
    method = {"use": "my studies/mine.py:Polynomial", "degree": {"sweep": range(1, 3)}}
    scenarios = {"truth": "cubic", "n": [20, 40], "sigma": 0.1}
    study = {"replicates": 3, "scenarios": scenarios, "methods": {"=p": method}}
    summary = run_study(study, results="out")
    assert summary["method"].tolist() == ["=p[degree=1]", "=p[degree=2]"] * 2
    assert "12/12" in capfd.readouterr().out
    folder = Path("out/studies/study")
    assert {"rate.pdf", "sweep__p_degree.png"} <= {file.name for file in folder.glob("figures/*")}

    shutil.rmtree(".snakemake")
    (folder / "summary.csv").write_text("scenario\n")
    pd.testing.assert_frame_equal(run_study(study, results="out"), summary)
    min(folder.glob("fits/*/*.npz")).write_bytes(b"PK")
    assert run_study(study, results="out")["mspe"].tolist() == summary["mspe"].tolist()
    assert "6/6" in capfd.readouterr().out


def test_sigterm_ends_the_jobs(write_study):
    path = write_study(methods={"m": {"use": "mine.py:Fragile", "trouble": "hang"}})
    code = path.with_name("mine.py")
    code.write_text(code.read_text().replace("time.sleep(", "open('hung', 'w'), time.sleep("))
    with subprocess.Popen([sys.executable, "-m", "shapesplines", "study", path]) as command:
        while not Path("hung").exists():
            assert command.poll() is None
            time.sleep(0.1)
        started = psutil.Process(command.pid).children(recursive=True)
        command.terminate()
    assert command.returncode == 143
    assert len(started) >= 3
    _, alive = psutil.wait_procs(started, timeout=2)
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []
    assert not list(Path("results").rglob("*.npz"))


def test_replay_shows_the_traceback_or_the_scores(write_study, capsys):
    path = write_study(methods=METHODS)
    [scenario] = load_study(path).scenarios
    for index in range(6):
        fails = scenario.draw(index).x[0] > 0
        assert main(["study", str(path), "--replay", "bad", "1", str(index)]) == int(fails)
        out, err = capsys.readouterr()
        assert ("mine.py" in err, "mspe: " in out) == (fails, not fails)
    assert main(["study", str(path), "--replay", "bad", "2", "0"]) == 1
    assert "the scenario must be from 1 to 1" in capsys.readouterr().err


def test_a_misspelt_study_stops_before_anything_is_written(write_study, capsys):
    assert main(["study", str(write_study(methods={"m": {"use": "Cobs"}}))]) == 1
    assert "Did you mean 'COBS'?" in capsys.readouterr().err
    assert not Path("results").exists()
