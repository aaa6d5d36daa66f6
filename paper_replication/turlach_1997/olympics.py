"""Section 3: Olympic gold medal performances, Figs. 3.3 to 3.5."""

import numpy as np

from paper_replication.curves import in_words, panels
from paper_replication.results import Results
from paper_replication.turlach_1997.panels import draw_stage, rounds
from shapesplines import SCSS, TurlachSpline, datasets

FIRST_YEAR = 1900
# Each period runs between the games on either side of it.
PERIODS = {"WWI": (1912, 1920), "WWII": (1936, 1948), "1968": (1964, 1972)}
# Figure, lam, and the periods in which the paper says that the free fit falls.
EVENTS = {
    "high_jump": ("3.3", 10, ["WWII"]),
    "discus": ("3.4", 5, ["WWI"]),
    "long_jump": ("3.5", 20, ["WWI", "WWII", "1968"]),
}
# "A sensible range" is read as from half the printed lam to twice it.
SENSIBLE_FACTORS = np.geomspace(0.5, 2, 9)


def replicate() -> Results:
    frame = datasets.load("olympics").query(f"year >= {FIRST_YEAR}")
    year = frame["year"].to_numpy()
    interior = year[1:-1]
    results = Results({"games": len(year), "first_year": FIRST_YEAR})
    objectives = []
    for event, (number, lam, described) in EVENTS.items():
        name = event.replace("_", " ")
        inches = frame[event].to_numpy()
        model = TurlachSpline("increasing", lam=lam).fit(year, inches)
        exact = SCSS("increasing", lam=lam, n_knots="all").fit(year, inches)
        free = model.stages_[0]
        slopes = free(interior, 1)
        same_at = [
            other
            for other in lam * SENSIBLE_FACTORS
            if _falls(TurlachSpline(lam=other).fit(year, inches).spline_) == described
        ]
        results.values |= {
            f"{event}_rounds": rounds(model),
            f"{event}_falls": in_words(_falls(free)),
            f"{event}_as_described": _falls(free) == described,
            f"{event}_least_slope": slopes.min(),
            f"{event}_least_slope_year": interior[slopes.argmin()],
            f"{event}_rises_at_knots": slopes.min() > 0,
            f"{event}_same_at": [min(same_at, default=np.nan), max(same_at, default=np.nan)],
            f"{event}_stable": len(same_at) == len(SENSIBLE_FACTORS),
        }
        results.figures[number] = _draw(year, inches, model, name)
        objectives.append(
            {
                "event": name,
                "Turlach": f"{model.objective_:.2f}",
                "SCSS": f"{exact.objective_:.2f}",
                "excess": f"{model.objective_ / exact.objective_ - 1:.2%}",
            }
        )
    results.tables["Objective of the iteration and of the exact optimum"] = objectives
    return results


def _falls(spline) -> list[str]:
    return [
        name for name, years in PERIODS.items() if spline(np.linspace(*years, 200), 1).min() < 0
    ]


def _draw(year, inches, model, name):
    margins = {"left": 0.1, "right": 0.98, "top": 0.94, "wspace": 0.28, "hspace": 0.42}
    figure, axes = panels(2, 2, (8, 6), margins | {"bottom": 0.09})
    labels = ("year", f"{name} (inches)", "slope (inches a year)")
    free, at_knots = model.stages_[:2]
    first = {"rising at the knots": (at_knots, 0), "free": (free, 1)}
    draw_stage(axes[0], year, inches, first, f"(a) first stages, λ = {model.lam}", labels)
    draw_stage(axes[1], year, inches, {"monotone": (model.spline_, 0)}, "(b) final fit", labels)
    for ax in axes[:, 0]:
        ax.legend(loc="upper left")
    return figure
