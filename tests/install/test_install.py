"""Install the package as a user would, and use it outside the checkout.

Each environment is new. To need no network, it borrows from the present one exactly the packages
that pyproject.toml declares, so an undeclared import fails here as it would for a user.
"""

import csv
import io
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import distribution
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())
DEPENDENCIES = SETTINGS["project"]["dependencies"]
WORKFLOW = SETTINGS["project"]["optional-dependencies"]["workflow"]
# Compiling the kernels anew for each install would take longer than all the rest.
ENVIRONMENT = {
    name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "PIP_"))
} | {"NUMBA_DISABLE_JIT": "1", "PIP_CONFIG_FILE": os.devnull}
# Exact paths are too slow without the kernels, so they borrow those of the checkout.
COMPILED = {
    "NUMBA_DISABLE_JIT": "0",
    "NUMBA_CACHE_DIR": os.getenv("NUMBA_CACHE_DIR", str(ROOT / "src/shapesplines/__pycache__")),
}
STUDY = """
name: mine
seed: 1
replicates: 2
scenarios: {truth: [logistic], error: [normal], n: [12], sigma: [0.4]}
methods:
  scss: {use: SCSS, shape: increasing, lam: 10}
"""


def run(*command, cwd, succeeds=True, **variables):
    done = subprocess.run(
        command, cwd=cwd, env=ENVIRONMENT | variables, capture_output=True, text=True, check=False
    )
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done


def closure(requirements):
    """Name the packages that these requirements bring in."""
    seen, waiting = set(), [Requirement(text) for text in requirements]
    while waiting:
        needed = waiting.pop()
        for extra in {"", *needed.extras}:
            if (key := (canonicalize_name(needed.name), extra)) not in seen:
                seen.add(key)
                further = map(Requirement, distribution(needed.name).requires or [])
                waiting += [
                    r for r in further if not r.marker or r.marker.evaluate({"extra": extra})
                ]
    return {name for name, _ in seen}


def borrow(requirements, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for package in map(distribution, closure(requirements)):
        for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
            if not (folder / top).exists():
                (folder / top).symlink_to(package.locate_file(top))


def install(target, requirements, folder):
    """Make an environment in `folder`, install `target` into it, and return its bin folder."""
    prefix = folder / "environment"
    venv.create(prefix, symlinks=True)
    borrow(requirements, Path(sysconfig.get_path("purelib", "venv", {"base": prefix})))
    borrow(SETTINGS["build-system"]["requires"], folder / "builder")
    pip = [sys.executable, "-m", "pip", "--python", prefix / "bin/python", "install", "--no-index"]
    options = ["--no-build-isolation", "--no-cache-dir", "--no-compile"]
    run(*pip, *options, target, cwd=folder, PYTHONPATH=str(folder / "builder"))
    return prefix / "bin"


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the present sources, committed or not."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("src", "data", "workflows", "profiles", "paper_replication"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in (".gitignore", "README.md", "pyproject.toml", "Snakefile"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], ["commit", "--message", "Sources"]):
        run(*git, *command, cwd=folder, GIT_CONFIG_GLOBAL=os.devnull)
    return folder


def check_library_command_and_data(programs, folder):
    script = (
        "import shapesplines; from shapesplines import datasets\n"
        "assert len(datasets.load('mammals')) == 107\n"
        "datasets.load('moisture').to_excel('moisture.xlsx', index=False)\n"
        "print(shapesplines.__file__, datasets.locate('mammals'), sep='\\n')"
    )
    for path in run(programs / "python", "-c", script, cwd=folder).stdout.splitlines():
        assert Path(path).resolve().is_relative_to(programs.parent.resolve())
    options = "--weights weight --shape concave --lam 0.4 --plot fit.png --save fit.json"
    fitted = run(programs / "shapesplines", "fit", "moisture.xlsx", *options.split(), cwd=folder)
    rows = list(csv.reader(io.StringIO(fitted.stdout)))[1:]
    residual_sum = sum(float(w) * (float(y) - float(fit)) ** 2 for _, y, w, fit in rows)
    assert residual_sum == pytest.approx(0.0337, abs=2e-4)  # Turlach (1997), Figure 3.1
    assert (folder / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_the_plain_library_brings_neither_snakemake_nor_jupyter():
    assert not [name for name in closure(DEPENDENCIES) if name.startswith(("snakemake", "jupyter"))]


def test_plain_install_from_a_git_url(repository, tmp_path):
    programs = install(f"git+{repository.as_uri()}", DEPENDENCIES, tmp_path)
    check_library_command_and_data(programs, tmp_path)
    run(programs / "shapesplines", "predict", "fit.json", "--at=1", "--out=at.tex", cwd=tmp_path)
    assert "tabular" in (tmp_path / "at.tex").read_text()
    for command in ("study", "replicate"):
        refused = run(programs / "shapesplines", command, "mine", cwd=tmp_path, succeeds=False)
        assert "workflow extra" in refused.stderr
        assert "Traceback" not in refused.stderr
    assert list(tmp_path.glob("environment/lib/*/site-packages/shapesplines/replication/Snakefile"))


def test_wheel_with_the_workflow_extra(repository, tmp_path):
    # By way of the source archive, as a release is built.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=repository)
    (wheel,) = tmp_path.glob("*.whl")
    programs = install(f"{wheel}[workflow]", DEPENDENCIES + WORKFLOW, tmp_path)
    check_library_command_and_data(programs, tmp_path)
    (tmp_path / "mine.yaml").write_text(STUDY)
    run(programs / "shapesplines", "study", "mine.yaml", "--cores", "1", cwd=tmp_path)
    with open(tmp_path / "results/studies/mine/summary.csv") as summary:
        (row,) = csv.DictReader(summary)
    assert (row["method"], row["n_ok"], row["n_failed"]) == ("scss", "2", "0")

    # The quickest paper; the workflow reads the other papers' studies on its way.
    command = ["replicate", "koenker_ng_p", "--results", "out"]
    run(programs / "shapesplines", *command, cwd=tmp_path, **COMPILED)
    with open(tmp_path / "out/claims.csv") as ledger:
        verdicts = {row["item"]: row["verdict"] for row in csv.DictReader(ledger)}
    assert verdicts["Fig. 3.2: points interpolated"] == "replicated"
    assert (tmp_path / "out/figures/koenker_ng_portnoy_1994_fig3_2.png").is_file()
    assert "Chappell" in (tmp_path / "out/report.html").read_text()
