"""The change of variables that turns penalised least squares into a search for a nearest point.

With Hessian H, the coefficients are ``b = W @ point`` for a W with ``W.T @ H @ W = I``. In the
basis of Demmler and Reinsch W is diagonal. Leaving out a row takes a matrix of rank one from H, and
adds a factor of rank one to W. So the folds of cross-validation share one decomposition.
"""

from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, subroutine
from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch
from shapesplines.solvers.quadratic.working_set import dot
from shapesplines.splines.layout import take_steps

# In place of a Hessian of zero: a direction that neither data nor penalty sees is held near zero.
_LEAST_HESSIAN = 1e-20
# A row whose leverage is closer to one than this cannot be left out by a downdate.
_LEAST_ONE_MINUS_LEVERAGE = 1e-6


class Whitening(NamedTuple):
    """W is ``diag(scale)`` times the product of ``I + outer(v, v)`` over the `downdates` v."""

    scale: np.ndarray
    downdates: np.ndarray


@subroutine
def whiten(
    decomposition: DemmlerReinsch, lam: float, scale: np.ndarray, linear_term: np.ndarray
) -> float:
    """Fill in W's diagonal and the objective's linear term; give its minimum without conditions."""
    minimum = decomposition.residual
    for j in range(scale.size):
        ridge = lam if j >= decomposition.unpenalised else 0.0
        singular_value = decomposition.singular_values[j]
        target = decomposition.target[j]
        prior_mean = decomposition.prior_mean[j]
        scale[j] = 1.0 / np.sqrt(singular_value**2 + ridge or _LEAST_HESSIAN)
        linear_term[j] = singular_value * target + ridge * prior_mean
        minimum += ridge * ((target - singular_value * prior_mean) * scale[j]) ** 2
    return minimum


@subroutine
def leave_out(whitening: Whitening, rows: np.ndarray, y: np.ndarray, centre: np.ndarray) -> bool:
    """Fill in the downdates, and turn the linear term into the centre; False if too singular."""
    for k in range(y.size):
        v = whitening.downdates[k]
        for j in range(v.size):
            v[j] = rows[k, j]
            centre[j] -= y[k] * v[j]
        to_whitened(whitening, k, v)
        # The inverse root of I - outer(v, v) is I + factor**2 * outer(v, v).
        one_minus_leverage = 1.0 - dot(v, v)
        if one_minus_leverage < _LEAST_ONE_MINUS_LEVERAGE:
            return False
        factor = 1.0 / np.sqrt(one_minus_leverage + np.sqrt(one_minus_leverage))
        for j in range(v.size):
            v[j] *= factor
    to_whitened(whitening, y.size, centre)
    return True


@subroutine
def to_whitened(whitening: Whitening, downdates: int, vector: np.ndarray) -> None:
    """Rewrite a linear function of b as one of the point, with the first so many downdates."""
    for j in range(vector.size):
        vector[j] *= whitening.scale[j]
    for k in range(downdates):
        _apply(whitening.downdates[k], vector)


@inlined
def _apply(downdate: np.ndarray, vector: np.ndarray) -> None:
    amount = dot(downdate, vector)
    for j in range(vector.size):
        vector[j] += amount * downdate[j]


@inlined
def to_spline(
    directions: np.ndarray,
    whitening: Whitening,
    point: np.ndarray,
    gaps: np.ndarray,
    b: np.ndarray,
    entries: np.ndarray,
    pieces: np.ndarray,
) -> None:
    """Fill `pieces` with the spline at `point`; `b` and `entries` are scratch.

    `directions` has a row for every entry of z, or for the free ones only. Taylor steps then give
    the others, at a quarter of the cost.
    """
    degree = pieces.shape[1] - 1
    for j in range(point.size):
        b[j] = point[j]
    for k in range(len(whitening.downdates) - 1, -1, -1):
        _apply(whitening.downdates[k], b)
    for j in range(point.size):
        b[j] *= whitening.scale[j]
    for i in range(entries.size):
        entries[i] = dot(directions[i], b)
    if entries.size == pieces.size:
        for i in range(entries.size):
            pieces[i // (degree + 1), i % (degree + 1)] = entries[i]
        return
    for nu in range(degree):
        pieces[0, nu] = entries[nu]
    for k in range(gaps.size):
        pieces[k, degree] = entries[degree + k]
    if degree == 3:  # A constant lets the compiler unroll the usual case.
        take_steps(pieces, gaps, 3, 3)
    else:
        take_steps(pieces, gaps, degree, degree)
