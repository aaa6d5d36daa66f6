"""Spline priors whose roughness changes along x, learnt from the data.

Wahba's (1978) prior makes the penalised derivative white noise. Here it has a variance for each
piece, which is a locally adaptive penalty (Ruppert & Carroll 2000). The variances rise where the
posterior uses more than the prior expects, and fall elsewhere (MacKay 1992). Each round of that
gives one more prior for the average, and pays in evidence for having been fitted to the data.
"""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from shapesplines.programs.least_squares import LeastSquares
from shapesplines.selection.likelihood import Smoothness, smoothness
from shapesplines.selection.local_noise import discount
from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch

# The next five were set by simulation, on curves of ``accuracy_development.yaml``.
# A variance is updated from a neighbourhood of about this many degrees of freedom each way,
_BANDWIDTH = 1.5
# to which this many are added that speak for no change.
_INERTIA = 0.3
# The update is raised to this power, which saves rounds.
_OVER_RELAXATION = 1.5
# The cost in log evidence of adapting at all, and of each unit that the log variance moves along x.
_FIXED_COST = 1.0
_COST_OF_VARIATION = 0.1
# Each round takes an eigendecomposition, and even a jump gains little after this many.
_MOST_ROUNDS = 8
# With more directions than this a round is slow, and there are fewer, to take about the same time.
_QUICK_DIRECTIONS = 120
# A round is not worth its time unless, to first order, it adds this much to the log evidence.
_LEAST_PROMISE = 1.0
# Rounds take time cubic in the number of directions, so they get this many for each df of the plain
# spline, and a few more. Of the development curves, only a jump in 100 rows gains from the rest.
_DIRECTIONS_PER_DF = 3
_SPARE_DIRECTIONS = 8
# Eigenvalues below this share of the largest are rounding error.
_ROUNDING = 1e-15


class Component(NamedTuple):
    """One prior's log evidence, and its posterior means of the penalised targets and their df."""

    evidence: float
    fitted: np.ndarray
    df: float


class _Posterior(NamedTuple):
    """A prior in its own principal directions; `modes` has their white noise, one to a column."""

    smoothness: Smoothness
    modes: np.ndarray
    target: np.ndarray
    kept: np.ndarray

    @property
    def variance(self) -> float:
        """The posterior mean of the variance of the noise."""
        return float(self.smoothness.probabilities @ self.smoothness.variances)


def adapted(
    program: LeastSquares,
    decomposition: DemmlerReinsch,
    n: int,
    plain: Smoothness,
    decays: Sequence[float],
    noise: np.ndarray,
) -> Iterator[Component]:
    """Adapt the `plain` spline prior round by round, for as long as its evidence rises enough."""
    first = decomposition.unpenalised
    size = _SPARE_DIRECTIONS + int(_DIRECTIONS_PER_DF * plain.kept.sum())
    omitted = np.zeros_like(decomposition.target[size:])
    decomposition = decomposition.leading(size)
    modes = program.roughness.times(decomposition.directions[:, first:])
    design = modes * decomposition.singular_values[first:]
    posterior = _Posterior(plain, modes, decomposition.target[first:], plain.kept[first:size])
    log_variances = np.zeros(program.space.mesh.n_pieces)
    to_beat = plain.evidence - _FIXED_COST
    slowness = max(decomposition.target.size / _QUICK_DIRECTIONS, 1.0) ** 2
    for _ in range(ceil(_MOST_ROUNDS / slowness)):
        change, promise = _update(posterior, noise)
        if promise < _LEAST_PROMISE:
            return
        log_variances += change
        deviations = np.exp((log_variances - log_variances.max()) / 2)
        scaled = design * np.repeat(deviations, len(design) // deviations.size)[:, None]
        posterior, fitted = _posterior(scaled, decomposition, n, decays)
        cost = _FIXED_COST + _COST_OF_VARIATION * np.abs(np.diff(log_variances)).sum()
        evidence = posterior.smoothness.evidence - cost
        yield Component(evidence, np.append(fitted, omitted), posterior.kept.sum())
        if evidence < to_beat:
            return
        to_beat = evidence


def _update(posterior: _Posterior, noise: np.ndarray) -> tuple[np.ndarray, float]:
    """Give the change in each piece's log variance, and its first-order gain in log evidence.

    The change is MacKay's ratio, smoothed along x.
    """
    _, modes, target, kept = posterior
    # In units of their prior standard deviations, so that each square is expected to be `kept`.
    coefficients = target * np.sqrt(np.maximum(kept * (1 - kept), 0.0) / posterior.variance)
    used = np.square(modes @ coefficients).reshape(noise.size, -1).sum(axis=1)
    expected = (np.square(modes) @ kept).reshape(noise.size, -1).sum(axis=1)
    # Distances are in degrees of freedom, so a neighbourhood narrows as a feature sharpens.
    places = np.cumsum(expected) - expected / 2
    kernel = np.exp(-np.square((places[:, None] - places) / _BANDWIDTH) / 2)
    expected_nearby = kernel @ expected + _INERTIA
    dispersion = kernel @ (expected * noise) / expected_nearby / posterior.variance
    # Where the noise is above its average, a large posterior mean says that much less.
    signal = kernel @ used / discount(dispersion)
    change = _OVER_RELAXATION * np.log((signal + _INERTIA) / expected_nearby)
    return change, float(change @ (used - expected)) / 2


def _posterior(
    design: np.ndarray, decomposition: DemmlerReinsch, n: int, decays: Sequence[float]
) -> tuple[_Posterior, np.ndarray]:
    """Weigh every lam and decay for targets of covariance ``design.T @ design``; give the mean."""
    first = decomposition.unpenalised
    eigenvalues, vectors = np.linalg.eigh(design.T @ design)
    known = np.flatnonzero(eigenvalues > _ROUNDING * eigenvalues[-1])[::-1]
    vectors = vectors[:, known]
    singular_values = np.sqrt(eigenvalues[known])
    target = decomposition.target[first:] @ vectors
    residual = (
        decomposition.residual + np.square(decomposition.target[first:] - vectors @ target).sum()
    )
    rotated = decomposition._replace(
        singular_values=singular_values, target=target, unpenalised=0, residual=residual
    )
    models = smoothness(rotated, n - first, decays)
    modes = design @ (vectors / singular_values)
    # By way of the design, so that rounding stays small in directions that the data hardly see.
    fitted = modes @ (models.kept * target / singular_values) @ design
    return _Posterior(models, modes, target, models.kept), fitted
