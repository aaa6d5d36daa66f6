"""The noise along x, so that an outlier or a noisy stretch is not taken for detail of the curve.

The likelihoods assume even, normal noise. A steady trend in the noise is met by weights. What a
curve gains where the noise is larger still is scaled down by the dispersion there, as a
quasi-likelihood is (Wedderburn 1974).
"""

import numpy as np

from shapesplines.programs.least_squares import LeastSquares

# The mean square of a standard normal value less the median of it and two others.
_VARIANCE_ABOUT_MEDIAN = 0.78
# An estimate of the local noise rests on few rows, and exceeds the truth by this factor by chance.
_CHANCE_DISPERSION = 1.3
# With normal noise, hardly one square in a thousand is above this multiple of the mean square.
_NORMAL_EXTREME = 20.0
# In fewer rows, a trend in the residuals is more often misfit than noise.
_ROWS_FOR_A_TREND = 30
# Even noise gives a trend whose squared t statistic is above this in one sample of twenty.
_CHANCE_TREND = 4.0
# The trend in the residuals' roots is held above this share of their mean, so that no row weighs
# more than 16 times a typical one.
_LEAST_ROOT = 0.5
# In standard units: residuals below this are mostly the spline's own error, or rounding.
_NEGLIGIBLE = 1e-4


def local_noise(program: LeastSquares) -> np.ndarray:
    """Estimate each piece's noise variance from a running median, which follows jumps exactly."""
    sample = program.sample
    if sample.distinct.size < 3:
        return np.zeros(program.space.mesh.n_pieces)
    weights = sample.standard_weights
    y = sample.standard_y
    if sample.distinct.size < len(sample):
        ties = sample.x.searchsorted(sample.distinct)
        weights = np.add.reduceat(weights, ties)
        y = np.add.reduceat(sample.standard_weights * y, ties) / weights
    # Tukey's (1977) rule gives each end a second neighbour, on the line through the next two rows.
    before = np.append(3 * y[1] - 2 * y[2], y[:-1])
    after = np.append(y[1:], 3 * y[-2] - 2 * y[-3])
    medians = np.clip(y, np.minimum(before, after), np.maximum(before, after))
    squares = weights * (y - medians) ** 2 / _VARIANCE_ABOUT_MEDIAN
    # An end that stands out may be steep. It is taken for noise only as far as other rows show
    # that the noise has outliers.
    outlying = squares[1:-1].max() - _NORMAL_EXTREME * squares[1:-1].mean()
    squares[[0, -1]] = np.minimum(squares[[0, -1]], max(outlying, 0.0))
    knots = program.space.mesh.knots
    starts = np.where(knots < sample.x[-1], sample.distinct.searchsorted(knots), y.size)
    running = np.append(0.0, np.cumsum(squares))
    return np.diff(running[starts]) / np.maximum(np.diff(starts), 1)


def noise_under(changes: np.ndarray, program: LeastSquares, noise: np.ndarray) -> np.ndarray:
    """Average the pieces' `noise` over where each spline, a column of `changes`, moves the fit."""
    squares = np.square(program.data.times(changes))
    pieces = program.data.columns[:, 0] // (program.space.mesh.degree + 1)
    return noise[pieces] @ squares / (squares.sum(axis=0) + np.finfo(float).tiny)


def discount(dispersion: np.ndarray) -> np.ndarray:
    """Give the divisor for evidence from where the noise is `dispersion` times its average."""
    return np.maximum(dispersion / _CHANCE_DISPERSION, 1.0)


def precisions(program: LeastSquares, spline: np.ndarray) -> np.ndarray | None:
    """Give factors for the weights if the noise plainly grows or falls along x, and else None.

    The roots of the `spline`'s absolute residuals, which one outlier moves little, are
    regressed on the rank of x. The slope is shrunk by the share that chance explains, so the
    factors move away from 1 gradually. The spline must be adaptive, or its misfit where x is
    crowded would pass for noise.
    """
    sample = program.sample
    if len(sample) < _ROWS_FOR_A_TREND:
        return None
    residuals = sample.standard_y - program.space.mesh.rows(sample.x)(spline)
    weights = sample.standard_weights
    roots = np.sqrt(np.abs(residuals) * np.sqrt(weights))
    ranks = np.arange(len(sample), dtype=float)
    if sample.distinct.size < len(sample):
        ranks = (sample.x.searchsorted(sample.x) + sample.x.searchsorted(sample.x, "right")) / 2
    ranks -= ranks.mean()
    slope = (ranks @ roots) / (ranks @ ranks)
    explained = slope * (ranks @ roots)
    chance = _CHANCE_TREND * roots.var()
    if explained <= chance or np.square(roots).mean() < _NEGLIGIBLE:
        return None
    trend = 1 + (1 - chance / explained) * slope / roots.mean() * ranks
    factors = np.maximum(trend, _LEAST_ROOT) ** -4
    return factors / np.average(factors, weights=weights)
