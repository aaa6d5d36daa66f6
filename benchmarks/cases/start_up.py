"""The cost of starting Python, importing the library and making a first small fit."""

import compileall
import os
import shutil
import statistics
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import shapesplines
from benchmarks.processes import python
from benchmarks.results import Result

METHODS = {
    **{
        name: f'{name}(shape="increasing")'
        for name in ("SCSS", "TurlachSpline", "QuantileSpline", "COBS", "SmoothQuantile")
    },
    "AdditiveSpline": 'AdditiveSpline({0: shapesplines.Smooth("increasing")})',
    "SCSS with cross-validation": 'SCSS("increasing", lam="cv")',
}
_FIRST_FIT = """
import shapesplines
from benchmarks.data import sample
x, y = sample(50)
model = shapesplines.{}.fit(x[:, None], y)
assert model.gap_ <= 1e-7 and model.violation_ <= 1e-7
print(shapesplines.__file__)
"""


def installed(sizes: Sequence[int]) -> Iterator[Result]:
    for method in METHODS:
        seconds, _ = _after_the_first(method, dict(os.environ))
        yield Result(f"Second import and first fit, {method}", 50, "CPU s", seconds, at_most=2)


def first_use(sizes: Sequence[int]) -> Iterator[Result]:
    """Start each method with no kernels compiled, as after an install."""
    for method in METHODS:
        with tempfile.TemporaryDirectory() as cache:
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            first, _ = python(
                "-W", "ignore", "-c", _FIRST_FIT.format(METHODS[method]), env=environment
            )
            later, _ = _after_the_first(method, environment)
        work = f"First import and fit, {method}"
        yield Result(
            work, 50, "time over a later process's", first / later, at_most=8, seconds=first
        )


def read_only(sizes: Sequence[int]) -> Iterator[Result]:
    """Copy the package, forbid writing to the copy, and start with an empty user cache."""
    with tempfile.TemporaryDirectory() as folder:
        site, cache = Path(folder, "site"), Path(folder, "cache")
        package = _read_only_copy(site)
        files = set(site.rglob("*"))
        environment = os.environ | {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(cache)}
        environment.pop("NUMBA_CACHE_DIR", None)
        seconds, imported = _after_the_first("SCSS", environment)
        sound = imported.parent == package and files == set(site.rglob("*"))
    work = "Second import and first fit, SCSS, read-only install"
    note = "" if sound else "the copy was not used, or was written to"
    yield Result(work, 50, "CPU s", seconds, at_most=2, note=note, failed=not sound)


def _read_only_copy(site: Path) -> Path:
    package, source = site / "shapesplines", Path(shapesplines.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(package, quiet=1)
    if os.geteuid() == 0:
        # Permissions do not stop root, but a file in the place of the cache folder does.
        shutil.rmtree(package / "__pycache__")
        (package / "__pycache__").touch()
    for path in [*package.rglob("*"), package]:
        path.chmod(path.stat().st_mode & ~0o222)
    return package


def _after_the_first(method: str, environment: dict[str, str]) -> tuple[float, Path]:
    script = _FIRST_FIT.format(METHODS[method])
    runs = [python("-W", "ignore", "-c", script, env=environment) for _ in range(4)]
    return statistics.median(seconds for seconds, _ in runs[1:]), Path(runs[-1][1].decode().strip())
