"""Seeded data sets and estimators. Every problem is feasible: a constant has all its shapes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from shapesplines import COBS, SCSS, Bounds, Point, QuantileSpline, SmoothQuantile, TurlachSpline

ESTIMATORS = (SCSS, TurlachSpline, QuantileSpline, COBS)
#: Seeds from here on go to `SmoothQuantile`; the others go to `ESTIMATORS` in turn.
FIRST_SMOOTH_QUANTILE = 1_000_000
#: Numbers of rows, and how often each is drawn. Small tables are the commonest, and the hardest.
SIZES = {5: 8, 8: 10, 12: 14, 20: 18, 36: 18, 60: 14, 120: 13, 300: 3.7, 1000: 1, 5000: 0.3}
LEVELS = (0.5, 0.5, 0.5, 0.1, 0.9, 0.97, [0.1, 0.5, 0.9], [0.25, 0.75])


def doses(rng, n):
    """A dilution series over up to ten powers of ten, with a zero and replicates."""
    step = rng.choice([0.3, 0.5, 1.0])
    count = min(max(n // rng.integers(1, 4), 4), int(rng.integers(4, 11) / step) + 2)
    series = 10.0 ** (rng.integers(-9, 0) + step * np.arange(count - 1))
    return np.resize(np.append(0.0, series), n)


def clustered(rng, n):
    centres = rng.uniform(0, 10, rng.integers(2, 7))
    return np.resize(centres, n) + 10 ** rng.uniform(-7, -1) * rng.standard_normal(n)


DESIGNS = {
    "doses": doses,
    "log-normal": lambda rng, n: rng.lognormal(8, rng.uniform(1, 3.5), n),
    "Pareto": lambda rng, n: 1 + rng.pareto(rng.uniform(0.5, 2), n),
    "clustered": clustered,
    "tied": lambda rng, n: np.resize([0, 1.5, 3, 6, 12, 24, 36, 60][: rng.integers(3, 9)], n),
    "uniform": lambda rng, n: rng.uniform(1990, 2020, n),
    "even": lambda rng, n: 1.7e9 + 60.0 * np.arange(n),
    "mirrored": lambda rng, n: 100 - rng.lognormal(0, rng.uniform(1, 3), n),
}
#: Curves that rise from about 0 to about 1 on the unit interval.
TRUTHS = {
    "sigmoid": lambda t: 1 / (1 + np.exp(-12 * (t - 0.5))),
    "root": np.sqrt,
    "hinge": lambda t: np.maximum(2 * t - 1, 0),
    "steep ends": lambda t: 0.3 + 0.1 * t - 0.3 * np.exp(-t / 0.01) + 0.6 * np.exp((t - 1) / 0.02),
    "step": lambda t: 1.0 * (t > 0.4),
    "line": lambda t: t,
    "flat": lambda t: 0 * t + 0.5,
}
RESPONSES = {
    "normal": lambda rng, f: f + rng.choice([0.02, 0.2]) * rng.standard_normal(f.size),
    "clipped": lambda rng, f: np.clip(1.4 * f - 0.2 + 0.1 * rng.standard_normal(f.size), 0, 1),
    "rounded": lambda rng, f: np.round(5 * f + 0.4 * rng.standard_normal(f.size)) / 5,
    "heavy-tailed": lambda rng, f: f + 0.05 * rng.standard_t(rng.choice([1, 2]), f.size),
    "nearly exact": lambda rng, f: f + 10 ** rng.uniform(-9, -3) * rng.standard_normal(f.size),
    "exact": lambda rng, f: f,
}


@dataclass(frozen=True)
class Case:
    """An unfitted estimator, its data, and the names of how they were drawn."""

    model: Any
    x: np.ndarray
    y: np.ndarray
    kind: str


def case(seed, most_rows=5000):
    """Draw one case. Half of the curves follow the rank of x, as on a log axis."""
    rng = np.random.default_rng(seed)
    often = np.array(list(SIZES.values()))
    n = min(int(rng.choice(list(SIZES), p=often / often.sum())), most_rows)
    design, truth, response = (str(rng.choice(list(d))) for d in (DESIGNS, TRUTHS, RESPONSES))
    x = DESIGNS[design](rng, n).astype(float)
    place = np.unique(x, return_inverse=True)[1] if rng.random() < 0.5 else x - x.min()
    direction = rng.choice([1, -1])
    y = direction * RESPONSES[response](rng, TRUTHS[truth](place / place.max()))
    y = rng.choice([0, 0, 1000]) + rng.choice([1e-3, 1, 100]) * y
    in_turn = ESTIMATORS[seed % len(ESTIMATORS)]
    estimator = SmoothQuantile if seed >= FIRST_SMOOTH_QUANTILE else in_turn
    settings = {"shape": _shape(rng, x, y, direction)}
    if "tau" in estimator().get_params():
        settings["tau"] = LEVELS[rng.integers(len(LEVELS))]
    return Case(estimator(**settings), x, y, f"{design}, {truth}, {response}, n = {n}")


def _shape(rng, x, y, direction):
    """Draw a shape, which is the wrong one for the data as often as people's are."""
    slope, against = ("increasing", "decreasing")[::direction]
    curvature = str(rng.choice(["convex", "concave"]))
    within = Bounds(float(y.min()), float(y.max()))
    start = Point(float(x.min()), float(y[x.argmin()]))
    shapes = [None, slope, slope, slope, against, curvature, [slope, curvature], [slope, curvature]]
    shapes += [within, [slope, within], [slope, start]]
    return shapes[rng.integers(len(shapes))]
