"""Print each method's error as a ratio to that of the best R method; see docs/accuracy.md.

Run ``python workflows/studies/accuracy_ratios.py results/studies/accuracy_mean`` after that study,
or name the results of another study accuracy_*.yaml.
"""

import sys

import numpy as np
import pandas as pd

from shapesplines.studies import load_rows
from shapesplines.studies.reporting.tables import to_markdown

PEERS = ["scam", "scasm", "gam", "qgam", "cobs"]


def log_ratios(rows):
    """Compare each method's mean error with that of the best peer for the same curve and n."""
    errors = np.log(rows.pivot_table("mspe", ["truth", "n"], "method", sort=False))
    return errors.sub(errors.filter(PEERS).min(axis=1), axis=0)


def with_standard_error(statistic, rows):
    """Give the exponential of a statistic of the rows, with the jackknife's standard error."""
    without = np.exp([statistic(rows[rows["replicate"] != one]) for one in set(rows["replicate"])])
    errors = without.std(axis=0) * np.sqrt(len(without) - 1)
    values = np.exp(statistic(rows))
    return values.map("{:.2f}".format) + np.char.mod(" (%.2f)", errors)


if __name__ == "__main__":
    for target, rows in load_rows(sys.argv[1]).groupby("tau"):
        overview = {
            "ratio": with_standard_error(lambda rows: log_ratios(rows).mean(), rows),
            "worst": np.exp(log_ratios(rows).max()).round(2),
            "failed": rows["status"].ne("ok").groupby(rows["method"]).sum(),
            "median ms": (1000 * rows.groupby("method")["seconds"].median()).round(),
        }
        print(f"Target: {target}\n")
        for table in (pd.DataFrame(overview), with_standard_error(log_ratios, rows)):
            print(to_markdown(table.reset_index().astype(str)))
