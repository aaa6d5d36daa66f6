"""The true curves, designs and errors of the studies accuracy_*.yaml."""

import numpy as np
from scipy.special import expit, ndtr, ndtri

# A design must stay within its domain, so log x is cut at this many standard deviations.
_LOG_NORMAL_TOP = 4.0


def log_normal(rng, n, spread):
    """Give x whose logarithm has the standard deviation `spread`."""
    return np.exp(spread * np.minimum(rng.normal(size=n) - _LOG_NORMAL_TOP, 0))


def replicated(rng, n, doses):
    """Repeat the doses in turn. The domain must run from zero to the highest."""
    return np.resize(doses, n) / max(doses)


def proportional(rng, x, to):
    """Give normal errors whose standard deviation is the curve named `to`."""
    return globals()[to](x) * rng.normal(size=x.size)


def proportional_quantile(tau, x, to):
    return globals()[to](x) * ndtri(tau)


# The held-out curves, one of each of ten kinds. Do not tune a method on them.


def probit(x):
    return ndtr((x - 35) / 9)


def log_income(x):
    return np.log1p(x / 8)


def dilutions(x):
    return 0.1 + 2 * x / (20 + x)


def plateau(x):
    return 3 + np.minimum(x, 70) / 20


def allometry(x):
    return x**2.7


def gompertz_growth(x):
    return 40 * np.exp(-2.5 * np.exp(-0.25 * x))


def titration(x):
    return 4.8 + np.log10(x / (1 - x))


def slow_drift(x):
    return 10 - x - 0.2 * np.sin(x)


def two_decays(x):
    return 6 * np.exp(-1.5 * x) + 3 * np.exp(-0.1 * x)


def drop(x):
    return 5 - 0.1 * x**2 - 2.0 * (x > 2.1)


# The development curves, two of each kind, on which methods may be tuned.


def sigmoid(x, middle, rate):
    return expit(rate * (x - middle))


def hill(x, half, power):
    return x**power / (half**power + x**power)


def hinge(x, corner):
    return np.maximum(x - corner, 0)


def power(x, exponent):
    return x**exponent


def child_growth(x):
    return 50 + 25 * (1 - np.exp(-1.2 * x)) + 6 * x


def colony_growth(x):
    return 2 * np.exp(0.3 * x)


def discharge(x):
    return 3.6 - 0.3 * x + 0.4 * np.exp(-x / 0.025) - 0.7 * np.exp((x - 1) / 0.03)


def tangent(x):
    return np.tan(x)


def parabola(x, bend):
    return x + bend * x**2


def decay(x, power):
    return np.exp(-(x**power))


def jump(x, at, slope):
    return slope * x + (x > at)
