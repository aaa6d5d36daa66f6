"""Turlach's (1997) rule for a shape that is broken between two knots.

The place of the dip is frozen as a minimum that respects the shape: there the polynomial must not
be negative, its slope must be zero, and its curvature not negative (equations 2.10 and 2.12).
`TurlachSpline` applies the rule stage by stage; the active-set method, within one solve.
"""

import numpy as np

from shapesplines.compiling import inlined, scalar_kernel, scalar_subroutine
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.nonnegativity import Segments, dip_of
from shapesplines.splines.rows import Rows

#: Shallower dips are not frozen: they may be no more than a solver's error.
FREEZE_DEPTH = 1e-8
#: In place of a frozen point, which lies between 0 and 1.
NOT_FROZEN = -1.0
#: The derivative that must be zero at a frozen point. The others must not be negative.
STATIONARY = 1
#: A polynomial up to this degree has one local minimum at most, and is frozen once.
HIGHEST_FROZEN_ONCE = 3


@inlined
def orders_imposed(degree: int) -> int:
    """Count the derivatives constrained at a frozen point; a parabola's curvature is left free."""
    return min(degree, 3)


@scalar_subroutine
def freeze_dips(
    segments: Segments, z: np.ndarray, depth: np.ndarray, frozen: np.ndarray, coefs: np.ndarray
) -> bool:
    """Enter in `frozen` the dips that exceed their `depth`, and tell whether there were any.

    Only the lowest degree that has some is taken: a monotone curve keeps its bounds between knots.
    """
    found = False
    for degree in range(2, segments.value.shape[1]):
        for s in range(frozen.size):
            if frozen[s] == NOT_FROZEN and segments.degree[s] == degree:
                place, value = dip_of(segments, s, z, coefs)
                if value < -depth[s]:
                    frozen[s] = place
                    found = True
        if found:
            break
    return found


def next_conditions(
    segments: Segments, z: np.ndarray, breached: np.ndarray, frozen: np.ndarray
) -> Conditions | None:
    """Apply `freeze_dips` to the `breached` segments; state what it adds, or None if nothing."""
    frozen[segments.degree > HIGHEST_FROZEN_ONCE] = NOT_FROZEN
    before = frozen.copy()
    depth = np.where(breached, 0.0, np.inf)
    orders = _frozen_orders(segments, z, depth, frozen, before, segments.scratch())
    if not orders:
        return None
    new = np.flatnonzero(frozen != before)
    rows = [segments.rows_at(new, frozen[new], order) for order in range(orders)]
    stationary = rows.pop(STATIONARY)
    return Conditions(Rows.stack(rows), stationary)


@scalar_kernel
def _frozen_orders(
    segments: Segments,
    z: np.ndarray,
    depth: np.ndarray,
    frozen: np.ndarray,
    before: np.ndarray,
    coefs: np.ndarray,
) -> int:
    freeze_dips(segments, z, depth, frozen, coefs)
    for s in range(frozen.size):
        if frozen[s] != before[s]:
            return orders_imposed(segments.degree[s])
    return 0
