"""The change of variables that turns penalised least squares into a search for a nearest point.

With Hessian H, the coefficients are ``b = W @ point`` for a W with ``W.T @ H @ W = I``. In the
basis of Demmler and Reinsch W is diagonal. Leaving out a row takes a matrix of rank one from H, and
adds a factor of rank one to W. So the folds of cross-validation share one decomposition.
"""

from typing import NamedTuple

import numpy as np

from shapesplines.compiling import scalar_subroutine, vector_subroutine
from shapesplines.compiling.vectors import add_multiple, dot, dot_rows, multiply, set_multiple
from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch
from shapesplines.splines.layout import take_steps

# In place of a Hessian of zero: a direction that neither data nor penalty sees is held near zero.
_LEAST_HESSIAN = 1e-20
# A row whose leverage is closer to one than this cannot be left out by a downdate.
_LEAST_ONE_MINUS_LEVERAGE = 1e-6


class Whitening(NamedTuple):
    """W is ``diag(scale)`` times the product of ``I + outer(v, v)`` over the `downdates` v."""

    scale: np.ndarray
    downdates: np.ndarray


@scalar_subroutine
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


@scalar_subroutine
def leave_out(whitening: Whitening, rows: np.ndarray, y: np.ndarray, centre: np.ndarray) -> bool:
    """Fill in the downdates, and turn the linear term into the centre; False if too singular."""
    for k in range(y.size):
        v = whitening.downdates[k]
        set_multiple(v, 1.0, rows[k])
        add_multiple(centre, -y[k], v)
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


@scalar_subroutine
def to_whitened(whitening: Whitening, downdates: int, vector: np.ndarray) -> None:
    """Rewrite a linear function of b as one of the point, with the first so many downdates."""
    multiply(vector, whitening.scale)
    _apply(whitening.downdates, 0, downdates, 1, vector)


@vector_subroutine
def _apply(downdates: np.ndarray, start: int, stop: int, step: int, vector: np.ndarray) -> None:
    """Multiply by ``I + outer(v, v)``, for each v in a range of the `downdates`."""
    k = start
    while k != stop:
        v = downdates[k]
        amount = 0.0
        for j in range(vector.size):
            amount += v[j] * vector[j]
        for j in range(vector.size):
            vector[j] += amount * v[j]
        k += step


@scalar_subroutine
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
    set_multiple(b, 1.0, point)
    _apply(whitening.downdates, len(whitening.downdates) - 1, -1, -1, b)
    multiply(b, whitening.scale)
    dot_rows(directions, entries.size, b, entries)
    if entries.size == pieces.size:
        for i in range(entries.size):
            pieces[i // (degree + 1), i % (degree + 1)] = entries[i]
        return
    for nu in range(degree):
        pieces[0, nu] = entries[nu]
    for k in range(gaps.size):
        pieces[k, degree] = entries[degree + k]
    if degree == 3:
        _take_cubic_steps(pieces, gaps)
    else:
        take_steps(pieces, gaps, degree, degree)


@scalar_subroutine
def _take_cubic_steps(pieces: np.ndarray, gaps: np.ndarray) -> None:
    """Write out `take_steps` for the usual case, since scalar code unrolls no loop."""
    value, slope, curvature = pieces[0, 0], pieces[0, 1], pieces[0, 2]
    for k in range(gaps.size - 1):
        gap = gaps[k]
        change = gap * pieces[k, 3]
        value += gap * (slope + gap * (curvature * 0.5 + change * (1 / 6)))
        slope += gap * (curvature + change * 0.5)
        curvature += change
        pieces[k + 1, 0], pieces[k + 1, 1], pieces[k + 1, 2] = value, slope, curvature
