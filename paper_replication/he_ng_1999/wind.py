"""Example 3: wind speed at Dublin, Figs. 3a and 3b."""

import numpy as np

from paper_replication.curves import fine_grid, lam_interval, scatter
from paper_replication.results import Results
from shapesplines import COBS, datasets
from shapesplines.plots import style

KNOTS = np.linspace(1, 366, 13)
PRINTED_LAMS = {"lower": (0.1, 26782), "median": (0.5, 136589), "upper": (0.9, 10367)}
# The appendix's default lstart is the square of this.
LOG_LARGEST_SINGLE = float(np.log(float(np.finfo(np.float32).max)))

# Inferred from the printed lam; the paper states none of these.
INFERRED_KNOTS = np.r_[KNOTS[:-1], 365]  # The subsample has no day 366.
INFERRED_START = LOG_LARGEST_SINGLE**3
INFERRED_STEP = 0.9
INFERRED_SCALE_UP = 1.37

LABELS = ("day of the year", "daily mean wind speed (kn)")


def _model(tau, lam="sic", knots=KNOTS, **options):
    return COBS(tau, "periodic", degree=2, lam=lam, knots=knots, **options)


def replicate() -> Results:
    by_date = datasets.load("dublin_wind")
    by_day = by_date.sort_values(["day", "speed"])
    day = by_day["day"].to_numpy()
    speed = by_day["speed"].to_numpy()
    # Section 4.1.
    size = round(670 + np.log(len(day)) ** 3)
    scale_up = (len(day) / size) ** 0.2
    rows = np.arange(size) * (len(day) - 1) // (size - 1)
    subsample = by_date.iloc[rows]

    values = {"rows": len(day), "n_knots": len(KNOTS), "subsample_rows": size, "scale_up": scale_up}
    inferred = []
    exact = []
    table = []
    for name, (tau, printed) in PRINTED_LAMS.items():
        stepped = _stepped_path(tau, subsample, INFERRED_START)
        # The path ascends in lam, so the solution that was stepped from is the next one.
        stepped_from = stepped.lower[np.argmin(stepped.sic) + 1]
        inferred.append(_model(tau, INFERRED_SCALE_UP * stepped_from).fit(day, speed))

        path = _model(tau).lam_path(day[rows], speed[rows])
        interval = scale_up * np.array(lam_interval(path, np.argmin(path.sic)))
        exact.append(_model(tau, subsample=True).fit(day, speed))

        gap = np.abs(inferred[-1].predict(day) - exact[-1].predict(day)).max()
        values |= {
            f"stepped_from_{name}": stepped_from,
            f"inferred_{name}": inferred[-1].lam_,
            f"chosen_{name}": interval,
            f"gap_{name}": gap,
        }
        table.append(
            {
                "tau": tau,
                "printed": printed,
                "inferred settings": round(inferred[-1].lam_),
                "exact path": "{:.0f} to {:.0f}".format(*interval),
                "largest gap between the two curves (kn)": f"{gap:.2f}",
            }
        )

    from_default = _stepped_path(0.5, subsample, LOG_LARGEST_SINGLE**2)
    curvature = [model.penalty_ for model in inferred]
    values |= {
        "start": INFERRED_START,
        "default_start": LOG_LARGEST_SINGLE**2,
        "first_choice": lam_interval(from_default, np.argmin(from_default.sic)),
        "stops_at_start": np.argmin(from_default.sic) == len(from_default) - 1,
        "largest_gap": max(values[f"gap_{name}"] for name in PRINTED_LAMS),
        "curvature": curvature,
        "upper_is_roughest": np.argmax(curvature) == len(curvature) - 1,
    }
    figures = {"3a": _draw_data(day, speed), "3b": _draw_fits(inferred, exact)}
    return Results(values, figures, {"The choice of lam": table})


def _stepped_path(tau, subsample, start):
    """The solutions visited by stepping from each to a share of its smallest lam."""
    model = _model(tau, knots=INFERRED_KNOTS, lstart=start, factor=1 / INFERRED_STEP)
    return model.lam_path(subsample["day"], subsample["speed"])


def _draw_data(day, speed):
    figure, ax = style.subplots()
    scatter(ax, day, speed, LABELS, markersize=1.5, markeredgewidth=0, color="0.3", rasterized=True)
    return figure


def _draw_fits(inferred, exact):
    figure, axes = style.subplots(1, 2, figsize=(8.6, 4.2), sharey=True)
    grid = fine_grid(KNOTS)
    panels = {"λ under the inferred settings": inferred, "λ from the exact path": exact}
    for ax, (title, models) in zip(axes, panels.items(), strict=True):
        for look, model in reversed(list(enumerate(models))):
            label = f"τ = {model.tau}, λ = {model.lam_:.0f}"
            ax.plot(grid, model.predict(grid), **style.line(look), label=label)
        label = f"the spline's {len(KNOTS)} knots"
        ax.vlines(models[0].knots_, 0, 21, color="0.6", linestyle=":", linewidth=0.8, label=label)
        ax.set(title=title, xlabel=LABELS[0], ylim=(0, 25), xticks=KNOTS[::2].round())
        ax.legend(loc="upper center", ncols=2, columnspacing=1)
    axes[0].set_ylabel(LABELS[1])
    return figure
