"""Median splines as linear programs for HiGHS. Only its solves are timed, not their set-up."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline, PPoly

from benchmarks.timing import NoAnswer, clocked

ALGORITHMS = {
    "simplex": {"solver": "simplex"},
    "simplex with Devex pricing": {"solver": "simplex", "simplex_dual_edge_weight_strategy": 1},
    "interior point": {"solver": "ipm"},
}
_NEAR_ROWS = 2000
_ZERO = 1e-9
_PATIENCE_SECONDS = 60.0


class Program(NamedTuple):
    """Minimise ``cost @ v`` with ``matrix @ v`` and v between their pairs of bounds."""

    cost: np.ndarray
    matrix: sparse.sparray
    rows: tuple[np.ndarray, np.ndarray]
    columns: tuple[np.ndarray, np.ndarray]

    def loaded(self, algorithm: str = "simplex") -> highspy.Highs:
        lp, matrix = highspy.HighsLp(), sparse.csc_array(self.matrix)
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_ = self.cost
        (lp.row_lower_, lp.row_upper_), (lp.col_lower_, lp.col_upper_) = self.rows, self.columns
        stored = lp.a_matrix_
        stored.start_, stored.index_, stored.value_ = matrix.indptr, matrix.indices, matrix.data
        solver = highspy.Highs()
        # By default HiGHS would take gaps in x below 1e-9 for zero.
        options = {"output_flag": False, "threads": 1, "small_matrix_value": 1e-12}
        for name, value in (
            options | {"time_limit": _PATIENCE_SECONDS} | ALGORITHMS[algorithm]
        ).items():
            solver.setOptionValue(name, value)
        solver.passModel(lp)
        return solver


def _run(solver: highspy.Highs) -> float:
    seconds, _ = clocked(solver.run)
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise NoAnswer(f"HiGHS ended with {solver.modelStatusToString(solver.getModelStatus())}")
    return seconds


def _differences(size: int) -> sparse.sparray:
    return sparse.eye_array(size - 1, size, k=1) - sparse.eye_array(size - 1, size)


class MedianSpline:
    """The median smoothing spline with a total-variation penalty.

    The unknowns are the slopes and values at the knots, tied by steps that multiply by the gaps
    in x, and both parts of each residual and of each change of slope. "Increasing" is then a
    bound on unknowns. HiGHS was slower on the dual program, and without its presolve.
    """

    def __init__(self, x: np.ndarray, y: np.ndarray, increasing: bool) -> None:
        self.knots, knot_of = np.unique(x, return_inverse=True)
        count, n = self.knots.size, y.size
        picks = sparse.coo_array((np.ones(n), (np.arange(n), knot_of)))
        gaps, bends = sparse.diags_array(np.diff(self.knots)), _differences(count - 1)
        matrix = sparse.block_array(
            [
                [None, picks, _both_parts(n), None],
                [-gaps, _differences(count), None, None],
                [bends, None, None, _both_parts(count - 2)],
            ]
        )
        widths, sides = (
            [count - 1, count, 2 * n, 2 * count - 4],
            np.append(y, [0] * (2 * count - 3)),
        )
        lowest = np.repeat([0.0 if increasing else -np.inf, -np.inf, 0.0, 0.0], widths)
        columns = lowest, np.full(lowest.size, np.inf)
        self._unpenalised = Program(
            np.repeat([0.0, 0, 1, 0], widths), matrix, (sides, sides), columns
        )
        self._penalty = np.repeat([0.0, 0, 0, 1], widths)

    def solve(self, lam: float, algorithm: str = "simplex") -> tuple[float, PPoly]:
        """Give the seconds and the curve of a solve from scratch."""
        solver = self._program(lam).loaded(algorithm)
        return _run(solver), self._curve(solver)

    def solve_each(self, lams: np.ndarray, warm: bool) -> tuple[float, list[PPoly]]:
        """Solve at each lam, from scratch or from the basis of the one before."""
        total, curves, solver = 0.0, [], None
        every = np.arange(self._penalty.size, dtype=np.int32)
        for program in map(self._program, lams):
            if solver is None or not warm:
                solver = program.loaded()
            else:
                solver.changeColsCost(every.size, every, program.cost)
            total += _run(solver)
            curves.append(self._curve(solver))
        return total, curves

    def _program(self, lam: float) -> Program:
        return self._unpenalised._replace(cost=self._unpenalised.cost + lam * self._penalty)

    def _curve(self, solver: highspy.Highs) -> PPoly:
        *slopes, first = solver.getSolution().col_value[: self.knots.size]
        values = first + np.append(0.0, np.cumsum(slopes * np.diff(self.knots))[:-1])
        return PPoly(np.array([slopes, values]), self.knots)


def _both_parts(size: int) -> sparse.sparray:
    return sparse.hstack([sparse.eye_array(size), -sparse.eye_array(size)])


def cobs_lower_bound(
    x: np.ndarray, y: np.ndarray, knots: np.ndarray, lam: float, residuals: np.ndarray
) -> float:
    """Bound from below the objective of every increasing quadratic median spline on the knots.

    All but the smallest `residuals` keep their sign s in the loss, and ``s r <= |r|``. That
    leaves a small program at any n, whose optimum is the true one if the residuals are optimal.
    """
    sequence = np.concatenate([knots[:1], knots[:1], knots, knots[-1:], knots[-1:]])
    basis = BSpline(sequence, np.eye(knots.size + 1), 2)
    design = BSpline.design_matrix(x, sequence, 2)
    on_the_curve = np.count_nonzero(np.abs(residuals) < _ZERO * np.ptp(y))
    near = np.argsort(np.abs(residuals))[: on_the_curve + _NEAR_ROWS]
    signs = np.sign(residuals)
    signs[near] = 0
    bends, slopes = basis((knots[1:] + knots[:-1]) / 2, 2), basis(knots, 1)
    ceiling = np.ones((len(bends), 1))
    # The columns are the coefficients, max |g''|, and both parts of each near residual.
    matrix = sparse.block_array(
        [
            [design[near], None, _both_parts(near.size)],
            [sparse.coo_array(bends), ceiling, None],
            [-bends, ceiling, None],
            [slopes, None, None],
        ]
    )
    others = np.zeros(matrix.shape[0] - near.size)
    rows = np.append(y[near], others), np.append(y[near], others + np.inf)
    cost = np.concatenate([-(design.T @ signs), [lam], np.ones(2 * near.size)])
    lowest = np.where(np.arange(cost.size) <= knots.size, -np.inf, 0.0)
    solver = Program(cost, matrix, rows, (lowest, np.full(cost.size, np.inf))).loaded()
    _run(solver)
    return float(signs @ y + solver.getObjectiveValue())
