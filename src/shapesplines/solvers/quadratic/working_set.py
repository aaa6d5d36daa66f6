"""The conditions that the active-set method holds as equalities, with their QR factors."""

from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, scalar_subroutine, vector_subroutine
from shapesplines.compiling.vectors import (
    add_multiple,
    dot,
    rotate,
    set_multiple,
)

# If a pass of Gram-Schmidt leaves this share of the squared length, little has cancelled, and
# another pass would change nothing (Daniel, Gragg, Kaufman & Stewart 1976). With a smaller share
# the loss of orthogonality grows from each condition to the next, as it does on log-spaced x.
_LITTLE_CANCELLED = 0.5
_MOST_PASSES = 3
# A normal with less than this share of its squared length outside the others' span depends on them.
_DEPENDENT = 1e-26


class WorkingSet(NamedTuple):
    """Conditions ``normal @ point == level``, whose normals are the rows of ``R @ Q``.

    The arrays have room for as many as there are parameters; functions take the `count` in use.
    """

    Q: np.ndarray
    R: np.ndarray
    multiplier: np.ndarray
    level: np.ndarray
    source: np.ndarray  # a row, or a segment counted after the rows
    place: np.ndarray  # where on the segment

    @classmethod
    def make(cls, p: int) -> "WorkingSet":
        """Make room for `p` conditions."""
        sources = np.empty(p, np.int64)
        return cls(
            np.empty((p, p)), np.empty((p, p)), np.empty(p), np.empty(p), sources, np.empty(p)
        )


@vector_subroutine
def orthogonalise(Q: np.ndarray, count: int, normal: np.ndarray, in_span: np.ndarray) -> float:
    """Split a normal by Gram-Schmidt; leave the orthogonal part, and return its squared length."""
    length = dot(normal, normal)
    for done in range(_MOST_PASSES if count else 0):
        for k in range(count):
            amount = 0.0
            for j in range(normal.size):
                amount += Q[k, j] * normal[j]
            in_span[k] = in_span[k] + amount if done else amount
            for j in range(normal.size):
                normal[j] -= amount * Q[k, j]
        before = length
        length = dot(normal, normal)
        if length > _LITTLE_CANCELLED * before:
            break
    return length


@scalar_subroutine
def append(
    active: WorkingSet,
    count: int,
    normal: np.ndarray,
    in_span: np.ndarray,
    level: float,
    source: int,
    place: float,
) -> int:
    """Add a condition whose normal `orthogonalise` has split; return the new count."""
    length = np.sqrt(dot(normal, normal))
    set_multiple(active.Q[count], 1.0 / length, normal)
    for k in range(count):
        active.R[count, k] = in_span[k]
    active.R[count, count] = length
    active.level[count] = level
    active.source[count] = source
    active.place[count] = place
    return count + 1


@inlined
def _rotated(cosine: float, sine: float, first: float, second: float) -> tuple[float, float]:
    return cosine * first + sine * second, cosine * second - sine * first


@scalar_subroutine
def _drop(active: WorkingSet, count: int, leaving: int, in_span: np.ndarray) -> int:
    """Remove one condition. Givens rotations restore the triangle, and turn `in_span` with it."""
    Q, R = active.Q, active.R
    for k in range(leaving, count - 1):
        for i in range(k + 2):
            R[k, i] = R[k + 1, i]
        active.multiplier[k] = active.multiplier[k + 1]
        active.level[k] = active.level[k + 1]
        active.source[k] = active.source[k + 1]
        active.place[k] = active.place[k + 1]
    for k in range(leaving, count - 1):
        inverse = 1.0 / np.sqrt(R[k, k] ** 2 + R[k, k + 1] ** 2)
        cosine = R[k, k] * inverse
        sine = R[k, k + 1] * inverse
        for i in range(k, count - 1):
            R[i, k], R[i, k + 1] = _rotated(cosine, sine, R[i, k], R[i, k + 1])
        rotate(Q[k], Q[k + 1], cosine, sine)
        in_span[k], in_span[k + 1] = _rotated(cosine, sine, in_span[k], in_span[k + 1])
    return count - 1


@scalar_subroutine
def _back_substitute(R: np.ndarray, count: int, given: np.ndarray, result: np.ndarray) -> None:
    """Solve ``R.T @ result = given``."""
    for k in range(count):
        result[k] = given[k]
    for k in range(count - 1, -1, -1):
        amount = result[k] / R[k, k]
        result[k] = amount
        for i in range(k):
            result[i] -= amount * R[k, i]


@scalar_subroutine
def restart(
    active: WorkingSet, count: int, centre: np.ndarray, point: np.ndarray, in_span: np.ndarray
) -> int:
    """Move to the point nearest to `centre` that meets the conditions; return their new count.

    The dual method needs multipliers that are not negative, so any others are dropped first.
    """
    # The move from the centre is Q.T @ in_span, where R @ (in_span + Q @ centre) = level.
    for k in range(count):
        total = active.level[k]
        for i in range(k):
            total -= active.R[k, i] * in_span[i]
        in_span[k] = total / active.R[k, k]
    for k in range(count):
        in_span[k] -= dot(active.Q[k], centre)
    while count:
        _back_substitute(active.R, count, in_span, active.multiplier)
        leaving = 0
        for k in range(count):
            if active.multiplier[k] < active.multiplier[leaving]:
                leaving = k
        if active.multiplier[leaving] >= 0.0:
            break
        count = _drop(active, count, leaving, in_span)
    set_multiple(point, 1.0, centre)
    for k in range(count):
        add_multiple(point, in_span[k], active.Q[k])
    return count


@scalar_subroutine
def enforce(
    active: WorkingSet,
    count: int,
    point: np.ndarray,
    normal: np.ndarray,
    in_span: np.ndarray,
    dual_step: np.ndarray,
    level: float,
    source: int,
    place: float,
) -> int:
    """Make a violated condition active; return the new count, or -1 if no point can satisfy it.

    This is step 2 of Goldfarb & Idnani (1983, section 3).
    """
    slack = dot(normal, point) - level
    negligible = _DEPENDENT * dot(normal, normal)
    # 2(a): the point moves along the orthogonal part of the normal, the multipliers by dual_step.
    length = orthogonalise(active.Q, count, normal, in_span)
    multiplier = 0.0
    while True:
        _back_substitute(active.R, count, in_span, dual_step)
        # 2(b): a full step meets the condition; a partial one brings a multiplier to zero first.
        independent = count < point.size and length > negligible
        step = -slack / length if independent else np.inf
        leaving = -1
        for k in range(count):
            if dual_step[k] > 0.0 and active.multiplier[k] < step * dual_step[k]:
                step = active.multiplier[k] / dual_step[k]
                leaving = k
        if not step < np.inf:
            return -1
        # 2(c): take the step, and then add the new condition or drop the blocking one.
        for k in range(count):
            active.multiplier[k] = max(active.multiplier[k] - step * dual_step[k], 0.0)
        multiplier += step
        if independent:
            add_multiple(point, step, normal)
            slack += step * length
        if leaving < 0:
            active.multiplier[count] = multiplier
            return append(active, count, normal, in_span, level, source, place)
        count = _drop(active, count, leaving, in_span)
        add_multiple(normal, in_span[count], active.Q[count])
        length = dot(normal, normal)
