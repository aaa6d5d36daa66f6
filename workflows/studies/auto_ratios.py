"""Print the table of docs/smoothing.md, which compares lam="auto" with cross-validation.

Run ``python workflows/studies/auto_ratios.py [RESULTS]`` after the two studies auto_*.yaml.
RESULTS is the folder that holds them, results/studies by default.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from shapesplines.studies import load_rows
from shapesplines.studies.reporting.tables import to_markdown

SCENARIO = ["truth", "error", "n", "sigma"]


def paired(folder):
    """Give a row for each data set and shape, with the MSPE and the time of both rules."""
    rows = load_rows(folder).query("status == 'ok'")
    parts = rows["method"].str.rpartition("-")
    rows = rows.assign(shape=parts[0].replace("", "true"), rule=parts[2])
    index = ["shape", *SCENARIO, "replicate"]
    return rows.pivot(index=index, columns="rule", values=["mspe", "seconds"]).dropna()


def ratio(pairs):
    """Give the ratio of mean MSPEs, with its standard error by the delta method."""
    auto, cv = pairs["mspe"]["auto"], pairs["mspe"]["cv"]
    value = auto.mean() / cv.mean()
    return pd.Series({"ratio": value, "se": (auto - value * cv).sem() / cv.mean()})


def overview(pairs, by, study):
    """Average the scenarios' ratios within each value of `by`."""
    for value, group in pairs.groupby(by):
        ratios = group.groupby(SCENARIO).apply(ratio)
        error = np.linalg.norm(ratios["se"]) / len(ratios)
        seconds = group["seconds"].sum()
        yield {
            "Curves": study,
            "Case": f"n = {value}" if by == "n" else value,
            "Scenarios": len(ratios),
            "Error ratio": f"{ratios['ratio'].mean():.2f} ({error:.2f})",
            "Time ratio": f"{seconds['auto'] / seconds['cv']:.1f}",
        }


if __name__ == "__main__":
    results = Path(sys.argv[1] if len(sys.argv) > 1 else "results/studies")
    chan = overview(paired(results / "auto_chan"), "shape", "Chan et al.")
    held_out = overview(paired(results / "auto_held_out"), "n", "Held out")
    print(to_markdown(pd.DataFrame([*chan, *held_out])))
