"""The verdicts on Chan et al.'s simulation."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from paper_replication.catalogue import load_paper
from paper_replication.chan_2020 import cells, statements, variants
from paper_replication.chan_2020.monte_carlo import Estimate, scored_rows
from paper_replication.report import example_claims
from paper_replication.results import recompute
from shapesplines.studies import load_study
from shapesplines.studies.reporting.collecting import collect
from shapesplines.studies.running.batches import run_batch

STUDY = Path(__file__).parents[2] / "workflows/studies/chan.yaml"
PAPER = load_paper("chan_2020")
METHODS = (*statements.RIVALS, "SCSS-Monotone", "SCSS-Convex", "SCSS-Mixed")
REPLICATES = 2


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, study = tmp_path_factory.mktemp("chan"), load_study(STUDY)
    batches = {method: [folder / f"{method}.npz"] for method in METHODS}
    for method, [file] in batches.items():
        run_batch(study, study.methods[method], range(REPLICATES), file, warm_up=False)
    collect(study, batches, REPLICATES, folder)
    return folder


def test_a_cell_is_judged_on_the_combined_standard_error():
    def verdict(mean, **others):
        found = {cells.AS_STATED: Estimate(mean, 0.04), **others}
        return cells.judge_cell((1, "t", "SS"), Estimate(2, 0.03), found)[-2:]

    assert verdict(2.09) == ("replicated", "z = +1.8.")
    assert verdict(1.9) == ("differs", "z = -2.0. No choice tried agrees.")
    assert verdict(2.5, near=Estimate(2.05, 0.04), far=Estimate(3, 0.04)) == (
        "differs",
        "z = +10.0. Agrees with: near, 2.05 (0.04).",
    )


@pytest.mark.parametrize(("advantage", "helps", "hurts"), [(0.1, True, False), (-0.1, False, True)])
def test_pairing_finds_differences_far_smaller_than_the_spread(advantage, helps, hurts):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        product(range(1, 6), ["normal"], range(30), METHODS),
        columns=["example", "error", "replicate", "method"],
    )
    shared = rng.exponential(5, 30)[rows["replicate"]]
    ours = rows["method"].str.startswith("SCSS")
    rows["at_data"] = shared - advantage * ours + rng.normal(0, 0.02, len(rows))
    values = statements.conclusions(rows).values
    assert (values["helps_holds"], values["best_holds"], values["wrong_hurts"]) == (
        helps,
        helps,
        hurts,
    )


def test_variants_refit_the_studys_own_data_sets(folder, monkeypatch):
    rows = scored_rows(folder).query("method == 'RS-Mixed'")
    monkeypatch.setattr(variants, "KNOT_COUNTS", (None, 3))
    found = variants.shifts(folder, rows, REPLICATES)
    assert len(found) == 5
    for changes in found.values():
        assert changes["None knots"] == pytest.approx((0, 0), abs=1e-9)
        assert abs(changes["3 knots"].mean) > 1e-6


def test_every_printed_cell_of_table_1_has_a_row_with_the_studys_value(folder):
    results = recompute(PAPER.example("cells"), folder, REPLICATES)
    printed = pd.read_csv(cells.PUBLISHED, dtype=str).dropna()
    assert [claim.published for claim in results.claims] == [
        f"{row.mspe_x100} ({row.se_x100})" for row in printed.itertuples()
    ]
    summary = pd.read_csv(folder / "summary.csv", index_col=["truth", "error", "method"])
    mean, se = 100 * summary.sort_index().loc[("cubic", "t", "SS"), ["mspe", "mspe_se"]]
    by_item = {row.item: row for row in example_claims(PAPER.example("cells"), results)}
    assert by_item["Table 1: Example 2, t errors, SS"].obtained == f"{mean:.2f} ({se:.2f})"
    assert results.values["agreeing"] == [row.verdict for row in results.claims].count("replicated")


@pytest.mark.parametrize("name", ["statements", "percentiles"])
def test_the_other_claims_on_the_study_get_their_evidence(folder, name):
    example = PAPER.example(name)
    results = recompute(example, folder)
    assert results.figures.keys() == example.figures.keys()
    assert all(
        row.obtained and "nan" not in row.obtained for row in example_claims(example, results)
    )
