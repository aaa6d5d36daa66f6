"""Find the most violated condition, and state it as a half-space for the active-set method.

A condition's `source` is a row, or a segment counted after the rows. A segment is a continuum of
linear conditions, one for each `place`, and the worst of them is known in closed form.
"""

import numpy as np

from shapesplines.compiling import scalar_subroutine
from shapesplines.compiling.vectors import add_multiple, multiply, set_multiple
from shapesplines.solvers.quadratic.freezing import NOT_FROZEN, STATIONARY, orders_imposed
from shapesplines.splines.nonnegativity import Segments, derivative_at, dip_of, may_dip
from shapesplines.splines.rows import Rows


@scalar_subroutine
def most_violated(
    rows: Rows,
    segments: Segments,
    z: np.ndarray,
    freeze: bool,
    frozen: np.ndarray,
    allowance: np.ndarray,
    coefs: np.ndarray,
) -> tuple[float, int, float, int]:
    """Give the worst slack, its source, its place, and the derivative meant (negated if < 0).

    Each source's `allowance` is added to its slack. With `freeze`, segments count only at their
    `frozen` points.
    """
    worst = (0.0, 0, 0.0, 0)
    for i in range(rows.offset.size):
        slack = allowance[i] - rows.offset[i]
        for w in range(rows.value.shape[1]):
            slack += rows.value[i, w] * z[np.uint32(rows.columns[i, w])]
        if slack < worst[0]:
            worst = (slack, i, 0.0, 0)
    for s in range(segments.offset.size):
        source = rows.offset.size + s
        degree = segments.degree[s]
        if freeze and frozen[s] == NOT_FROZEN:
            continue
        if not freeze and not may_dip(segments, s, z):
            continue
        place, slack = dip_of(segments, s, z, coefs)
        if not freeze:
            if slack + allowance[source] < worst[0]:
                worst = (slack + allowance[source], source, place, 0)
            continue
        for order in range(orders_imposed(degree)):
            slack = derivative_at(coefs, degree, order, frozen[s])
            sign = -1 if order == STATIONARY and slack > 0.0 else 1
            if sign * slack + allowance[source] < worst[0]:
                worst = (sign * slack + allowance[source], source, frozen[s], sign * order)
    return worst


@scalar_subroutine
def half_space(
    directions: np.ndarray,
    scale: np.ndarray,
    rows: Rows,
    segments: Segments,
    source: int,
    place: float,
    order: int,
    normal: np.ndarray,
) -> float:
    """State a condition as ``normal @ point >= level``: fill the normal, and return the level."""
    s = source - rows.offset.size
    is_row = s < 0
    for w in range(rows.value.shape[1] if is_row else segments.columns.shape[1]):
        if is_row:
            column = rows.columns[source, w]
            amount = rows.value[source, w]
        else:
            column = segments.columns[s, w]
            amount = derivative_at(segments.value[s, :, w], segments.degree[s], abs(order), place)
            amount = -amount if order < 0 else amount
        if w == 0:
            set_multiple(normal, amount, directions[column])
        elif amount != 0.0:
            add_multiple(normal, amount, directions[column])
    multiply(normal, scale)
    return rows.offset[source] if is_row else segments.offset[s] * (order == 0)
