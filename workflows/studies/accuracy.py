"""Compare the default mean and quantile fits with R's, on the curves of accuracy_curves.py.

Each curve has a design and noise of its own, which the crossed factors of a study file cannot
say. Fits are kept in a file for each method, and only missing ones are made; delete a method's
file after changing it. See docs/accuracy.md.
"""

import argparse
import itertools
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from accuracy_curves import DEVELOPMENT, HELD_OUT, SIZES
from scipy.special import ndtri

import shapesplines
from shapesplines.studies.definition.r_methods import RFunction
from shapesplines.studies.reporting.tables import to_markdown

CURVES = {"held_out": HELD_OUT, "development": DEVELOPMENT}
R_FILE = Path(__file__).with_name("accuracy_peers.R")
MEAN = ("mean",)
QUANTILES = ("0.5", "0.9")
#: Each method's targets, and its function in `R_FILE` if it is a peer.
METHODS = {
    "SCSS": (MEAN, None),
    "scam": (MEAN, "shaped_scam"),
    "scasm": (MEAN, "shaped_scasm"),
    "gam": (MEAN, "adaptive_gam"),
    "SmoothQuantile": (QUANTILES, None),
    "QuantileSpline": (QUANTILES, None),
    "qgam": (QUANTILES, "free_qgam"),
    "cobs": (QUANTILES, "shaped_cobs"),
}
CASE = ["replicate", "target", "curve", "n"]


def cpu_seconds():
    """Count this process and R's; a clock on the wall would count other programs too."""
    in_r = sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children(recursive=True))
    return time.process_time() + in_r


def fit(method, curve, target, n, replicate):
    """Give the mean squared error at the data, the seconds taken, and the reason of a failure."""
    x, y, truth = curve.sample(n, replicate)
    arguments = {"shape": list(curve.shape)}
    if target != "mean":
        arguments["tau"] = float(target)
        sigma = curve.noise(truth) if callable(curve.noise) else curve.noise
        truth = truth + sigma * ndtri(float(target))
    in_r = METHODS[method][1]
    model = (RFunction(R_FILE, in_r) if in_r else getattr(shapesplines, method))(**arguments)
    start = cpu_seconds()
    try:
        with warnings.catch_warnings(action="ignore"):
            fitted = model.fit(x, y).predict(x)
    except Exception as error:
        return np.nan, np.nan, " ".join(str(error).split())
    return np.mean((fitted - truth) ** 2), cpu_seconds() - start, ""


def complete(method, curves, replicates, folder):
    """Make the fits that the method's file lacks."""
    path = folder / f"{method}.csv"
    if not path.exists():
        path.write_text(",".join([*CASE, "error", "seconds", "failure"]) + "\n")
    done = set(read(path)[CASE].itertuples(index=False, name=None))
    for case in itertools.product(range(replicates), METHODS[method][0], curves, SIZES):
        if case not in done:
            replicate, target, name, n = case
            row = [*case, *fit(method, curves[name], target, n, replicate)]
            pd.DataFrame([row]).to_csv(path, mode="a", header=False, index=False)


def read(path):
    return pd.read_csv(path, dtype={"target": str})


def ratios(rows):
    """Divide each method's mean error by that of the best peer for the same curve and n."""
    errors = rows.pivot_table("error", ["curve", "n"], "method", sort=False)
    peers = [method for method in errors if METHODS[method][1]]
    return errors.div(errors[peers].min(axis=1), axis=0)


def geometric_mean(table):
    return np.exp(np.log(table).mean())


def report(rows):
    """Print one target's ratios. The standard error is the jackknife's, over replicates."""
    table = ratios(rows)
    replicates = rows["replicate"].unique()
    without = pd.DataFrame(
        geometric_mean(ratios(rows[rows["replicate"] != one])) for one in replicates
    )
    by_method = rows.groupby("method")
    overview = {
        "ratio": geometric_mean(table),
        "standard error": without.std(ddof=0) * np.sqrt(replicates.size - 1),
        "worst": table.max(),
        "failed": by_method["failure"].count(),
        "median ms": 1000 * by_method["seconds"].median(),
    }
    for shown in (table, pd.DataFrame(overview).rename_axis("method")):
        print(to_markdown(shown.round(2).reset_index().astype(str)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curves", choices=CURVES, default="held_out")
    parser.add_argument("--methods", nargs="*", choices=METHODS, default=list(METHODS))
    parser.add_argument("--replicates", type=int, default=4)
    parser.add_argument("--results", type=Path, default=Path("results/accuracy"))
    options = parser.parse_args()
    folder = options.results / options.curves
    folder.mkdir(parents=True, exist_ok=True)
    for method in options.methods:
        complete(method, CURVES[options.curves], options.replicates, folder)
    kept = [method for method in METHODS if (folder / f"{method}.csv").exists()]
    rows = pd.concat(read(folder / f"{method}.csv").assign(method=method) for method in kept)
    for target, part in rows[rows["replicate"] < options.replicates].groupby("target"):
        print(f"\nTarget: {target}\n")
        report(part)


if __name__ == "__main__":
    main()
