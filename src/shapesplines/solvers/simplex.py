"""A simplex method for sums of hinges with few parameters (after Barrodale & Roberts 1973).

A vertex is a set of basic rows, as many as there are parameters, whose residuals are zero.
``edges[j]`` is the direction that raises basic row j by one and leaves the others at zero, so
the multiplier of row j is ``-gradient @ edges[j]``, the gradient being that of all other rows.
The vertex is optimal when each multiplier lies between its row's two slopes. Otherwise the
steepest edge is followed, across as many zero crossings as keep the cost falling: a weighted
median. A constraint is a hinge with an infinite slope, which stops the step.

Costs have two parts, ``slopes[0] + t * slopes[1]``, so that `parametric` can move t.

Ties are the rule with shapes, and are broken by tiny fixed changes: to the offsets, against
cycling, and to the slopes, so that the optimum is unique. The vertex found is then solved for
with the true offsets, and its gap measured with the true slopes.
"""

from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, kernel, subroutine
from shapesplines.solvers.problem import (
    TOLERANCE,
    Hinges,
    Infeasible,
    Problem,
    Solution,
    SolverFailure,
)
from shapesplines.splines.rows import Rows

_WALL = 1e100
_OFFSET_JITTER = 1e-11
_SLOPE_JITTER = 2e-9
_ROUNDING = 1e-14


class Tableau(NamedTuple):
    """The state of the method. A `basic` entry of -1 is a direction not yet tied to a row."""

    rows: Rows
    offset: np.ndarray  # jittered
    slopes: np.ndarray  # row, side (0 for negative residuals, 1 for positive), part
    basis: np.ndarray
    free: np.ndarray  # the entries of z that multiply the basis
    edges: np.ndarray
    basic: np.ndarray
    z: np.ndarray
    residual: np.ndarray
    side: np.ndarray  # -1 or 1, and 0 for a basic row
    gradient: np.ndarray  # part, column
    metric: np.ndarray
    rate: np.ndarray
    crossing: np.ndarray
    candidate: np.ndarray
    marks: np.ndarray  # scratch, one for each edge
    coordinates: np.ndarray  # likewise


def all_hinges(problem: Problem) -> Hinges:
    """List the loss, the penalty and the conditions as one set of hinges."""
    rows = problem.conditions.one_sided()
    walls = [Hinges.uniform(rows, _WALL, 0.0)] if rows.size else []
    return Hinges.stack([problem.loss, problem.penalty, *walls])


def new_tableau(
    problem: Problem, terms: Hinges, start: np.ndarray | None, change: Hinges | None = None
) -> Tableau:
    """Set up the method at the spline `start`; `change` has the slopes that t multiplies."""
    slopes = np.zeros((terms.rows.size, 2, 2))
    for part, hinges in enumerate([terms, change] if change else [terms]):
        slopes[:, 0, part], slopes[:, 1, part] = -hinges.below, hinges.above
    z = np.zeros(problem.chain.size) if start is None else start.copy()
    basis, count = problem.chain.basis(), terms.rows.size
    tableau = Tableau(
        terms.rows,
        offset=np.empty(count),
        slopes=slopes,
        basis=basis,
        free=problem.chain.all_free(),
        edges=basis.copy(),
        basic=np.full(len(basis), -1),
        z=z,
        residual=np.empty(count),
        side=np.ones(count),
        gradient=np.zeros((2, z.size)),
        metric=np.full(z.size, 1e-12),
        rate=np.empty(count),
        crossing=np.empty(count + 1),
        candidate=np.empty(count + 1, np.int64),
        marks=np.empty(len(basis), np.int64),
        coordinates=np.empty(len(basis)),
    )
    _jitter(terms.rows, tableau.offset, slopes, tableau.metric, problem.loss.rows.size)
    return tableau


def solve_simplex(problem: Problem, start: np.ndarray | None = None) -> Solution:
    """Solve a problem with no squares and no polynomial conditions, from any spline `start`."""
    terms = all_hinges(problem)
    tableau = new_tableau(problem, terms, start)
    optimise(tableau, 0.0)
    z, duals = exact_vertex(tableau), np.empty(terms.rows.size)
    objective, gap = certify(tableau, z, terms.below, terms.above, 0.0, duals)
    return Solution(z, gap / max(objective, problem.floor), "simplex", vertex=True, duals=duals)


