"""Print the tables that compare lam="auto" with cross-validation and with Table 1.

Run ``python workflows/studies/auto_ratios.py [RESULTS]`` after the four studies auto_*.yaml.
RESULTS is the folder that holds them, results/studies by default.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from shapesplines.studies import load_rows
from shapesplines.studies.data.truths import TRUTHS
from shapesplines.studies.reporting.tables import to_markdown

PUBLISHED = Path(__file__).parents[2] / "paper_replication/chan_2020/table1_published.csv"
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


def overview(pairs, by):
    """Average the scenarios' ratios within each value of `by`, and find the worst."""
    records = []
    for value, group in pairs.groupby(by):
        ratios = group.groupby(SCENARIO).apply(ratio)
        worst, seconds = ratios["ratio"].idxmax(), group["seconds"].sum()
        error = np.linalg.norm(ratios["se"]) / len(ratios)
        records.append(
            {
                by: value,
                "scenarios": len(ratios),
                "mean ratio": f"{ratios['ratio'].mean():.3f} ({error:.3f})",
                "worst ratio": "{ratio:.2f} ({se:.2f})".format(**ratios.loc[worst]),
                "worst at": ", ".join(map(str, worst)),
                "above 1.1": int((ratios["ratio"] > 1.1).sum()),
                "time ratio": f"{seconds['auto'] / seconds['cv']:.2f}",
            }
        )
    return pd.DataFrame(records)


def beside_published(pairs):
    """Set MSPE x 100 under each shape beside the lowest published cell of each row."""
    groups = (100 * pairs["mspe"]["auto"]).groupby(["truth", "error", "shape"])
    cells = groups.apply(lambda errors: f"{errors.mean():.2f} ({errors.sem():.2f})").unstack()
    published, records = pd.read_csv(PUBLISHED), []
    for (example, error), row in published.groupby(["example", "error"], sort=False):
        best = row.loc[row["mspe_x100"].idxmin()]
        ours = cells.loc[list(TRUTHS)[example - 1], error][["free", "monotone", "convex", "mixed"]]
        text = "{mspe_x100:.2f} ({se_x100:.2f}) {method}".format(**best)
        records.append({"Example": example, "Error": error, "Best published": text, **ours})
    return pd.DataFrame(records)


if __name__ == "__main__":
    results = Path(sys.argv[1] if len(sys.argv) > 1 else "results/studies")
    grid, held_out = paired(results / "auto_chan"), paired(results / "auto_held_out")
    development, sharp = paired(results / "auto_development"), paired(results / "auto_sharp")
    overviews = [overview(pairs, "shape") for pairs in (grid, development, held_out)]
    overviews += [overview(held_out, "n"), overview(sharp, "truth")]
    for table in (*overviews, beside_published(grid)):
        print(to_markdown(table))
