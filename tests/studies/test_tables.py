import shutil
import subprocess

import pandas as pd
import pytest

from shapesplines.studies.reporting.cells import Cell
from shapesplines.studies.reporting.pages import page
from shapesplines.studies.reporting.tables import to_latex, to_markdown

FRAME = pd.DataFrame({"n_ok": ["a|b <i>", r"5% of \x & $"], "mean": [0.123456, None]})


def test_markdown_cells_stay_text():
    assert to_markdown(FRAME).splitlines() == [
        "| n_ok | mean |",
        "| :-- | --: |",
        r"| a\|b \<i> | 0.1235 |",
        r"| 5% of \\x & \$ |  |",
    ]


def test_latex_cells_stay_text():
    lines = to_latex(FRAME).splitlines()
    assert lines[0] == r"\begin{tabular}{lr}"
    assert lines[2] == r"n\_ok & mean \\"
    assert lines[5] == r"5\% of \textbackslash{}x \& \$ &  \\"


def test_html_cells_stay_text():
    html = page("<i>", "<i>", {"<i>": FRAME, "": "<i>"})
    assert "<i>" not in html
    assert "a|b &lt;i&gt;" in html


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize("points", [10, 11, 12])
def test_large_tables_fit_the_page(tmp_path, points):
    keys = {"truth": "MW" * 30, "error": "contaminated(share=0.1, scale=10)", "λ": range(90)}
    wide = {f"SCSS-Monotone[lam={index}]": Cell("12.34 (0.56)†", True) for index in range(13)}
    tables = [to_latex(pd.DataFrame(keys | wide), repeated=3)]
    # Each width in turn, so that some table is the widest that is left in one piece.
    tables += [to_latex(pd.DataFrame([["000"] * count] * 70)) for count in range(10, 20)]
    (tmp_path / "page.tex").write_text(
        rf"\documentclass[{points}pt]{{article}}\usepackage{{booktabs}}\begin{{document}}"
        + "\n\n".join(["", *tables])
        + r"\end{document}",
        encoding="utf-8",
    )
    command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "page.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert "Overfull" not in (tmp_path / "page.log").read_text(errors="replace")
    assert tables[0].count("12.34") == 90 * 13
