"""Example 2: the condition of US Army roofs, Figs. 2a and 2b."""

import numpy as np

from paper_replication.curves import fine_grid, lam_interval, scatter
from paper_replication.results import Results
from shapesplines import COBS, Point, datasets
from shapesplines.plots import style

N_KNOTS = 10
# The paper prints no lam for the upper quartile. Any large one gives the constant.
LARGE_LAM = 1e8
PRINTED_FITS = ((0.25, 57.62), (0.5, 21.57), (0.5, 239.24), (0.75, LARGE_LAM))
ROUNDING = 1e-7
FLAT_FROM = 8  # years
# "Very slow": at most this share of the rate of degradation before then.
SLOW = 0.25
LABELS = ("age (years)", "flashing condition index (%)")


def _model(tau, lam="sic", dimension="active"):
    shape = ["decreasing", Point(0, 100)]
    return COBS(tau, shape, degree=2, lam=lam, n_knots=N_KNOTS, dimension=dimension)


def replicate() -> Results:
    frame = datasets.load("roofs")
    age = frame["age"].to_numpy()
    fci = frame["fci"].to_numpy()
    median = _model(0.5).lam_path(age, fci)
    as_worded = _model(0.5, dimension="interpolated").lam_path(age, fci)
    lower = _model(0.25).lam_path(age, fci)
    best, second = np.argsort(median.sic)[:2]

    fits = [_model(tau, lam).fit(age, fci) for tau, lam in PRINTED_FITS]
    grid = fine_grid(np.append(age, 0))
    upper = fits[-1].predict(grid)
    ages = [0, FLAT_FROM, age.max()]
    early_rate, late_rate = -np.diff(fits[0].predict(ages)) / np.diff(ages)
    values = {
        "n_knots": N_KNOTS,
        "best": lam_interval(median, best),
        "best_sic": median.sic[best],
        "second": lam_interval(median, second),
        "second_sic": median.sic[second],
        "best_as_worded": lam_interval(as_worded, np.argmin(as_worded.sic)),
        "lower_quartile": lam_interval(lower, np.argmin(lower.sic)),
        "rates": [early_rate, late_rate],
        "flattens": late_rate <= SLOW * early_rate,
        "upper_range": [upper.min(), upper.max()],
        "upper_is_constant": np.allclose(upper, 100, rtol=ROUNDING),
        "perfect_of_all": [int(np.sum(fci == 100)), len(fci)],
    }
    with_data = _draw_fits(grid, fits)
    scatter(with_data.axes[0], age, fci, LABELS, zorder=1)
    figures = {
        "2a": _draw_sic(median, as_worded),
        "2b": _draw_fits(grid, fits),
        "2b with data": with_data,
    }
    return Results(values, figures)


def _draw_sic(median, as_worded):
    figure, ax = style.subplots()
    labels = ("p = interpolated points + active constraints", "p = interpolated points")
    for index, (path, label) in enumerate(zip((median, as_worded), labels, strict=True)):
        # The first interval starts at 0 and the last has no end; a log axis can show neither.
        edges = np.r_[path.upper[0] / 2, path.upper[:-1], path.lower[-1] * 2]
        ax.stairs(path.sic, edges, baseline=None, **style.line(index), lw=1.6, label=label)
    printed = [lam for tau, lam in PRINTED_FITS if tau == 0.5]
    heights = median.sic[np.searchsorted(median.upper, printed)]
    ax.plot(printed, heights, "ko", mfc="none", label="printed minima")
    ax.set(xscale="log", xlabel="λ", ylabel="SIC")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _draw_fits(grid, fits):
    figure, ax = style.subplots()
    for model, look in reversed(list(zip(fits, (1, 0, 3, 2), strict=True))):
        lam = "any large λ" if model.lam == LARGE_LAM else f"λ = {model.lam}"
        ax.plot(grid, model.predict(grid), **style.line(look), label=f"τ = {model.tau}, {lam}")
    ax.set(xlabel=LABELS[0], ylabel=LABELS[1])
    figure.legend(loc="outside upper center", ncols=2)
    return figure
