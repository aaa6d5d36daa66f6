"""A working set that is quick to build anew, for fits that need only a few digits.

With the diagonal Hessian's inverse as `variance`, the solution under the conditions
``normals @ b == level`` is ``centre + multiplier @ (variance * normals)``, and the multipliers
solve a system in the Gram matrix ``normals @ diag(variance) @ normals.T``. Bordering that matrix
with a condition, or deleting one, changes its inverse by a term of rank one. That is a fraction of
the work of `working_set`'s QR factors, but it squares the condition number.
"""

from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, padded, scalar_subroutine
from shapesplines.compiling.lanes import LANES, load, repeat, store


class BorderedSet(NamedTuple):
    """Conditions, and their Gram matrix's `inverse`; functions take the `count` in use.

    The condition at `count` is the entering one. `gram` has its inner products with the others,
    and `dual_step` the inverse times those. Beyond `count`, the inverse is zero.
    """

    normals: np.ndarray
    weighted: np.ndarray  # the normals times the variance
    source: np.ndarray
    inverse: np.ndarray
    level: np.ndarray
    multiplier: np.ndarray
    gram: np.ndarray
    dual_step: np.ndarray
    zeros: np.ndarray

    @classmethod
    def make(cls, room: int, p: int) -> "BorderedSet":
        """Make `room` for so many conditions on `p` parameters, the entering one included."""
        rows = padded.zeros(2 * room, p)
        square = padded.zeros(room + 5, room)
        sources = np.zeros(room, np.int64)
        return cls(rows[:room], rows[room:], sources, square[:room], *square[room:])


@inlined
def clear(active: BorderedSet, count: int) -> None:
    """Empty the inverse, and leave the conditions to be taken in again."""
    for i in range(count):
        for j in range(0, count, LANES):
            store(active.inverse, i * active.inverse.shape[1] + j, repeat(0.0))


@inlined
def solve(active: BorderedSet, count: int, given: np.ndarray, result: np.ndarray) -> None:
    """Multiply by the Gram matrix's inverse."""
    padded.add_rows(result, count + 1, active.zeros, given, active.inverse, count)


@inlined
def introduce(active: BorderedSet, count: int, variance: np.ndarray) -> None:
    """Fill in `gram` for the entering condition."""
    weighted = active.weighted[count]
    padded.multiply(weighted, variance, active.normals[count])
    padded.dot_rows(active.gram, active.normals, count + 1, weighted)


@inlined
def pivot(active: BorderedSet, count: int) -> float:
    """Fill in `dual_step`, and give the entering condition's variance given the others."""
    solve(active, count, active.gram, active.dual_step)
    remainder = active.gram[count]
    for k in range(count):
        remainder -= active.gram[k] * active.dual_step[k]
    return remainder


@inlined
def append(active: BorderedSet, count: int, pivot: float) -> int:
    """Take in the entering condition; return the new count."""
    active.dual_step[count] = -1.0
    padded.add_outer(active.inverse, count + 1, 1.0 / pivot, active.dual_step)
    return count + 1


@scalar_subroutine
def move(active: BorderedSet, old: int, new: int) -> None:
    """Copy a condition to another place, apart from its share of the inverse."""
    width = active.normals.shape[1]
    for j in range(0, width, LANES):
        store(active.normals, new * width + j, load(active.normals, old * width + j))
        store(active.weighted, new * width + j, load(active.weighted, old * width + j))
    active.source[new] = active.source[old]
    active.level[new] = active.level[old]
    active.multiplier[new] = active.multiplier[old]
    active.gram[new] = active.gram[old]


@scalar_subroutine
def drop(active: BorderedSet, count: int, leaving: int) -> int:
    """Remove a condition, and move the multipliers to the solution without it."""
    inverse = active.inverse
    column = active.dual_step
    for j in range(0, count, LANES):
        store(column, j, load(inverse[leaving], j))
    padded.add_outer(inverse, count, -1.0 / column[leaving], column)
    step = active.multiplier[leaving] / column[leaving]
    for k in range(count):
        active.multiplier[k] -= step * column[k]
    # The last condition takes its place, and the entering one that of the last.
    last = count - 1
    for k in range(count):
        inverse[leaving, k] = inverse[last, k]
        inverse[last, k] = 0.0
    for k in range(count):
        inverse[k, leaving] = inverse[k, last]
        inverse[k, last] = 0.0
    move(active, last, leaving)
    move(active, count, last)
    return last
