"""Run the examples of the README and of every docs page.

A page's ``python`` blocks run in order in one namespace, in an empty folder, and so do the
``$ shapesplines fit`` and ``predict`` lines of its ``console`` blocks. On the line before a block,
``<!-- not run -->`` skips it, and ``<!-- file: NAME -->`` writes it to that file.
"""

import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from shapesplines.cli import main

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(
    r"^(?:<!-- (?P<mark>not run|file: \S+) -->\n+)?```(?P<language>\w*)\n(?P<text>.*?)^```",
    re.MULTILINE | re.DOTALL,
)
COMMAND = re.compile(r"^\$ shapesplines ((?:fit|predict) .*)", re.MULTILINE)


def examples(page):
    return [
        block for block in BLOCK.finditer(page.read_text("utf-8")) if block["mark"] != "not run"
    ]


PAGES = [
    page
    for page in [
        *sorted(ROOT.glob("*.md")),
        ROOT / "data/README.md",
        *sorted(ROOT.glob("docs/*.md")),
    ]
    if any(
        block["language"] == "python" or COMMAND.search(block["text"]) for block in examples(page)
    )
]


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    plt.switch_backend("agg")
    namespace = {"__name__": "__main__"}
    for block in examples(page):
        if block["mark"]:
            path = tmp_path / block["mark"].removeprefix("file: ")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(block["text"], encoding="utf-8")
        elif block["language"] == "python":
            # Padded, so that a traceback gives the line of the page.
            padding = "\n" * block.string.count("\n", 0, block.start("text"))
            exec(compile(padding + block["text"], page, "exec"), namespace)
        elif block["language"] == "console":
            for command in COMMAND.findall(block["text"].replace("\\\n", " ")):
                assert main(shlex.split(command, comments=True)) == 0, capsys.readouterr().err
    plt.close("all")
