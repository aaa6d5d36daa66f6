"""The nearest splines that have given shapes and never cross."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from shapesplines.programs.least_squares import DENSE_LIMIT, LeastSquares
from shapesplines.solvers import dispatch
from shapesplines.solvers.problem import GAP_FLOOR, TARGET, Problem, Solution
from shapesplines.splines.certificate import violation_of_rows
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.rows import Rows


def nearest_in_order(
    program: LeastSquares, targets: Sequence[np.ndarray], lam: float, solver: str
) -> Solution:
    """Minimise the total distance of `LeastSquares.nearest` from the splines `targets`.

    Each curve of the answer has the program's shapes, and lies at or above the one before.
    """
    space = replace(program.space, curves=len(targets))
    separate = [program.nearest(target, lam, solver) for target in targets]
    least_exact = max(separate, key=lambda solution: solution.gap)
    together = replace(least_exact, z=np.concatenate([solution.z for solution in separate]))
    if space.curves == 1 or space.violation(together.z) <= 10 * TARGET:
        return together
    layout = space.mesh.layout._replace(curves=space.curves)
    single = Rows.stack([program.data, program.roughness.scaled(np.sqrt(lam))])
    squares = Rows.stack([single.at_columns(start) for start in space.starts])
    squares = squares.minus_constant(squares(np.concatenate(targets)))
    ends = Rows.stack([space.mesh.natural_rows().at_columns(start) for start in space.starts])
    natural = Conditions(equalities=ends)
    residual = sum(float(np.sum(program.data(target) ** 2)) for target in targets)

    def violation(z: np.ndarray) -> float:
        effect = violation_of_rows(layout, z, natural.one_sided(), effect_only=True)
        return max(space.violation(z), effect)

    conditions = Conditions.join([space.conditions, natural])
    floor = max(GAP_FLOOR * len(program.sample), residual)
    problem = Problem(layout, conditions, floor, violation, squares=squares)
    attempts = dispatch.quadratic_attempts(problem, lambda: dispatch.solve_long(problem))
    if layout.dimension <= DENSE_LIMIT:  # Where curves touch, the cuts take many rounds.
        attempts.reverse()
    return dispatch.certified(problem, attempts, solver)
