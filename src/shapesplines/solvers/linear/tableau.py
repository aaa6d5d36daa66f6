"""The state of the simplex method, for sums of piecewise linear terms with few parameters.

A vertex is a set of basic rows, as many as there are parameters, whose residuals are zero.
``edges[j]`` is the direction that raises basic row j by one and leaves the others at zero, so
the multiplier of row j is ``-gradient @ edges[j]``, the gradient being that of all other rows.
A constraint is a term with an infinite slope on one side.

Costs have two parts, ``slopes[0] + t * slopes[1]``, so that `parametric` can move t.

Ties are the rule with shapes, and are broken by tiny fixed perturbations (Charnes 1952): of the
offsets, against cycling, and of the slopes, so that the optimum is unique. The vertex found is then
solved for with the true offsets, and its gap measured with the true slopes.

Small subroutines take just the arrays that they use: a whole tableau takes far longer to compile.
"""

from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, scalar_kernel, scalar_subroutine, vector_subroutine
from shapesplines.compiling.vectors import add_multiple, add_rows, dot_rows
from shapesplines.solvers.problem import PiecewiseLinear, Problem
from shapesplines.splines.rows import Rows

#: Stands for infinity, which would turn products with zero into NaN.
INFINITE_SLOPE = 1e100
#: Far above rounding, and far below the tolerance.
OFFSET_PERTURBATION = 1e-11
# Relative; it adds at most twice itself to the gap.
_SLOPE_PERTURBATION = 2e-9
# A residual must be this far on the other side of zero before its row changes side.
_CLEARLY_CROSSED = OFFSET_PERTURBATION / 100
# The error of a sum, relative to the sum of its terms' sizes.
_ROUNDING = 1e-14
# Gives a length to edges that no row of the data sees.
_LEAST_COLUMN_WEIGHT = 1e-12
# Rows and untied edges have entries of about one, so a row of the start that moves by less than
# this along every edge all but depends on those that are tied already.
_LEAST_STARTING_PIVOT = 1e-4


class Tableau(NamedTuple):
    """The state of the method. A `basic` entry of -1 is a direction not yet tied to a row."""

    rows: Rows
    data: int  # so many rows, the first, are the loss's
    data_width: int  # they have so many entries, and then padding
    offset: np.ndarray  # perturbed
    slopes: np.ndarray  # row, side (0 for negative residuals, 1 for positive), part
    basis: np.ndarray
    free: np.ndarray  # the entries of z that multiply the basis
    edges: np.ndarray
    basic: np.ndarray
    z: np.ndarray
    residual: np.ndarray
    side: np.ndarray  # -1 or 1, and 0 for a basic row
    gradient: np.ndarray  # part, column
    multipliers: np.ndarray  # part, edge; see `find_multipliers`
    column_weights: np.ndarray  # the data's sums of squares, by which edges are measured
    rate: np.ndarray  # scratch for the line search, as are the next two
    crossing: np.ndarray
    candidate: np.ndarray
    marks: np.ndarray  # scratch, one for each edge
    coordinates: np.ndarray  # likewise
    imbalance: np.ndarray  # scratch, one for each column

    def copy(self) -> "Tableau":
        """Give a state that can be moved on without harm to this one; they share their slopes."""
        return self._replace(
            edges=self.edges.copy(), basic=self.basic.copy(), z=self.z.copy(), side=self.side.copy()
        )

    def with_own_rows(self) -> "Tableau":
        """Give the same state, with rows that can be overwritten without harm to its copies."""
        rows = Rows(*(part.copy() for part in self.rows))
        return self._replace(rows=rows, offset=self.offset.copy())


def all_terms(problem: Problem) -> PiecewiseLinear:
    """List the loss, the penalty and the conditions, in that order, as one sum."""
    rows = problem.conditions.one_sided()
    constraints = [PiecewiseLinear.uniform(rows, INFINITE_SLOPE, 0.0)] if rows.size else []
    return PiecewiseLinear.stack([problem.loss, problem.penalty, *constraints])


