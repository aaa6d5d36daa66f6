"""Appendix 3: percentiles of the fitted curves in Examples 4 and 5, Figs. A1 to A6."""

from itertools import product
from pathlib import Path

import numpy as np

from paper_replication.chan_2020.table1 import EXAMPLES
from paper_replication.curves import panels
from paper_replication.results import Results
from shapesplines.plots import style
from shapesplines.studies.reporting.results import load_all_curves, load_record

SCENARIOS = tuple(product(("dip", "exponential"), ("normal", "t", "beta")))
PANELS = {
    "monotone": ("SCSS-Monotone", "RS-Monotone", "BS-Monotone", "Brunk"),
    "convex": ("SCSS-Convex", "RS-Convex", "BS-Convex", "SS"),
    "mixed": ("SCSS-Mixed", "RS-Mixed"),
}
LOOKS = {"RS": 1, "BS": 2, "SS": 3, "Brunk": 4}


def replicate(study: Path) -> Results:
    labels = [scenario["labels"] for scenario in load_record(study)["scenarios"]]
    order = [(label["truth"], label["error"]) for label in labels]
    curves = {name: load_all_curves(study, name) for names in PANELS.values() for name in names}
    results, table = Results({}), []
    for number, (truth, error) in enumerate(SCENARIOS, start=1):
        here = {name: every[order.index((truth, error))] for name, every in curves.items()}
        grid, target = here["SS"].grid, here["SS"].target
        bands = {
            name: np.nanpercentile(found.fits, [2.5, 97.5], axis=0)
            for name, found in here.items()
            if np.isfinite(found.fits).any()
        }
        title = f"Example {EXAMPLES[truth]}, {error} errors"
        results.figures[f"A{number}"] = _draw(grid, target, bands, title)

        widths = {name: (upper - lower)[[0, -1]].mean() for name, (lower, upper) in bands.items()}
        table.append({"figure": f"A{number}"} | {name: f"{w:.2f}" for name, w in widths.items()})
        bends = {
            name: np.abs(np.diff(band, 2)).sum() / (grid[1] - grid[0])
            for name, band in bands.items()
        }
        ours, others = (
            np.mean([bend for name, bend in bends.items() if name.startswith(families)])
            for families in ("SCSS", ("RS", "BS", "SS"))
        )
        results.values |= {f"bends_{number}": [ours, others], f"smoother_{number}": ours < others}
        if (truth, error) == ("dip", "normal"):
            falling = grid <= 0
            mean = np.nanmean(here["SCSS-Monotone"].fits, axis=0)
            changes = [curve[falling][-1] - curve[0] for curve in (target, mean)]
            results.values |= {"changes": changes, "misspecified": changes[0] < 0 <= changes[1]}
    columns = ["figure", *curves]
    results.tables["Width of the intervals at the two ends, averaged"] = [
        {column: row.get(column, "NA") for column in columns} for row in table
    ]
    return results


def _draw(grid, target, bands, title):
    margins = {"left": 0.08, "bottom": 0.13, "right": 0.99, "top": 0.85, "wspace": 0.08}
    figure, axes = panels(1, len(PANELS), (8.4, 3.6), margins, sharey=True)
    for ax, (shape, names) in zip(axes, PANELS.items(), strict=True):
        for name in filter(bands.__contains__, names):
            if name.startswith("SCSS"):
                shade = {"color": style.COLOURS[0], "alpha": 0.25, "linewidth": 0}
                ax.fill_between(grid, *bands[name], **shade, label=name)
            else:
                look = style.line(LOOKS[name.partition("-")[0]])
                ax.plot(grid, bands[name].T, **look, linewidth=1.1)[0].set_label(name)
        ax.plot(grid, target, color="k", label="true function")
        ax.set(title=shape, xlabel="x", xticks=[-10, 0, 10])
        ax.legend(loc="upper left")
    ends = np.concatenate(list(bands.values()))
    axes[0].set(ylabel="f(x)", ylim=(ends.min() - 0.05, ends.max() + 0.2 * np.ptp(ends)))
    figure.suptitle(f"{title}: 2.5% and 97.5% percentiles of the fits", size="medium")
    return figure
