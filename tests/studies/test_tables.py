import pandas as pd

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
