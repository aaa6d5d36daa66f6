"""The change of variables that turns penalised least squares into a search for a nearest point.

In the basis of Demmler and Reinsch the Hessian is diagonal. With its inverse root as `scale`, the
coefficients are ``b = scale * point``.
"""

import numpy as np

from shapesplines.compiling import scalar_subroutine
from shapesplines.compiling.vectors import dot_rows, multiply, set_multiple
from shapesplines.solvers.quadratic.demmler_reinsch import LEAST_HESSIAN, DemmlerReinsch
from shapesplines.splines.layout import take_steps


@scalar_subroutine
def whiten(
    decomposition: DemmlerReinsch, lam: float, scale: np.ndarray, centre: np.ndarray
) -> float:
    """Fill in the scale and the best point without conditions; give the objective there."""
    minimum = decomposition.residual
    for j in range(scale.size):
        ridge = lam if j >= decomposition.unpenalised else 0.0
        singular_value = decomposition.singular_values[j]
        target = decomposition.target[j]
        prior_mean = decomposition.prior_mean[j]
        scale[j] = 1.0 / np.sqrt(singular_value**2 + ridge or LEAST_HESSIAN)
        centre[j] = (singular_value * target + ridge * prior_mean) * scale[j]
        minimum += ridge * ((target - singular_value * prior_mean) * scale[j]) ** 2
    return minimum


@scalar_subroutine
def to_spline(
    directions: np.ndarray,
    scale: np.ndarray,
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
    multiply(b, scale)
    dot_rows(directions, entries.size, b, entries)
    if entries.size == pieces.size:
        for i in range(entries.size):
            pieces[i // (degree + 1), i % (degree + 1)] = entries[i]
        return
    for nu in range(degree):
        pieces[0, nu] = entries[nu]
    for k in range(gaps.size):
        pieces[k, degree] = entries[degree + k]
    take_steps(pieces, gaps, degree, degree)
