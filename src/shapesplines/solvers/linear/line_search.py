"""One pivot of the simplex method, with the long step of Barrodale & Roberts (1973).

Along an edge the cost is convex and piecewise linear. Its slope rises wherever a residual crosses
zero, so its minimum is a weighted median of the crossings. A constraint's infinite slope stops it.
"""

import numpy as np

from shapesplines.compiling import inlined, scalar_subroutine
from shapesplines.compiling.vectors import add_multiple
from shapesplines.solvers.linear.tableau import Tableau, apply_row, eliminate, set_side
from shapesplines.splines.rows import Rows

# A residual that changes by less than this share of the edge's largest entry does not move.
_NEGLIGIBLE_RATE = 1e-13
# Most steps pass few rows, so the crossings are first split at the earliest of about so many.
_FIRST_SPLIT_AMONG = 12


@scalar_subroutine
def pivot(tableau: Tableau, j: int, sense: float, descent: float, t: float) -> bool:
    """Follow edge j while the cost, at first falling at the rate `descent`, falls.

    Returns False, and changes nothing, if no row is ever crossed.
    """
    rows = tableau.rows
    slopes = tableau.slopes
    side = tableau.side
    residual = tableau.residual
    rate = tableau.rate
    crossing = tableau.crossing
    candidate = tableau.candidate
    edge = tableau.edges[j]
    _fill_rates(rows, tableau.data, tableau.data_width, edge, sense, rate)
    negligible = _NEGLIGIBLE_RATE * _largest(edge)
    count = _list_crossings(side, residual, rate, negligible, crossing, candidate)
    entering = _weighted_median(crossing, candidate, count, slopes, t, rate, descent)
    if entering < 0:
        return False
    for k in range(entering):
        set_side(rows, slopes, side, tableau.gradient, candidate[k], -side[candidate[k]])
    length = crossing[entering]
    add_multiple(residual, length, rate)
    add_multiple(tableau.z, length * sense, edge)
    leaving = tableau.basic[j]
    if leaving >= 0:
        residual[leaving] = length * sense
        set_side(rows, slopes, side, tableau.gradient, leaving, sense)
    row = candidate[entering]
    set_side(rows, slopes, side, tableau.gradient, row, 0.0)
    tableau.basic[j] = row
    eliminate(rows, tableau.edges, j, row)
    return True


@scalar_subroutine
def _list_crossings(
    side: np.ndarray,
    residual: np.ndarray,
    rate: np.ndarray,
    negligible: float,
    crossing: np.ndarray,
    candidate: np.ndarray,
) -> int:
    """List the rows whose residuals move towards zero, and when they get there; give the count."""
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
def _fill_rates(
    rows: Rows, data: int, width: int, edge: np.ndarray, sense: float, rate: np.ndarray
) -> None:
    """Apply every row to the edge. The first `data` have `width` entries, and then padding."""
    columns, value, _ = rows
    # Loops as short as a spline's rows are far faster written out.
    short = data if 2 <= width <= 3 else 0
    for i in range(short):
        total = value[i, 0] * edge[np.uint32(columns[i, 0])]
        total += value[i, 1] * edge[np.uint32(columns[i, 1])]
        if width == 3:
            total += value[i, 2] * edge[np.uint32(columns[i, 2])]
        rate[i] = sense * total
    for i in range(short, rate.size):
        rate[i] = sense * apply_row(rows, i, edge)


@inlined
def _weighted_median(
    crossing: np.ndarray,
    candidate: np.ndarray,
    count: int,
    slopes: np.ndarray,
    t: float,
    rate: np.ndarray,
    descent: float,
) -> int:
    """Find by quickselect the crossing that uses up `descent`, and put earlier ones before it."""
    low = 0
    high = count
    entering = -1
    about = 0
    for k in range(0, count, 1 + count // _FIRST_SPLIT_AMONG):
        if crossing[k] < crossing[about]:
            about = k
    while low < high:
        middle = about if high - low == count else (low + high) // 2
        split = _partition(crossing, candidate, low, high, middle)
        before_split = rise = 0.0
        for k in range(low, split + 1):
            i = candidate[k]
            before_split = rise
            kink = slopes[i, 1, 0] - slopes[i, 0, 0] + t * (slopes[i, 1, 1] - slopes[i, 0, 1])
            rise += kink * abs(rate[i])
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
def _partition(
    crossing: np.ndarray, candidate: np.ndarray, low: int, high: int, middle: int
) -> int:
    """Lomuto's partition about the crossing `middle`, without branches; give its new position."""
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
