"""A basis that stays accurate however uneven the knots are.

Truncated powers lose a curve that is rough between close knots, and B-splines lose the
derivatives of one that is smooth there. The hierarchical basis (Yserentant 1986) suits both. Knots
join from coarse to fine, and each brings one B-spline of the knots that have joined so far. So a
fine function has a tiny coefficient unless the curve needs it, and no large terms cancel.
"""

from bisect import bisect
from functools import partial
from math import prod

import numpy as np
from scipy.linalg import block_diag

from shapesplines.splines.layout import Layout


def hierarchical_basis(layout: Layout) -> np.ndarray:
    """Give a basis of the valid z, one vector to a row; no spline in it exceeds one."""
    distance = _distances(layout.gaps)
    single = _b_splines(_supports(distance, layout.degree), distance)
    return block_diag(*[single] * layout.curves, np.eye(layout.extra))


def _distances(gaps: np.ndarray) -> np.ndarray:
    """Give knot b minus knot a at [a, b]. Sums of gaps keep tiny distances exact."""
    onwards = np.triu(np.tile(np.append(0.0, gaps), (gaps.size + 1, 1)), 1).cumsum(axis=1)
    return onwards - onwards.T


def _supports(distance: np.ndarray, degree: int) -> np.ndarray:
    """List the degree + 2 knots of each B-spline, by their positions."""
    last = len(distance) - 1
    joined = [0] * (degree + 1) + [last] * (degree + 1)
    supports = [joined[first : first + degree + 2] for first in range(degree + 1)]
    to_nearest = np.minimum(distance[0], -distance[last])
    for _ in range(last - 1):
        farthest = int(to_nearest.argmax())
        to_nearest = np.minimum(to_nearest, np.abs(distance[farthest]))
        place = bisect(joined, farthest)
        joined.insert(place, farthest)
        around = (joined[first : first + degree + 2] for first in range(place - degree, place))
        supports.append(max(around, key=partial(_jump, distance, farthest)))
    return np.array(supports)


def _jump(distance: np.ndarray, knot: int, support: list[int]) -> float:
    """Give the jump of a B-spline's highest derivative at one of its knots, up to a constant.

    The coarser functions have none there, so the largest jump is the furthest from their span.
    """
    others = [distance[knot, other] for other in support if other != knot]
    return distance[support[0], support[-1]] / abs(prod(others))


def _b_splines(supports: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """Give each B-spline's derivatives at every knot (de Boor 1978, chapter X)."""
    degree = supports.shape[1] - 2
    pieces = np.arange(len(distance) - 1)
    # Only the pairs of a function and a piece in its support, which are few.
    function, piece = np.nonzero((supports[:, :1] <= pieces) & (pieces < supports[:, -1:]))
    knots = supports[function]
    at = piece[:, None]
    # Axes: the pair, the function's parts of lower degree, the derivative.
    table = np.zeros((piece.size, degree + 1, degree + 1))
    table[..., 0] = (knots[:, :-1] <= at) & (at < knots[:, 1:])
    for k in range(1, degree + 1):
        start = knots[:, :-k]
        end = knots[:, k:]
        width = distance[start, end]
        lower = table / np.where(width > 0, width, 1.0)[..., None]
        left = lower[:, :-1]
        right = lower[:, 1:]
        table = np.empty(left.shape)
        table[..., 0] = left[..., 0] * distance[start[:, :-1], at]
        table[..., 0] -= right[..., 0] * distance[end[:, 1:], at]
        table[..., 1:] = k * (left - right)[..., :-1]
    splines = np.zeros((len(supports), pieces.size, degree + 1))
    splines[function, piece] = table[:, 0]
    return splines.reshape(len(supports), -1)
