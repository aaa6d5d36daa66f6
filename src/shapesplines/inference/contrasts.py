"""Local slopes and curvatures of data, whose sign is known for every function of a shape.

The least-squares slope through points of an increasing function is never negative, nor is the
least-squares curvature through points of a convex one. The same holds for the means of adjacent
cells of points. So these contrasts have no smoothing bias (Hall & Heckman 2000).
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shapesplines.shapes import Bounds

# Rows are pooled in this many cells, so that the bootstrap's time does not grow with n.
_MOST_CELLS = 128
# In a window of fewer rows, one outlier would pass for a slope.
_FEWEST_ROWS = 5
# Windows that are closer in length or place than this give nearly the same contrast.
_LENGTHS_TO_A_HALVING = 2
_WINDOWS_OVER_A_CELL = 4


class Contrasts(NamedTuple):
    """A row for each window, to be applied to the means of the cells that begin at `starts`.

    Each has variance 1 if the weights are inverse variances. A window has a shape, the ends of
    its interval, and a handicap that offsets how many others of its size there are.
    """

    starts: np.ndarray
    matrix: np.ndarray
    shapes: tuple[Bounds, ...]
    intervals: np.ndarray
    handicaps: np.ndarray


def local_contrasts(x: np.ndarray, weights: np.ndarray, shapes: Sequence[Bounds]) -> Contrasts:
    """State each shape on windows of every size within its interval; x must be sorted."""
    spans = [
        (x.searchsorted(s.interval[0]), x.searchsorted(s.interval[1], "right")) for s in shapes
    ]
    cuts = [
        x.searchsorted(x[first + np.arange(_MOST_CELLS) * (stop - first) // _MOST_CELLS])
        for first, stop in spans
        if stop > first
    ]
    edges = np.unique(np.concatenate([[0, x.size], np.ravel(spans), *cuts]))
    totals = np.add.reduceat(weights, edges[:-1])
    centres = np.add.reduceat(weights * (x - x[0]), edges[:-1]) / totals
    cells = np.arange(totals.size)
    parts = []
    tested = []
    for shape, span in zip(shapes, spans, strict=True):
        sign, _ = shape.sides[0]
        first, stop = edges.searchsorted(span)
        if stop - first <= shape.nu:
            raise ValueError(f"{shape!r} needs {shape.nu + 1} distinct x values to be tested")
        # A window runs from the cell `left` up to, but not including, the cell `right`.
        left, right = np.array([*_windows(first, stop, shape.nu + 1)]).T
        kept = (edges[right] - edges[left] >= _FEWEST_ROWS) | (right - left == stop - first)
        left = left[kept, None]
        right = right[kept, None]
        place = (centres - centres[left]) / (centres[right - 1] - centres[left])
        in_window = (cells >= left) & (cells < right)
        matrix = sign * _leading_terms(place, totals * in_window, shape.nu)
        # As in Dümbgen & Spokoiny (2001), so that short windows do not drown long ones.
        handicaps = np.sqrt(2 * np.log(np.e * (stop - first) / (right - left))).ravel()
        intervals = np.hstack([x[edges[left]], x[edges[right] - 1]])
        parts.append((matrix, intervals, handicaps))
        tested += [shape] * len(matrix)
    matrix, intervals, handicaps = map(np.concatenate, zip(*parts, strict=True))
    return Contrasts(edges[:-1], matrix, tuple(tested), intervals, handicaps)


def _windows(first: int, stop: int, shortest: int) -> Iterator[tuple[int, int]]:
    """Give runs of cells that overlap, of every length from all the cells to `shortest`."""
    step = 1 / _LENGTHS_TO_A_HALVING
    halvings = np.arange(0, np.log2((stop - first) / shortest) + step, step)
    for length in np.unique(np.maximum(np.round((stop - first) / 2**halvings), shortest)):
        count = 1 + int(np.ceil(_WINDOWS_OVER_A_CELL * (stop - first - length) / length))
        for start in np.unique(np.linspace(first, stop - length, count).round()):
            yield int(start), int(start + length)


def _leading_terms(x: np.ndarray, weights: np.ndarray, degree: int) -> np.ndarray:
    """Give, row by row, the standardised contrast for the top coefficient of a polynomial fit."""
    orthonormal: list[np.ndarray] = []
    for power in range(degree + 1):
        term = np.where(weights > 0, x, 0.0) ** power
        for lower in orthonormal * 2:  # The second pass removes the rounding of the first.
            term -= lower * np.sum(weights * lower * term, axis=1, keepdims=True)
        orthonormal.append(term / np.sqrt(np.sum(weights * term**2, axis=1, keepdims=True)))
    return weights * orthonormal[-1]
