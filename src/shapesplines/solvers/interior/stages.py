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


class _Entries(NamedTuple):
    """For each entry of z: its stage, and which variable it is there and in the next (or -1)."""

    stage: np.ndarray
    variable: np.ndarray
    variable_in_next: np.ndarray

    @classmethod
    def of(cls, layout: Layout) -> "_Entries":
        curves, pieces, width = layout.curves, layout.gaps.size, layout.degree + 1
        in_state = curves + np.arange(curves * width).reshape(curves, 1, width)
        table = np.empty((3, curves, pieces, width), np.int32)
        table[0] = np.arange(pieces)[:, None]
        table[1] = in_state
        table[1, :, :, -1] = np.arange(curves)[:, None]
        table[2] = -1
        table[2, :, :, -1] = in_state[:, :, -1]
        # A constant belongs to every stage, and so to none.
        constants = curves * (width + 1) + np.arange(layout.extra)
        of_constants = np.array([np.full(layout.extra, -1), constants, constants], np.int32)
        return cls(*np.hstack([table.reshape(3, -1), of_constants]))


def localise(rows: Rows, layout: Layout) -> tuple[Rows, Rows, Layout]:
    """Let distant entries be read from copies; give the rows, those that tie copies, the layout."""
    distant = _distant_entries(rows.columns, _Entries.of(layout))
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
    return _to_stages(rows, layout.gaps, _Entries.of(layout))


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
def _stage_of(columns: np.ndarray, i: int, entries: _Entries) -> int:
    """Give the last piece that row i touches."""
    stage = 0
    for w in range(columns.shape[1]):
        stage = max(stage, entries.stage[columns[i, w]])
    return stage


@kernel
def _distant_entries(columns: np.ndarray, entries: _Entries) -> np.ndarray:
    distant = np.zeros(columns.shape, np.bool_)
    for i in range(len(columns)):
        stage = _stage_of(columns, i, entries)
        for w in range(columns.shape[1]):
            column = columns[i, w]
            reach = entries.variable_in_next[column] >= 0
            distant[i, w] = 0 <= entries.stage[column] < stage - reach
    return distant


@kernel
def _to_stages(rows: Rows, gaps: np.ndarray, entries: _Entries) -> Stages:
    count, pieces = rows.offset.size, gaps.size
    value = np.zeros((count, max(entries.variable[-1], entries.variable_in_next[-1]) + 1))
    stage = np.empty(count, np.uint32)
    starts = np.zeros(pieces + 2, np.int64)
    for i in range(count):
        stage[i] = k = _stage_of(rows.columns, i, entries)
        starts[k + 2] += 1
        for w in range(rows.value.shape[1]):
            column = rows.columns[i, w]
            own = entries.stage[column] == k
            variable = entries.variable[column] if own else entries.variable_in_next[column]
            value[i, variable] += rows.value[i, w]
    # A counting sort by stage.
    for k in range(pieces):
        starts[k + 2] += starts[k + 1]
    order = np.empty(count, np.uint32)
    for i in range(count):
        order[starts[stage[i] + 1]] = i
        starts[stage[i] + 1] += 1
    return Stages(gaps, value, stage, order, starts)
