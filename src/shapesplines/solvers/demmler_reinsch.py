"""One decomposition that makes a penalised least-squares problem diagonal for every lam."""

from typing import NamedTuple

import numpy as np

from shapesplines.solvers.problem import SolverFailure
from shapesplines.splines.rows import Rows

# A direction is lost if its singular value is below 1e-14, so this lam leaves it 1e-8 of its gain.
_DAMPS_LOST = 1e-20


class Diagonalised(NamedTuple):
    """With ``z = directions @ b``, the objective of Demmler & Reinsch (1975):

    ``residual + sum((strength * b - target)**2) + lam * sum((b - rest)[unpenalised:]**2)``.
    """

    directions: np.ndarray
    strength: np.ndarray
    target: np.ndarray
    unpenalised: int
    residual: float
    rest: np.ndarray
    #: Whether z may be rebuilt from its free entries by Taylor steps: faster, but less stable.
    by_steps: bool = True

    def require_resolved(self, distinct_x: int, lam: float) -> None:
        """Raise if rounding has lost a direction that the data see, and lam would not damp it."""
        if lam < _DAMPS_LOST and np.count_nonzero(self.strength) < min(distinct_x, self.rest.size):
            raise SolverFailure("x is too uneven for the fast decomposition")

    def spline(self, fitted: np.ndarray) -> np.ndarray:
        """Give the z whose ``strength * b`` is `fitted`."""
        return self.directions @ (fitted / np.where(self.strength > 0, self.strength, 1.0))


def diagonalise(data: Rows, basis: np.ndarray, unpenalised: int) -> Diagonalised:
    """Decompose ``sum(data(z)**2)`` over a basis whose later columns have unit penalty.

    The unpenalised columns are projected out, and the rest rotated by their singular vectors.
    """
    design, y = data.times(basis), data.offset
    missing = basis.shape[1] - data.size
    if missing > 0:
        design = np.concatenate([design, np.zeros((missing, basis.shape[1]))])
        y = np.concatenate([y, np.zeros(missing)])
    left, size, right = np.linalg.svd(design[:, :unpenalised], full_matrices=False)
    known = size > 1e-12 * size[0]
    left = left * known
    smooth = basis[:, :unpenalised] @ right.T / np.where(known, size, size[0])
    smooth_target = y @ left
    y = y - left @ smooth_target
    rest = np.zeros(basis.shape[1])
    if unpenalised == basis.shape[1]:
        return Diagonalised(smooth, known * 1.0, smooth_target, unpenalised, float(y @ y), rest)
    overlap = left.T @ design[:, unpenalised:]
    rough_left, strength, rough_right = np.linalg.svd(
        design[:, unpenalised:] - left @ overlap, full_matrices=False
    )
    seen = strength > 1e-14 * size[0]
    rough = (basis[:, unpenalised:] - smooth @ overlap) @ rough_right.T
    rough_target = y @ rough_left * seen
    y = y - rough_left @ rough_target
    return Diagonalised(
        np.ascontiguousarray(np.hstack([smooth, rough])),
        np.concatenate([known, strength * seen]),
        np.concatenate([smooth_target, rough_target]),
        unpenalised,
        float(y @ y),
        rest,
    )
