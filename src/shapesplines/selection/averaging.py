"""The posterior mean of a curve without shapes, over many Gaussian priors.

This is Bayesian model averaging (Hoeting et al. 1999). In the coordinates of a diagonalised
problem, a prior says that the target t is ``X w`` plus noise, for standard normal w times a factor.
One eigendecomposition of X'X then gives the likelihood and the mean for every value of the factor.
"""

from math import lgamma
from typing import NamedTuple

import numpy as np

from shapesplines.programs.least_squares import LeastSquares
from shapesplines.selection.adaptive import adapted
from shapesplines.selection.likelihood import EXACT, log_prior, smoothness
from shapesplines.selection.local_noise import discount, local_noise, noise_under
from shapesplines.selection.priors import PLACES, Priors, priors
from shapesplines.shapes import Point
from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch, decompose
from shapesplines.splines.rows import Rows

# The decay of a spline that penalises derivative 1.5, 2, 3 or 4, relative to the second.
_DECAYS = (0.75, 1.0, 1.5, 2.0)
# The prior weight of all those splines, beside the weights of `priors`.
_SPLINES = 0.1
# The variance of a prior's strongest component over that of the noise, in half decades.
_SIGNALS = 10 ** np.arange(-2, 10, 0.5)
# A given point weighs this many times all the rows: it holds, yet the problem stays well scaled.
_POINT_WEIGHT = 3
# Keeps the factor finite for a prior that the data cannot see.
_LEAST_EIGENVALUE = 1e-200
# A log Bayes factor that the residuals of noisy data do not reach.
_PLAINLY_NOT_NOISE = 10.0
# In standard units: a mean whose variance is above this cannot show an error in the fourth digit.
_FOUR_DIGITS = 1e-6


class Average(NamedTuple):
    """The posterior means of the `decomposition`'s target, of df and of sigma**2."""

    decomposition: DemmlerReinsch
    fitted: np.ndarray
    df: float
    variance: float

    @property
    def spline(self) -> np.ndarray:
        """The coefficients of the mean curve."""
        return self.decomposition.spline(self.fitted)


def posterior_mean(program: LeastSquares) -> Average:
    """Average over splines of every lam and decay and, if cubic, over `adapted` and `priors`."""
    decomposition, n = _with_points(program)
    splines = smoothness(decomposition, n, _DECAYS)
    variance = float(splines.probabilities @ splines.variances)
    if program.order != 2 or not decomposition.singular_values[2:].any():
        return Average(
            decomposition, splines.kept * decomposition.target, splines.kept.sum(), variance
        )
    mesh = program.space.mesh
    x = program.sample.x
    slopes = mesh.rows(x[0] + PLACES * (x[-1] - x[0]), 1).times(decomposition.directions)
    first, last = mesh.rows(x[[0, -1]]).times(decomposition.directions)
    bends = np.diff(slopes[:, 2:], axis=0)
    rises = last - first
    # Coordinates run over the straight line of mean zero, and then the penalised directions.
    tilt = rises[:2] / np.linalg.norm(rises[:2])
    target = np.append(decomposition.target[:2] @ tilt, decomposition.target[2:])
    residual = decomposition.residual + EXACT * n
    # A free straight line has a slope whose prior variance is the whole sum of squares.
    free_line = _constant(n - 2) - np.log(2 * np.pi * (residual + target @ target)) / 2
    logs = [np.array([splines.evidence + np.log(_SPLINES / len(_DECAYS)) + free_line])]
    means = [np.append(target[0], (splines.kept * decomposition.target)[2:])]
    dfs = [np.array([splines.kept.sum()])]
    noise = local_noise(program)
    for component in adapted(program, decomposition, n, splines, _DECAYS, noise):
        logs.append(np.array([component.evidence + np.log(_SPLINES / len(_DECAYS)) + free_line]))
        means.append(np.append(target[0], component.fitted))
        dfs.append(np.array([2 + component.df]))
    for group in priors():
        design = _design(group, bends, rises, decomposition.singular_values)
        evidence, mean, df = _evidence(group, design, target, residual, n)
        logs.append(evidence + np.where(group.bends_only, free_line, _constant(n - 1)))
        means.append(mean)
        dfs.append(df)
    fits = np.vstack(means)
    lines = decomposition.target[:2] + np.outer(fits[:, 0] - target[0], tilt)
    fits = np.hstack([lines, fits[:, 1:]])
    df = np.concatenate(dfs)
    every = np.concatenate(logs) - _owed_to_noise(fits, df, program, decomposition, n, noise)
    probabilities = np.exp(every - every.max())
    probabilities /= probabilities.sum()
    return _twiced(Average(decomposition, probabilities @ fits, probabilities @ df, variance), n)


