"""Section 4: Schuette's Example 1, Fig. 4.1, from a file that the user supplies."""

import numpy as np

from paper_replication.curves import fine_grid, scatter
from paper_replication.results import Results
from shapesplines import QuantileSpline, datasets
from shapesplines.plots import style


def replicate() -> Results:
    frame = datasets.load("schuette")
    x = frame["x"].to_numpy()
    y = frame["y"].to_numpy()
    path = QuantileSpline(penalty="1991").lam_path(x, y, sample_weight=frame["weight"])
    shown = np.unique(len(path) * np.arange(1, 4) // 4)

    figure, ax = style.subplots()
    scatter(ax, x, y, ("age", "value to be graduated"))
    grid = fine_grid(x)
    for look, index in enumerate(shown):
        label = f"λ = {path.lower[index]:.3g}, p = {path.interpolated[index]}"
        ax.plot(grid, path.spline(index)(grid), **style.line(look), label=label)
    ax.legend()

    counts = [int(np.isclose(path.spline(index)(x), y).sum()) for index in shown]
    values = {"distinct_curves": len(path), "interpolated": counts, "interpolates": min(counts) > 1}
    return Results(values, {"4.1": figure})
