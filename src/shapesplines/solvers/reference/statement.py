"""The reference solver: each problem stated in cvxpy, and solved by Clarabel."""

from typing import Any

import numpy as np

from shapesplines.solvers.problem import Problem, Solution, SolverFailure
from shapesplines.solvers.reference.clarabel_runner import minimise
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.layout import Layout
from shapesplines.splines.nonnegativity import Segments
from shapesplines.splines.rows import Rows


def coefficients(layout: Layout) -> Any:
    """Make the cvxpy expression for z."""
    import cvxpy as cp

    variable = cp.Variable(layout.size)
    if layout.degree < 3:
        return variable
    # The top derivative is huge on a tiny piece; its product with the gap is not.
    scale = np.ones((layout.gaps.size, layout.degree + 1))
    scale[:, -1] = 1 / layout.gaps
    return cp.multiply(
        np.append(np.tile(scale.ravel(), layout.curves), [1] * layout.extra), variable
    )


def affine(rows: Rows, z: Any) -> Any:
    """Apply rows to a cvxpy expression."""
    return rows.matrix(z.size) @ z - rows.offset


def constraints(layout: Layout, conditions: Conditions, z: Any) -> list[Any]:
    """State in cvxpy that z is a spline that meets the conditions."""
    stated = _cones(conditions.segments, z)
    for rows in (layout.continuity(), conditions.equalities):
        stated += [affine(rows, z) == 0] if rows.size else []
    if conditions.inequalities.size:
        stated.append(affine(conditions.inequalities, z) >= 0)
    return stated


def _cones(segments: Segments, z: Any) -> list[Any]:
    """State that polynomials are non-negative on [0, 1], through their Bernstein coefficients b.

    A quadratic is so exactly when b0, b2 >= 0 and b1 >= -sqrt(b0 b2). A cubic is so exactly when
    it is t p(t) + (1 - t) q(t) for quadratics p, q that are never negative (Markov and Lukacs).
    """
    import cvxpy as cp

    def never_negative(first: Any, middle: Any, last: Any) -> Any:
        return cp.SOC(first + last, cp.vstack([2 * middle, first - last]), axis=0)

    stated = []
    for degree in np.unique(segments.degree):
        if degree > 3:
            raise SolverFailure("cones are stated for polynomials up to the cubic only")
        b = [affine(rows, z) for rows in segments.bernstein(degree)]
        if degree == 2:
            middle = cp.Variable(b[0].size)
            stated += [never_negative(b[0], middle, b[2]), middle <= b[1]]
        else:
            p = cp.Variable(b[0].size)
            q = cp.Variable(b[0].size)
            stated.append(never_negative(3 * b[1] - 2 * q, p, b[3]))
            stated.append(never_negative(b[0], q, 3 * b[2] - 2 * p))
    return stated


def solve_reference(problem: Problem) -> Solution:
    """Solve any problem whose polynomial conditions are at most cubic."""
    import cvxpy as cp

    z = coefficients(problem.layout)
    objective: Any = cp.sum_squares(affine(problem.squares, z)) if problem.squares.size else 0
    for rows, below, above in (problem.loss, problem.penalty):
        if rows.size:
            r = affine(rows, z)
            objective += cp.sum(cp.maximum(cp.multiply(above, r), cp.multiply(-below, r)))
    gap = minimise(objective, constraints(problem.layout, problem.conditions, z), problem.floor)
    return Solution(np.asarray(z.value, dtype=float), gap, "clarabel")
