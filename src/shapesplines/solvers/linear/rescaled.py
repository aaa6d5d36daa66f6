"""The simplex method for badly scaled problems: equilibration, then iterative refinement.

The unknowns are coefficients in the hierarchical basis, and every row is scaled to a largest entry
of one. If the vertex found is not accurate enough, the problem is solved again for the correction,
magnified (Gleixner, Steffy & Wolter 2016). That shrinks the method's tolerances by the same factor.
"""

from dataclasses import replace

import numpy as np

from shapesplines.solvers.linear.simplex import solve_simplex
from shapesplines.solvers.problem import (
    TARGET,
    Infeasible,
    PiecewiseLinear,
    Problem,
    Solution,
    SolverFailure,
)
from shapesplines.splines.certificate import violation_of_rows
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.hierarchical import hierarchical_basis
from shapesplines.splines.layout import Layout
from shapesplines.splines.rows import Rows

# The simplex method is good to 1e-11, so this leaves the correction well above its own errors.
_MAGNIFICATION = 1e4
# Enough to resolve a curvature of one beside gaps of 1e-10.
_MOST_ROUNDS = 7
# A constraint is relaxed by its own rounding error, which must not be magnified into a conflict.
_ROUNDING = 4 * np.finfo(float).eps


def solve_rescaled(problem: Problem, start: np.ndarray | None = None) -> Solution:
    """Solve a problem with no squares and no polynomial conditions, from any spline `start`."""
    constraints = problem.conditions.one_sided()
    scaled, basis, norms = rescale(problem)
    inequalities = scaled.conditions.inequalities
    coefficients = np.zeros(len(basis)) if start is None else _nearest(start, basis, problem.layout)
    best = None
    smallest_error = np.inf
    for zoom in _MAGNIFICATION ** np.arange(_MOST_ROUNDS):
        rounding = _ROUNDING * np.abs(inequalities.value) @ np.abs(coefficients)
        correction = replace(
            scaled,
            conditions=Conditions(
                _about(coefficients, inequalities.minus_constant(-rounding), zoom)
            ),
            floor=problem.floor * zoom,
            loss=scaled.loss._replace(rows=_about(coefficients, scaled.loss.rows, zoom)),
            penalty=scaled.penalty._replace(rows=_about(coefficients, scaled.penalty.rows, zoom)),
        )
        try:
            solution = solve_simplex(correction)
        except SolverFailure as failure:
            # A start or a zoom magnifies rounding, which can pass for a conflict.
            if isinstance(failure, Infeasible) and zoom == 1 and start is None:
                raise
            if best is None and start is not None:
                return solve_rescaled(problem)
            continue
        coefficients = coefficients + solution.z / zoom
        z = coefficients @ basis
        error = max(solution.gap / 10, violation_of_rows(problem.layout, z, constraints))
        if error < smallest_error:
            best = replace(solution, z=z, duals=solution.duals / norms)
            smallest_error = error
        if error <= TARGET:
            break
    if best is None:
        raise SolverFailure("the simplex method failed on the rescaled problem too")
    return best


def rescale(problem: Problem) -> tuple[Problem, np.ndarray, np.ndarray]:
    """Restate the rows for coefficients; give that problem, the basis, and each row's divisor."""
    basis = _equilibrated_basis(problem)
    loss, loss_norms = _in_basis(problem.loss.rows, basis)
    penalty, penalty_norms = _in_basis(problem.penalty.rows, basis)
    inequalities, inequality_norms = _in_basis(problem.conditions.one_sided(), basis)
    scaled = replace(
        problem,
        layout=Layout(np.zeros(0), 0, curves=0, extra=len(basis)),
        conditions=Conditions(inequalities),
        loss=_costing(problem.loss, loss, loss_norms),
        penalty=_costing(problem.penalty, penalty, penalty_norms),
    )
    return scaled, basis, np.concatenate([loss_norms, penalty_norms, inequality_norms])


def _equilibrated_basis(problem: Problem) -> np.ndarray:
    """Shrink each basis function until its penalty is no more than a unit miss of every row."""
    layout, penalty = problem.layout, problem.penalty
    basis = hierarchical_basis(layout)
    affordable = problem.loss.below.sum() + problem.loss.above.sum()
    if layout.extra:
        # The extra numbers bound the highest derivative, and bear its penalty.
        tops = basis[:, layout.degree : layout.size - layout.extra : layout.degree + 1]
        highest = np.abs(tops).max(axis=1)
        bound = min(highest.max(), affordable / max(penalty.above.max(), 1e-300))
        basis[-layout.extra :] *= bound
        return basis / np.maximum(highest / bound, 1.0)[:, None]
    cost = penalty.above @ np.abs(penalty.rows.times(basis.T))
    return basis / np.maximum(cost / affordable, 1.0)[:, None]


def _nearest(z: np.ndarray, basis: np.ndarray, layout: Layout) -> np.ndarray:
    """Give coefficients whose spline is near z in value, which suffices for a start."""
    on_pieces = layout.gaps[:, None] ** np.arange(layout.degree + 1)
    scale = np.append(np.tile(on_pieces.ravel(), layout.curves), np.ones(layout.extra))
    norms = np.linalg.norm(basis * scale, axis=1)
    return np.linalg.lstsq((basis * scale).T / norms, z * scale, rcond=None)[0] / norms


def _in_basis(rows: Rows, basis: np.ndarray) -> tuple[Rows, np.ndarray]:
    """Rewrite rows for coefficients in `basis`, divided by their norms; give those too."""
    value = rows.times(basis.T)
    norms = np.abs(value).max(axis=1)
    norms[norms == 0] = 1.0
    columns = np.tile(np.arange(len(basis), dtype=np.int32), (rows.size, 1))
    return Rows(columns, value, rows.offset).scaled(1 / norms), norms


def _about(coefficients: np.ndarray, rows: Rows, zoom: float) -> Rows:
    """Rewrite rows for ``zoom`` times the correction to `coefficients`."""
    return rows._replace(offset=-zoom * rows(coefficients))


def _costing(original: PiecewiseLinear, rows: Rows, norms: np.ndarray) -> PiecewiseLinear:
    return PiecewiseLinear(rows, original.below * norms, original.above * norms)
