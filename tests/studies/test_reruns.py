"""What is computed again after a change."""

import subprocess
import sys
from pathlib import Path

import pytest

from shapesplines.files import atomic_path
from shapesplines.studies import load_study
from shapesplines.studies.running import fingerprints
from shapesplines.studies.running.batches import plan_batches
from shapesplines.studies.running.planning import claim, plan_study
from shapesplines.studies.running.sources import PACKAGE, imported_files, text_behind

METHODS = {
    "line": {"use": "mine.py:Polynomial"},
    "fragile": {"use": "mine.py:Fragile", "trouble": "nan"},
    "ridge": {"use": "sklearn.linear_model:Ridge"},
}


def names(path):
    study = load_study(path)
    name_of = fingerprints.Fingerprints(study).folder_name
    return {label: name_of(method) for label, method in study.methods.items()}


def changed(before, after):
    return {label for label in before if before[label] != after[label]}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"replicates": 99, "description": "more"}, set()),
        ({"methods": {"new": {"use": "SCSS"}, **METHODS}}, set()),
        ({"methods": METHODS | {"line": {"use": "mine.py:Polynomial", "degree": 2}}}, {"line"}),
        ({"seed": 2}, {*METHODS}),
        ({"factors": {"n": 21}}, {*METHODS}),
        ({"scores": {"slope": "mine.py:slope"}}, {*METHODS}),
    ],
)
def test_a_change_of_settings(write_study, changes, expected):
    before = names(write_study(methods=METHODS))
    assert changed(before, names(write_study(**{"methods": METHODS, **changes}))) == expected


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("SystemExit(3)", "SystemExit(4)", {"fragile"}),
        ("degree=1", "degree=2", {"line", "fragile"}),  # Fragile inherits it
        ("slope * x", "slope * x + 1", {*METHODS}),  # the truth
        ("def coin(", "def added():\n    pass\n\n\ndef coin(", set()),
    ],
)
def test_an_edit_of_the_users_file(write_study, old, new, expected):
    path = write_study({"truth": "mine.py:line"}, methods=METHODS)
    before = names(path)
    code = path.with_name("mine.py")
    code.write_text(code.read_text().replace(old, new))
    assert changed(before, names(path)) == expected


def test_an_edit_of_a_file_that_the_method_imports(write_study):
    path = write_study(methods=METHODS | {"other": {"use": "other.py:Other"}})
    path.with_name("other.py").write_text("from neighbour import Other")
    code = path.with_name("mine.py").read_text() + "\nOther = Polynomial"
    path.with_name("neighbour.py").write_text(code)
    before = names(path)
    path.with_name("neighbour.py").write_text(code.replace("degree=1", "degree=2"))
    assert changed(before, names(path)) == {"other"}


def test_code_that_looks_up_names_depends_on_its_whole_file(tmp_path):
    file = tmp_path / "code.py"
    file.write_text("def hidden(): return 17\n\ndef entry(): return globals()['hid' + 'den']()\n")
    assert "return 17" in text_behind(file, "entry")


def test_importing_one_method_does_not_depend_on_the_others(tmp_path):
    def files_behind(name):
        (tmp_path / "user.py").write_text(f"from shapesplines import {name}")
        return imported_files([tmp_path / "user.py"], ignore=fingerprints._PRESENTATION)

    cobs, scss = (PACKAGE / "methods" / name for name in ("cobs.py", "scss.py"))
    assert cobs in files_behind("COBS") - files_behind("SCSS")
    assert scss in files_behind("SCSS") - files_behind("COBS")
    assert PACKAGE / "shapes.py" in files_behind("SCSS")


def test_only_methods_that_use_the_kernels_wait_for_them(write_study):
    plan = plan_study(write_study(methods=METHODS | {"scss": {"use": "SCSS"}}), "results", 10)
    assert [plan.labels[name] for name in plan.compiled] == ["scss"]


@pytest.mark.parametrize(
    ("existing", "replicates", "expected"),
    [
        ([], 25, ["0-10", "10-20", "20-25"]),
        (["0-10", "10-13"], 25, ["0-10", "10-13", "13-23", "23-25"]),
        (["4-8"], 12, ["0-4", "4-8", "8-12"]),
        (["0-50", "50-100"], 20, ["0-50"]),
    ],
)
def test_only_missing_replicates_are_planned(tmp_path, existing, replicates, expected):
    for name in existing:
        (tmp_path / f"{name}.npz").touch()
    assert [file.stem for file in plan_batches(tmp_path, replicates, 10)] == expected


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
