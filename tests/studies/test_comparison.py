"""The table for a paper, the ranking, and the fitted rates."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from shapesplines.studies import load_study
from shapesplines.studies.reporting import comparison, summaries
from shapesplines.studies.reporting.figures import error_against_n
from shapesplines.studies.reporting.tables import to_latex, to_markdown

LABELS = {"truth": "t", "error": "e", "design": "d", "sigma": 1, "tau": "mean"}


@pytest.fixture
def compared():
    """The spread between data sets hides every difference, unless they are paired."""
    shared = np.linspace(1, 3, 40)
    errors = {
        "close": shared + 0.01,
        "best": shared,
        "noisy": shared + 0.02 + np.resize([-0.5, 0.5], 40),
        "fragile": np.where(shared < 2, shared / 2, np.nan),
    }
    rows = pd.DataFrame(
        {"scenario": number, "n": n, "method": method, "replicate": index, "mspe": value / n}
        for number, n in enumerate([100, 1000], start=1)
        for method, values in errors.items()
        for index, value in enumerate(values)
    ).assign(**LABELS, seconds=1.0, reason=None, warning=None, lam=None)
    rows["status"] = np.where(rows["mspe"].isna(), "failed", "ok")
    summary = summaries.summarise(rows)
    differences = summaries.paired_differences(rows)
    return comparison.compare(summary, differences, {1: "mspe", 2: "mspe"}), summary


def test_bold_follows_the_paired_comparison_and_failing_does_not_win(compared):
    table, summary = compared
    assert table.query("bold")["method"].tolist() == ["best", "noisy"] * 2
    ranked = comparison.ranking(table, summary)
    assert ranked["method"].tolist() == ["best", "close", "noisy", "fragile"]
    assert ranked["ratio_to_best"][:3].tolist() == pytest.approx([1, 1.005, 1.01])


def test_cells_share_one_power_of_ten(compared):
    table, _ = compared
    assert "in units of 10^-3: the mean over 40 replicates" in comparison.caption(table, 40, 1)
    readable = comparison.readable_comparison(table)
    assert (
        to_markdown(readable)
        .splitlines()[2]
        .startswith("| 100 | 20.10 (0.95) | **20.00 (0.95)** |")
    )
    assert r"\textbf{2.00 (0.09)}" in to_latex(readable)


def test_the_figure_gives_the_rate(compared):
    legend = error_against_n(compared[0]).axes[0].get_legend()
    assert "best: rate $n^{-1.00}$" in [text.get_text() for text in legend.get_texts()]


def test_an_extension_of_chan_has_its_column_beside_the_published_ones(run):
    others = dict.fromkeys(load_study({"extends": "chan"}).methods.keys() - {"Brunk"})
    study = {
        "extends": "chan",
        "replicates": 2,
        "scenarios": {"n": [50, 60]},
        "methods": others | {"mine": {"use": "sklearn.linear_model:Ridge"}},
    }
    folder = Path(run(study).folder)
    table = pd.read_csv(folder / "table1.csv", index_col=[0, 1, 2]).sort_index()
    assert len(table) == 5 * 3 * 2
    assert table.loc[(1, "normal", "Brunk"), "published_x100"] == 2.69
    summary = pd.read_csv(folder / "summary.csv")
    [mine] = summary.query("truth == 'dip' and error == 't' and n == 50 and method == 'mine'")[
        "mspe"
    ]
    assert table.loc[(4, "t", "mine"), "mspe_x100"] == pytest.approx(100 * mine)
    assert "| 1 | normal | published | -- | 2.69 (0.08) |" in (folder / "table1.md").read_text()
