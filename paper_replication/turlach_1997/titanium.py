"""Section 3: de Boor's titanium data, Fig. 3.2."""

import numpy as np

from paper_replication.curves import fine_grid, scatter
from paper_replication.results import Results
from shapesplines import Convex, TurlachSpline, datasets
from shapesplines.plots import style

LAM = 1e-7
# The paper's first interval is open at 835, which changes nothing: g'' is continuous.
TAILS = ((595, 835), (955, 1075))
# A curvature below this share of the largest is zero but for rounding.
ROUNDING = 1e-7


def replicate() -> Results:
    x, y = datasets.load("titanium")[["temperature", "property"]].to_numpy().T
    free = TurlachSpline(lam=LAM).fit(x, y)
    convex = TurlachSpline([Convex(on=tail) for tail in TAILS], lam=LAM).fit(x, y)

    figure, axes = style.subplots(2, 1, figsize=(6.4, 6.4))
    panels = {"(a) all data": x.min(), "(b) right tail": TAILS[1][0]}
    for ax, (title, start) in zip(axes, panels.items(), strict=True):
        shown = x >= start
        scatter(ax, x[shown], y[shown], ("temperature", "property of titanium"), zorder=3)
        grid = fine_grid(x[shown])
        ax.plot(grid, convex.predict(grid), **style.line(0), label="convex in the tails")
        ax.plot(grid, free.predict(grid), **style.line(3), label="free")
        ax.set_title(title, loc="left")
    axes[0].legend(loc="upper left")

    tails = [x[(x >= start) & (x <= end)] for start, end in TAILS]
    free_changes = [_inflections(free, knots) for knots in tails]
    convex_changes = [_inflections(convex, knots) for knots in tails]
    values = {
        "lam": LAM,
        "free_changes": free_changes,
        "convex_changes": convex_changes,
        "oscillation_removed": min(free_changes) > 1 and max(convex_changes) == 0,
    }
    return Results(values, {"3.2": figure})


def _inflections(model, knots):
    curvature = model.predict(knots, nu=2)
    scale = np.abs(model.predict(model.knots_, nu=2)).max()
    signs = np.sign(curvature[np.abs(curvature) > ROUNDING * scale])
    return int(np.count_nonzero(np.diff(signs)))
