"""Section 5: the error of SCSS as n grows in Example 5, Table 2 and Figs. 2, A7 and A8."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.integrate import trapezoid

from paper_replication.chan_2020.monte_carlo import CRITICAL_Z, Estimate
from paper_replication.results import Results
from shapesplines import SCSS
from shapesplines.plots import style
from shapesplines.studies.data.truths import TRUTHS

PUBLISHED = Path(__file__).with_name("table2_published.csv")
SHAPES = {"Monotone": "increasing", "Convex": "convex", "Mixed": ["increasing", "convex"]}
FIGURES = {"Monotone": "A7", "Convex": "2", "Mixed": "A8"}
SIZES = (50, 100, 200, 300)
SEED, SIGMA, N_KNOTS = 2020, 0.4, 30
TRUTH = TRUTHS["exponential"]
GRID = np.linspace(*TRUTH.domain, 201)


def replicate(replicates: int) -> Results:
    published = pd.read_csv(PUBLISHED).pivot(index="n", columns="constraint", values="imse")
    results, table = Results({"replicates": replicates, "n_knots": N_KNOTS}), []
    for name, shape in SHAPES.items():
        curves = np.array([_growing_fits(shape, index) for index in range(replicates)])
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
        results.figures[FIGURES[name]] = _draw(name, curves[0], means)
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


def _growing_fits(shape, index: int) -> list[np.ndarray]:
    rng = np.random.default_rng([SEED, index])
    x = rng.uniform(*TRUTH.domain, SIZES[-1])
    y = TRUTH.function(x) + SIGMA * rng.normal(size=x.size)
    return [SCSS(shape, lam="cv", n_knots=N_KNOTS).fit(x[:n], y[:n]).predict(GRID) for n in SIZES]


def _log_slope(errors):
    return np.polyfit(np.log(SIZES), np.log(errors), 1)[0]


def _draw(name, curves, means):
    figure, (left, right) = style.subplots(1, 2, (8, 3.8), width_ratios=(3, 2))
    left.plot(GRID, TRUTH.function(GRID), color="k", label="true function")
    for look, (size, curve) in enumerate(zip(SIZES, curves, strict=True), start=1):
        left.plot(GRID, curve, **style.line(look), label=f"n = {size}")
    left.set(title=f"SCSS-{name} on the first sample", xlabel="x", ylabel="f(x)")
    left.legend(loc="upper left")
    mean, se = np.transpose(means)
    right.errorbar(SIZES, mean, CRITICAL_Z * se, marker="o")
    right.set(title="All samples: mean and 95% interval", xlabel="n", xticks=SIZES)
    right.set(ylabel="integrated squared error", ylim=(0, None))
    return figure
