"""What is computed again after a change, and what is never kept."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import shapesplines
from shapesplines.files import atomic_path
from shapesplines.studies import load_curves, load_rows, load_study
from shapesplines.studies.reporting.results import tables_are_current
from shapesplines.studies.running.fingerprints import Fingerprints
from shapesplines.studies.running.jobs import fit_batches
from shapesplines.studies.running.planning import claim, plan_study
from shapesplines.studies.running.sources import imported_files

LINE = {"use": "mine.py:Polynomial"}
METHODS = {
    "line": LINE,
    "other": {"use": "other.py:Other"},
    "ridge": {"use": "sklearn.linear_model:Ridge"},
}


@pytest.fixture
def write_study(write_study):
    folder = write_study().parent
    (folder / "other.py").write_text("from neighbour_of_other import Polynomial as Other")
    shutil.copy(folder / "mine.py", folder / "neighbour_of_other.py")
    shutil.copy(folder / "mine.py", folder / "truths.py")
    return write_study


def new_fits(plan):
    return {method.label: method.new_fits for method in plan.methods.values() if method.new_fits}


def planned(path, size=100):
    return plan_study(load_study(path), path.parents[1] / "results", size)


def edit(file, old, new):
    file.write_text(file.read_text().replace(old, new))


def comparable_rows(plan):
    return load_rows(plan.folder).drop(columns="seconds")


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"replicates": 4, "description": "more", "time_limit": 9}, {}),
        ({"scores": ["variance", "derivative_error"]}, {}),
        ({"replicates": 8}, dict.fromkeys(METHODS, 2)),
        ({"methods": {"new": LINE, **METHODS}}, {"new": 6}),
        ({"methods": METHODS | {"line": LINE | {"degree": 2}}}, {"line": 6}),
        ({"factors": {"n": [10, 20, 30]}}, dict.fromkeys(METHODS, 12)),
        ({"factors": {"truth": ["truths.py:line", "logistic"]}}, dict.fromkeys(METHODS, 6)),
        ({"seed": 2}, dict.fromkeys(METHODS, 6)),
        ({"grid": 50}, dict.fromkeys(METHODS, 6)),
        ({"scores": {"slope": "mine.py:slope"}}, dict.fromkeys(METHODS, 6)),
    ],
)
def test_a_change_of_settings(write_study, run, changes, expected):
    run(write_study(methods=METHODS))
    assert new_fits(planned(write_study(**{"methods": METHODS, **changes}))) == expected


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("mine.py", {"line": 12}),
        ("neighbour_of_other.py", {"other": 12}),
        ("truths.py", dict.fromkeys(METHODS, 6)),
    ],
)
def test_an_edit_of_a_file(write_study, run, file, expected):
    path = write_study({"truth": ["truths.py:line", "step"]}, methods=METHODS)
    run(path)
    edit(path.with_name(file), "degree=1", "degree=2")
    assert new_fits(planned(path)) == expected


def test_a_file_among_installed_packages_is_watched_too(write_study, run):
    path = write_study(methods={"m": {"use": "site-packages/shipped.py:Polynomial"}})
    file = path.parent / "site-packages/shipped.py"
    file.parent.mkdir()
    shutil.copy(path.with_name("mine.py"), file)
    run(path)
    edit(file, "degree=1", "degree=2")
    assert new_fits(planned(path)) == {"m": 6}


def test_a_study_that_grew_in_steps_equals_one_run_at_once(write_study, run):
    run(write_study({"n": [20]}, replicates=5), size=3)
    run(write_study({"n": [30, 20]}, replicates=2), size=3)
    path = write_study({"n": [10, 20, 30]}, replicates=7)
    grown = run(path, size=4)
    assert new_fits(grown) == {"line": 21 - 5 - 2}
    fresh = run(path, results="fresh")
    pd.testing.assert_frame_equal(comparable_rows(grown), comparable_rows(fresh))
    curves = (load_curves(plan.folder, "line", n=30).fits for plan in (grown, fresh))
    np.testing.assert_array_equal(*curves)
    assert planned(path).batches == grown.batches


def test_fits_stopped_by_the_time_limit_get_another_chance_under_a_longer_one(write_study, run):
    methods = {"slow": {"use": "mine.py:Fragile", "trouble": "hang"}, "line": LINE}
    write_study(methods=methods)
    edit(write_study().with_name("mine.py"), "sleep(600)", "sleep(1.2)")
    first = run(write_study(methods=methods, time_limit=0.3, replicates=3))
    assert "failed" in {*load_rows(first.folder)["status"]}
    assert not new_fits(planned(write_study(methods=methods, time_limit=0.3, replicates=3)))
    second = run(write_study(methods=methods, time_limit=60, replicates=3))
    assert new_fits(second) == {"slow": 3}
    assert {*load_rows(second.folder)["status"]} == {"ok"}


@pytest.mark.parametrize("undone", [False, True])
def test_an_edit_after_planning_stores_nothing(write_study, undone):
    path = write_study()
    plan = planned(path)
    edit(path.with_name("mine.py"), "degree=1", "degree=2")
    if undone:
        edit(path.with_name("mine.py"), "degree=2", "degree=1")
    [[file]] = plan.batches.values()
    with pytest.raises(ValueError, match=r"mine\.py was edited while the study was running"):
        fit_batches([plan], [Path(file)], None)
    assert not Path(file).exists()


def test_an_edit_during_a_job_stores_nothing(write_study):
    path = write_study(methods={"late": {"use": "late.py:Late"}})
    path.with_name("imported_late.py").write_text("LEVEL = 0")
    path.with_name("late.py").write_text(
        "from pathlib import Path\n"
        "class Late:\n"
        "    def fit(self, X, y):\n"
        "        Path(__file__).with_name('imported_late.py').write_text('LEVEL = 1')\n"
        "    def predict(self, X):\n"
        "        from imported_late import LEVEL\n"
        "        return 0 * X + LEVEL\n"
    )
    plan = planned(path)
    [[file]] = plan.batches.values()
    with pytest.raises(ValueError, match=r"imported_late\.py was edited"):
        fit_batches([plan], [Path(file)], None)
    assert not Path(file).exists()


@pytest.mark.parametrize("damage", ["empty", "cut", "flipped"])
def test_a_damaged_batch_is_made_again(write_study, run, damage):
    path = write_study()
    plan = run(path, size=3)
    before = comparable_rows(plan)
    file = Path(plan.batches["line"][1])
    content = file.read_bytes()
    flipped = content[:600] + bytes([content[600] ^ 1]) + content[601:]
    file.write_bytes({"empty": b"", "cut": content[:-50], "flipped": flipped}[damage])
    with pytest.raises(ValueError, match="damaged"):
        load_curves(plan.folder, "line")
    assert new_fits(run(path, size=3)) == {"line": 3}
    pd.testing.assert_frame_equal(comparable_rows(plan), before)


@pytest.mark.parametrize("name", ["summary.csv", "comparison.tex", "study.json"])
def test_a_damaged_table_is_noticed(write_study, run, name):
    plan = run(write_study())
    assert tables_are_current(Path(plan.folder), plan.fingerprint)
    edit(Path(plan.folder, name), "logistic", "logistix")
    assert not tables_are_current(Path(plan.folder), plan.fingerprint)


def test_an_extension_reuses_its_parents_fits_from_another_folder(write_study, run, tmp_path):
    parent = run(write_study({"truth": "truths.py:line"}, methods=METHODS))
    child = tmp_path / "child.yaml"
    child.write_text(
        "extends: my studies/study.yaml\n"
        "replicates: 7\n"
        "methods: {ridge: null, cubic: {use: 'my studies/mine.py:Polynomial', degree: 3}}\n"
    )
    plan = run(child)
    assert new_fits(plan) == {"line": 1, "other": 1, "cubic": 7}
    expected = load_curves(parent.folder, "other").fits
    shutil.rmtree(parent.folder)
    np.testing.assert_array_equal(load_curves(plan.folder, "other").fits[:6], expected)
    assert not new_fits(run(child))


def test_a_method_depends_neither_on_the_others_nor_on_reporting(write_study, tmp_path):
    def files_behind(name):
        (tmp_path / "user.py").write_text(f"from shapesplines import {name}")
        return imported_files([tmp_path / "user.py"], for_fitting=True)

    def file_of(value):
        return Path(sys.modules[value.__module__].__file__).resolve()

    assert file_of(shapesplines.COBS) in files_behind("COBS") - files_behind("SCSS")
    assert file_of(shapesplines.SCSS) in files_behind("SCSS") - files_behind("COBS")
    assert file_of(shapesplines.Convex) in files_behind("SCSS")
    study = load_study(write_study(methods={"scss": {"use": "SCSS"}}))
    watched = set(map(Path, Fingerprints(study).stamps(study.methods["scss"])))
    assert file_of(shapesplines.load) not in watched
    assert not [file for file in watched if file.parent.name == "reporting"]


def test_only_methods_that_use_the_kernels_wait_for_them(write_study):
    plan = planned(write_study(methods=METHODS | {"scss": {"use": "SCSS"}}))
    assert [method.label for method in plan.methods.values() if method.compiled] == ["scss"]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "table.csv"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(target) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(target, "old")]


def test_a_killed_run_leaves_neither_a_lock_nor_a_partial_file(tmp_path):
    code = (
        "import sys; from shapesplines.files import atomic_path\n"
        "from shapesplines.studies.running.planning import claim\n"
        "claim('.')\n"
        "with atomic_path('rows.csv') as file:\n"
        "    file.write_text('half'); print(flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, **pipes) as other:
        other.stdout.readline()
        with pytest.raises(ValueError, match="Another run"):
            claim(tmp_path)
        other.kill()
    assert len(list(Path(tmp_path).glob("*.csv"))) == 1
    claim(tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == [".lock"]