def new_tableau(
    problem: Problem,
    terms: PiecewiseLinear,
    start: np.ndarray | None,
    change: PiecewiseLinear | None = None,
) -> Tableau:
    """Set up the method at the spline `start`; `change` has the slopes that t multiplies."""
    count = terms.rows.size
    slopes = np.zeros((count, 2, 2))
    z = np.zeros(problem.layout.size) if start is None else start.copy()
    basis = problem.layout.basis()
    tableau = Tableau(
        terms.rows,
        data=problem.loss.rows.size,
        data_width=problem.loss.rows.value.shape[1],
        offset=np.empty(count),
        slopes=slopes,
        basis=basis,
        free=problem.layout.all_free(),
        edges=basis.copy(),
        basic=np.full(len(basis), -1),
        z=z,
        residual=np.empty(count),
        side=np.ones(count),
        gradient=np.zeros((2, z.size)),
        multipliers=np.zeros((2, len(basis))),
        column_weights=np.full(z.size, _LEAST_COLUMN_WEIGHT),
        rate=np.empty(count),
        crossing=np.empty(count + 1),
        candidate=np.empty(count + 1, np.int64),
        marks=np.empty(len(basis), np.int64),
        coordinates=np.empty(len(basis)),
        imbalance=np.empty(z.size),
    )
    if change:
        slopes[:, 0, 1] = -change.below
        slopes[:, 1, 1] = change.above
    _perturb(terms, tableau.data, tableau.offset, slopes, tableau.column_weights)
    return tableau


@scalar_kernel
def _perturb(
    terms: PiecewiseLinear,
    data: int,
    offset: np.ndarray,
    slopes: np.ndarray,
    column_weights: np.ndarray,
) -> None:
    """Perturb the offsets and the first `data` slopes, and sum those rows' squares by column."""
    rows = terms.rows
    for i in range(offset.size):
        # A quadratic hash: fixed numbers in [1, 2) with no linear pattern.
        noise = 1.0 + ((i * i * 40503 + i * 2654435761 + 12345) % 1000003) / 1000003
        # Downwards, so that constraints are only ever relaxed.
        offset[i] = rows.offset[i] - OFFSET_PERTURBATION * noise
        slopes[i, 0, 0] = -terms.below[i]
        slopes[i, 1, 0] = terms.above[i]
        if i < data:
            for part in range(2):
                slopes[i, 0, part] *= 1.0 + _SLOPE_PERTURBATION * noise
                slopes[i, 1, part] *= 1.0 + _SLOPE_PERTURBATION / noise
            for w in range(rows.value.shape[1]):
                column_weights[rows.columns[i, w]] += rows.value[i, w] * rows.value[i, w]


@inlined
def apply_row(rows: Rows, i: int, z: np.ndarray) -> float:
    """Give the linear part of row i at z."""
    total = 0.0
    for w in range(rows.value.shape[1]):
        total += rows.value[i, w] * z[np.uint32(rows.columns[i, w])]
    return total


@inlined
def set_side(
    rows: Rows, slopes: np.ndarray, sides: np.ndarray, gradient: np.ndarray, i: int, side: float
) -> None:
    """Put row i on a new side, keeping the gradient in step."""
    old = sides[i]
    sides[i] = side
    for part in range(2):
        change = slopes[i, int(side > 0), part] if side else 0.0
        change -= slopes[i, int(old > 0), part] if old else 0.0
        for w in range(rows.value.shape[1] if change else 0):
            gradient[part, np.uint32(rows.columns[i, w])] += change * rows.value[i, w]


@scalar_subroutine
def find_multipliers(
    edges: np.ndarray, gradient: np.ndarray, found: np.ndarray, parts: int
) -> None:
    """Fill in the first `parts` of the multiplier of each basic row."""
    for part in range(parts):
        dot_rows(edges, len(edges), gradient[part], found[part])
        for j in range(len(edges)):
            found[part, j] = -found[part, j]


@vector_subroutine
def rounding_error(gradient: np.ndarray, edge: np.ndarray) -> float:
    """Bound the rounding error in one part of a multiplier."""
    size = 0.0
    for column in range(edge.size):
        size += abs(gradient[column] * edge[column])
    return _ROUNDING * size


@scalar_subroutine
def eliminate(rows: Rows, edges: np.ndarray, j: int, row: int) -> None:
    """Tie edge j to a row: one step of Gauss-Jordan elimination."""
    edge = edges[j]
    inverse = 1.0 / apply_row(rows, row, edge)
    for column in range(edge.size):
        edge[column] *= inverse
    for k in range(len(edges)):
        other = edges[k]
        amount = apply_row(rows, row, other)
        if k != j and amount != 0.0:
            add_multiple(other, -amount, edge)


