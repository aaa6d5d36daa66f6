"""Print the share of fresh rows that lie below SmoothQuantile's curves. See docs/quantiles.md."""

import argparse
import warnings

import numpy as np
import pandas as pd
from scipy import stats

from shapesplines import SelectionWarning, SmoothQuantile
from shapesplines.studies.reporting.tables import to_markdown

LEVELS = [0.03, 0.1, 0.5, 0.9, 0.97]
GRID = (np.arange(500) + 0.5) / 500


def truth(x):
    return 4 / (1 + np.exp(-7 * (x - 0.5)))


#: The law of y at x, and the floor and ceiling at which y is then cut off.
NOISES = {
    "normal": (lambda x: stats.norm(truth(x), 0.4), -np.inf, np.inf),
    "exponential": (lambda x: stats.expon(truth(x), 0.4), -np.inf, np.inf),
    "t(2)": (lambda x: stats.t(2, truth(x), 0.3), -np.inf, np.inf),
    "growing": (lambda x: stats.norm(truth(x), 0.1 + 0.7 * x), -np.inf, np.inf),
    "growing skew": (lambda x: stats.lognorm(0.1 + 0.7 * x, truth(x)), -np.inf, np.inf),
    "floor": (lambda x: stats.norm(truth(x), 0.4), 1.5, np.inf),
    "ceiling": (lambda x: stats.norm(truth(x), 0.4), -np.inf, 3.0),
}


def shares_below(noise, n, seed):
    """Give the exact chance that a fresh row is below each curve.

    Where the true quantile is the floor or the ceiling, no curve has a share tau below it. Those
    values of x are left out.
    """
    law, floor, ceiling = NOISES[noise]
    rng = np.random.default_rng(seed)
    x = rng.uniform(size=n)
    y = np.clip(law(x).rvs(random_state=rng), floor, ceiling)
    with warnings.catch_warnings(action="ignore", category=SelectionWarning):
        curves = SmoothQuantile(LEVELS, "increasing").fit(x, y).predict(GRID)
    fresh = law(GRID[:, None])
    quantiles = fresh.ppf(LEVELS)
    return fresh.cdf(curves).mean(axis=0, where=(quantiles > floor) & (quantiles < ceiling))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=30)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 1000])
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.replicates)
    rows = []
    for n in options.sizes:
        for noise in NOISES:
            shares = 100 * pd.DataFrame(shares_below(noise, n, seed) for seed in seeds)
            cells = [f"{share.mean():.1f} ({share.sem():.1f})" for _, share in shares.items()]
            rows.append([noise, str(n), *cells])
    print(to_markdown(pd.DataFrame(rows, columns=["noise", "n", *map(str, LEVELS)])))


if __name__ == "__main__":
    main()
