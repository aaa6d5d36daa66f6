"""The pages' links lead somewhere, and the docstrings' examples hold."""

import doctest
import re
from pathlib import Path

import pytest

from shapesplines.methods import scss, shape_testing

ROOT = Path(__file__).parents[2]
PATTERNS = ("*.md", "data/*.md", "docs/*.md", "paper_replication/**/*.md")
PAGES = sorted(page for pattern in PATTERNS for page in ROOT.glob(pattern))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_relative_links_exist(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("module", [scss, shape_testing], ids=lambda module: module.__name__)
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
