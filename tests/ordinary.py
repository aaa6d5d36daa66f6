"""Made-up data as people have them. Each function gives x, y and the true curve at x."""

import numpy as np


def visits(seed=0):
    """Weights of 200 infants at six scheduled visits; the truth is the median."""
    x = np.repeat([0, 1.5, 3, 6, 12, 24], 200)
    truth = 3.3 + 4 * (1 - np.exp(-x / 3.5)) + 0.21 * x
    return x, truth * np.exp(np.random.default_rng(seed).normal(0, 0.11, x.size)), truth


def doses(seed=0):
    """A dilution series in triplicate, with a zero dose. Half the response is lost at dose 2."""
    x = np.repeat([0, 0.01, 0.1, 1, 10, 100, 1e3, 1e4], 3)
    truth = 100 / (1 + x / 2)
    return x, truth + np.random.default_rng(seed).normal(0, 3, x.size), truth


def floor(seed=0):
    """A response that cannot fall below zero; the truth is the median."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 10, 500)
    return x, np.maximum(0, 3 * (x - 5) + rng.normal(size=x.size)), np.maximum(0, 3 * (x - 5))


def battery(seed=0):
    """A discharge curve in volts, steep at both ends and measured to a millivolt."""
    x = np.linspace(0, 1, 3600)
    truth = 3.3 - 0.08 * x + 0.25 * np.exp(-x / 0.008) - 0.9 * np.exp((x - 1) / 0.015)
    return x, truth + np.random.default_rng(seed).normal(0, 0.001, x.size), truth


def turbine(seed=0, n=50_000):
    """Power in kW against wind speed, clipped at both ends; the truth is the median."""
    rng = np.random.default_rng(seed)
    x = 8 * rng.weibull(2, n)

    def power(speed):
        return 2000 * np.clip((speed**3 - 27) / 1701, 0, 1)

    return x, power(x + rng.normal(0, 0.3, n)), power(x)


def power_table():
    """A maker's table of 25 rows, without noise."""
    x = np.arange(1.0, 26)
    truth = 2000 * np.clip((x**3 - 27) / 1701, 0, 1)
    return x, truth, truth


def steep_start(seed=0):
    """Ten counts that fall fast and then level off."""
    x = np.arange(1.0, 11)
    truth = 240 / x**1.5
    return x, np.round(truth + np.random.default_rng(seed).normal(0, 4, x.size)), truth


def centiles(seed=0):
    """4,000 heights by age, for a chart of seven centiles; the truth is the median."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 18, 4000)
    truth = 50 + 28 * (1 - np.exp(-1.4 * x)) + 5.6 * x
    return x, truth * (1 + rng.normal(0, 0.04, x.size)), truth


def incomes(seed=238):
    """x spread over five powers of ten, as incomes or concentrations are."""
    rng = np.random.default_rng(seed)
    x = rng.lognormal(8, 2, 250).round(2)
    return x, np.log(x) + rng.normal(0, 0.01, x.size), np.log(x)


def transition(seed=0):
    """A narrow transition in a long, precise scan."""
    x = np.linspace(0, 1, 4000)
    truth = np.arctan((x - 0.6) / 0.003)
    return x, truth + np.random.default_rng(seed).normal(0, 0.005, x.size), truth