def _owed_to_noise(
    fits: np.ndarray,
    df: np.ndarray,
    program: LeastSquares,
    decomposition: DemmlerReinsch,
    n: int,
    noise: np.ndarray,
) -> np.ndarray:
    """Give the part of each fit's gain in log likelihood over the first that `discount` removes."""
    squares = (
        decomposition.residual + EXACT * n + np.square(decomposition.target - fits).sum(axis=1)
    )
    gains = np.maximum(n / 2 * np.log(squares[0] / squares), 0.0)
    variances = squares / np.maximum(n - df, 1.0)
    changes = decomposition.spline(fits - fits[0]).T
    return gains - gains / discount(noise_under(changes, program, noise) / variances)


def _twiced(average: Average, n: int) -> Average:
    """Smooth the residuals too, if they are plainly not noise (Tukey 1977).

    The functions of `priors` are tabulated to four digits, and nearly exact data have more.
    """
    if average.variance / n > _FOUR_DIGITS:
        return average
    decomposition = average.decomposition
    rest = decomposition.target - average.fitted
    models = smoothness(decomposition._replace(target=rest), n)
    squares = decomposition.residual + rest[2:] @ rest[2:] + EXACT * n
    evidence_of_noise = -max(n - 2, 1) * np.log(squares) / 2
    if models.evidence < evidence_of_noise + _PLAINLY_NOT_NOISE:
        return average
    fitted = average.fitted + models.kept * rest
    return average._replace(fitted=fitted, df=max(average.df, models.kept.sum()))


def _with_points(program: LeastSquares) -> tuple[DemmlerReinsch, int]:
    """Count each point that the curve must pass through as a row that outweighs all the data."""
    n = len(program.sample)
    mesh = program.space.mesh
    points = [shape for shape in program.space.shapes if isinstance(shape, Point)]
    through = sorted({(p.x, p.y) for p in points if (p.nu, p.sense) == (0, "==")})
    if not through:
        return program.decomposition, n
    x, y = np.array(through, float).T
    pins = mesh.rows(x.copy()).minus_constant((y - mesh.units.y_centre) / mesh.units.y_scale)
    rows = Rows.stack([program.data, pins.scaled(np.sqrt(_POINT_WEIGHT * n))])
    return decompose(rows, program.basis, program.order), n + x.size


def _design(
    group: Priors, bends: np.ndarray, rises: np.ndarray, singular_values: np.ndarray
) -> np.ndarray:
    """Give each prior's X', from the directions' changes of slope between `PLACES` and rises.

    The directions' second derivatives are orthonormal, so integrals against them give the
    coordinates of the spline that interpolates a function. Its rise then fixes the line's.
    """
    rough = group.bends.reshape(-1, len(bends)) @ bends
    line = (group.rises.ravel() - rough @ rises[2:]) / np.linalg.norm(rises[:2])
    design = np.column_stack([line, rough * singular_values[2:]]).reshape(*group.rises.shape, -1)
    design[group.bends_only, :, 0] = 0.0
    return design


def _evidence(
    group: Priors, design: np.ndarray, target: np.ndarray, residual: float, n: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each prior, give the log of weight times likelihood, and the means of `target` and df.

    Arrays run over the priors, their functions, and the values of the factor.
    """
    _, _, weight, bends_only, power = group
    contrasts = np.where(bends_only, n - 2, n - 1)[:, None]
    totals = target[1:] @ target[1:] + np.where(bends_only, 0.0, target[0] ** 2)[:, None]
    sizes, rotations = np.linalg.eigh(design @ design.swapaxes(1, 2))
    factors = _SIGNALS / np.maximum(sizes[:, -1:], _LEAST_EIGENVALUE)
    projections = (design @ target)[:, None] @ rotations
    lost = 1 / (1 + np.maximum(sizes, 0.0)[..., None] * factors[:, None])
    squares = residual + np.maximum(totals - factors * (projections**2 @ lost)[:, 0], 0.0)
    df = sizes.shape[1] - lost.sum(axis=1)
    logs = power[:, None] * log_prior(df, contrasts)
    logs -= (contrasts * np.log(squares) - np.log(lost).sum(axis=1)) / 2
    top = logs.max(axis=1)
    shares = np.exp(logs - top[:, None])
    sums = shares.sum(axis=1)
    rotated = projections * ((shares * factors)[:, None] @ lost.swapaxes(1, 2))
    means = (rotated @ rotations.swapaxes(1, 2) @ design)[:, 0] / sums[:, None]
    means[bends_only, 0] = target[0]
    return (
        top + np.log(weight * sums / 2),
        means,
        (shares * df).sum(axis=1) / sums + n - contrasts[:, 0],
    )


def _constant(contrasts: int) -> float:
    """Give the log of the factor that integrating over log(sigma) leaves in a likelihood."""
    contrasts = max(contrasts, 1)
    return lgamma(contrasts / 2) - contrasts / 2 * np.log(np.pi)
