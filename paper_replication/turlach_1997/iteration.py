"""Section 2.2: a seeded example that needs two rounds of added constraints, Fig. 2.1."""

import numpy as np

from paper_replication.curves import fine_grid, panels
from paper_replication.results import Results
from paper_replication.turlach_1997.panels import draw_stage, rounds
from shapesplines import TurlachSpline
from shapesplines.plots import style

POINTS = 20
SAMPLES = 100
LAM = 1e-7
# "Rare" is read as at most this share of the samples.
RARE = 0.1
FUNCTION = "t + sin(4 pi t) / 5 over [0, 1]"
TITLES = ("(a) free fit", "(b) slope constrained at the knots", "(c) one round", "(d) two rounds")


def truth(t):
    return t + np.sin(4 * np.pi * t) / 5


def _least_slope(spline, knots):
    turns = spline.derivative(2).roots(extrapolate=False)
    return spline(np.append(turns[np.isfinite(turns)], knots), 1).min()


def replicate() -> Results:
    designs = (np.random.default_rng(seed).uniform(size=POINTS) for seed in range(SAMPLES))
    fits = [TurlachSpline("increasing", lam=LAM).fit(t, truth(t)) for t in designs]
    needed = [rounds(model) for model in fits]
    twice = [seed for seed, count in enumerate(needed) if count == 2]
    seed = min(twice, key=lambda seed: _least_slope(fits[seed].stages_[2], fits[seed].x_))
    model = fits[seed]

    margins = {"left": 0.09, "bottom": 0.085, "right": 0.98, "top": 0.92, "hspace": 0.62}
    figure, axes = panels(4, 2, (8, 9.4), margins | {"wspace": 0.25})
    grid = fine_grid(model.x_)
    for pair, stage, title in zip(axes, model.stages_, TITLES, strict=True):
        pair[0].plot(grid, truth(grid), **style.line(1), label="true function")
        draw_stage(pair, model.x_, model.y_, {"spline": (stage, 0)}, title, ("t", "g(t)", "g'(t)"))
        pair[1].set_title(f"least slope {_least_slope(stage, model.x_):z.3f}", loc="right")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="lower center", ncols=3)
    figure.suptitle("A seeded example of the paper's kind; its own sample is not printed")

    more_rounds = sum(count > 1 for count in needed)
    values = {
        "points": POINTS,
        "lam": LAM,
        "function": FUNCTION,
        "samples": SAMPLES,
        "seed": seed,
        "more_rounds": more_rounds,
        "one_round_is_usual": more_rounds < SAMPLES / 2,
        "second_round_is_rare": 0 < more_rounds <= RARE * SAMPLES,
    }
    return Results(values, {"2.1": figure})