@kernel
def _jitter(
    rows: Rows, offset: np.ndarray, slopes: np.ndarray, metric: np.ndarray, data: int
) -> None:
    """Perturb the offsets and the first `data` slopes; sum those rows' squares in `metric`."""
    count = offset.size
    for i in range(count):
        # Fixed numbers in [1, 2) with no linear pattern; constraints are only ever relaxed.
        noise = 1.0 + ((i * i * 40503 + i * 2654435761 + 12345) % 1000003) / 1000003
        offset[i] = rows.offset[i] - _OFFSET_JITTER * noise
        for part in range(2 if i < data else 0):
            slopes[i, 0, part] *= 1.0 + _SLOPE_JITTER * noise
            slopes[i, 1, part] *= 1.0 + _SLOPE_JITTER / noise
        for w in range(rows.value.shape[1] if i < data else 0):
            metric[rows.columns[i, w]] += rows.value[i, w] ** 2


@inlined
def _apply(rows: Rows, i: int, z: np.ndarray) -> float:
    total = 0.0
    for w in range(rows.value.shape[1]):
        total += rows.value[i, w] * z[np.uint32(rows.columns[i, w])]
    return total


@inlined
def _turn(tableau: Tableau, i: int, side: float) -> None:
    """Put row i on a new side, keeping the gradient in step."""
    old, rows = tableau.side[i], tableau.rows
    tableau.side[i] = side
    for part in range(2):
        change = tableau.slopes[i, int(side > 0), part] if side else 0.0
        change -= tableau.slopes[i, int(old > 0), part] if old else 0.0
        for w in range(rows.value.shape[1] if change else 0):
            tableau.gradient[part, np.uint32(rows.columns[i, w])] += change * rows.value[i, w]


@subroutine
def _eliminate(rows: Rows, edges: np.ndarray, j: int, row: int) -> None:
    """Tie edge j to a row: one step of Gauss-Jordan elimination."""
    edge = edges[j]
    inverse = 1.0 / _apply(rows, row, edge)
    for column in range(edge.size):
        edge[column] *= inverse
    for k in range(len(edges)):
        other = edges[k]
        amount = _apply(rows, row, other)
        if k != j and amount != 0.0:
            for column in range(edge.size):
                other[column] -= amount * edge[column]


@subroutine
def _settle(tableau: Tableau, offset: np.ndarray, z: np.ndarray) -> None:
    """Move z so that the basic rows are zero with the given offsets; twice, for rounding.

    First z is made a spline again: long steps leave rounding errors as jumps at the knots.
    """
    kept = tableau.coordinates
    for j, column in enumerate(tableau.free):
        kept[j] = z[column]
    z[:] = 0.0
    for j in range(kept.size):
        for column in range(z.size):
            z[column] += kept[j] * tableau.basis[j, column]
    for _ in range(2):
        for j, row in enumerate(tableau.basic):
            if row >= 0:
                amount = offset[row] - _apply(tableau.rows, row, z)
                for column in range(z.size):
                    z[column] += amount * tableau.edges[j, column]


@kernel
def exact_vertex(tableau: Tableau) -> np.ndarray:
    """Give the current vertex without the jitter."""
    z = tableau.z.copy()
    _settle(tableau, tableau.rows.offset, z)
    return z


@subroutine
def refresh(tableau: Tableau, rebuild: bool) -> None:
    """Recompute residuals and gradient and, if asked, the edges, to shed rounding errors."""
    rows, edges, basic = tableau.rows, tableau.edges, tableau.basic
    if rebuild:
        wanted = tableau.marks
        for j in range(len(edges)):
            wanted[j], basic[j] = basic[j], -1
            for column in range(edges.shape[1]):
                edges[j, column] = tableau.basis[j, column]
        for row in wanted:
            best, largest = -1, 0.0
            for j in range(len(edges) if row >= 0 else 0):
                if basic[j] < 0 and abs(_apply(rows, row, edges[j])) > largest:
                    best, largest = j, abs(_apply(rows, row, edges[j]))
            if best >= 0:
                basic[best] = row
                _eliminate(rows, edges, best, row)
            elif row >= 0:
                tableau.side[row] = 1.0
    _settle(tableau, tableau.offset, tableau.z)
    tableau.gradient[:] = 0.0
    for i in range(rows.offset.size):
        side = tableau.side[i]
        tableau.residual[i] = r = _apply(rows, i, tableau.z) - tableau.offset[i] if side else 0.0
        if side:
            wall = tableau.slopes[i, 0, 0] == -_WALL
            side = 1.0 if wall else -side if side * r < -0.01 * _OFFSET_JITTER else side
            tableau.side[i] = 0.0
            _turn(tableau, i, side)


