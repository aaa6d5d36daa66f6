"""The estimators that every property is checked on, and data to check them with."""

import os
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import Phase, settings
from sklearn.base import clone

from shapesplines import COBS, SCSS, QuantileSpline, SmoothQuantile, TurlachSpline


@dataclass(frozen=True)
class Method:
    name: str
    estimator: object  # with a fixed lam that smooths moderately for x in (0, 1)
    automatic_lam: str
    lam_power: int  # lam has the units of x to this power

    def fixed(self, shape=None, **parameters):
        return clone(self.estimator).set_params(shape=shape, **parameters)

    def automatic(self, shape=None):
        return self.fixed(shape, lam=self.automatic_lam)


# At a level such as 0.5 the optimum is often not unique, and then neither is "the same curve".
TAU = 0.4321
METHODS = [
    Method("scss", SCSS(lam=1e-3), "auto", 3),
    Method("turlach", TurlachSpline(lam=1e-3), "auto", 3),
    Method("quantile-tv", QuantileSpline(TAU, lam=0.11), "sic", 1),
    Method("quantile-linf", QuantileSpline(TAU, lam=0.013, penalty="linf"), "sic", 2),
    Method("cobs-1", COBS(TAU, degree=1, lam=0.11, n_knots=8), "sic", 1),
    Method("cobs-2", COBS(TAU, degree=2, lam=0.013, n_knots=8), "sic", 2),
    Method("smooth-quantile", SmoothQuantile(TAU, lam=1e-3), "auto", 3),
]
DEFAULTS = [SCSS, TurlachSpline, QuantileSpline, COBS, SmoothQuantile]

every_method = pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
every_class = pytest.mark.parametrize("estimator", DEFAULTS)


def examples(count):
    """Hypothesis settings: the same few examples on every run; EXAMPLES=20 multiplies them."""
    return settings(
        max_examples=count * int(os.environ.get("EXAMPLES", "1")),
        deadline=None,
        derandomize=True,
        database=None,
        phases=[Phase.explicit, Phase.generate],
    )


def sample(seed, n=40, truth=lambda x: 1 / (1 + np.exp(-10 * (x - 0.5)))):
    """Unsorted noisy data with ties. x is a multiple of 2**-20, so adding 1.7e9 rounds nothing."""
    rng = np.random.default_rng(seed)
    x = rng.integers(2**20, size=n) / 2**20
    x[: n // 8] = x[n // 8 : 2 * (n // 8)]
    return x, truth(x) + 0.1 * rng.standard_normal(n)
