"""Many constrained fits to one design, for the price of one decomposition."""

import numpy as np

from shapesplines.errors import ConvergenceError
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.sample import Sample
from shapesplines.shapes import Constraint
from shapesplines.solvers.problem import TARGET, SolverFailure
from shapesplines.solvers.quadratic.active_set import solve_for_each_lam
from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch
from shapesplines.splines.knots import around_anchors, natural_mesh, quantile_knots
from shapesplines.splines.space import Space

# Leaving out this share of the curves moves the level of a band by no more than that.
_MOST_FAILURES = 0.01


def program_on(
    count: int, sample: Sample, shapes: tuple[Constraint, ...], order: int
) -> LeastSquares:
    """State penalised least squares on about `count` knots."""
    x = sample.distinct
    knots = quantile_knots(x, count)
    knots = np.union1d(knots, x[around_anchors(x, shapes)])
    space = Space(natural_mesh(knots, order, sample.units, shapes), shapes)
    return LeastSquares(sample, space, order)


def project(
    program: LeastSquares,
    decomposition: DemmlerReinsch,
    roots: np.ndarray,
    targets: np.ndarray,
    tolerance: float = TARGET,
) -> np.ndarray:
    """Minimise ``sum((root * b - target)**2)`` under the shapes, for each row of the two.

    The result has a spline to a row, and lacks the few, if any, that the solver failed on.
    `tolerance` is the violation allowed, in standard units.
    """
    zs = (targets / roots) @ decomposition.directions.T
    if not program.space.shapes:
        return zs
    layout = program.space.mesh.layout
    conditions = program.space.conditions
    solved = np.ones(len(zs), np.bool_)
    no_penalty = np.zeros(1)
    for index, (root, target) in enumerate(zip(roots, targets, strict=True)):
        at_columns = decomposition._replace(singular_values=root, target=target)
        try:
            fit = solve_for_each_lam(at_columns, layout, conditions, no_penalty, False, tolerance)
            zs[index] = fit.z[0]
        except SolverFailure:
            solved[index] = False
    if solved.mean() < 1 - _MOST_FAILURES:
        raise ConvergenceError(f"{np.sum(~solved)} of {len(zs)} simulated fits did not converge")
    return zs[solved]
