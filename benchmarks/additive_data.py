"""Additive models with a known truth: an increasing, a convex and a free term, and two more."""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import expit

from shapesplines import Smooth

TERMS = {
    "a": Smooth("increasing"),
    "b": Smooth("convex"),
    "c": Smooth(),
    "g": "factor",
    "z": "linear",
}
CURVES = {
    "a": lambda x: 2 * expit(15 * (x - 0.5)),
    "b": lambda x: 4 * (x - 0.4) ** 2,
    "c": lambda x: 0.7 * np.sin(2 * np.pi * x),
}
SLOPE = 0.3
_EFFECTS = np.array([0.0, 0.5, -0.4])


def draw(response: str, n: int, seed: int, hard: bool = False) -> pd.DataFrame:
    """Draw the columns of `TERMS`, y, and the `truth` on the scale of the link.

    `response` is a family, or a quantile level, which has t(2) noise at the median and elsewhere
    normal noise whose spread grows with a. If `hard`, half of the rows lie in the first sixteenth
    of the range of a, and its curve is flat over most of the rest.
    """
    rng = np.random.default_rng(seed)
    a, b, c = rng.random((3, n))
    g = rng.integers(3, size=n)
    z = rng.normal(size=n)
    truth = (
        CURVES["a"](np.minimum(a, 0.6) if hard else a)
        + CURVES["b"](b)
        + CURVES["c"](c)
        + _EFFECTS[g]
        + SLOPE * z
        - 1.3
    )
    if response == "gaussian":
        y = truth + rng.normal(size=n)
    elif response == "binomial":
        y = rng.binomial(1, expit(truth))
    elif response == "poisson":
        y = rng.poisson(np.exp(truth))
    elif response == "gamma":
        y = rng.gamma(3, np.exp(truth) / 3)
    elif response == "0.5":
        y = truth + 0.7 * rng.standard_t(2, n)
    else:
        y = truth + (0.5 + a) * rng.normal(size=n)
        truth = truth + (0.5 + a) * stats.norm.ppf(float(response))
    a = a**4 if hard else a
    return pd.DataFrame({"a": a, "b": b, "c": c, "g": g, "z": z, "y": y, "truth": truth})
