"""Section 3: running speed against body mass, Figs. 3.1 to 3.3."""

import numpy as np

from paper_replication.curves import fine_grid, lam_interval, scatter
from paper_replication.koenker_ng_portnoy_1994.bent_line import fit_bent_line
from paper_replication.results import Results
from shapesplines import SCSS, QuantileSpline, datasets
from shapesplines.plots import style

PRINTED_LAMS = (1.01, 12.23, 41.16)
PRINTED_CHOICE = 12.23
LEVELS = (0.25, 0.5, 0.75, 0.9)
# In log speed, and in its slope: differences below this are rounding.
ROUNDING = 1e-7
# The part of Fig. 3.3 that its second panel enlarges, in kg and km/h.
ENLARGED = {"xlim": (100, 7000), "ylim": (52, 95)}


def replicate() -> Results:
    frame = datasets.load("mammals")
    frame = frame.assign(x=np.log(frame["weight"]), y=np.log(frame["speed"]))
    ordinary = frame[frame["specials"] == 0]
    chappell = fit_bent_line(*(ordinary[name].to_numpy(float) for name in ("x", "y", "hoppers")))
    paths = {tau: QuantileSpline(tau).lam_path(frame["x"], frame["y"]) for tau in LEVELS}
    parts = (
        _least_squares(frame, ordinary, chappell),
        _medians(frame, paths[0.5], chappell),
        _quantiles(frame, paths),
    )
    return Results(
        {name: value for part in parts for name, value in part.values.items()},
        {number: figure for part in parts for number, figure in part.figures.items()},
    )


def _least_squares(frame, ordinary, chappell):
    with_specials, without = (
        SCSS(lam="gcv", n_knots="all").fit(rows["x"], rows["y"]).spline_
        for rows in (frame, ordinary)
    )
    specials = frame.loc[frame["specials"] == 1, "x"]
    pull = without(specials) - with_specials(specials)
    curves = {
        "Chappell's bent line": (chappell, 0),
        "cubic spline, all animals": (with_specials, 1),
        "cubic spline, without specials": (without, 3),
    }
    values = {
        "rows": len(frame),
        "bend_kg": np.exp(chappell.bend),
        "mean_pull": pull.mean(),
        "max_pull": pull.max(),
        "pulled_down": pull.mean() > 0,
    }
    return Results(values, {"3.1": _draw(frame, curves)})


def _medians(frame, path, chappell):
    fits = [QuantileSpline(lam=lam).fit(frame["x"], frame["y"]) for lam in PRINTED_LAMS]
    curves = {
        f"λ = {model.lam}, p = {model.interpolated_}": (model.spline_, look)
        for model, look in zip(fits, (3, 0, 1), strict=True)
    }
    best = np.argmin(path.sic)
    selected = path.spline(best)
    knots = np.unique(frame["x"])
    slopes = selected((knots[:-1] + knots[1:]) / 2, 1)
    bends = np.abs(np.diff(slopes))
    gap = np.abs(selected(knots) - chappell(knots)).max()
    values = {
        "distinct_weights": len(knots),
        "distinct_curves": len(path),
        "interpolated": [int(model.interpolated_) for model in fits],
        "breakpoints": [path.lower[np.argmin(np.abs(path.lower - lam))] for lam in PRINTED_LAMS],
        "selected": lam_interval(path, best),
        "least_sic": path.sic[best],
        "printed_sic": path.sic[np.searchsorted(path.upper, PRINTED_CHOICE)],
        "gap_to_printed": np.abs(selected(knots) - path.at(PRINTED_CHOICE)(knots)).max(),
        "breaks": int(np.sum(bends > ROUNDING)),
        "break_kg": np.exp(knots[1 + np.argmax(bends)]),
        "gap_to_chappell": gap,
        "chappell_sd": chappell.residual_sd,
        "like_chappell": gap < chappell.residual_sd,
    }
    return Results(values, {"3.2": _draw(frame, curves)})


