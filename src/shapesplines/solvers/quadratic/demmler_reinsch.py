"""One decomposition that makes a penalised least-squares problem diagonal for every lam."""

from typing import NamedTuple

import numpy as np

from shapesplines.sharing import shared
from shapesplines.solvers.problem import SolverFailure
from shapesplines.splines.rows import Rows

# Singular values below these shares of the largest are rounding, and their directions are lost.
_LEAST_UNPENALISED = 1e-12
_LEAST_PENALISED = 1e-14
# This lam would have left a lost direction only 1e-8 of its gain.
_DAMPS_LOST = 1e-20
#: In place of a Hessian of zero: a direction that neither data nor penalty sees is held near zero.
LEAST_HESSIAN = 1e-20


class DemmlerReinsch(NamedTuple):
    """Penalised least squares in the basis of Demmler & Reinsch (1975), where it is diagonal.

    With ``z = directions @ b``, the loss is ``residual + sum((singular_values * b - target)**2)``,
    so `target` is the response in that basis. The penalty is the sum of ``(b - prior_mean)**2``
    after the first `unpenalised` entries; `prior_mean` is zero except in a projection.
    """

    directions: np.ndarray
    singular_values: np.ndarray
    target: np.ndarray
    unpenalised: int
    residual: float
    prior_mean: np.ndarray
    #: Whether z may be rebuilt from its free entries by Taylor steps: faster, but less stable.
    by_steps: bool = True

    def require_resolved(self, distinct_x: int, lam: float) -> None:
        """Raise if rounding has lost a direction that the data see, and lam would not damp it."""
        if lam < _DAMPS_LOST and np.count_nonzero(self.singular_values) < min(
            distinct_x, self.prior_mean.size
        ):
            raise SolverFailure("x is too uneven for the fast decomposition")

    def free_fits(self, lams: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give the inverse of the Hessian's diagonal, and the best b, with a row for each lam."""
        ridges = lams[:, None].repeat(self.target.size, axis=1)
        ridges[:, : self.unpenalised] = 0.0
        hessians = self.singular_values**2 + ridges
        variances = 1 / np.where(hessians > 0, hessians, LEAST_HESSIAN)
        linear_terms = self.singular_values * self.target + ridges * self.prior_mean
        return variances, variances * linear_terms

    def leading(self, size: int) -> "DemmlerReinsch":
        """Keep the `size` smoothest directions, and leave the others' targets to the residual."""
        return self._replace(
            directions=np.ascontiguousarray(self.directions[:, :size]),
            singular_values=self.singular_values[:size],
            target=self.target[:size],
            residual=self.residual + float(self.target[size:] @ self.target[size:]),
            prior_mean=self.prior_mean[:size],
        )

    def spline(self, fitted: np.ndarray) -> np.ndarray:
        """Give the z whose ``singular_values * b`` is `fitted`, or one for each of its rows."""
        b = fitted / np.where(self.singular_values > 0, self.singular_values, 1.0)
        return b @ self.directions.T


@shared
def decompose(data: Rows, basis: np.ndarray, unpenalised: int) -> DemmlerReinsch:
    """Decompose ``sum(data(z)**2)`` over a basis whose later columns have unit penalty.

    The unpenalised columns are projected out, and the rest rotated by their singular vectors.
    """
    design = data.times(basis)
    y = data.offset
    missing = basis.shape[1] - data.size
    if missing > 0:
        design = np.concatenate([design, np.zeros((missing, basis.shape[1]))])
        y = np.concatenate([y, np.zeros(missing)])
    left, size, right = np.linalg.svd(design[:, :unpenalised], full_matrices=False)
    known = size > _LEAST_UNPENALISED * size[0]
    left = left * known
    polynomials = basis[:, :unpenalised] @ right.T / np.where(known, size, size[0])
    polynomial_target = y @ left
    y = y - left @ polynomial_target
    prior_mean = np.zeros(basis.shape[1])
    if unpenalised == basis.shape[1]:
        return DemmlerReinsch(
            polynomials, known * 1.0, polynomial_target, unpenalised, float(y @ y), prior_mean
        )
    overlap = left.T @ design[:, unpenalised:]
    rough_left, singular_values, rough_right = np.linalg.svd(
        design[:, unpenalised:] - left @ overlap, full_matrices=False
    )
    seen = singular_values > _LEAST_PENALISED * size[0]
    rough = (basis[:, unpenalised:] - polynomials @ overlap) @ rough_right.T
    rough_target = y @ rough_left * seen
    y = y - rough_left @ rough_target
    return DemmlerReinsch(
        np.ascontiguousarray(np.concatenate([polynomials, rough], axis=1)),
        np.concatenate([known, singular_values * seen]),
        np.concatenate([polynomial_target, rough_target]),
        unpenalised,
        float(y @ y),
        prior_mean,
    )