@inlined
def multiplier(tableau: Tableau, j: int, part: int) -> tuple[float, float]:
    """Give one part of the multiplier of basic row j, and its rounding error."""
    total, size = 0.0, 0.0
    for column in range(tableau.z.size):
        term = tableau.gradient[part, column] * tableau.edges[j, column]
        total -= term
        size += abs(term)
    return total, _ROUNDING * size


@subroutine
def pivot(tableau: Tableau, j: int, sense: float, gain: float, t: float) -> bool:
    """Follow edge j while the cost, at first falling by `gain`, falls; False if that never ends."""
    rows, edge, side, residual = tableau.rows, tableau.edges[j], tableau.side, tableau.residual
    rate, crossing, candidate, slopes = (
        tableau.rate,
        tableau.crossing,
        tableau.candidate,
        tableau.slopes,
    )
    noise = 0.0
    for entry in edge:
        noise = max(noise, 1e-13 * abs(entry))
    found = 0
    for i in range(rate.size):
        rate[i] = speed = sense * _apply(rows, i, edge)
        crossing[found], candidate[found] = max(-residual[i] / speed, 0.0), i
        found += speed * side[i] < -noise
    # A weighted quickselect: it leaves the rows that are crossed in front of the one that stops.
    low, high, entering = 0, found, -1
    while low < high:
        middle, last = (low + high) // 2, high - 1
        split, row = crossing[middle], candidate[middle]
        crossing[middle], candidate[middle] = crossing[last], candidate[last]
        front = low
        for k in range(low, last):
            value, index = crossing[k], candidate[k]
            crossing[k], candidate[k] = crossing[front], candidate[front]
            crossing[front], candidate[front] = value, index
            front += value < split
        crossing[last], candidate[last] = crossing[front], candidate[front]
        crossing[front], candidate[front] = split, row
        before = spent = 0.0
        for k in range(low, front + 1):
            i, before = candidate[k], spent
            jump = slopes[i, 1, 0] - slopes[i, 0, 0] + t * (slopes[i, 1, 1] - slopes[i, 0, 1])
            spent += jump * abs(rate[i])
            if k < front and spent >= gain:
                before = spent
                break
        if front > low and before >= gain:
            high = front
            continue
        entering, gain, low = front, gain - spent, front + 1
        if gain <= 0.0:
            break
    if entering < 0:
        return False
    for k in range(entering):
        _turn(tableau, candidate[k], -side[candidate[k]])
    row, length = candidate[entering], crossing[entering]
    for i in range(rate.size):
        residual[i] += length * rate[i]
    for column in range(edge.size):
        tableau.z[column] += length * sense * edge[column]
    if tableau.basic[j] >= 0:
        residual[tableau.basic[j]] = length * sense
        _turn(tableau, tableau.basic[j], sense)
    _turn(tableau, row, 0.0)
    tableau.basic[j] = row
    _eliminate(rows, tableau.edges, j, row)
    return True


@kernel
def descend(tableau: Tableau, t: float, complete: bool) -> bool:
    """Pivot until no edge descends; with `complete`, end at a vertex even along flat edges."""
    p, slopes = tableau.basic.size, tableau.slopes
    stuck, fresh = tableau.marks, True
    stuck[:] = False
    refresh(tableau, False)
    for iteration in range(1, 200 * p + 2000):
        best, steepest, best_sense, best_gain = -1, -1.0, 0.0, 0.0
        for j in range(p):
            row = tableau.basic[j]
            y, error = multiplier(tableau, j, 0)
            if t:
                more, more_error = multiplier(tableau, j, 1)
                y, error = y + t * more, error + abs(t) * more_error
            low = slopes[row, 0, 0] + t * slopes[row, 0, 1] if row >= 0 else 0.0
            high = slopes[row, 1, 0] + t * slopes[row, 1, 1] if row >= 0 else 0.0
            gain = max(y - high, low - y)
            needed = row < 0 and complete
            if not stuck[j] and (gain > error + 1e-18 or needed):
                length = 1e-300
                for column in range(tableau.z.size):
                    length += tableau.metric[column] * tableau.edges[j, column] ** 2
                # An edge that hardly moves the curve gains little, and is still worth taking,
                # until so many pivots suggest that rounding errors are being chased.
                reach = min(np.sqrt(length), 1.0) if iteration < 10 * p + 100 else 1.0
                worthwhile = gain > error + 1e-13 * reach
                if (worthwhile or needed) and gain * gain / length > steepest:
                    best, steepest, best_gain = j, gain * gain / length, gain
                    best_sense = 1.0 if y > high else -1.0
        if best < 0 and fresh:
            return True
        fresh = best < 0 or iteration % (p + 100) == 0
        if fresh:
            refresh(tableau, iteration > p + 50)
            stuck[:] = False
        elif not pivot(tableau, best, best_sense, best_gain, t):
            untied = tableau.basic[best] < 0
            if not (untied and pivot(tableau, best, -best_sense, 0.0, t)):
                stuck[best], fresh = True, True
    return False


