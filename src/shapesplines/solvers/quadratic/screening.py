"""Find the most violated condition as `separation` does, from dense functions of the coefficients.

No spline is built. One product gives every row's slack, and another each segment's inner Bernstein
coefficients. A segment cannot dip below the least of those, so few need a closer look.
"""

from functools import cache
from math import comb
from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, padded, scalar_subroutine
from shapesplines.solvers.quadratic.freezing import FREEZE_DEPTH, STATIONARY, orders_imposed
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.nonnegativity import dip_of_polynomial

# A frozen point bounds the value and the curvature, and the slope from both sides.
_ROWS_OF_A_POINT = 4


class Screen(NamedTuple):
    """Conditions ``normals @ b >= levels``, and polynomials whose coefficients are linear in b.

    After the `fixed` rows come those of frozen points, or else that of the worst dip. `by_rows` and
    `by_inner` are transposed, with their values at b = 0 on top. The last four are scratch.
    """

    fixed: int
    normals: np.ndarray
    levels: np.ndarray
    by_rows: np.ndarray
    by_inner: np.ndarray
    polynomials: np.ndarray
    offset: np.ndarray
    degree: np.ndarray
    slack: np.ndarray
    inner: np.ndarray
    coefs: np.ndarray
    is_frozen: np.ndarray


def screen_of(conditions: Conditions, directions: np.ndarray) -> Screen:
    """State the conditions on ``z = directions @ b``."""
    rows = conditions.one_sided()
    segments = conditions.segments
    size, powers, _ = segments.value.shape
    p = directions.shape[1]
    room = rows.size + _ROWS_OF_A_POINT * size
    normals = padded.zeros(room + size * powers, p)
    levels = np.zeros(room)
    normals[: rows.size, :p] = rows.times(directions)
    levels[: rows.size] = rows.offset
    by_rows = padded.stack(-rows.offset[None], normals[: rows.size, :p].T)
    polynomials = normals[room:].reshape(size, powers, normals.shape[1])
    by_inner = by_rows[:, :0].copy()
    if size:
        normals[room:, :p] = segments.coefficient_rows().times(directions)
        inner = (_inner_bernstein(powers - 1) @ polynomials).reshape(-1, normals.shape[1])
        by_inner = padded.stack(-segments.offset.repeat(powers - 2)[None], inner.T[:p])
    slack = np.empty(room + by_rows.shape[1])
    scratch = slack, np.empty(by_inner.shape[1]), segments.scratch(), np.empty(size, np.bool_)
    in_segments = polynomials, segments.offset, segments.degree
    return Screen(rows.size, normals, levels, by_rows, by_inner, *in_segments, *scratch)


@cache
def _inner_bernstein(degree: int) -> np.ndarray:
    """Give the matrix that turns a polynomial's coefficients into its inner Bernstein ones."""
    powers = range(degree + 1)
    return np.array([[comb(k, j) / comb(degree, j) for j in powers] for k in range(1, degree)])


@scalar_subroutine
def _evaluate(transposed: np.ndarray, b: np.ndarray, result: np.ndarray) -> None:
    count = len(transposed) - 1
    padded.add_rows(result, transposed.shape[1], transposed[0], b, transposed[1:], count)


@inlined
def most_violated_row(screen: Screen, rows: int, b: np.ndarray, limit: float) -> tuple[float, int]:
    """Give the worst slack among the first `rows`, and its row; or the `limit` and -1."""
    _evaluate(screen.by_rows, b, screen.slack)
    worst = -1
    for i in range(screen.fixed):
        if screen.slack[i] < limit:
            limit = screen.slack[i]
            worst = i
    limit, point = most_violated_point(screen, screen.fixed, rows, b, limit)
    return limit, max(worst, point)


@inlined
def most_violated_point(
    screen: Screen, start: int, stop: int, b: np.ndarray, limit: float
) -> tuple[float, int]:
    """Do the same for some rows of frozen points alone."""
    padded.dot_rows(screen.slack, screen.normals[start:], stop - start, b)
    worst = -1
    for i in range(stop - start):
        slack = screen.slack[i] - screen.levels[start + i]
        if slack < limit:
            limit = slack
            worst = start + i
    return limit, worst


@inlined
def deepest_dip(screen: Screen, b: np.ndarray, limit: float) -> float:
    """State the deepest dip below the `limit` after the fixed rows; give its depth or the limit."""
    _evaluate(screen.by_inner, b, screen.inner)
    each = screen.polynomials.shape[1] - 2
    worst = -1
    worst_place = 0.0
    for k in range(screen.offset.size * each):
        if screen.inner[k] < limit:
            s = k if each == 1 else k // each
            place, value = _dip(screen, s, b)
            if value < limit:
                limit = value
                worst = s
                worst_place = place
    if worst >= 0:
        _state(screen, screen.fixed, worst, worst_place, 0, 1.0)
    return limit


@inlined
def freeze_dips(screen: Screen, rows: int, b: np.ndarray) -> int:
    """Add the rows of the points that `freezing.freeze_dips` would freeze; give the new number."""
    _evaluate(screen.by_inner, b, screen.inner)
    each = screen.polynomials.shape[1] - 2
    before = rows
    for degree in range(2, screen.polynomials.shape[1]):
        for k in range(screen.offset.size * each):
            if screen.inner[k] >= 0.0:
                continue
            s = k if each == 1 else k // each
            if screen.is_frozen[s] or screen.degree[s] != degree:
                continue
            place, value = _dip(screen, s, b)
            if value < -FREEZE_DEPTH:
                screen.is_frozen[s] = True
                _state(screen, rows, s, place, STATIONARY, -1.0)
                rows += 1
                for order in range(orders_imposed(degree)):
                    _state(screen, rows, s, place, order, 1.0)
                    rows += 1
        if rows > before:
            break
    return rows


@inlined
def _dip(screen: Screen, s: int, b: np.ndarray) -> tuple[float, float]:
    screen.coefs[3] = 0.0
    padded.dot_rows(screen.coefs, screen.polynomials[s], screen.degree[s] + 1, b)
    screen.coefs[0] -= screen.offset[s]
    return dip_of_polynomial(screen.coefs, screen.degree[s])


@inlined
def _state(screen: Screen, row: int, s: int, place: float, order: int, sign: float) -> None:
    """Make a row say that `sign` times a derivative (order 0 to 2) of a segment is not negative."""
    screen.levels[row] = screen.offset[s] if order == 0 else 0.0
    # The derivative of t**power, for one power after another.
    amounts = screen.coefs
    amounts[0] = sign * max(order, 1)
    count = screen.degree[s] + 1 - order
    for k in range(1, count):
        amounts[k] = amounts[k - 1] * place * (k + order) / k
    padded.combine_rows(screen.normals[row], amounts, screen.polynomials[s, order:], count)
