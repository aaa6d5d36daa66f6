"""A spline problem as one of optimal control, with a stage for each piece.

The variables of stage k are, in this order:

- the controls: each curve's highest derivative on piece k;
- the state: for each curve, its lower derivatives at knot k, and its control of the stage before;
- constants, which every stage shares: the layout's extra numbers, and copies of any entry of z that
  a distant row needs, as those of a periodic curve do.

A Taylor step gives the next state, and every row then involves the variables of one stage only.
"""

from typing import Any, NamedTuple

import numpy as np

from shapesplines.compiling import inlined, kernel
from shapesplines.splines.layout import Layout
from shapesplines.splines.rows import Rows

# Linear and cubic splines are the common ones, and get kernels with unrolled loops.
_UNROLLED_DEGREES = (1, 3)


class Counts(NamedTuple):
    """Sequences of which only the lengths matter; the compiler knows a tuple's in advance."""

    curves: Any
    orders: Any
    constants: Any

    @classmethod
    def of(cls, layout: Layout) -> "Counts":
        """Count the curves, the derivatives of each, and the constants."""
        lengths = layout.curves, layout.degree + 1, layout.extra
        if layout.curves == 1 and not layout.extra and layout.degree in _UNROLLED_DEGREES:
            return cls(*((0,) * length for length in lengths))
        return cls(*map(np.zeros, lengths))


class Stages(NamedTuple):
    """Rows in stage variables; ``order[starts[k]:starts[k + 1]]`` lists those of stage k."""

    gaps: np.ndarray
    value: np.ndarray
    stage: np.ndarray
    order: np.ndarray
    starts: np.ndarray


def localise(rows: Rows, layout: Layout) -> tuple[Rows, Rows, Layout]:
    """Let distant entries be read from copies; give the rows, those that tie copies, the layout."""
    distant = _distant_entries(rows, layout.gaps.size, layout.degree, layout.curves)
    if not distant.any():
        return rows, Rows.empty(), layout
    originals, copy_of = np.unique(rows.columns[distant], return_inverse=True)
    columns = rows.columns.copy()
    columns[distant] = layout.size + copy_of
    pairs = np.column_stack([originals, layout.size + np.arange(originals.size)]).astype(np.int32)
    ties = Rows(pairs, np.tile([1.0, -1.0], (originals.size, 1)), np.zeros(originals.size))
    return (
        rows._replace(columns=columns),
        ties,
        layout._replace(extra=layout.extra + originals.size),
    )


def to_stages(rows: Rows, layout: Layout) -> Stages:
    """Rewrite rows that `localise` has passed."""
    return _to_stages(rows, layout.gaps, layout.degree, layout.curves, layout.extra)


def to_coefficients(variables: np.ndarray, layout: Layout) -> np.ndarray:
    """Read z from the variables of all stages."""
    curves = layout.curves
    width = layout.degree + 1
    pieces = variables[:, curves : curves * (width + 1)].reshape(-1, curves, width).copy()
    pieces[:, :, -1] = variables[:, :curves]
    constants = variables[0, curves * (width + 1) :][: layout.extra]
    return np.append(pieces.swapaxes(0, 1), constants)


@inlined
def stage_size(counts: Counts) -> int:
    """Give the number of variables in a stage."""
    return len(counts.curves) * (len(counts.orders) + 1) + len(counts.constants)


@inlined
def push_forward(now: np.ndarray, gap: float, later: np.ndarray, counts: Counts) -> None:
    """Take a Taylor step: fill the next stage's state and constants."""
    curves = len(counts.curves)
    degree = len(counts.orders) - 1
    for c in range(curves):
        first = curves + c * (degree + 1)
        for nu in range(degree):
            total = now[c]
            for order in range(degree - 1, nu - 1, -1):
                total = now[first + order] + total * (gap * (1.0 / (order - nu + 1)))
            later[first + nu] = total
        later[first + degree] = now[c]
    for j in range(curves * (degree + 2), stage_size(counts)):
        later[j] = now[j]


@inlined
def pull_back(later: np.ndarray, gap: float, now: np.ndarray, counts: Counts) -> None:
    """Rewrite a linear function of the next state in this stage's variables: the transpose."""
    curves = len(counts.curves)
    degree = len(counts.orders) - 1
    for c in range(curves):
        first = curves + c * (degree + 1)
        for nu in range(degree + 1):
            total = later[first]
            for lower in range(1, nu + 1):
                total = total * (gap * (1.0 / (nu - lower + 1))) + later[first + lower]
            now[c if nu == degree else first + nu] = total
        now[first + degree] = 0.0
    for j in range(curves * (degree + 2), stage_size(counts)):
        now[j] = later[j]


@inlined
def _stage_of(rows: Rows, i: int, pieces: int, width: int, curves: int) -> int:
    """Give the last piece that row i touches."""
    stage = 0
    for column in rows.columns[i]:
        if column < curves * pieces * width:
            stage = max(stage, column // width % pieces)
    return stage


@kernel
def _distant_entries(rows: Rows, pieces: int, degree: int, curves: int) -> np.ndarray:
    width = degree + 1
    distant = np.zeros(rows.columns.shape, np.bool_)
    for i in range(rows.offset.size):
        stage = _stage_of(rows, i, pieces, width, curves)
        for w, column in enumerate(rows.columns[i]):
            reach = 1 if column % width == degree else 0
            in_spline = column < curves * pieces * width
            distant[i, w] = in_spline and column // width % pieces < stage - reach
    return distant


@kernel
def _to_stages(rows: Rows, gaps: np.ndarray, degree: int, curves: int, extra: int) -> Stages:
    count = rows.offset.size
    pieces = gaps.size
    width = degree + 1
    value = np.zeros((count, curves * (width + 1) + extra))
    stage = np.empty(count, np.uint32)
    starts = np.zeros(pieces + 2, np.int64)
    for i in range(count):
        stage[i] = k = _stage_of(rows, i, pieces, width, curves)
        starts[k + 2] += 1
        for w, column in enumerate(rows.columns[i]):
            c = column // (pieces * width)
            nu = column % width
            if column >= curves * pieces * width:
                variable = curves * (width + 1) + column - curves * pieces * width
            elif nu == degree and column // width % pieces == k:
                variable = c
            else:
                variable = curves + c * width + nu
            value[i, variable] += rows.value[i, w]
    # A counting sort by stage.
    for k in range(pieces):
        starts[k + 2] += starts[k + 1]
    order = np.empty(count, np.uint32)
    for i in range(count):
        order[starts[stage[i] + 1]] = i
        starts[stage[i] + 1] += 1
    return Stages(gaps, value, stage, order, starts)
