"""The active-set method for badly scaled problems: a stable basis, then iterative refinement.

The squares are made diagonal for one lam, in the hierarchical basis. If rounding leaves the answer
outside a constraint, the nearest point inside is found by a second, magnified solve.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import qr, solve_triangular

from shapesplines.solvers.cutting import solve_with_cuts
from shapesplines.solvers.problem import TARGET, Problem, Solution
from shapesplines.solvers.quadratic.active_set import solve_for_each_lam
from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.hierarchical import hierarchical_basis
from shapesplines.splines.rows import Rows

# Roots of a ridge on the coefficients, which makes the solution unique and shows in its gap. The
# first costs nothing unless the curve swings far beyond the data; the second is less stable.
_RIDGES = (1e-9, 1e-13)
_NO_PENALTY = np.zeros(1)
_ROUNDING = 4 * np.finfo(float).eps


def solve_rescaled(problem: Problem) -> Solution:
    """Solve a problem of squares alone."""
    basis, conditions = _without_zero_rows(hierarchical_basis(problem.layout), problem.conditions)
    for ridge in _RIDGES:
        decomposition = _orthonormalised(problem.squares, basis, ridge)
        (z,), (bound,), _ = solve_for_each_lam(
            decomposition, problem.layout, conditions, _NO_PENALTY
        )
        if problem.violation(z) > TARGET:
            z = _restored(decomposition, replace(problem, conditions=conditions), z)
        objective = problem.objective(z)
        gap = min(abs(objective - bound), objective) / max(objective, problem.floor)
        if gap <= TARGET:
            break
    return Solution(z, gap, "active set")


def _without_zero_rows(basis: np.ndarray, conditions: Conditions) -> tuple[np.ndarray, Conditions]:
    """Build the homogeneous equalities into the basis, by Gaussian elimination with pivoting."""
    equalities = conditions.equalities
    for index in np.flatnonzero(equalities.offset == 0):
        row = equalities.take(np.array([index]))
        (values,) = row.times(basis.T)
        (sizes,) = row._replace(value=np.abs(row.value)).times(np.abs(basis.T))
        values[np.abs(values) < TARGET * sizes] = 0.0
        if values.any():
            pivot = np.abs(values).argmax()
            basis = np.delete(basis - np.outer(values / values[pivot], basis[pivot]), pivot, axis=0)
    return basis, replace(conditions, equalities=equalities.take(equalities.offset != 0))


def _orthonormalised(squares: Rows, basis: np.ndarray, ridge: float) -> DemmlerReinsch:
    """Find directions along which the squares are a plain sum of squares, by QR."""
    count = len(basis)
    design = np.column_stack([squares.times(basis.T), squares.offset])
    triangle = qr(np.vstack([design, ridge * np.eye(count + 1)[:-1]]), mode="r")[0]
    directions = solve_triangular(triangle[:count, :count], basis, trans="T").T.copy()
    target = triangle[:count, count].copy()
    residual = float(triangle[count, count] ** 2)
    return DemmlerReinsch(directions, np.ones(count), target, count, residual, 0 * target, False)


def _restored(decomposition: DemmlerReinsch, problem: Problem, z: np.ndarray) -> np.ndarray:
    """Move z the least, in the objective's own metric, that brings it within the conditions."""
    centred = decomposition._replace(target=decomposition.prior_mean, residual=0.0)

    def nearest(relaxed: Problem, start: np.ndarray | None) -> Solution:
        assert start is not None
        rows = relaxed.conditions.one_sided()
        sizes = np.abs(rows.value * start[rows.columns]).sum(axis=1) + np.abs(rows.offset)
        slack = rows(start) + _ROUNDING * sizes
        at_columns = Conditions(rows._replace(offset=-slack))
        (step,), _, _ = solve_for_each_lam(centred, problem.layout, at_columns, _NO_PENALTY)
        return Solution(start + step, 0.0, "active set")

    return solve_with_cuts(nearest, problem, z).z
