"""Print the coverage of SmoothQuantile's curves, or of its bands. See docs/quantiles.md."""

import argparse
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from shapesplines import SelectionWarning, SmoothQuantile
from shapesplines.studies.reporting.tables import to_markdown

LEVELS = [0.03, 0.1, 0.5, 0.9, 0.97]
LEVELS_OF_BANDS = [0.03, 0.5, 0.9]
CASES_OF_BANDS = ["normal", "exponential", "t(2)", "growing", "floor", "survey"]
GRID = (np.arange(300) + 0.5) / 300
DOSES = np.append(0, np.logspace(-2, 2, 8))
# A curve within this distance of a value of y lies on it.
ROUNDING = 1e-6


def truth(x):
    return 4 / (1 + np.exp(-7 * (x - 0.5)))


def normal(x):
    return stats.norm(truth(x), 0.4)


class ZeroInflated:
    """Log-normal values, of which a share that falls from 70% to 2% is replaced by zero."""

    def __init__(self, x):
        self.zeros = 0.7 - 0.68 * x
        self.others = stats.lognorm(0.5, scale=1 + 2 * x)

    def cdf(self, y):
        return self.zeros + (1 - self.zeros) * self.others.cdf(y)

    def ppf(self, share):
        return self.others.ppf(np.maximum(share - self.zeros, 0) / (1 - self.zeros))


class Case(NamedTuple):
    """The law of y at x, the limits at which y is then cut off, and how the rows are drawn."""

    law: Callable
    floor: float = -np.inf
    ceiling: float = np.inf
    doses: bool = False
    survey: bool = False
    counts: bool = False

    @property
    def places(self):
        return DOSES if self.doses else GRID

    def quantiles(self, x, levels):
        return np.clip(self.law(x).ppf(levels), self.floor, self.ceiling)

    def fit(self, levels, n, seed):
        rng = np.random.default_rng(seed)
        x = np.resize(DOSES, n) if self.doses else rng.uniform(size=n)
        ranks = rng.uniform(size=n)
        weights = None
        if self.survey:  # A row below the median is four times as likely to be drawn.
            above = rng.uniform(size=n) < 1 / 5
            ranks = (ranks + above) / 2
            weights = np.where(above, 4, 1)
        model = SmoothQuantile(levels, "increasing", x_scale="log" if self.doses else "linear")
        with warnings.catch_warnings(action="ignore", category=SelectionWarning):
            return model.fit(x, self.quantiles(x, ranks), weights)

    def share_up_to(self, y):
        share = self.law(self.places[:, None]).cdf(y)
        return np.where(y < self.floor, 0, np.where(y >= self.ceiling, 1, share))

    def on_a_limit(self, y):
        return (y < self.floor + ROUNDING) | (y > self.ceiling - ROUNDING)


CASES = {
    "normal": Case(normal),
    "exponential": Case(lambda x: stats.expon(truth(x), 0.4)),
    "t(2)": Case(lambda x: stats.t(2, truth(x), 0.3)),
    "growing": Case(lambda x: stats.norm(truth(x), 0.1 + 0.7 * x)),
    "growing skew": Case(lambda x: stats.lognorm(0.1 + 0.7 * x, truth(x))),
    "floor": Case(normal, floor=1.5),
    "ceiling": Case(normal, ceiling=3.0),
    "zero-inflated": Case(ZeroInflated, floor=0.0),
    "counts": Case(lambda x: stats.poisson(3 * truth(x)), floor=0.0, counts=True),
    "doses": Case(lambda x: stats.norm(4 * x / (1 + x), 0.4), floor=0.0, doses=True),
    "survey": Case(normal, survey=True),
}


def of_curves(case, n, seeds):
    """Give the exact chance that a fresh row is below each curve, and the worst third of x.

    Rows on a curve count as below it as far as that brings the share nearer to the level. Values
    of x at which both the curve and the true quantile lie on a limit are left out of the mean.
    """
    true_on_limit = case.on_a_limit(case.quantiles(case.places[:, None], LEVELS))
    totals, places, thirds = [], [], []
    for seed in seeds:
        curves = case.fit(LEVELS, n, seed).predict(case.places)
        curves = curves.round() if case.counts else curves
        below = case.share_up_to(curves - ROUNDING)
        shares = 100 * np.clip(LEVELS, below, case.share_up_to(curves + ROUNDING))
        counted = ~(true_on_limit & case.on_a_limit(curves))
        totals.append(shares.sum(axis=0, where=counted))
        places.append(counted.sum(axis=0))
        thirds.append([third.mean(axis=0) for third in np.split(shares, 3)])
    means = np.sum(totals, axis=0) / np.sum(places, axis=0)
    errors = stats.sem(totals - means * places) / np.mean(places, axis=0)
    cells = {
        str(level): f"{mean:.1f} ({error:.1f})"
        for level, mean, error in zip(LEVELS, means, errors, strict=True)
    }
    misses = np.abs(np.mean(thirds, axis=0) - np.multiply(100, LEVELS))
    return cells | {"worst third, outer levels": f"{misses[:, [0, -1]].max():.1f}"}


def of_bands(case, n, seeds):
    """Give how often 95% bands hold the true quantile: where it is off the limits, and at all x."""
    pointwise, simultaneous = [], []
    for seed in seeds:
        model = case.fit(LEVELS_OF_BANDS, n, seed)
        x = GRID[(model.x_[0] <= GRID) & (model.x_[-1] >= GRID)]
        quantiles = case.quantiles(x[:, None], LEVELS_OF_BANDS)
        held = []
        for kind in ("pointwise", "simultaneous"):
            lower, upper = model.band(x, kind=kind)
            held.append((lower - ROUNDING <= quantiles) & (quantiles <= upper + ROUNDING))
        pointwise.append(100 * held[0].mean(axis=0, where=~case.on_a_limit(quantiles)))
        simultaneous.append(100 * held[1].all(axis=0).mean())
    columns = [*np.transpose(pointwise), simultaneous]
    return {
        str(name): f"{np.mean(column):.0f} ({stats.sem(column):.0f})"
        for name, column in zip([*LEVELS_OF_BANDS, "simultaneous"], columns, strict=True)
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bands", action="store_true", help="measure the bands, not the curves")
    parser.add_argument("--replicates", type=int, help="default: 60, or 20 for bands")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--cases", nargs="+", choices=CASES)
    options = parser.parse_args()
    measure = of_bands if options.bands else of_curves
    replicates = options.replicates or (20 if options.bands else 60)
    rows = []
    for n in options.sizes:
        for name in options.cases or (CASES_OF_BANDS if options.bands else CASES):
            # Each row of the table has samples of its own, so that their errors are independent.
            seeds = [[options.first_seed + k, n, *name.encode()] for k in range(replicates)]
            rows.append({"case": name, "n": str(n)} | measure(CASES[name], n, seeds))
    print(to_markdown(pd.DataFrame(rows)))


if __name__ == "__main__":
    main()
