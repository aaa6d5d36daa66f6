"""Curves of the right shape that could have given the data.

They are drawn from the Gaussian posterior of the smoothing spline (Wahba 1983), mixed over lam
and sigma, and each is projected on the shapes (as in Lin & Dunson 2014). The prior stands for the
bias of smoothing, which a bootstrap of the fit would miss. A quantile is first made the mean of
pseudo-data (Oh, Lee & Nychka 2011).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.special import ndtri

from shapesplines.inference.responses import program_on, project
from shapesplines.inference.spread import relative_spread
from shapesplines.programs.least_squares import LeastSquares, residual_rows
from shapesplines.sample import Sample
from shapesplines.selection.knot_growth import with_enough_knots
from shapesplines.selection.likelihood import EXACT, Smoothness, smoothness
from shapesplines.selection.quantiles.weights import weighted_quantile
from shapesplines.shapes import Bounds, Constraint
from shapesplines.solvers.problem import TARGET
from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch, decompose
from shapesplines.splines.mesh import Mesh

# The best lam for a fit leaves a bias that is large where the curve bends most. A smaller one
# trades it for variance, which the draws show in full. Bounds on derivatives remove much of that
# variance again, so they need more of it. Both divisors were set by simulation.
_UNDERSMOOTHING = 3.0
_UNDERSMOOTHING_IF_SHAPED = 25.0
# The prior is rough, so it allows a derivative enough bias as it is. But a bound on the curvature
# irons that roughness out, and then this divisor is needed, also set by simulation.
_UNDERSMOOTHING_OF_DERIVATIVES = 4.0
# A drawn curve may break the shape by this share of the standard error of a mean, which moves no
# limit visibly and saves up to half of the time.
_VIOLATION = 0.1
# The central curve averages fits at this many quantiles of lam; it changes slowly with lam.
_CENTRAL_FITS = 16
# Knots number this times n**(1 / 5), the rate at which a cubic spline's best df grows.
_KNOTS_PER_FIFTH_ROOT = 10
# A mesh with more degrees of freedom to a knot than this would hide its own error from the band.
_MOST_DF_PER_KNOT = 0.45
# Each of hundreds of projections takes time cubic in the number of knots.
_MOST_KNOTS = 200
# So beyond this many, a mean gets further knots only where its residuals show a lack of them.
_MOST_EVEN_KNOTS = 110
# Newton's method starts near the quantile, and further steps move it far less than its error.
_NEWTON_STEPS = 3
# The start clips residuals at twice this quantile of their sizes, or 2.6 sigma if they are normal.
_CLIPPING_QUANTILE = 0.8
# In standard units: a fit whose residuals are smaller interpolates, and says nothing of the noise.
_INTERPOLATION = 1e-6
# In standard units: keeps the density finite where the residuals are tied.
_LEAST_SPACING = 1e-9
# The check loss is rounded over this share of the spacing, which keeps the bias of rounding small.
_ROUNDED_SHARE = 0.25
# Sigma has at least these degrees of freedom; with fewer, its posterior has no mean.
_LEAST_FREEDOM = 2.0
# Hall and Sheather's bandwidth is the best for an interval of this many standard errors.
_NORMAL_975 = 1.96


class Draws(NamedTuple):
    """Splines on a mesh in standard units, one to a row of `z`, and the fit that they surround."""

    mesh: Mesh
    z: np.ndarray
    centre: np.ndarray


class _Posterior(NamedTuple):
    """A diagonalised problem, and what it says about lam, and the degrees of freedom of sigma."""

    decomposition: DemmlerReinsch
    smoothness: Smoothness
    freedom: float

    @classmethod
    def of(cls, program: LeastSquares, y: np.ndarray, weights: np.ndarray) -> "_Posterior":
        sample = replace(program.sample, y=y, weights=weights)
        decomposition = decompose(
            residual_rows(sample, program.space.mesh), program.basis, program.order
        )
        models = smoothness(decomposition, y.size)
        spare_rows = y.size - int(np.count_nonzero(decomposition.singular_values))
        if spare_rows > 0 and 0 < models.probabilities.argmax() == models.lams.size - 1:
            variance = decomposition.residual / spare_rows + EXACT
            return cls(decomposition, _unsmoothed(decomposition, models, variance), spare_rows)
        return cls(decomposition, models, y.size - program.order)

    def mean(self, program: LeastSquares) -> np.ndarray:
        """Evaluate the posterior mean without shapes at the data, in the user's units."""
        values = program.space.mesh.rows(program.sample.x)(self.smoothness.mean(self.decomposition))
        return program.sample.units.y_centre + program.sample.units.y_scale * values


