"""Linear and quadratic splines without a penalty, by the simplex method in the B-spline basis.

With no penalty, derivatives are as large as the knots are close, and z spans many powers of ten.
B-spline coefficients are about as large as the curve's values, whatever the knots (de Boor 1978,
chapter XI). There are also only as many as there are parameters, which makes a pivot cheaper.
"""

import numpy as np

from shapesplines.compiling import scalar_kernel
from shapesplines.solvers.linear.simplex import solve_simplex
from shapesplines.solvers.problem import PiecewiseLinear, Problem, Solution
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.layout import Layout
from shapesplines.splines.nonnegativity import Segments
from shapesplines.splines.rows import Rows

_NO_NORMS = np.zeros(0)


def suits_b_splines(problem: Problem) -> bool:
    """Tell whether the unknowns are linear or quadratic splines that bear no penalty."""
    layout = problem.layout
    return layout.degree in (1, 2) and not (layout.extra or problem.penalty.rows.size)


def solve_in_b_splines(problem: Problem, start: np.ndarray | None = None) -> Solution:
    """Solve for splines without extra numbers. Only the loss's multipliers are given."""
    basis = BSplines(problem.layout)
    solution = solve_simplex(basis.restate(problem), basis.coefficients(start))
    duals = solution.duals[: problem.loss.rows.size]
    return Solution(basis.z(solution.z), solution.gap, solution.solver, True, duals)


class BSplines:
    """The B-splines of a layout. Its attribute `z` gives z from their coefficients."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        shape = (layout.size, layout.degree + 1)
        self.z = Rows(np.empty(shape, np.int32), np.zeros(shape), np.zeros(layout.size))
        _fill_derivatives(layout.gaps, self.z.columns, self.z.value)

    def coefficients(self, z: np.ndarray | None) -> np.ndarray | None:
        """Give the coefficients of z. Each is read from one piece, so the pieces need not join."""
        if z is None:
            return None
        gaps, degree, curves, _ = self._layout
        pieces = z.reshape(curves, gaps.size, -1)
        found = np.empty((curves, gaps.size + degree))
        found[:, 0] = pieces[:, 0, 0]
        # The tangent at a piece's start meets its next coefficient.
        found[:, 1 : gaps.size + 1] = pieces[..., 0] + pieces[..., 1] * (gaps / degree)
        if degree == 2:
            slope = pieces[:, -1, 1] + pieces[:, -1, 2] * gaps[-1]
            found[:, -1] = found[:, -2] + slope * (gaps[-1] / 2)
        return found.ravel()

    def restate(self, problem: Problem) -> Problem:
        """State a problem for the coefficients. Rows other than the loss's get a size of one."""
        conditions = problem.conditions
        inequalities, _ = self._normalised(conditions.one_sided())
        loss = problem.loss
        penalty = problem.penalty
        priced, norms = self._normalised(penalty.rows, pieces=2)
        return Problem(
            Layout(np.zeros(0), 0, curves=0, extra=self._layout.dimension),
            Conditions(inequalities, segments=self._segments(conditions.segments)),
            problem.floor,
            lambda coefficients: problem.violation(self.z(coefficients)),
            PiecewiseLinear(self._rows(loss.rows), loss.below, loss.above),
            PiecewiseLinear(priced, penalty.below * norms, penalty.above * norms),
        )

    def _normalised(self, rows: Rows, pieces: int = 1) -> tuple[Rows, np.ndarray]:
        norms = np.ones(rows.size)
        return self._rows(rows, pieces, norms), norms

    def _rows(self, rows: Rows, pieces: int = 1, norms: np.ndarray = _NO_NORMS) -> Rows:
        """Rewrite rows for the coefficients; `pieces` is a guess of how many one row reads."""
        if not rows.size:
            return rows
        shape = (rows.size, pieces * self.z.value.shape[1])
        new = Rows(np.zeros(shape, np.int32), np.zeros(shape), rows.offset.copy())
        needed = _substitute(rows.columns, rows.value, *self.z[:2], *new, norms)
        return new if needed <= pieces else self._rows(rows, needed, norms)

    def _segments(self, segments: Segments) -> Segments:
        if not segments.size:
            return segments
        count, powers, _ = segments.value.shape
        rows = self._rows(segments.coefficient_rows())
        return segments._replace(
            columns=rows.columns[::powers].copy(), value=rows.value.reshape(count, powers, -1)
        )


@scalar_kernel
def _fill_derivatives(gaps: np.ndarray, columns: np.ndarray, value: np.ndarray) -> None:
    """State each entry of z by the coefficients of its piece (de Boor 1978, chapter X)."""
    width = value.shape[1]
    for piece in range(len(value) // width):
        k = piece % gaps.size
        row = piece * width
        for nu in range(width):
            for j in range(width):
                columns[row + nu, j] = piece + piece // gaps.size * (width - 1) + j
        before = gaps[k - 1] if k > 0 and width == 3 else 0.0
        slope = (width - 1) / (before + gaps[k])
        value[row, 0] = gaps[k] / (before + gaps[k])
        value[row, 1] = before / (before + gaps[k])
        value[row + 1, 0] = -slope
        value[row + 1, 1] = slope
        if width == 3:
            next_slope = 2.0 / (gaps[k] + (gaps[k + 1] if k + 1 < gaps.size else 0.0))
            value[row + 2, 0] = slope / gaps[k]
            value[row + 2, 1] = -(slope + next_slope) / gaps[k]
            value[row + 2, 2] = next_slope / gaps[k]


@scalar_kernel
def _substitute(
    columns: np.ndarray,
    value: np.ndarray,
    z_columns: np.ndarray,
    z_value: np.ndarray,
    new_columns: np.ndarray,
    new_value: np.ndarray,
    offset: np.ndarray,
    norms: np.ndarray,
) -> int:
    """Fill in the new rows as far as there is room, and give the most pieces that one reads.

    Unless `norms` is empty, each row is divided by its largest entry, which is put there.
    """
    width = z_value.shape[1]
    widest = 0
    for i in range(offset.size):
        first = -1
        end = 0
        for w in range(value.shape[1]):
            entry = np.uint32(columns[i, w])
            if z_columns[entry, 0] != first:
                first = z_columns[entry, 0]
                end += width
            for j in range(width if end <= new_value.shape[1] else 0):
                place = np.uint32(end - width + j)
                new_columns[i, place] = first + j
                new_value[i, place] += value[i, w] * z_value[entry, j]
        widest = max(widest, end)
        largest = 0.0
        for w in range(new_value.shape[1] if norms.size else 0):
            largest = max(largest, abs(new_value[i, w]))
        if largest > 0.0:
            norms[i] = largest
            offset[i] /= largest
            for w in range(new_value.shape[1]):
                new_value[i, w] /= largest
    return widest // width
