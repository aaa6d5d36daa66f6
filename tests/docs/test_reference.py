"""The API reference builds, and describes every public name; the version is stated alike."""

import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import shapesplines

ROOT = Path(__file__).parents[2]
MODULES, BASES = (
    re.search(rf"^{name} := (.*)$", (ROOT / "Makefile").read_text(), re.MULTILINE)[1].split()
    for name in ("API", "API_BASES")
)


def public(module):
    module = importlib.import_module(module)
    return {name: getattr(module, name) for name in module.__all__}


def test_the_reference_has_every_public_name(tmp_path):
    command = [sys.executable, "-m", "pdoc", "--docformat", "numpy", "-o", tmp_path, *MODULES]
    subprocess.run([*command, *BASES], check=True, capture_output=True)
    for module in MODULES:
        page = (tmp_path / f"{module.replace('.', '/')}.html").read_text("utf-8")
        assert [name for name in public(module) if f'id="{name}"' not in page] == []
    page = (tmp_path / "shapesplines.html").read_text("utf-8")
    inherited = [name for name in dir(shapesplines.COBS) if re.fullmatch("[a-z].*[a-z]", name)]
    assert [name for name in inherited if f'id="COBS.{name}"' not in page] == []


@pytest.mark.parametrize("method", shapesplines.methods.registry.METHODS.values())
def test_every_parameter_of_a_method_is_described(method):
    described = re.findall(r"^(\w[\w, ]*?)(?: :.*)?$", inspect.getdoc(method), re.MULTILINE)
    assert set(method().get_params()) <= set(", ".join(described).split(", "))


@pytest.mark.parametrize("module", MODULES)
def test_every_public_name_has_a_docstring(module):
    assert [name for name, value in public(module).items() if not value.__doc__] == []


def test_the_citation_and_the_command_give_the_package_s_version():
    assert f"\nversion: {shapesplines.__version__}\n" in (ROOT / "CITATION.cff").read_text()
    command = [sys.executable, "-m", "shapesplines", "--version"]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert printed == f"shapesplines {shapesplines.__version__}\n"