def _quantiles(frame, paths):
    by_sic = {tau: path.interpolated[np.argmin(path.sic)] for tau, path in paths.items()}
    largest = max(by_sic[0.5], by_sic[0.9])
    separate = {}
    lams = []
    curves = {}
    for look, (tau, path) in enumerate(paths.items()):
        index = np.argmin(np.where(path.interpolated <= largest, path.sic, np.inf))
        # The median is the curve that Fig. 3.2 gives as SIC's choice.
        lams.append(PRINTED_CHOICE if tau == 0.5 else np.mean(lam_interval(path, index)))
        separate[tau] = path.at(lams[-1])
        curves[f"τ = {tau}, λ = {lams[-1]:.2f}"] = (separate[tau], look)

    joint = QuantileSpline(list(LEVELS), lam=lams).fit(frame["x"], frame["y"])
    columns = {
        label: (lambda z, column=column: joint.predict(z)[:, column], column)
        for column, label in enumerate(curves)
    }
    uncrossed = _draw_with_enlargement(frame, columns, "Not in the paper: fitted jointly")
    apart = sum(
        QuantileSpline(tau, lam=lam).fit(frame["x"], frame["y"]).objective_
        for tau, lam in zip(LEVELS, lams, strict=True)
    )

    grid = fine_grid(frame["x"])
    overshoot = separate[0.75](grid) - separate[0.9](grid)
    worst = grid[np.argmax(overshoot)]
    values = {
        "quartile_dimensions": [int(by_sic[0.25]), int(by_sic[0.75])],
        "overshoot": overshoot.max(),
        "overshoot_kg": np.exp(worst),
        "cross": overshoot.max() > ROUNDING and worst > frame["x"].median(),
        "joint_overshoot": max(0.0, -np.diff(joint.predict(grid), axis=1).min()),
        "joint_cost": joint.objective_ / apart - 1,
    }
    crossed = _draw_with_enlargement(frame, curves, "Fitted one by one")
    return Results(values, {"3.3": crossed, "3.3 uncrossed": uncrossed})


def _draw(frame, curves):
    figure, ax = style.subplots()
    _draw_on(ax, frame, curves)
    return figure


def _draw_with_enlargement(frame, curves, title):
    figure, (whole, part) = style.subplots(1, 2, (9.4, 4.4), width_ratios=(5, 3))
    _draw_on(whole, frame, curves)
    whole.set_title(title)

    grid = fine_grid(frame["x"])
    speeds = []
    for label, (curve, look) in list(curves.items())[-2:]:
        speeds.append(np.exp(curve(grid)))
        part.plot(np.exp(grid), speeds[-1], **style.line(look), label=label.partition(",")[0])
    crossed = np.log(speeds[0] / speeds[1]) > ROUNDING
    if crossed.any():
        label = "0.75 above 0.9"
        part.fill_between(np.exp(grid), *speeds, where=crossed, color="0.8", label=label)
    part.set(xscale="log", **ENLARGED, xlabel=whole.get_xlabel(), ylabel=whole.get_ylabel())
    part.xaxis.set_major_formatter("{x:g}")
    part.set_title("The top two curves, enlarged")
    part.legend(loc="upper right")
    return figure


def _draw_on(ax, frame, curves):
    plain = frame[(frame["hoppers"] == 0) & (frame["specials"] == 0)]
    labels = ("body mass (kg)", "maximal running speed (km/h)")
    scatter(ax, plain["weight"], plain["speed"], labels, label="mammals")
    for group in ("hoppers", "specials"):
        rows = frame[frame[group] == 1]
        letter = {"marker": f"${group[0]}$", "color": "k", "mew": 0.2, "linestyle": "none"}
        ax.plot(rows["weight"], rows["speed"], **letter, label=group)
    grid = fine_grid(frame["x"])
    for label, (curve, look) in curves.items():
        ax.plot(np.exp(grid), np.exp(curve(grid)), **style.line(look), label=label)
    ax.set(xscale="log", yscale="log")
    for axis, ticks in ((ax.xaxis, 10.0 ** np.arange(-2, 5)), (ax.yaxis, (2, 5, 10, 20, 50, 100))):
        axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.minorticks_off()
    ax.legend(loc="lower right")