@scalar_subroutine
def solve_for_vertex(tableau: Tableau, offset: np.ndarray, z: np.ndarray) -> None:
    """Put in z the point near the tableau's at which the basic rows, with these offsets, are 0."""
    # First z is made a spline again: long steps leave rounding errors as jumps at the knots.
    coordinates = tableau.coordinates
    for j in range(coordinates.size):
        coordinates[j] = tableau.z[tableau.free[j]]
    for column in range(z.size):
        z[column] = 0.0
    add_rows(z, coordinates, tableau.basis)
    # The second pass is one step of iterative refinement.
    for _ in range(2):
        for j in range(coordinates.size):
            row = tableau.basic[j]
            coordinates[j] = offset[row] - apply_row(tableau.rows, row, z) if row >= 0 else 0.0
        add_rows(z, coordinates, tableau.edges)


@scalar_subroutine
def _tie(rows: Rows, edges: np.ndarray, basic: np.ndarray, row: int, least: float) -> bool:
    """Make a row basic, on the untied edge that moves it most, if that is by more than `least`."""
    best = -1
    for j in range(basic.size):
        if basic[j] < 0:
            rate = abs(apply_row(rows, row, edges[j]))
            if rate > least:
                best = j
                least = rate
    if best >= 0:
        basic[best] = row
        eliminate(rows, edges, best, row)
    return best >= 0


@scalar_subroutine
def tie_zero_rows(tableau: Tableau) -> None:
    """Make basic the rows that are zero at the start, each of which would cost a pivot to find.

    The rows of the loss are left out if they form a plateau, or if the start is no fit but the
    constant zero. They then meet it only because y is tied, and can make a nearly singular basis.
    Rows that cost nothing are left out too.
    """
    rows = tableau.rows
    is_a_fit = False
    for column in range(tableau.z.size):
        is_a_fit |= tableau.z[column] != 0.0
    count = 0
    of_data = 0
    for i in range(rows.offset.size):
        is_free = tableau.slopes[i, 0, 0] == tableau.slopes[i, 0, 1] == tableau.slopes[i, 1, 0]
        is_zero = abs(apply_row(rows, i, tableau.z) - rows.offset[i]) < OFFSET_PERTURBATION
        if is_zero and not is_free:
            tableau.candidate[count] = i
            count += 1
            of_data += i < tableau.data
    for k in range(0 if is_a_fit and of_data <= tableau.basic.size else of_data, count):
        row = tableau.candidate[k]
        if _tie(rows, tableau.edges, tableau.basic, row, _LEAST_STARTING_PIVOT):
            tableau.side[row] = 0.0
            if row >= tableau.data:  # Perturbed, it would move the start across other constraints.
                tableau.offset[row] = rows.offset[row]


@scalar_subroutine
def _refactorise(
    rows: Rows,
    basis: np.ndarray,
    edges: np.ndarray,
    basic: np.ndarray,
    side: np.ndarray,
    wanted: np.ndarray,
) -> None:
    """Recompute the edges from the basis, by elimination with partial pivoting."""
    for j in range(wanted.size):
        wanted[j] = basic[j]
        basic[j] = -1
        for column in range(edges.shape[1]):
            edges[j, column] = basis[j, column]
    for j in range(wanted.size):
        if wanted[j] >= 0 and not _tie(rows, edges, basic, wanted[j], 0.0):
            side[wanted[j]] = 1.0  # The row depends on the others, and is basic no more.


@scalar_subroutine
def refresh(tableau: Tableau, refactorise: bool) -> bool:
    """Shed rounding errors, in the edges too if asked; tell whether the point is feasible."""
    rows = tableau.rows
    if refactorise:
        _refactorise(rows, tableau.basis, tableau.edges, tableau.basic, tableau.side, tableau.marks)
    solve_for_vertex(tableau, tableau.offset, tableau.z)
    for column in range(tableau.z.size):
        tableau.gradient[0, column] = 0.0
        tableau.gradient[1, column] = 0.0
    for j in range(tableau.marks.size):
        tableau.marks[j] = 0
    feasible = True
    for i in range(tableau.offset.size):
        side = tableau.side[i]
        if not side:
            tableau.residual[i] = 0.0
            continue
        tableau.residual[i] = apply_row(rows, i, tableau.z) - tableau.offset[i]
        if tableau.slopes[i, 0, 0] == -INFINITE_SLOPE:
            side = 1.0
            feasible &= tableau.residual[i] > -_CLEARLY_CROSSED
        elif side * tableau.residual[i] < -_CLEARLY_CROSSED:
            side = -side
        tableau.side[i] = 0.0
        set_side(rows, tableau.slopes, tableau.side, tableau.gradient, i, side)
    return feasible
