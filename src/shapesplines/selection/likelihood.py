"""The smoothing spline as a Gaussian model, and what the data then say about its smoothness.

In the basis of Demmler and Reinsch, the target of a penalised direction of singular value s is
signal plus noise, whose variances have the ratio ``(s**2 / lam)**decay``. A decay of 1 is Wahba's
(1978) prior for the spline; a higher one suits smoother functions. The polynomial part and
log(sigma) have flat priors.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch

# The likelihood changes little over a quarter of a decade of lam.
_STEPS_IN_A_DECADE = 4
# This many decades of lam beyond a direction's own, it is kept or lost to within 1%.
_MARGIN = 2
# Directions weaker than this share of the strongest are too ill-determined to set the range of lam.
_WEAKEST = 1e-7
#: For each row, in standard units: below this a sum of squares is rounding error.
EXACT = 1e-20


class Smoothness(NamedTuple):
    """For each model: its lam, its posterior probability, and its estimate of sigma**2.

    `kept` is the share of each direction that the posterior mean keeps, over all the models.
    `evidence` is the log of prior times likelihood, integrated over the decades of lam.
    """

    lams: np.ndarray
    probabilities: np.ndarray
    variances: np.ndarray
    kept: np.ndarray
    evidence: float

    def mean(self, decomposition: DemmlerReinsch) -> np.ndarray:
        """Give the spline that is the posterior mean, without shapes."""
        return decomposition.spline(self.kept * decomposition.target)


def lam_range(decomposition: DemmlerReinsch) -> np.ndarray:
    """Span, falling in equal ratios, from nearly a polynomial to nearly no penalty."""
    singular_values = decomposition.singular_values[decomposition.unpenalised :]
    if not singular_values.any():
        return np.ones(1)
    weakest = max(singular_values[singular_values > 0][-1] / singular_values[0], _WEAKEST)
    step = 1 / _STEPS_IN_A_DECADE
    # A part of a step more, so that rounding cannot drop the last value.
    decades = np.arange(_MARGIN, 2 * np.log10(weakest) - _MARGIN - 0.4 * step, -step)
    return singular_values[0] ** 2 * 10**decades


def log_prior(df: np.ndarray, contrasts: int | np.ndarray) -> np.ndarray:
    """Give the log of the prior of log(lam), which is ``d (1 - d / m) / 4`` at d df out of m.

    A flat one would put nearly all its mass on the straight line, and on interpolation. A cubic
    spline's d goes as ``lam**(-1 / 4)``, so this one is nearly flat in d.
    """
    return np.log(np.maximum(df * (1 - df / contrasts) / 4, np.finfo(float).tiny))


def smoothness(
    decomposition: DemmlerReinsch, n: int, decays: Sequence[float] = (1.0,)
) -> Smoothness:
    """Weigh every lam and decay by its restricted likelihood (Wahba 1985) and `log_prior`."""
    lams = lam_range(decomposition)
    first = decomposition.unpenalised
    powers = np.array(decays)[:, None, None]
    ratios = decomposition.singular_values[first:] ** (2 * powers) * lams[:, None] ** -powers
    ratios = ratios.reshape(len(decays) * lams.size, -1)
    lost = 1 / (1 + ratios)
    contrasts = max(n - first, 1)
    kept = ratios * lost
    squares = decomposition.residual + lost @ decomposition.target[first:] ** 2 + EXACT * n
    df = kept.sum(axis=1)
    deviances = contrasts * np.log(squares) - np.log(lost).sum(axis=1)
    logs = log_prior(df, contrasts) - deviances / 2
    probabilities = np.exp(logs - logs.max())
    evidence = logs.max() + np.log(probabilities.sum() / _STEPS_IN_A_DECADE)
    probabilities /= probabilities.sum()
    shares = np.concatenate([np.ones(first), probabilities @ kept])
    variances = squares / contrasts
    return Smoothness(np.tile(lams, len(decays)), probabilities, variances, shares, evidence)
