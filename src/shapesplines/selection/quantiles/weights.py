"""Weights as a survey has them: how much of the population a row stands for.

A heavy row is no more precise than a light one, but a smoother of means would take it to be, and
follow its noise. So a row's weight is split in two. The smoother gets the mean weight of the rows
nearby, and the rest multiplies the row's step. That solves the same weighted equations, with
pseudo-data whose scatter shows what the unequal weights cost.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from shapesplines.sample import Sample

# In median weights. A row that is heavier still is the quantile for a whole stretch of levels.
_HEAVIEST_FRESH = 10.0


def nearby_weights(sample: Sample) -> np.ndarray:
    """Average the weights over about ``sqrt(n)`` rows to each side, and all rows with their x."""
    weights = sample.weights
    if weights.min() == weights.max():
        return weights
    x = sample.x
    reach = round(x.size**0.5)
    middle = (x.searchsorted(x, "left") + x.searchsorted(x, "right") - 1) / 2
    starts = x.searchsorted(x[np.maximum(np.ceil(middle).astype(int) - reach, 0)], "left")
    stops = x.searchsorted(x[np.minimum(middle.astype(int) + reach, x.size - 1)], "right")
    # A row that outweighs a whole stretch keeps the excess, and so draws the curve to itself.
    shared = np.minimum(weights, 2 * reach * np.median(weights))
    running = np.append(0.0, np.cumsum(shared))
    # Rounding may lose weights that are tiny beside those before them.
    totals = np.maximum(running[stops] - running[starts], shared)
    return totals / (stops - starts) + (weights - shared)


def with_response(sample: Sample, y: np.ndarray, precisions: np.ndarray) -> Sample:
    """Replace y, and multiply the weights by `precisions` without changing their total."""
    weights = sample.weights * precisions
    return replace(sample, y=y, weights=weights * (sample.weights.sum() / weights.sum()))


def pseudo_data(
    sample: Sample, start: np.ndarray, steps: np.ndarray, precisions: np.ndarray
) -> Sample:
    """Give the rows whose smooth is `start` plus the weighted mean of the `steps` nearby."""
    shares = sample.weights / nearby_weights(sample)
    return with_response(sample, start + shares * steps, precisions / shares)


def weighted_quantile(
    values: np.ndarray,
    weights: np.ndarray,
    levels: np.ndarray | float,
    counts: np.ndarray | float = 1.0,
) -> Any:
    """Give quantiles below which a fresh value falls with the probabilities `levels`.

    With equal weights, value k of n stands at ``k / (n + 1)``: the fresh row counts too, as heavy
    as the row beside it. A row may be only a part of a row, which `counts` gives.
    """
    order = np.argsort(values)
    heaviest = _HEAVIEST_FRESH * np.median(weights)
    weights = (weights * counts)[order]
    fresh = np.minimum(weights, heaviest)
    above = np.cumsum(weights)
    places = np.array([above - weights + fresh, above]) / (above[-1] + fresh)
    return np.interp(levels, places.T.ravel(), np.repeat(values[order], 2))
