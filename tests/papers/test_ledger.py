"""The rules of the verdicts, the catalogue's coverage, and data that the user supplies."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from paper_replication import overview, web_page
from paper_replication.catalogue import PAPERS, Published, load_paper
from paper_replication.koenker_ng_portnoy_1994.bent_line import fit_bent_line
from paper_replication.ledger import CAUSES, Claim, judge, read_claims, tally, write_claims
from paper_replication.report import paper_claims, write_report
from paper_replication.results import read_values, recompute, replace_if_changed, write_values
from shapesplines.cli import main

ROOT = Path(__file__).parents[2]
FIGURES = {
    "he_ng_1999": "1a 1b 2a 2b 3a 3b",
    "koenker_ng_portnoy_1994": "3.1 3.2 3.3",
    "koenker_ng_1991": "4.1 4.2 4.3",
    "turlach_1997": "2.1 3.1 3.2 3.3 3.4 3.5",
    "chan_2020": "1 2 3 4 A1 A2 A3 A4 A5 A6 A7 A8",
}


@pytest.fixture
def data_folder(tmp_path, monkeypatch):
    """An empty folder as the only place where supplied data are looked for."""
    monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path / "cache")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("SHAPESPLINES_DATA", str(tmp_path))
    return tmp_path


def supply_made_up_schuette(folder):
    rows = (f"{x},{x**2 + 40 * np.sin(x**2):.1f}" for x in range(1, 20))
    (folder / "schuette.csv").write_text("\n".join(["x,y", *rows]))


@pytest.mark.parametrize(
    ("printed", "obtained", "verdict"),
    [
        ("0.0001023", 0.00010239, "replicated"),
        ("0.0001023", 0.00010241, "differs"),
        ("1.01", 1.0055, "replicated"),
        ("1.010", 1.0055, "differs"),
        ("41", 41, "replicated"),
        ("41", 40, "differs"),
        ("8, 7", [8, 7], "replicated"),
        ("8, 7", [7, 8], "differs"),
        ("8, 7", [8, 7, 6], "differs"),
        ("1.5", float("nan"), "differs"),
    ],
)
def test_the_printed_digits_set_the_tolerance(printed, obtained, verdict):
    claim = Published("item", "place", printed, value="found")
    assert judge("paper", claim, {"found": obtained}).verdict == verdict


@pytest.mark.parametrize(
    ("interval", "verdict", "note"),
    [
        ([14.4, 21.576], "replicated", ""),
        ([20.0, float("inf")], "replicated", ""),
        ([21.6, 30.0], "differs", "Cause not known. From 21.6."),
    ],
)
def test_a_chosen_lam_must_lie_in_its_interval(interval, verdict, note):
    claim = Published("item", "place", "21.57", interval="best", reason="From {best[0]}.")
    assert judge("paper", claim, {"best": interval})[-2:] == (verdict, note)


def test_a_difference_says_whether_its_cause_is_known():
    rows = [
        judge("paper", Published("item", "place", "1", value="found", cause=cause), {"found": 2})
        for cause in ("known", "inferred", "unknown")
    ]
    assert [row.note for row in rows] == [
        "Cause known.",
        "Cause known (inferred).",
        "Cause not known.",
    ]
    assert tally(rows) == "3 claims: 0 replicated, 3 differing (2 with a known cause)"
    examples = [example for paper in PAPERS for example in load_paper(paper).examples]
    assert {claim.cause for example in examples for claim in example.claims} <= CAUSES.keys()


def test_the_ledger_keeps_its_columns_and_every_digit(tmp_path):
    rows = [Claim("paper", "Fig. 1: knots", "1.10, 2", "", "not run", 'Say "NA".')]
    write_claims(rows, tmp_path / "claims.csv")
    assert (
        (tmp_path / "claims.csv")
        .read_text()
        .startswith("paper,item,published,obtained,verdict,note\n")
    )
    assert read_claims(tmp_path / "claims.csv") == rows


@pytest.mark.parametrize("paper", PAPERS)
def test_every_figure_of_a_paper_is_drawn_and_has_a_ledger_row(paper):
    examples = load_paper(paper).examples
    items = [claim.item for example in examples for claim in example.claims]
    assert len(set(items)) == len(items)
    for number in FIGURES[paper].split():
        assert any(number in example.figures for example in examples)
        assert any(item.startswith(f"Fig. {number}:") for item in items)


def test_figures_of_data_that_may_not_be_distributed_are_ignored_by_git():
    patterns = (ROOT / "figures/.gitignore").read_text().splitlines()
    for example in (example for paper in PAPERS for example in load_paper(paper).examples):
        for number in example.figures:
            file = Path(f"{example.figure_stem(number)}.png")
            assert any(map(file.match, patterns)) == (
                example.supplied and number not in example.committed
            )


def test_supplied_data_change_the_ledger_but_no_page_in_git(data_folder, recomputed):
    paper = load_paper("koenker_ng_1991")
    folder = data_folder / "report"

    def pages(results):
        write_report(paper, results, folder, data_folder / "figures")
        return (folder / "README.md").read_text(), overview.render(paper_claims(paper, results))

    results = {"motorcycle": recomputed(paper.name, "motorcycle")}
    first, *others = paper_claims(paper, results)
    assert first.verdict == "not run"
    assert "schuette.csv" in first.note
    assert "not run" not in {claim.verdict for claim in others}
    without = pages(results)
    assert "SHAPESPLINES_DATA" in without[0]

    supply_made_up_schuette(data_folder)
    results["schuette"] = recompute(paper.example("schuette"))
    write_values(results, data_folder / "values.json")
    assert paper_claims(paper, results)[0].verdict == "replicated"
    assert pages(read_values([data_folder / "values.json"])) == without
    assert "1 replicated" in (folder / "schuette.md").read_text()


def test_without_the_roofs_the_report_keeps_their_committed_figures(recomputed, tmp_path):
    paper = load_paper("he_ng_1999")
    results = {name: recomputed(paper.name, name) for name in ("temperature", "wind")}
    folder = tmp_path / "paper_replication" / paper.name
    write_report(paper, results, folder, tmp_path / "figures")
    assert "fig2a.png" not in (folder / "README.md").read_text()

    shutil.copy(ROOT / "paper_replication/he_ng_1999/roofs.md", folder)
    write_report(paper, results, folder, tmp_path / "figures")
    committed = ROOT / "paper_replication/he_ng_1999/README.md"
    assert (folder / "README.md").read_text() == committed.read_text()
    assert "fig2a.png" in committed.read_text()


def test_the_committed_figures_of_the_roofs_show_no_observation(recomputed):
    figures = recomputed("he_ng_1999", "roofs").figures
    drawn = {
        number
        for number, figure in figures.items()
        if any(line.get_label() == "data" for line in figure.axes[0].lines)
    }
    assert drawn == figures.keys() - set(load_paper("he_ng_1999").example("roofs").committed)


def test_the_readme_gives_the_counts_of_the_committed_overview():
    readme = " ".join((ROOT / "README.md").read_text().split())
    page = (ROOT / "paper_replication/README.md").read_text()
    [counts] = re.findall(r"the ledger has (.*?)\.", " ".join(page.split()))
    assert counts in readme
    described, printed = re.findall(r"as (?:described|printed)\]\(.*?\) \| (\d+)", page)
    assert f"{described} of its 141 cells" in readme
    assert f"settings give {printed}" in readme


def test_the_web_page_opens_on_the_results_and_needs_no_other_file(tmp_path):
    folder = ROOT / "paper_replication"
    pages = [folder / "README.md", *sorted(folder.glob("*/*.md"))]
    html = web_page.render(pages, tmp_path)
    assert html.index("<table>") < html.index("<p>In all") < html.index("<img")
    assert set(re.findall(r'src="(.{10})', html)) == {"data:image"}
    anchors = set(re.findall(r'href="#(.*?)"', html))
    assert len(anchors) > len(PAPERS)
    assert anchors <= set(re.findall(r'id="(.*?)"', html))


@pytest.mark.parametrize(("shade", "kept"), [(250, True), (100, False)])
def test_a_figure_is_replaced_only_if_it_looks_different(tmp_path, shade, kept):
    picture = Image.new("L", (50, 50), 255)
    picture.save(tmp_path / "old.png")
    before = (tmp_path / "old.png").read_bytes()
    picture.putpixel((3, 3), shade)
    picture.save(tmp_path / "new.png")
    replace_if_changed(tmp_path / "new.png", tmp_path / "old.png")
    assert ((tmp_path / "old.png").read_bytes() == before) == kept


def test_one_paper_builds_alone_and_the_next_run_picks_up_its_data(data_folder):
    def build():
        command = ["shapesplines", "replicate", "koenker_ng_1991", "--results", "my results"]
        done = subprocess.run(
            [sys.executable, "-m", *command],
            cwd=data_folder,
            env=os.environ,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        assert done.stdout.endswith("my results/report.html\n")
        claims = read_claims(data_folder / "my results/claims.csv")
        return claims[0].verdict, "schuette.csv, with the columns" in done.stdout

    assert build() == ("not run", True)
    assert not list(data_folder.glob("my results/studies/*/fits"))
    supply_made_up_schuette(data_folder)
    assert build() == ("replicated", False)
    drawn = {file.name for file in (data_folder / "my results/figures").iterdir()}
    assert drawn == {f"koenker_ng_1991_fig4_{n}.{kind}" for n in "123" for kind in ("png", "pdf")}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["koenker"], "names several papers; choose from koenker_ng_1991, koenker_ng_portnoy_1994"),
        (["meyer"], "names no paper; choose from chan_2020"),
        (["--cores", "0"], "--cores must be a positive"),
    ],
)
def test_the_command_refuses_what_it_cannot_run(words, message, tmp_path, capsys):
    assert main(["replicate", *words, "--results", str(tmp_path / "out")]) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_bent_line_recovers_an_exact_one():
    x, shifted = np.linspace(0, 10, 21), np.arange(21) % 3 == 0
    line = fit_bent_line(x, 1 + 2 * x - 3 * np.maximum(x - 4.2, 0) + 0.5 * shifted, shifted)
    found = [line.bend, *line(np.array([0.0, 1.0, 10.0])), line.model.terms_["shifted"].coef_]
    assert found == pytest.approx([4.2, 1, 3, 21 - 3 * 5.8, 0.5], abs=1e-4)
