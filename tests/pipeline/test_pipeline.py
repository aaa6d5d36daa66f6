"""The real pipeline with few replicates, started through make in a copy of the checkout."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.optimize import isotonic_regression

from paper_replication.ledger import read_claims, tally
from shapesplines.studies import load_rows, load_study
from shapesplines.studies.running.logs import read_usage

ROOT = Path(__file__).parents[2]
CHAN = ROOT / "workflows/studies/chan.yaml"
COMMITTED = ("figures", "paper_replication")
REPLICATES = 3
QUICK = ("quick", f"REPLICATES={REPLICATES}")


def copy_checkout(folder):
    ignore = shutil.ignore_patterns("__pycache__")
    for name in (*COMMITTED, "workflows", "profiles", "data", "src"):
        shutil.copytree(ROOT / name, folder / name, ignore=ignore)
    for name in ("Makefile", "Snakefile", "environment.yml"):
        shutil.copy(ROOT / name, folder)
    return folder


def make_command(*words):
    """Use the present environment, without installing into it."""
    return [
        "make",
        "--no-print-directory",
        f"VENV={sys.prefix}",
        f"--old-file={sys.prefix}/installed",
        *words,
    ]


def environment(**variables):
    """Leave out the options of a `make test` round these tests."""
    return os.environ | {"MAKEFLAGS": "", "ARGS": "", "PROFILE": ""} | variables


def make(folder, *words, **variables):
    done = subprocess.run(
        make_command(*words),
        cwd=folder,
        env=environment(**variables),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def written(folder, pattern):
    return {file: file.stat().st_mtime_ns for file in folder.glob(pattern) if file.is_file()}


def committed(folder):
    patterns = ("figures/**/*", "paper_replication/**/*.md")
    return [written(folder, pattern) for pattern in patterns]


def has_finished_a_batch(log):
    return log.is_file() and re.search(r"Finished jobid: \d+ \(Rule: fit_", log.read_text())


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A quick run that was killed after its first jobs, and started again."""
    folder = copy_checkout(tmp_path_factory.mktemp("checkout"))
    results, batches = folder / "results/quick", "studies/*/fits/*/[0-9]*.npz"
    log = results / "logs/snakemake.log"
    before = committed(folder)
    # Two jobs, one after the other, on any machine.
    (folder / "sizes.yaml").write_text("batch: 2\n")
    command = make_command(*QUICK, "ARGS=--cores 1 --configfile sizes.yaml")
    with subprocess.Popen(
        command, cwd=folder, env=environment(), start_new_session=True
    ) as process:
        try:
            while not has_finished_a_batch(log) and process.poll() is None:
                time.sleep(0.1)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
    survivors = written(results, batches)
    output = make(folder, *QUICK)
    return SimpleNamespace(
        output=output,
        folder=folder,
        results=results,
        committed=before,
        survivors=survivors,
        batches=written(results, batches),
    )


def test_a_killed_run_resumes(run):
    kept = run.survivors.items() & run.batches.items()
    assert 0 < len(kept) < len(run.batches)
    assert not list(run.results.rglob(".unfinished*"))
    assert "Nothing to be done" in make(run.folder, *QUICK)


def test_a_quick_run_leaves_the_full_runs_outputs_alone(run):
    assert committed(run.folder) == run.committed
    assert [path.name for path in run.results.parent.iterdir()] == ["quick"]
    assert (run.results / "figures/chan_2020_table1.png").is_file()


def test_table_1_has_every_published_cell_and_no_failed_fit(run):
    table = pd.read_csv(run.results / "chan/table1.csv")
    assert ",".join(table.columns) == (
        "example,error,method,mspe_x100,se_x100,n_ok,n_failed,published_x100,published_se_x100"
    )
    assert len(table) == 5 * 3 * 13
    assert table["n_failed"].sum() == 0
    published = pd.read_csv(ROOT / "paper_replication/chan_2020/table1_published.csv").dropna()
    cells = table.merge(published, on=["example", "error", "method"], suffixes=("", "_paper"))
    assert cells["published_x100"].tolist() == cells["mspe_x100_paper"].tolist()
    assert cells["n_ok"].tolist() == [REPLICATES] * len(published)


def test_the_table_as_printed_has_the_same_columns_on_the_printed_scales(run):
    described, printed = (
        pd.read_csv(run.results / f"chan/{name}.csv") for name in ("table1", "table1_as_printed")
    )
    assert printed.columns.equals(described.columns)
    assert printed["n_ok"].sum() == 141 * REPLICATES
    # The noise alone puts the noisy score at 10 sigma^2.
    noisy = printed[printed["method"].str.startswith(("RS", "BS"))]
    assert noisy["mspe_x100"].between(1.4, 2.6).all()


