"""The verdicts on Chan et al.'s simulation."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from paper_replication.catalogue import load_paper
from paper_replication.chan_2020 import cells, percentiles, statements, table1
from paper_replication.report import example_claims
from paper_replication.results import recompute
from shapesplines.studies import load_study
from shapesplines.studies.reporting.collecting import collect
from shapesplines.studies.running.jobs import Draft, complete

STUDIES = Path(__file__).parents[2] / "workflows/studies"
PAPER = load_paper("chan_2020")
METHODS = (*statements.RIVALS, "SCSS-Monotone", "SCSS-Convex", "SCSS-Mixed")
REPLICATES = 2


def run_study(name, methods, replicates, parent):
    study = load_study(STUDIES / f"{name}.yaml")
    folder = parent / name
    batches = {method: [folder / f"{method}.npz"] for method in methods}
    for method, [file] in batches.items():
        complete([Draft(study, study.methods[method], file, range(replicates))])
    collect(study, batches, replicates, folder)
    return folder


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    parent = tmp_path_factory.mktemp("studies")
    for name in ("chan", "chan_as_printed"):
        run_study(name, METHODS, REPLICATES, parent)
    return parent


def test_a_cell_is_judged_on_the_combined_standard_error():
    def rows(described, printed):
        cell = {"example": 1, "error": "t", "method": "SS", "se_x100": 0.04}
        cell |= {"published_x100": 2, "published_se_x100": 0.03}
        tables = [pd.DataFrame([cell | {"mspe_x100": mean}]) for mean in (described, printed)]
        return [claim[-2:] for claim in cells.cell_claims(*map(table1.judged, tables))]

    assert rows(2.09, 2)[0] == ("replicated", "z = +1.8.")
    assert rows(1.9, 2.05) == [
        (
            "differs",
            "Cause known (inferred). The inferred settings give 2.05 (0.04), which agrees. "
            "z = -2.0.",
        ),
        ("replicated", "z = +1.0."),
    ]
    for verdict, note in rows(1.9, 2.5):
        assert (verdict, note[:16]) == ("differs", "Cause not known.")


@pytest.mark.parametrize(("advantage", "helps"), [(0.1, True), (-0.1, False)])
def test_pairing_finds_differences_far_smaller_than_the_spread(advantage, helps):
    rng = np.random.default_rng(0)
    data_sets = pd.MultiIndex.from_tuples(product(range(1, 6), ["normal"], range(30)))
    ours = np.char.startswith(METHODS, "SCSS")
    shared = rng.exponential(5, (len(data_sets), 1))
    noise = rng.normal(0, 0.02, (len(data_sets), len(METHODS)))
    errors = pd.DataFrame(shared - advantage * ours + noise, data_sets, METHODS)
    values = statements.conclusions(errors, errors).values
    assert values["helps_holds"] == values["best_holds"] == values["beats_rs_inferred"] == helps
    assert values["wrong_hurts"] != helps
    assert (
        values["inferred"]
        == f"{'SCSS' if helps else 'RS'} has less error in Examples 1, 2, 3, 4 and 5"
    )


def test_only_the_boundaries_count_towards_an_intervals_roughness():
    grid = np.linspace(-10, 10, 201)
    band = np.array([-np.abs(grid - 9), np.abs(grid)])
    roughness, width = percentiles.at_boundaries(grid, band)
    assert roughness == pytest.approx(2)
    assert width == pytest.approx((27 + 9 + 2 / 3) / 2)


def test_the_two_studies_see_the_same_data_sets():
    described, printed = (load_study(STUDIES / f"{n}.yaml") for n in ("chan", "chan_as_printed"))
    for first, second in zip(described.scenarios, printed.scenarios, strict=True):
        assert np.array_equal(first.draw(7).y, second.draw(7).y)
    grid = printed.settings["methods"]["SCSS-Mixed"]["lam_grid"]
    assert grid == pytest.approx(np.logspace(0.5, 4, 15))


def test_the_inferred_settings_give_the_printed_rs_and_bs_columns(tmp_path):
    methods = ("RS-Convex", "BS-Monotone", "BS-Convex")
    folder = run_study("chan_as_printed", methods, 20, tmp_path)
    found = table1.judged(table1.compare(folder, cells.PRINTED_SCORES))
    # The table gives these means times 10 and their standard errors times 100.
    se = np.hypot(found["se_x100"], found["published_se_x100"]) / 10
    z = (found["mspe_x100"] - found["published_x100"]) / se
    assert len(z) == 45
    assert np.sqrt(np.mean(z**2)) < 1.5


def test_every_printed_cell_of_table_1_has_a_row_for_each_study(studies):
    results = recompute(PAPER.example("cells"), studies)
    printed = pd.read_csv(table1.PUBLISHED, dtype=str).dropna()
    assert [claim.published for claim in results.claims] == 2 * [
        f"{row.mspe_x100} ({row.se_x100})" for row in printed.itertuples()
    ]
    assert len(results.sheet.splitlines()) == 1 + len(printed)

    by_item = {row.item: row.obtained for row in results.claims}
    for study, prefix, method, score, factor in [
        ("chan", "Table 1", "RS-Mixed", "mspe", 100),
        ("chan_as_printed", "Table 1 as printed (inferred settings)", "SS", "mspe", 100),
        ("chan_as_printed", "Table 1 as printed (inferred settings)", "Brunk", "mspe_grid", 100),
        ("chan_as_printed", "Table 1 as printed (inferred settings)", "RS-Mixed", "noisy", 10),
    ]:
        summary = pd.read_csv(studies / study / "summary.csv")
        row = summary.set_index(["truth", "error", "method"]).sort_index().loc["cubic", "t", method]
        expected = f"{factor * row[score]:.2f} ({100 * row[f'{score}_se']:.2f})"
        assert by_item[f"{prefix}: Example 2, t errors, {method}"] == expected


@pytest.mark.parametrize("name", ["cells", "statements", "percentiles"])
def test_the_other_claims_on_the_studies_get_their_evidence(studies, name):
    example = PAPER.example(name)
    results = recompute(example, studies)
    assert results.figures.keys() == example.figures.keys()
    assert all(
        row.obtained and "nan" not in row.obtained for row in example_claims(example, results)
    )


def test_the_convex_panel_may_draw_rs_and_bs_as_one(studies):
    summary = pd.read_csv(studies / "chan/summary.csv", index_col="method")
    errors = [summary.loc[method, "mspe_grid"].to_numpy() for method in ("RS-Convex", "BS-Convex")]
    assert errors[0] == pytest.approx(errors[1], rel=1e-5)
