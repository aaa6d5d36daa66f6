"""Section 5: the error of SCSS as n grows in Example 5, Table 2 and Figs. 2, A7 and A8."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator
from scipy.integrate import trapezoid

from paper_replication.chan_2020.monte_carlo import CRITICAL_Z, Estimate
from paper_replication.results import Results
from shapesplines import SCSS
from shapesplines.plots import style
from shapesplines.sharing import SharedWork
from shapesplines.studies.data.truths import TRUTHS

PUBLISHED = Path(__file__).with_name("table2_published.csv")
SHAPES = {"Monotone": "increasing", "Convex": "convex", "Mixed": ["increasing", "convex"]}
FIGURES = {"Monotone": "A7", "Convex": "2", "Mixed": "A8"}
SIZES = (50, 100, 200, 300)
SEED = 2020
SIGMA = 0.4
N_KNOTS = 30
TRUTH = TRUTHS["exponential"]
GRID = np.linspace(*TRUTH.domain, 201)


def replicate(replicates: int) -> Results:
    published = pd.read_csv(PUBLISHED).pivot(index="n", columns="constraint", values="imse")
    results = Results({"replicates": replicates, "n_knots": N_KNOTS})
    table = []
    fits = np.array([_growing_fits(index) for index in range(replicates)])
    for name, curves in zip(SHAPES, fits.swapaxes(0, 1), strict=True):
        errors = trapezoid((curves - TRUTH.function(GRID)) ** 2, GRID)
        means = [Estimate.of(column) for column in errors.T]
        printed = published.loc[list(SIZES), name].to_numpy()
        slope = Estimate.of(_log_slope(errors.T))
        gain = Estimate.of(errors[:, -1] - errors[:, 0])
        results.values |= {
            f"{name}_slope": f"{slope}",
            f"{name}_printed_slope": _log_slope(printed),
            f"{name}_falls": slope.sign < 0,
            f"{name}_gain": f"{gain:+.3f}",
            f"{name}_closer": gain.sign < 0,
        }
        results.figures[FIGURES[name]] = _draw(name, curves, means, printed)
        table += [
            {
                "constraint": name,
                "n": size,
                "published": f"{value:.2f}",
                "obtained": f"{mean:.3f}",
                "published, relative": f"{value / printed[0]:.2f}",
                "obtained, relative": f"{mean.mean / means[0].mean:.2f}",
            }
            for size, value, mean in zip(SIZES, printed, means, strict=True)
        ]
    results.tables["Table 2: integrated squared error, and relative to the smallest n"] = table
    return results


def _growing_fits(index: int) -> list[list[np.ndarray]]:
    """For each shape and size, the curve of one growing sample."""
    rng = np.random.default_rng([SEED, index])
    x = rng.uniform(*TRUTH.domain, SIZES[-1])
    y = TRUTH.function(x) + SIGMA * rng.normal(size=x.size)
    models = [SCSS(shape, lam="cv", n_knots=N_KNOTS) for shape in SHAPES.values()]
    with SharedWork():
        return [[model.fit(x[:n], y[:n]).predict(GRID) for n in SIZES] for model in models]


def _log_slope(errors):
    return np.polyfit(np.log(SIZES), np.log(errors), 1)[0]


def _draw(name, curves, means, printed):
    figure, (left, middle, right) = style.subplots(1, 3, (10, 3.9))
    left.plot(GRID, TRUTH.function(GRID), color="k", label="true function")
    pointwise = np.mean((curves - TRUTH.function(GRID)) ** 2, axis=0)
    for index, size in enumerate(SIZES):
        left.plot(GRID, curves[0, index], **style.line(index), label=f"n = {size}")
        middle.plot(GRID, pointwise[index], **style.line(index))
    left.set(title=f"SCSS-{name} on the first sample", xlabel="x", ylabel="f(x)")
    left.legend(loc="upper left")
    middle.set(
        title="All samples, at each x", xlabel="x", ylabel="mean squared error", yscale="log"
    )

    mean, se = np.transpose(means)
    right.errorbar(SIZES, mean, CRITICAL_Z * se, marker="o", label="obtained")
    # The printed scale is not stated. On a log axis a factor moves the line and keeps its slope.
    rescaled = printed * np.exp(np.log(mean / printed).mean())
    label = "Table 2, rescaled"
    right.plot(SIZES, rescaled, **style.line(1), marker="s", markerfacecolor="none", label=label)
    right.set(xscale="log", yscale="log", xlabel="n", ylabel="integrated squared error")
    right.set_title("All samples, with 95% intervals")
    right.set_xticks(SIZES, map(str, SIZES))
    right.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
    right.yaxis.set_major_formatter("{x:g}")
    right.minorticks_off()
    right.legend(loc="lower left")
    return figure