def test_a_run_says_little_and_ends_with_the_verdicts_and_the_file_to_open(run):
    lines = run.output.splitlines()
    assert len(lines) < 20
    assert f"In all, {tally(read_claims(run.results / 'claims.csv'))}" in lines
    assert lines[-1] == "Open results/quick/report.html"
    assert "shortened" in (run.results / "report.html").read_text()
    assert make(run.folder, *QUICK).endswith(lines[-1] + "\n")


def test_a_failed_run_says_why(run):
    command = make_command(*QUICK, "ARGS=no_such_paper")
    done = subprocess.run(
        command, cwd=run.folder, env=environment(), capture_output=True, text=True
    )
    assert done.returncode != 0
    assert "no_such_paper" in done.stderr


def test_the_ledger_judges_all_five_papers(run):
    claims = pd.read_csv(run.results / "claims.csv")
    assert claims["paper"].nunique() == 5
    assert set(claims["verdict"]) <= {"replicated", "differs", "not run"}
    notes = claims.loc[claims["verdict"] == "differs", "note"]
    assert notes.str.match("Cause (not )?known").all()


def test_a_cell_of_table_1_agrees_with_a_direct_computation(run):
    [scenario] = (
        scenario
        for scenario in load_study(CHAN).scenarios
        if (scenario.labels["truth"], scenario.labels["error"]) == ("cubic", "t")
    )
    errors = []
    for data in map(scenario.draw, range(REPLICATES)):
        order = data.x.argsort()
        errors.append(isotonic_regression(data.y[order]).x - data.x[order] ** 3 / 1000)
    table = pd.read_csv(run.results / "chan/table1.csv", index_col=[0, 1, 2]).sort_index()
    assert table.loc[2, "t", "Brunk"]["mspe_x100"] == pytest.approx(100 * np.square(errors).mean())


def test_results_do_not_depend_on_cores_batches_or_the_other_methods(run, tmp_path):
    settings = yaml.safe_load(CHAN.read_text())
    method = {"SCSS-Mixed": settings["methods"]["SCSS-Mixed"]}
    settings["scenarios"]["truth"] = settings["scenarios"]["truth"][::-1]
    settings["scenarios"]["error"] = "t"
    file = tmp_path / "another study.yaml"
    file.write_text(yaml.safe_dump(settings | {"replicates": REPLICATES, "methods": method}))
    make(run.folder, "study", f"STUDY={file}", f"ARGS=--cores 1 --batch 2 --results {tmp_path}")

    def rows(results):
        chosen = load_rows(results / "studies/chan").query("method == 'SCSS-Mixed'")
        ordered = chosen.query("error == 't'").sort_values(["truth", "replicate"])
        return ordered.drop(columns=["scenario", "seconds"]).to_csv(index=False)

    assert rows(tmp_path) == rows(run.results)


def test_editing_a_method_refits_that_method_only(run, tmp_path):
    folder = shutil.copytree(run.folder, tmp_path / "edited")
    with (folder / "src/shapesplines/methods/cobs.py").open("a") as file:
        file.write("EDITED = True\n")
    plan = make(folder, *QUICK, "ARGS=--dry-run", PYTHONPATH=str(folder / "src"))
    assert re.findall(r"Study chan\w*: fitting (\S+)-", plan) == ["COBS"]
    assert "Chan et al., Table 1" in plan


def test_committed_figures_do_not_stand_in_for_a_run(tmp_path):
    folder = copy_checkout(tmp_path)
    (folder / "figures/chan_2020_table1.png").touch()
    for figure in folder.glob("figures/*.png"):
        figure.touch()
        figure.with_suffix(".pdf").touch()
    lines = [line.split("\t") for line in make(folder, "ARGS=--summary").splitlines()]
    plans = {line[0]: line[-1] for line in lines if line[0].startswith(COMMITTED)}
    assert "figures/chan_2020_table1.png" in plans
    assert set(plans.values()) == {"update pending"}


def test_each_job_records_its_time_and_memory(run):
    jobs = {job["job"]: job for job in read_usage(run.results / "logs")}
    assert any("_and_others/" in name for name in jobs)
    assert jobs["chan_table1"]["cpu_seconds"] > 0
    # Python with NumPy takes more than the lower limit; a wrong unit would miss either by far.
    assert 20 < jobs["chan_table1"]["peak_mib"] < 1024