def _unsmoothed(decomposition: DemmlerReinsch, models: Smoothness, variance: float) -> Smoothness:
    """Give the one model for data so precise that they want a lam below all of `models`.

    Replicates with little noise are such data. Even the least of those lam would shrink the curve
    by more than the noise, and the misfit would be counted in sigma.
    """
    first = decomposition.unpenalised
    squares = decomposition.singular_values[first:] ** 2
    seen = squares > 0
    prior_variance = np.mean(decomposition.target[first:][seen] ** 2 / squares[seen])
    lam = variance / max(prior_variance, variance / models.lams[-1])
    kept = np.append(np.ones(first), squares / (squares + lam))
    return Smoothness(np.array([lam]), np.ones(1), np.array([variance]), kept, models.evidence)


def draw_curves(
    sample: Sample,
    shapes: tuple[Constraint, ...],
    order: int,
    tau: float | None,
    fit: tuple[np.ndarray, float],
    count: int,
    seed: int,
    nu: int = 0,
    shares: np.ndarray | None = None,
) -> Draws:
    """Draw `count` curves for the conditional mean or, given `tau`, for that quantile.

    The weights are taken for inverse variances, up to a factor that may change along x.
    `fit` has values at the data, to disarm outliers, and degrees of freedom, to size the mesh.
    `nu` is the derivative that the curves are wanted for. For a quantile, `shares` may say how much
    of the population each row stands for, relative to the rows near it.
    """
    program, posterior = _on_enough_knots(sample, shapes, order, tau, *fit, shares)
    decomposition, models, freedom = posterior
    # Evenly spread over the distribution of lam, and in opposite pairs, to steady the limits.
    rng = np.random.default_rng(seed)
    pairs = (count + 1) // 2
    chosen = np.cumsum(models.probabilities).searchsorted((np.arange(pairs) + 0.5) / pairs)
    sigmas = np.sqrt(models.variances[chosen] * freedom / rng.chisquare(freedom, pairs))
    noise = sigmas[:, None] * _standard_noise(program, decomposition, rng, pairs)
    penalised = np.arange(decomposition.singular_values.size) >= order
    ridge = np.outer(models.lams[chosen] / _undersmoothing(shapes, nu), penalised)
    # Direction by direction, the posterior is normal: mean centre / root, deviation sigma / root.
    roots = np.sqrt(decomposition.singular_values**2 + ridge)
    centres = decomposition.singular_values * decomposition.target / roots
    targets = np.vstack([centres + noise, centres - noise])
    tolerance = max(_VIOLATION * sigmas.min() / np.sqrt(len(sample)), TARGET)
    z = project(program, decomposition, np.vstack([roots, roots]), targets, tolerance)
    some = (2 * np.arange(_CENTRAL_FITS) + 1) * pairs // (2 * _CENTRAL_FITS)
    centre = project(program, decomposition, roots[some], centres[some]).mean(axis=0)
    return Draws(program.space.mesh, z, centre)


def _on_enough_knots(
    sample: Sample,
    shapes: tuple[Constraint, ...],
    order: int,
    tau: float | None,
    fitted: np.ndarray,
    df: float,
    shares: np.ndarray | None,
) -> tuple[LeastSquares, _Posterior]:
    """Double the knots until the posterior leaves many of them unused."""
    knots_for_fit = min(np.nan_to_num(df) / _MOST_DF_PER_KNOT, _MOST_KNOTS)
    knots = round(max(_KNOTS_PER_FIFTH_ROOT * len(sample) ** (1 / 5), knots_for_fit))
    while True:
        program = program_on(knots, sample, shapes, order)
        posterior = _of_mean(program) if tau is None else _of_quantile(program, tau, fitted, shares)
        fine_enough = posterior.smoothness.kept.sum() < _MOST_DF_PER_KNOT * knots
        if fine_enough or knots >= min(sample.distinct.size, _MOST_KNOTS):
            return program, posterior
        knots = min(2 * knots, _MOST_KNOTS)
        if tau is None and min(knots, sample.distinct.size) > _MOST_EVEN_KNOTS:
            grown = with_enough_knots(program, sample.distinct)
            if grown.space.mesh.n_pieces < _MOST_KNOTS:
                return grown, _of_mean(grown)


