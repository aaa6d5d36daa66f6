"""Twenty realistic curves of known shape, on which to compare smoothers.

There are two of each of ten kinds. Those in `DEVELOPMENT` may be used to tune a method. Those in
`HELD_OUT` were fixed at the same time, before any tuning, and serve only to report its accuracy.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtr

SIZES = (100, 1000)


class Curve(NamedTuple):
    """A true curve, how x is drawn, the normal errors' standard deviation, and the shape.

    `noise` is a number, or a function of the true value.
    """

    truth: Callable
    design: Callable
    noise: float | Callable
    shape: tuple[str, ...]

    def sample(self, n, seed):
        """Draw sorted x and y, and give the true curve at x too."""
        rng = np.random.default_rng(seed)
        x = np.sort(self.design(rng, n))
        truth = self.truth(x)
        sigma = self.noise(truth) if callable(self.noise) else self.noise
        return x, truth + sigma * rng.normal(size=n), truth


def uniform(start, end):
    return lambda rng, n: rng.uniform(start, end, n)


def even(start, end):
    return lambda rng, n: np.linspace(start, end, n)


def log_normal(mean, sigma):
    return lambda rng, n: rng.lognormal(mean, sigma, n)


def replicated(*doses):
    return lambda rng, n: np.resize(np.array(doses, float), n)


UP, DOWN = ("increasing",), ("decreasing",)

DEVELOPMENT = {
    "logistic": Curve(lambda x: expit(12 * (x - 0.5)), uniform(0, 1), 0.1, UP),
    "saturation": Curve(lambda x: x / (0.7 + x), log_normal(0, 1.2), 0.08, (*UP, "concave")),
    "doses": Curve(
        lambda x: 100 / (1 + (x / 6) ** 1.3),
        replicated(0, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 64),
        6.0,
        DOWN,
    ),
    "hinge": Curve(lambda x: 2 * np.maximum(x - 0.55, 0), uniform(0, 1), 0.1, (*UP, "convex")),
    "power": Curve(lambda x: x**0.4, uniform(0, 1), 0.06, (*UP, "concave")),
    "growth": Curve(
        lambda x: 50 + 25 * (1 - np.exp(-1.2 * x)) + 6 * x,
        uniform(0, 12),
        lambda mean: 0.04 * mean,
        UP,
    ),
    "steep_ends": Curve(
        lambda x: 3.6 - 0.3 * x + 0.4 * np.exp(-x / 0.025) - 0.7 * np.exp((x - 1) / 0.03),
        even(0, 1),
        0.005,
        DOWN,
    ),
    "near_line": Curve(lambda x: x + 0.12 * x**2, uniform(0, 1), 0.2, UP),
    "decay": Curve(lambda x: np.exp(-0.6 * x), uniform(0, 10), 0.05, (*DOWN, "convex")),
    "jump": Curve(lambda x: 0.3 * x + (x > 0.42), uniform(0, 1), 0.1, UP),
}

HELD_OUT = {
    "probit": Curve(lambda x: ndtr((x - 35) / 9), uniform(0, 100), 0.12, UP),
    "log_income": Curve(lambda x: np.log1p(x / 8), log_normal(3.3, 1.0), 0.25, UP),
    "dilutions": Curve(
        lambda x: 0.1 + 2 * x / (20 + x),
        replicated(0, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000),
        0.1,
        UP,
    ),
    "plateau": Curve(lambda x: 3 + np.minimum(x, 70) / 20, uniform(0, 200), 0.3, (*UP, "concave")),
    "allometry": Curve(lambda x: x**2.7, uniform(0.2, 3), 1.0, (*UP, "convex")),
    "gompertz_growth": Curve(
        lambda x: 40 * np.exp(-2.5 * np.exp(-0.25 * x)),
        uniform(0, 20),
        lambda mean: 0.1 * mean,
        UP,
    ),
    "titration": Curve(lambda x: 4.8 + np.log10(x / (1 - x)), even(0.004, 0.996), 0.02, UP),
    "slow_drift": Curve(lambda x: 10 - x - 0.2 * np.sin(x), uniform(0, 4), 0.6, DOWN),
    "two_decays": Curve(
        lambda x: 6 * np.exp(-1.5 * x) + 3 * np.exp(-0.1 * x),
        uniform(0, 24),
        0.2,
        (*DOWN, "convex"),
    ),
    "drop": Curve(lambda x: 5 - 0.1 * x**2 - 2.0 * (x > 2.1), uniform(0, 3), 0.25, DOWN),
}