def optimise(tableau: Tableau, t: float) -> None:
    """Find a feasible point by minimising the violations alone, and then the optimum; or raise."""
    slopes = tableau.slopes
    walls = np.flatnonzero(slopes[:, 0, 0] == -_WALL)
    if walls.size and tableau.rows.take(walls)(tableau.z).min() < -_OFFSET_JITTER:
        violations = np.zeros_like(slopes)
        violations[walls, 0, 0] = -1.0
        solved = descend(tableau._replace(slopes=violations), 0.0, False)
        worst = -tableau.residual[walls].min()
        if solved and worst > 1e-6:
            raise Infeasible("the simplex method found the constraints infeasible")
        if not worst <= 1e-9:
            raise SolverFailure("the simplex method found no feasible point")
    if not descend(tableau, t, True):
        raise SolverFailure("the simplex method kept pivoting")


@kernel
def certify(
    tableau: Tableau,
    z: np.ndarray,
    below: np.ndarray,
    above: np.ndarray,
    t: float,
    duals: np.ndarray,
) -> tuple[float, float]:
    """Fill in the multipliers; give the objective at z and the duality gap, for the true slopes."""
    rows, slopes = tableau.rows, tableau.slopes
    for i in range(duals.size):
        side = int(tableau.side[i] > 0)
        duals[i] = slopes[i, side, 0] + t * slopes[i, side, 1]
    objective, gap = 0.0, 0.0
    unbounded, bounded, largest_share = 0.0, 0.0, 0.0
    for j, row in enumerate(tableau.basic):
        y = multiplier(tableau, j, 0)[0] + t * multiplier(tableau, j, 1)[0]
        if row >= 0:
            duals[row] = y
        # A multiplier out of range gains this much per step, and a step may move g by one.
        excess, reach = max(y - above[row], -below[row] - y, 0.0) if row >= 0 else abs(y), 1e-300
        for column in range(z.size if excess else 0):
            reach = max(reach, min(tableau.metric[column], 1.0) * abs(tableau.edges[j, column]))
        slope = 0.0 if row < 0 else above[row] if y > 0 else below[row]
        if excess < slope:
            bounded += excess / max(reach, 1.0)
            largest_share = max(largest_share, excess / slope)
        else:
            unbounded += excess / max(reach, 1.0)
    for i in range(duals.size):
        r = _apply(rows, i, z) - rows.offset[i] if tableau.side[i] else 0.0
        cost = 0.0 if below[i] == _WALL else max(above[i] * r, -below[i] * r)
        objective += cost
        gap += abs(cost - duals[i] * r)
    # Dividing all multipliers by 1 + largest_share brings the bounded ones into range. And near
    # interpolation, no step that gains can move g by more than about the objective.
    gap += min(bounded, largest_share * objective) + unbounded * min(100 * objective, 1.0)
    return objective, min(gap, objective)


@subroutine
def breaks_a_wall(tableau: Tableau, z: np.ndarray) -> bool:
    """Tell whether z breaks a constraint by more than rounding explains."""
    rows = tableau.rows
    for i in range(rows.offset.size - 1, -1, -1):
        if tableau.slopes[i, 0, 0] != -_WALL:
            break
        size = abs(rows.value[i, 0] * z[rows.columns[i, 0]])
        if _apply(rows, i, z) - rows.offset[i] < -0.5 * TOLERANCE * max(size, 1.0):
            return True
    return False