def _undersmoothing(shapes: tuple[Constraint, ...], nu: int) -> float:
    """Give the number by which lam is divided."""
    bounded = max((shape.nu for shape in shapes if isinstance(shape, Bounds)), default=0)
    if nu > 0:
        return _UNDERSMOOTHING_OF_DERIVATIVES if bounded > 1 else 1.0
    return _UNDERSMOOTHING_IF_SHAPED if bounded > 0 else _UNDERSMOOTHING


def _standard_noise(
    program: LeastSquares, decomposition: DemmlerReinsch, rng: np.random.Generator, count: int
) -> np.ndarray:
    """Draw standard normal targets that do not depend on the signs of the singular vectors."""
    coordinates = np.linalg.lstsq(program.basis, decomposition.directions, rcond=None)[0]
    first = program.order
    noise = rng.standard_normal((count, decomposition.singular_values.size))
    # Both blocks have orthogonal columns: they rotate the basis, and scale its polynomials.
    blocks = coordinates[:first, :first], coordinates[first:, first:]
    return noise @ block_diag(*(block / np.linalg.norm(block, axis=0) for block in blocks))


def _of_mean(program: LeastSquares) -> _Posterior:
    """Give the posterior of the mean, with weights that follow the size of the noise."""
    x = program.sample.x
    y = program.sample.y
    weights = program.sample.weights
    residuals = (y - _Posterior.of(program, y, weights).mean(program)) * np.sqrt(weights)
    spread = relative_spread(x, residuals)
    return _Posterior.of(program, y, weights / spread**2)


def _of_quantile(
    program: LeastSquares, tau: float, fitted: np.ndarray, shares: np.ndarray | None
) -> _Posterior:
    """Take Newton steps for the check loss, with its corner rounded, from a robust start."""
    sample = program.sample
    root = np.sqrt(program.sample.standard_weights)
    x = sample.x
    y = sample.y
    # Kish's effective number of rows.
    n = len(sample) if shares is None else shares.sum() ** 2 / (shares @ shares)
    limit = 2 * np.quantile(np.abs(y - fitted) * root, _CLIPPING_QUANTILE) / root
    interpolates = limit.max() < _INTERPOLATION * sample.units.y_scale
    winsorised = y if interpolates else np.clip(y, fitted - limit, fitted + limit)
    posterior = _Posterior.of(program, winsorised, sample.weights)
    bandwidth = _hall_sheather(tau, n)
    low_level = max(tau - bandwidth, 0.0)
    high_level = min(tau + bandwidth, 1.0)
    levels = np.array([low_level, tau, high_level])
    for _ in range(_NEWTON_STEPS):
        curve = posterior.mean(program)
        scale = relative_spread(x, (y - curve) * root) / root
        errors = (y - curve) / scale
        if shares is None:
            low, middle, high = np.quantile(errors, levels)
        else:
            low, middle, high = weighted_quantile(errors, shares, levels)
        spacing = max(high - low, _LEAST_SPACING * sample.units.y_scale)
        sparsity = spacing / (high_level - low_level)  # One over the density (Siddiqui 1960).
        scores = np.clip((errors - middle) / (_ROUNDED_SHARE * spacing), -0.5, 0.5)
        scores -= np.average(scores, weights=shares)
        steps = middle + (scores if shares is None else shares * scores) * sparsity
        posterior = _Posterior.of(program, curve + scale * steps, sample.units.weight / scale**2)
    # The density comes from the spacing of 2 n bandwidth residuals, and is as uncertain as that.
    return posterior._replace(freedom=max(n * bandwidth, _LEAST_FREEDOM))


def _hall_sheather(tau: float, n: float) -> float:
    """Give half the range of levels over which to estimate a density (Hall & Sheather 1988)."""
    z = ndtri(tau)
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    return float((_NORMAL_975**2 * 1.5 * density**2 / (2 * z**2 + 1) / n) ** (1 / 3))
