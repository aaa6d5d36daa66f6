"""Appendix 3: percentiles of the fitted curves in Examples 4 and 5, Figs. A1 to A6."""

from itertools import product
from pathlib import Path

import numpy as np

from paper_replication.chan_2020.monte_carlo import AS_DESCRIBED, EXAMPLES
from paper_replication.curves import panels
from paper_replication.results import Results
from shapesplines.files import replication_root
from shapesplines.plots import style
from shapesplines.studies import load_study
from shapesplines.studies.reporting.results import load_all_curves

SCENARIOS = tuple(product(("dip", "exponential"), ("normal", "t", "beta")))
# Each panel's methods, by their labels in the legend. BS-Convex is the same fit as RS-Convex.
PANELS = {
    "monotone": {
        "SCSS": "SCSS-Monotone",
        "RS": "RS-Monotone",
        "BS": "BS-Monotone",
        "Brunk": "Brunk",
    },
    "convex": {"SCSS": "SCSS-Convex", "RS": "RS-Convex", "SS": "SS"},
    "mixed": {"SCSS": "SCSS-Mixed", "RS": "RS-Mixed"},
}
LOOKS = {
    "RS": {"color": style.COLOURS[1], "linestyle": "--"},
    "BS": {"color": style.COLOURS[2], "linestyle": "-."},
    "SS": {"color": style.COLOURS[3], "linestyle": (0, (6, 1.5, 1, 1.5, 1, 1.5))},
    "Brunk": {"color": "0.25", "linestyle": ":"},
}
# The boundaries are read as the outer tenth of [-10, 10] at each end. The points are a unit apart,
# because at shorter range the roughness of a percentile is that of the Monte Carlo sample.
BOUNDARIES = np.array([[-10, -9, -8], [8, 9, 10]])


def replicate(studies: Path) -> Results:
    study = load_study(replication_root() / "workflows/studies" / f"{AS_DESCRIBED}.yaml")
    names = [name for methods in PANELS.values() for name in methods.values()]
    curves = {name: load_all_curves(studies / AS_DESCRIBED, name) for name in names}
    scenarios = {(each.labels["truth"], each.labels["error"]): each for each in study.scenarios}

    results = Results({})
    table = []
    for number, (truth, error) in enumerate(SCENARIOS, start=1):
        scenario = scenarios[truth, error]
        grid = scenario.grid
        target = scenario.target(grid)
        fits = {name: every[scenario.number - 1].fits for name, every in curves.items()}
        mixed = study.methods["SCSS-Mixed"]
        if not mixed.applies_to(scenario):
            fits["SCSS-Mixed"] = _fit_outside_the_table(mixed, scenario, len(fits["SS"]))
        bands = {name: np.nanpercentile(found, [2.5, 97.5], axis=0) for name, found in fits.items()}

        title = f"Example {EXAMPLES[truth]}, {error} errors"
        results.figures[f"A{number}"] = _draw(grid, target, bands, title)

        measures = {name: at_boundaries(grid, band) for name, band in bands.items()}
        counts = _count_advantages(measures)
        results.values[f"A{number}"] = counts
        results.values[f"smoother_{number}"] = counts["smoother"] == counts["comparisons"]
        table.append(
            {"figure": f"A{number}"}
            | {name: f"{rough:.2f}; {width:.2f}" for name, (rough, width) in measures.items()}
        )
        if (truth, error) == ("dip", "normal"):
            falling = grid <= 0
            mean = np.nanmean(fits["SCSS-Monotone"], axis=0)
            changes = [curve[falling][-1] - curve[0] for curve in (target, mean)]
            results.values |= {"changes": changes, "misspecified": changes[0] < 0 <= changes[1]}

    for key in ("smoother", "narrower", "comparisons"):
        counts = [results.values[figure][key] for figure in results.figures]
        results.values[key] = sum(counts)
    results.tables["Roughness and width of the intervals at the boundaries"] = table
    return results


def at_boundaries(grid: np.ndarray, band: np.ndarray) -> tuple[float, float]:
    """The summed changes of slope of a band's two edges, and its mean width."""
    lower, upper = (np.interp(BOUNDARIES, grid, edge) for edge in band)
    return np.abs(np.diff([lower, upper], 2)).sum(), np.mean(upper - lower)


def _fit_outside_the_table(method, scenario, replicates: int) -> np.ndarray:
    """Table 1 has no SCSS-Mixed in Example 4, so the study skips it, but the figures show it."""
    return np.array(
        [
            method.build(scenario, data.seed).fit(data.x, data.y).predict(data.grid)
            for data in map(scenario.draw, range(replicates))
        ]
    )


def _count_advantages(measures: dict[str, tuple[float, float]]) -> dict[str, int]:
    """Compare SCSS with each other spline in its panel; Brunk's steps have no slope."""
    advantages = [
        np.less(measures[methods["SCSS"]], measures[name])
        for methods in PANELS.values()
        for label, name in methods.items()
        if label not in ("SCSS", "Brunk")
    ]
    smoother, narrower = np.sum(advantages, axis=0)
    return {"smoother": smoother, "narrower": narrower, "comparisons": len(advantages)}


def _draw(grid, target, bands, title):
    margins = {"left": 0.07, "bottom": 0.21, "right": 0.99, "top": 0.87, "wspace": 0.1}
    figure, axes = panels(1, len(PANELS), (9, 4.2), margins, sharey=True)
    legend = {}
    for ax, (shape, methods) in zip(axes, PANELS.items(), strict=True):
        [legend["true function"]] = ax.plot(grid, target, color="k", zorder=3)
        for label, name in methods.items():
            if label == "SCSS":
                shade = {"color": style.COLOURS[0], "alpha": 0.25, "linewidth": 0}
                legend[label] = ax.fill_between(grid, *bands[name], **shade)
            else:
                legend[label], _ = ax.plot(grid, bands[name].T, **LOOKS[label], linewidth=1.2)
        heading = "convex (BS is the same fit as RS)" if shape == "convex" else shape
        ax.set(title=heading, xlabel="x", xticks=[-10, -5, 0, 5, 10])
    axes[0].set_ylabel("f(x)")
    figure.legend(legend.values(), legend, loc="lower center", ncols=len(legend), handlelength=3.5)
    figure.suptitle(f"{title}: 2.5% and 97.5% percentiles of the fits", size="medium")
    return figure
