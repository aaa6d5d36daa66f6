"""One pivot of the simplex method, with the long step of Barrodale & Roberts (1973).

Along an edge the cost is convex and piecewise linear. Its slope rises wherever a residual crosses
zero, so its minimum is a weighted median of the crossings. A constraint's infinite slope stops it.
"""

import numpy as np

from shapesplines.compiling import inlined, scalar_subroutine
from shapesplines.compiling.vectors import add_multiple
from shapesplines.solvers.linear.tableau import Tableau, apply_row, eliminate, set_side

# A residual that changes by less than this share of the edge's largest entry does not move.
_NEGLIGIBLE_RATE = 1e-13
# Most steps pass few rows, so the crossings are first split at the earliest of about so many.
_FIRST_SPLIT_AMONG = 12


@scalar_subroutine
def pivot(tableau: Tableau, j: int, sense: float, descent: float, t: float) -> bool:
    """Follow edge j while the cost, at first falling at the rate `descent`, falls.

    Returns False, and changes nothing, if no row is ever crossed.
    """
    edge = tableau.edges[j]
    entering = _weighted_median(tableau, _list_crossings(tableau, j, sense), descent, t)
    if entering < 0:
        return False
    for k in range(entering):
        crossed = tableau.candidate[k]
        set_side(tableau, crossed, -tableau.side[crossed])
    length = tableau.crossing[entering]
    residual = tableau.residual
    add_multiple(residual, length, tableau.rate)
    add_multiple(tableau.z, length * sense, edge)
    leaving = tableau.basic[j]
    if leaving >= 0:
        residual[leaving] = length * sense
        set_side(tableau, leaving, sense)
    row = tableau.candidate[entering]
    set_side(tableau, row, 0.0)
    tableau.basic[j] = row
    eliminate(tableau.rows, tableau.edges, j, row)
    return True


@inlined
def _list_crossings(tableau: Tableau, j: int, sense: float) -> int:
    """List the rows whose residuals move towards zero, and when they get there; give the count."""
    edge = tableau.edges[j]
    side, residual, rate = tableau.side, tableau.residual, tableau.rate
    crossing, candidate = tableau.crossing, tableau.candidate
    negligible = _NEGLIGIBLE_RATE * _largest(edge)
    _fill_rates(tableau, edge, sense)
    count = 0
    for i in range(rate.size):
        # Every row is written, and overwritten unless it counts: a branch here would be slower.
        candidate[np.uint32(count)] = i
        count += rate[i] * side[i] < -negligible
    for k in range(count):
        row = np.uint32(candidate[k])
        crossing[k] = max(-residual[row] / rate[row], 0.0)
    return count


@inlined
def _largest(edge: np.ndarray) -> float:
    largest = 0.0
    for column in range(edge.size):
        largest = max(largest, abs(edge[column]))
    return largest


@scalar_subroutine
def _fill_rates(tableau: Tableau, edge: np.ndarray, sense: float) -> None:
    """Apply every row to the edge. Loops as short as a spline's rows are far faster written out."""
    columns, value, _ = tableau.rows
    rate = tableau.rate
    width = tableau.data_width
    short = tableau.data if 2 <= width <= 3 else 0
    for i in range(short):
        total = value[i, 0] * edge[np.uint32(columns[i, 0])]
        total += value[i, 1] * edge[np.uint32(columns[i, 1])]
        if width == 3:
            total += value[i, 2] * edge[np.uint32(columns[i, 2])]
        rate[i] = sense * total
    for i in range(short, rate.size):
        rate[i] = sense * apply_row(tableau.rows, i, edge)


@inlined
def _weighted_median(tableau: Tableau, count: int, descent: float, t: float) -> int:
    """Find by quickselect the crossing that uses up `descent`, and put earlier ones before it."""
    slopes = tableau.slopes
    low = 0
    high = count
    entering = -1
    about = 0
    for k in range(0, count, 1 + count // _FIRST_SPLIT_AMONG):
        if tableau.crossing[k] < tableau.crossing[about]:
            about = k
    while low < high:
        split = _partition(tableau, low, high, about if high - low == count else (low + high) // 2)
        before_split = rise = 0.0
        for k in range(low, split + 1):
            i = tableau.candidate[k]
            before_split = rise
            kink = slopes[i, 1, 0] - slopes[i, 0, 0] + t * (slopes[i, 1, 1] - slopes[i, 0, 1])
            rise += kink * abs(tableau.rate[i])
            if k < split and rise >= descent:
                before_split = rise
                break
        if split > low and before_split >= descent:
            high = split
            continue
        entering = split
        descent -= rise
        low = split + 1
        if descent <= 0.0:
            break
    return entering


@inlined
def _partition(tableau: Tableau, low: int, high: int, middle: int) -> int:
    """Lomuto's partition about the crossing `middle`, without branches; give its new position."""
    crossing, candidate = tableau.crossing, tableau.candidate
    last = high - 1
    split = crossing[middle]
    row = candidate[middle]
    crossing[middle] = crossing[last]
    candidate[middle] = candidate[last]
    front = low
    for k in range(low, last):
        here = np.uint32(k)
        there = np.uint32(front)
        value = crossing[here]
        index = candidate[here]
        crossing[here] = crossing[there]
        candidate[here] = candidate[there]
        crossing[there] = value
        candidate[there] = index
        front += value < split
    crossing[last] = crossing[front]
    candidate[last] = candidate[front]
    crossing[front] = split
    candidate[front] = row
    return front
