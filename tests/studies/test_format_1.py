"""format1/ holds a study file, and the results that release 0.1.0 wrote for it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from shapesplines.studies import load_curves, load_rows, load_study

FOLDER = Path(__file__).with_name("format1")
WRITTEN = FOLDER / "written"


def test_the_study_file_keeps_its_meaning():
    record = json.loads((WRITTEN / "study.json").read_text())
    assert load_study(FOLDER / "old.yaml").settings == record["configuration"]


def test_the_results_open_whole():
    rows = load_rows(WRITTEN)
    assert rows["method"].unique().tolist() == ["line", "'=on"]
    assert rows["status"].value_counts().to_dict() == {"ok": 14, "not applicable": 6, "failed": 4}
    for (scenario, method), fits in rows.groupby(["scenario", "method"]):
        curves = load_curves(WRITTEN, method, scenario=scenario)
        errors = np.mean((curves.fits - curves.target) ** 2, axis=1)
        np.testing.assert_allclose(errors, fits["mspe_grid"])


def test_running_it_again_in_the_old_folder_gives_the_same_rows(run, tmp_path):
    shutil.copytree(WRITTEN, tmp_path / "results/studies/old")
    again = load_rows(run(FOLDER / "old.yaml").folder)
    old = load_rows(WRITTEN)
    pd.testing.assert_frame_equal(again.drop(columns="seconds"), old.drop(columns="seconds"))
