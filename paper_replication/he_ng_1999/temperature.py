"""Example 1: global temperature, Figs. 1a and 1b."""

import warnings

import numpy as np
from scipy.optimize import isotonic_regression

from paper_replication.curves import scatter
from paper_replication.results import Results
from shapesplines import COBS, SelectionWarning, datasets
from shapesplines.plots import style

LEVELS = (0.1, 0.5, 0.9)
START_KNOTS = 9
ON_CURVE = 1e-7  # Kelvin; the data are given to 0.01.
ORDINARY_YEARS = (1987, 1988, 1991)
# "Rather stable": no third of the period has a spread more than this many times another's.
STABLE = 1.5
# In years, the width of a label that names one.
LABEL_WIDTH = 2.4


def replicate() -> Results:
    frame = datasets.load("globtemp")
    year = frame["year"].to_numpy()
    temp = frame["temp"].to_numpy()

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SelectionWarning)
        COBS(shape="increasing", degree=1).fit(year, temp)
    mesh_warnings = sum(issubclass(item.category, SelectionWarning) for item in caught)

    median = COBS(shape="increasing", degree=1, n_knots=START_KNOTS, add_knots=True).fit(year, temp)
    knots = median.knots_
    rising = [COBS(tau, "increasing", degree=1, knots=knots).fit(year, temp) for tau in LEVELS]
    free = [COBS(tau, degree=1, knots=knots).fit(year, temp) for tau in LEVELS]
    lower = rising[0].predict(year)
    upper = rising[-1].predict(year)
    cold = temp < lower + ON_CURVE
    hot = temp > upper - ON_CURVE
    on_lower = np.abs(temp - lower) < ON_CURVE
    on_upper = np.abs(temp - upper) < ON_CURVE
    ordinary = np.isin(year, ORDINARY_YEARS)
    changes = [np.diff(model.predict([1936, 1964])).item() for model in free]
    spreads = [third.mean() for third in np.array_split(upper - lower, 3)]

    constrained = _draw(year, temp, rising)
    ax = constrained.axes[0]
    _name_years(ax, year[hot], temp[hot], on_upper[hot], "hot")
    _name_years(ax, year[cold], temp[cold], on_lower[cold], "cold")
    ax.margins(y=0.18)
    ax.legend(loc="upper left", ncols=2)

    values = {
        "start_knots": START_KNOTS,
        "default_warnings": mesh_warnings,
        "default_warns": mesh_warnings > 0,
        "knots": [int(knot) if knot.is_integer() else knot for knot in knots.tolist()],
        # A linear spline has as many coefficients as knots.
        "aic": np.log(median.loss_ / len(year)) + 2 * len(knots) / len(year),
        "hot": year[hot].tolist(),
        "hot_on_curve": year[on_upper].tolist(),
        "cold": year[cold].tolist(),
        "cold_on_curve": year[on_lower].tolist(),
        "lower_loss": rising[0].loss_,
        "upper_loss": rising[-1].loss_,
        "below_upper": (upper - temp)[ordinary],
        "not_extreme": not (hot | cold)[ordinary].any(),
        "spreads": spreads,
        "stable": max(spreads) <= STABLE * min(spreads),
        "changes": changes,
        "cools": max(changes) < 0,
    }
    return Results(values, {"1a": constrained, "1b": _draw(year, temp, free)})


def _draw(year, temp, models):
    figure, ax = style.subplots(figsize=(8, 4.8))
    scatter(ax, year, temp, ("year (ticks at the knots)", "temperature deviation (K)"))
    for index, model in enumerate(models):
        label = f"τ = {model.tau}"
        ax.plot(model.knots_, model.predict(model.knots_), **style.line(index), label=label)
    ax.set_xticks(models[0].knots_)
    ax.legend(loc="upper left")
    return figure


def _name_years(ax, years, temps, starred, kind):
    side = 1 if kind == "hot" else -1
    look = style.points(2) | {"marker": "^"} if kind == "hot" else style.points(0) | {"marker": "v"}
    ax.plot(years, temps, **look, markersize=5, label=f"{kind} years")
    # The places nearest to the years that leave each label its width.
    room = LABEL_WIDTH * np.arange(len(years))
    places = isotonic_regression(years - room).x + room
    for year, temp, star, place in zip(years, temps, starred, places, strict=True):
        ax.annotate(
            f"{year}{'*' * int(star)}",
            (year, temp),
            (place, temp + side * 0.06),
            rotation=90,
            size=8,
            ha="center",
            va="bottom" if kind == "hot" else "top",
            arrowprops={"arrowstyle": "-", "linewidth": 0.4, "shrinkA": 0, "shrinkB": 3},
        )
