"""Roughness penalties, as rows of a spline's coefficients."""

from functools import cache
from math import factorial

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg.lapack import dpbtrf, dtbtrs

from shapesplines.sharing import shared
from shapesplines.splines.layout import integrate
from shapesplines.splines.mesh import Mesh
from shapesplines.splines.rows import Rows

# For each penalty that suits a linear program: the degree of its splines, and the power of
# x's scale by which it is divided when x is rescaled.
LINEAR_PENALTIES = {"tv": (1, 1), "linf": (2, 2), "1991": (2, 1)}


def linear_penalty_rows(name: str, mesh: Mesh, closed: bool) -> Rows:
    """Give the rows whose absolute values are summed or, for "linf", maximised.

    "tv" is the total variation of g', which on a `closed` curve includes the join; "linf" is
    max |g''|; "1991" is half the integral of |g''|, as in the code of Koenker & Ng (1991).
    """
    if name == "linf":
        return mesh.top_rows()
    if name == "1991":
        return mesh.top_rows().scaled(mesh.layout.gaps / 2)
    if not closed:
        return mesh.jump_rows()
    join = mesh.rows(mesh.knots[:1], 1).minus(mesh.rows(mesh.knots[-1:], 1))
    return Rows.stack([mesh.jump_rows(), join])


@cache
def _gauss_rule(width: int) -> tuple[np.ndarray, np.ndarray]:
    """Give the roots of Gauss's weights on (0, 1), times the terms of a Taylor series there."""
    nodes, weights = np.polynomial.legendre.leggauss(width)
    powers = np.arange(width)
    terms = ((nodes[:, None] + 1) / 2) ** powers / [factorial(power) for power in powers]
    return np.sqrt(weights / 2)[:, None] * terms, powers + 0.5


@shared
def roughness_rows(mesh: Mesh, order: int) -> Rows:
    """Give rows whose squares sum to the integral of the squared derivative of that order."""
    width = mesh.degree + 1 - order
    terms, powers = _gauss_rule(width)
    # Offsets within a piece, not positions: x + h/2 would be rounded when h is tiny.
    value = (mesh.layout.gaps[:, None, None] ** powers * terms).reshape(-1, width)
    columns = mesh.rows(mesh.knots[:-1], order).columns.repeat(width, axis=0)
    return Rows(columns, value, np.zeros(len(value)))


@shared
def mixed_model_basis(mesh: Mesh, order: int, roughness: Rows) -> np.ndarray:
    """Give a basis, one vector to a column, in which the penalty is a plain sum of squares.

    The first `order` columns are the unpenalised polynomials (Chan et al. 2020, equations 3
    and 4). The rest integrate B-splines for the penalised derivative, which stay well scaled
    however close the knots. Natural end conditions are built in.
    """
    degree = mesh.degree - order
    knots = mesh.knots
    sequence = np.concatenate([[knots[0]] * degree, knots, [knots[-1]] * degree])
    count = sequence.size - degree - 1
    # A B-spline is dropped if it has a low derivative that is not zero at a natural knot.
    first = sequence[1 : count + 1]
    last = sequence[degree : degree + count]
    kept = (first > mesh.natural[0]) & (last < mesh.natural[1]) | (degree == 0)
    splines = np.eye(count)[:, kept]
    basis = np.zeros((order + splines.shape[1], mesh.n_pieces, mesh.degree + 1))
    for nu in range(order):
        basis[nu, 0, nu] = 1.0
    if splines.size:
        spline = BSpline.construct_fast(sequence, np.ascontiguousarray(splines), degree)
        tops = np.empty((mesh.n_pieces, degree + 1, splines.shape[1]))
        for nu in range(degree + 1):
            tops[:, nu] = spline(knots[:-1], nu) * mesh.units.x_scale**nu
        basis[order:, :, order:] = _orthonormal(tops, roughness)
    integrate(basis, mesh.layout.gaps, order)
    return np.ascontiguousarray(basis.reshape(len(basis), -1).T)


def _orthonormal(tops: np.ndarray, roughness: Rows) -> np.ndarray:
    """Make B-splines orthonormal in the penalty, in which each meets only its next few.

    ``tops[k, nu, j]`` is derivative nu of B-spline j at knot k; the result has j first.
    """
    pieces, width, count = tops.shape
    root = (roughness.value.reshape(pieces, width, width) @ tops).reshape(-1, count)
    gram = root.T @ root
    bands = np.zeros((min(width, count), count))
    for lag, band in enumerate(bands):
        band[: count - lag] = gram.diagonal(lag)
    factor, failed = dpbtrf(bands, lower=True)
    if failed:
        raise np.linalg.LinAlgError("the penalty is not positive definite on these knots")
    return dtbtrs(factor, tops.reshape(-1, count).T, uplo="L")[0].reshape(count, pieces, width)
