"""The cache of kernels, tried on a package of tiny ones."""

import importlib
import os
import shutil
import subprocess
import sys
import time

import numba
import pytest

from shapesplines.compiling import cache, lanes
from shapesplines.compiling.fingerprint import fingerprint
from shapesplines.solvers.quadratic import held_out

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

SOURCES = {
    "__init__.py": "",
    "constants.py": """
from typing import NamedTuple
import numpy as np

SCALE = 2.0
OFFSET = 100.0
TABLE = np.array([0.0, 1000.0])
UNUSED = 7

class Pair(NamedTuple):
    first: float
    second: float
""",
    "parts.py": """
from shapesplines.compiling import inlined
from tiny.constants import SCALE

@inlined
def scaled(value, shift=0.0):
    return SCALE * value + shift
""",
    "kernels.py": '''
from shapesplines.compiling import kernel
from tiny import constants
from tiny.constants import TABLE
from tiny.parts import scaled

@kernel
def total(pair):
    """Add."""
    return scaled(pair.first) + constants.OFFSET + TABLE[1]

@kernel
def unrelated(value):
    return value + 1
''',
}
TOTAL = 1106.0


class Package:
    def __init__(self, root):
        self.folder = root / "tiny"
        self.folder.mkdir()
        self.cache = root / "cache"
        for name, text in SOURCES.items():
            (self.folder / name).write_text(text)

    def edit(self, name, old, new):
        text = (self.folder / name).read_text()
        assert old in text
        (self.folder / name).write_text(text.replace(old, new))

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
            del sys.modules[name]
        cache._announce_compiling.cache_clear()

    def load(self):
        self.forget()
        return importlib.import_module("tiny.kernels")

    def run(self):
        """Return the total, and the names of the kernels that had to be compiled."""
        module = self.load()
        result = module.total(module.constants.Pair(3.0, 4.0))
        assert module.unrelated(1) == 2
        kernels = (module.total, module.unrelated)
        return result, [kernel.__name__ for kernel in kernels if kernel.stats.cache_misses]

    def stored(self):
        return sorted(self.cache.rglob("*.nbc"))


@pytest.fixture
def package(tmp_path, monkeypatch):
    package = Package(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(package.cache))
    # Python's own cache would miss an edit of equal length within the same second.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield package
    package.forget()


def test_compiling_is_announced_once_and_then_never(package, capsys):
    assert package.run() == (TOTAL, ["total", "unrelated"])
    out, err = capsys.readouterr()
    assert (out, err.count("Compiling")) == ("", 1)
    assert package.run() == (TOTAL, [])
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "old", "new", "change"),
    [
        ("constants.py", "SCALE = 2.0", "SCALE = 3.0", 3),
        ("constants.py", "OFFSET = 100.0", "OFFSET = 200.0", 100),
        ("constants.py", "1000.0", "2000.0", 1000),
        ("constants.py", "first: float\n    second", "second: float\n    first", 2),
        ("parts.py", "SCALE * value", "SCALE + value", -1),
        ("parts.py", "shift=0.0", "shift=5.0", 5),
        ("kernels.py", "TABLE[1]", "TABLE[0]", -1000),
    ],
)
def test_an_edit_recompiles_just_the_kernel_that_it_affects(name, old, new, change, package):
    package.run()
    package.edit(name, old, new)
    assert package.run() == (TOTAL + change, ["total"])


def test_the_instructions_behind_lanes_are_part_of_the_fingerprint(monkeypatch):
    before = fingerprint(held_out._sweep, ())
    monkeypatch.setattr(lanes.add_product, "instructions", lanes.load.instructions)
    monkeypatch.setattr("shapesplines.compiling.fingerprint._first_descriptions", {})
    assert fingerprint(held_out._sweep, ()) != before


def test_other_edits_recompile_nothing(package):
    package.run()
    package.edit("constants.py", "UNUSED = 7", "UNUSED = 8")
    package.edit("parts.py", "@inlined", "# A comment.\n@inlined")
    package.edit("kernels.py", "Add.", "Add up.")
    assert package.run() == (TOTAL, [])


def test_a_constant_that_was_set_for_a_while_leaves_no_trace(package):
    module = package.load()
    sys.modules["tiny.parts"].SCALE = 50.0
    module.total(module.constants.Pair(3.0, 4))
    sys.modules["tiny.parts"].SCALE = 2.0
    module.total(module.constants.Pair(3.0, 4.0))  # links the subroutine compiled with 50
    assert package.run()[0] == TOTAL


def flip_a_bit(content):
    damaged = bytearray(content)
    damaged[len(content) // 3] ^= 1
    return damaged


@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-99], flip_a_bit])
def test_a_damaged_file_is_rebuilt(damage, package):
    package.run()
    for path in package.stored():
        path.write_bytes(damage(path.read_bytes()))
    assert package.run() == (TOTAL, ["total", "unrelated"])
    assert package.run() == (TOTAL, [])


def test_files_long_unused_are_removed(package):
    package.run()
    old_total, unrelated = package.stored()
    long_ago = time.time() - 31 * 86_400
    for path in package.stored():
        os.utime(path, (long_ago, long_ago))
    package.load().unrelated(1)
    package.edit("constants.py", "SCALE = 2.0", "SCALE = 3.0")
    package.run()
    assert not old_total.exists()
    assert unrelated.exists()


def test_a_kernel_runs_where_nothing_can_be_stored(package, monkeypatch, capsys):
    monkeypatch.setattr(cache, "_writable_folder", lambda: None)
    assert package.run()[0] == TOTAL
    assert "NUMBA_CACHE_DIR" in capsys.readouterr().err


def test_another_process_and_checkout_share_the_cache(package, tmp_path):
    package.run()
    shutil.copytree(package.folder, tmp_path / "other" / "tiny")
    program = "from tiny.kernels import *; print(total(constants.Pair(3.0, 4.0)))"
    other = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path / "other", capture_output=True, text=True
    )
    assert (other.stdout.strip(), other.stderr) == (str(TOTAL), "")
