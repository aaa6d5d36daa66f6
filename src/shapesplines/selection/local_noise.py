"""The noise along x, so that an outlier or a noisy stretch is not taken for detail of the curve.

The likelihoods assume even, normal noise. What a curve gains where the noise is larger is scaled
down by the dispersion there, as a quasi-likelihood is (Wedderburn 1974).
"""

import numpy as np

from shapesplines.programs.least_squares import LeastSquares

# The mean square of a standard normal value less the median of it and two others.
_VARIANCE_ABOUT_MEDIAN = 0.78
# An estimate of the local noise rests on few rows, and exceeds the truth by this factor by chance.
_CHANCE_DISPERSION = 1.3
# With normal noise, hardly one square in a thousand is above this multiple of the mean square.
_NORMAL_EXTREME = 20.0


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
