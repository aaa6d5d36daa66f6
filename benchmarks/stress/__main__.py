"""Fit many seeded cases, and list those that raise, break a shape, or are slow."""

import argparse
import sys
import time
import warnings
from pathlib import Path

import pandas as pd

from benchmarks.processes import RESULTS
from benchmarks.stress.cases import FIRST_SMOOTH_QUANTILE, case
from benchmarks.stress.judge import ALLOWED, worst_breach
from shapesplines import SelectionWarning

#: A fit is slow if it takes this many times the median for its estimator, size and levels.
SLOW = 10
#: For so many of `--fits`, one more is made by `SmoothQuantile`, which takes the longest.
FITS_FOR_A_SMOOTH_QUANTILE = 20


def attempt(seed, most_rows=5000):
    """Fit one case, and describe the outcome."""
    drawn = case(seed, most_rows)
    model = drawn.model
    row = {"seed": seed, "estimator": type(model).__name__, "n": drawn.x.size}
    row |= {"levels": pd.Series(model.get_params().get("tau", 0.5)).size}
    row |= {"model": repr(model), "data": drawn.kind}
    start = time.process_time()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SelectionWarning)
            model.fit(drawn.x, drawn.y)
    except Exception as error:  # Every problem is feasible, so any error is a finding.
        return row | {"seconds": time.process_time() - start, "error": repr(error)}
    row |= {"seconds": time.process_time() - start, "solver": model.solver_}
    return row | {"violation": model.violation_, "breach": worst_breach(model, drawn.x, drawn.y)}


def main(arguments):
    """Exit with 1 if a fit raised or broke a shape."""
    parser = argparse.ArgumentParser("python -m benchmarks.stress", description=__doc__)
    parser.add_argument("--fits", type=int, default=20_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=RESULTS / "stress.csv")
    options = parser.parse_args(arguments)
    rows = []
    smooth_quantiles = range(options.fits // FITS_FOR_A_SMOOTH_QUANTILE)
    offsets = [*range(options.fits), *(FIRST_SMOOTH_QUANTILE + k for k in smooth_quantiles)]
    for seed in (options.first_seed + offset for offset in offsets):
        rows.append(attempt(seed))
        if not rows[-1].get("breach", float("inf")) <= ALLOWED:
            print(*rows[-1].values(), sep=" | ", flush=True)
    table = pd.DataFrame(rows)
    typical = table.groupby(["estimator", "n", "levels"])["seconds"].transform("median")
    # The first fit to need a kernel or a library pays for loading it, so a slow one is timed again.
    for line in table.index[table["seconds"] > SLOW * typical]:
        table.loc[line, "seconds"] = attempt(int(table.loc[line, "seed"]))["seconds"]
    table["times_median"] = table["seconds"] / typical
    options.out.parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(options.out, index=False)
    raised = int(table["solver"].isna().sum())
    broken = len(table) - raised - int((table["breach"] <= ALLOWED).sum())
    slow = int((table["times_median"] > SLOW).sum())
    print(f"{len(table):,} fits: {raised} raised, {broken} broke a shape by over {ALLOWED:g}.")
    print(f"The worst breach is {table['breach'].max():.1e} of the range of y.")
    print(f"{slow} fits took over {SLOW} times the median of their kind.")
    print(f"The slowest took {table['times_median'].max():.1f} times. See {options.out}.")
    return int(raised + broken > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
