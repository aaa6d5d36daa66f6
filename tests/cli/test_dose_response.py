"""The log axis, fitted turning points, integrals and --inverse, as typed."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from shapesplines import load


@pytest.fixture
def assay(command):
    dose = np.repeat(np.append(0, np.geomspace(1e-3, 1e2, 11)), 3)
    viability = 100 / (1 + dose / 0.3) + np.random.default_rng(1).normal(0, 3, dose.size)
    pd.DataFrame({"dose": dose, "viability": viability}).to_csv("assay.csv", index=False)
    return command


def test_an_ic50_with_limits_and_again_from_the_saved_fit(assay):
    result = assay(
        "fit --inverse 50 150 assay.csv --x-scale log --shape reverse-s-shaped --band pointwise "
        "--save fit.json --plot fit.png --plot-residuals residuals.png"
    )
    first = result.table.iloc[0]
    assert list(result.table) == ["viability", "lower", "upper", "dose"]
    assert 0.2 < first["lower"] < first["dose"] < first["upper"] < 0.45
    assert "inflection at" in result.err and "never takes the value 150" in result.err
    assert assay("predict fit.json --inverse 50").table["dose"][0] == pytest.approx(first["dose"])
    fitted = assay(f"predict fit.json --at 0 {first['dose']}").table["fit"]
    assert fitted[0] == pytest.approx(100, abs=4) and fitted[1] == pytest.approx(50)


def test_an_integral_and_its_conflict(assay):
    assay("fit assay.csv --integral 20@1..3 --lam 1 --save fit.json")
    assert load("fit.json").spline_.integrate(1, 3) == pytest.approx(20)
    assert "contradictory" in assay("fit assay.csv --integral -1 --shape positive --lam 1").err


def test_inverse_gives_dates_for_dates(command):
    Path("growth.csv").write_text("day,height\n2024-03-01,1\n2024-03-03,2\n2024-03-07,4\n")
    table = command("fit growth.csv --lam 1 --inverse 3").table
    assert table["day"].tolist() == ["2024-03-05T00:00"]
    assert "dates have none" in command("fit growth.csv --x-scale log").err
