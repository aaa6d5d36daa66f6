"""Roughness penalties, as rows of a spline's coefficients."""

from functools import cache

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs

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


_gauss_legendre = cache(np.polynomial.legendre.leggauss)


def roughness_rows(mesh: Mesh, order: int) -> Rows:
    """Give rows whose squares sum to the integral of the squared derivative of that order."""
    width = mesh.degree + 1 - order
    gaps = mesh.layout.gaps
    nodes, weights = _gauss_legendre(width)
    # Offsets within a piece, not positions: x + h/2 would be rounded when h is tiny.
    offsets = np.outer(gaps, (nodes + 1) / 2).reshape(-1, 1)
    value = offsets ** np.arange(width) / np.cumprod([1, *range(1, width)])
    columns = np.repeat(mesh.rows(mesh.knots[:-1], order).columns, width, axis=0)
    rows = Rows(columns, value, np.zeros(len(value)))
    return rows.scaled(np.sqrt(np.outer(gaps, weights / 2).ravel()))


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
    basis = np.zeros((order + kept.sum(), mesh.n_pieces, mesh.degree + 1))
    basis[np.arange(order), 0, np.arange(order)] = 1.0
    if kept.any():
        splines = BSpline.construct_fast(sequence, np.eye(count)[:, kept].copy(), degree)
        for nu in range(degree + 1):
            basis[order:, :, order + nu] = splines(knots[:-1], nu).T * mesh.units.x_scale**nu
    integrate(basis, mesh.layout.gaps, order)
    flat = basis.reshape(len(basis), -1)
    if kept.any():
        flat[order:] = _orthonormal(flat[order:], roughness, degree)
    return flat.T


def _orthonormal(splines: np.ndarray, roughness: Rows, overlap: int) -> np.ndarray:
    """Make the rows orthonormal in the penalty, in which each meets only the next `overlap`."""
    root = roughness.times(splines.T)
    count = len(splines)
    bands = np.zeros((min(overlap + 1, count), count))
    for lag, band in enumerate(bands):
        band[: count - lag] = np.einsum("ij,ij->j", root[:, lag:], root[:, : count - lag])
    factor = cholesky_banded(bands, lower=True, check_finite=False)
    return dtbtrs(factor, splines, uplo="L")[0]
