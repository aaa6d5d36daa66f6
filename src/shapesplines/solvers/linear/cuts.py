"""Cutting planes (Kelley 1960) that are written into spare rows of a simplex tableau.

The basis survives from one round to the next, so a round takes a few pivots. The spare rows are
used in turn, and a cut stays for as long as it is basic.
"""

from dataclasses import replace

import numpy as np

from shapesplines.compiling import scalar_kernel
from shapesplines.solvers.linear.tableau import OFFSET_PERTURBATION
from shapesplines.solvers.problem import TARGET, Problem
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.nonnegativity import Segments, coefficient_of, derivative_at
from shapesplines.splines.rows import Rows

# A row costs far less than a round, so a dip gets up to so many cuts on each side of its lowest
# point. They reach this share of its half width. Each round then shrinks it some forty times.
_CUTS_ON_A_SIDE = 3
_REACH = 0.9
# More than the ends of a segment are, so that a curve along its bound never rests on cuts alone.
_RELAXED_BY = 3 * OFFSET_PERTURBATION
# Each parameter can hold one cut in the basis, and two rounds need room beside those.
_SPARE_ROWS_FOR_A_PARAMETER = 2
_MORE_SPARE_ROWS = 32


def with_spare_rows(problem: Problem) -> Problem:
    """Add inequalities that always hold, and that cuts can replace, if there are segments."""
    segments = problem.conditions.segments
    if not segments.size:
        return problem
    shape = (spare_rows(problem), segments.columns.shape[1])
    spare = Rows(np.zeros(shape, np.int32), np.zeros(shape), np.full(shape[0], -1.0))
    rows = Rows.stack([problem.conditions.one_sided(), spare])
    return replace(problem, conditions=Conditions(rows, segments=segments))


def dips(segments: Segments, z: np.ndarray) -> bool:
    """Tell whether any of the polynomials falls below zero."""
    return segments.size > 0 and bool(segments.dips(z)[1].min() < -TARGET)


def spare_rows(problem: Problem) -> int:
    """Give the number of rows that are kept for cuts; they come last."""
    return _SPARE_ROWS_FOR_A_PARAMETER * problem.layout.dimension + _MORE_SPARE_ROWS


@scalar_kernel
def cut_dips(
    segments: Segments,
    z: np.ndarray,
    place: np.ndarray,
    depth: np.ndarray,
    coefs: np.ndarray,
    rows: Rows,
    offset: np.ndarray,
    side: np.ndarray,
    spare: int,
    turn: int,
) -> int:
    """Cut off the dips of z in the last `spare` rows, from the one whose `turn` it is.

    `offset` and `side` are the tableau's. Gives the next turn.
    """
    count = 0
    for s in range(depth.size):
        count += depth[s] < -TARGET
    # Half of the rows are left alone, so that the last round's cuts still hold.
    each_side = min(max((spare // (2 * max(count, 1)) - 1) // 2, 0), _CUTS_ON_A_SIDE)
    last_turn = turn + spare
    for s in range(depth.size):
        if not depth[s] < -TARGET:
            continue
        degree = segments.degree[s]
        for power in range(1, degree + 1):
            coefs[power] = coefficient_of(segments, s, power, z)
        curvature = max(derivative_at(coefs, degree, 2, place[s]), -depth[s])
        spacing = _REACH * np.sqrt(-2.0 * depth[s] / curvature) / max(each_side, 1)
        for k in range(-each_side, each_side + 1):
            t = place[s] + k * spacing
            while turn < last_turn and not side[offset.size - 1 - turn % spare]:
                turn += 1
            if not (0.0 < t < 1.0 and turn < last_turn):
                continue
            row = offset.size - 1 - turn % spare
            turn += 1
            for w in range(segments.columns.shape[1]):
                total = 0.0
                for power in range(degree, -1, -1):
                    total = total * t + segments.value[s, power, w]
                rows.columns[row, w] = segments.columns[s, w]
                rows.value[row, w] = total
            rows.offset[row] = segments.offset[s]
            offset[row] = segments.offset[s] - _RELAXED_BY
    return turn
