"""Section 4: the motorcycle impact data, Figs. 4.2 and 4.3."""

import numpy as np

from paper_replication.curves import fine_grid, scatter
from paper_replication.results import Results
from shapesplines import QuantileSpline, datasets
from shapesplines.plots import style

PRINTED_LAMS = {"rough": 0.5, "middle": 3, "smooth": 10}
LEVELS = (0.1, 0.5, 0.9)
# In g. The data are given to 0.1, which a loose count would take for "on the curve".
ON_CURVE = 1e-6
LOOSELY_ON_CURVE = 0.1
# Weights this near to one break ties between optimal curves, and make no other curve optimal.
TIE_BREAK = 1e-5
TIE_BREAKS = 30
# A second derivative below this, in g per ms^2, is zero but for rounding.
STRAIGHT = 1e-6
LABELS = ("time after impact (ms)", "acceleration (g)")


def replicate() -> Results:
    frame = datasets.load("mcycle")
    times = frame["times"].to_numpy()
    accel = frame["accel"].to_numpy()

    def fit(tau, lam, weights=None):
        return QuantileSpline(tau, lam=lam, penalty="1991").fit(times, accel, weights)

    values = {"rows": len(times), "distinct_times": len(np.unique(times))}
    weights = 1 + TIE_BREAK * np.random.default_rng(0).uniform(-1, 1, (TIE_BREAKS, len(times)))
    medians = []
    for name, lam in PRINTED_LAMS.items():
        optima = [fit(0.5, lam, each) for each in weights]
        counts = [int(model.interpolated_) for model in optima]
        # By a rule, so that the count does not depend on where the solver happens to stop.
        medians.append(optima[np.argmax(counts)])
        residuals = np.abs(accel - medians[-1].predict(times))
        values |= {
            f"p_{name}": max(counts),
            f"least_p_{name}": min(counts),
            f"loose_p_{name}": int(np.sum(residuals < LOOSELY_ON_CURVE)),
        }

    quantiles = [fit(tau, PRINTED_LAMS["smooth"], weights[0]) for tau in LEVELS]
    even = np.linspace(times.min(), times.max(), 5000)
    spread = quantiles[-1].predict(even) - quantiles[0].predict(even)
    early = spread[even <= 10].mean()
    late = spread[(even >= 30) & (even <= 40)].mean()
    straight = min(np.mean(np.abs(model.predict(even, nu=2)) < STRAIGHT) for model in quantiles)
    values |= {
        "tie_breaks": TIE_BREAKS,
        "early_spread": early,
        "late_spread": late,
        "heterogeneous": late > 2 * early,
        "straight_share": straight,
        "nearly_linear": straight > 0.5,
    }
    figures = {
        "4.2": _draw_medians(times, accel, medians),
        "4.3": _draw_quantiles(times, accel, quantiles),
    }
    return Results(values, figures)


def _draw_medians(times, accel, models):
    figure, axes = style.subplots(1, len(models), (9.6, 3.8), sharey=True)
    grid = fine_grid(times)
    for ax, model in zip(axes, models, strict=True):
        scatter(ax, times, accel, LABELS, markersize=2.5)
        ax.plot(grid, model.predict(grid), **style.line(0), label="median spline")
        on_curve = np.abs(accel - model.predict(times)) < ON_CURVE
        ring = {"marker": "o", "markerfacecolor": "none", "color": "k", "linestyle": "none"}
        ax.plot(times[on_curve], accel[on_curve], **ring, mew=0.8, label="interpolated points")
        ax.set_title(f"λ = {model.lam}, p = {model.interpolated_}")
        ax.label_outer()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _draw_quantiles(times, accel, models):
    figure, ax = style.subplots()
    scatter(ax, times, accel, LABELS)
    grid = fine_grid(times)
    for index, model in enumerate(models):
        label = f"τ = {model.tau}, λ = {model.lam}"
        ax.plot(grid, model.predict(grid), **style.line(index), label=label)
    ax.legend(loc="lower right")
    return figure
