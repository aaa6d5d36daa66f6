"""Section 6: fuel consumption of cars, Figs. 3 and 4."""

import numpy as np

from paper_replication.curves import fine_grid, scatter
from paper_replication.results import Results
from shapesplines import SCSS, datasets
from shapesplines.plots import style

PREDICTORS = {"weight": ("3", "weight (lb)"), "displacement": ("4", "displacement (cubic inches)")}
# As shares of the range of the response: the solvers' accuracy, and "almost overlaps".
ROUNDING = 1e-7
OVERLAP = 0.01


def replicate() -> Results:
    frame = datasets.load("auto_mpg")
    mpg = frame["mpg"].to_numpy()
    results = Results({"rows": len(frame), "mpg_range": np.ptp(mpg)})
    for name, (number, label) in PREDICTORS.items():
        x = frame[name].to_numpy()
        grid = fine_grid(x, 2000)
        free = SCSS(lam="cv", n_knots="all").fit(x, mpg).predict(grid)
        monotone = SCSS("decreasing", lam="cv", n_knots="all").fit(x, mpg).predict(grid)
        figure, ax = style.subplots()
        scatter(ax, x, mpg, (label, "fuel consumption (miles per gallon)"), color="0.7")
        ax.plot(grid, monotone, **style.line(0), label="SCSS-Monotone")
        ax.plot(grid, free, **style.line(1), label="SS")
        ax.legend()
        results.figures[number] = figure

        free_rise = np.diff(free).clip(0).sum()
        monotone_rise = np.diff(monotone).clip(0).sum()
        gap = np.abs(free - monotone).max()
        rounding = ROUNDING * np.ptp(mpg)
        results.values |= {
            f"{name}_free_rise": free_rise,
            f"{name}_monotone_rise": monotone_rise,
            f"{name}_gap": gap,
            f"{name}_overlap": free_rise < rounding and gap < OVERLAP * np.ptp(mpg),
            f"{name}_needs_constraint": free_rise > rounding > monotone_rise,
        }
    return results
