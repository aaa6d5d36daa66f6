"""Integrals over many pieces, which no one stage can state.

The antiderivative G of a spline is a spline of the next degree, whose z has one more entry for each
piece. In terms of G, the integral over a run of pieces is the difference of two of those entries.
"""

from dataclasses import replace
from math import factorial

import numpy as np

from shapesplines.solvers.problem import Problem
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.layout import Layout
from shapesplines.splines.rows import Rows

# A row on so few pieces is cheap as it is.
_FEW_PIECES = 3


def has_long_rows(problem: Problem) -> bool:
    """Tell whether an equality spans more than a few pieces."""
    return problem.conditions.equalities.value.shape[1] > _FEW_PIECES * (problem.layout.degree + 1)


def for_antiderivative(problem: Problem) -> Problem:
    """Restate a problem without polynomial conditions in terms of G, which starts from zero."""
    layout = problem.layout
    lifted = layout._replace(degree=layout.degree + 1)
    column = own_columns(layout).astype(np.int32)

    def moved(rows: Rows) -> Rows:
        return rows._replace(columns=column[rows.columns])

    equalities = moved(problem.conditions.equalities)
    short = [_shortened(equalities.take(np.array([i])), lifted) for i in range(equalities.size)]
    starts = [Rows.entry(curve * lifted.curve_size, 1) for curve in range(layout.curves)]
    return replace(
        problem,
        layout=lifted,
        conditions=Conditions(moved(problem.conditions.inequalities), Rows.stack(short + starts)),
        loss=problem.loss._replace(rows=moved(problem.loss.rows)),
        penalty=problem.penalty._replace(rows=moved(problem.penalty.rows)),
        squares=moved(problem.squares),
    )


def own_columns(layout: Layout) -> np.ndarray:
    """Give the place of each entry of a spline's z in that of its antiderivative."""
    columns = np.arange(layout.size)
    pieces_before = np.minimum(columns // (layout.degree + 1) + 1, layout.curves * layout.gaps.size)
    return columns + pieces_before


def _shortened(row: Rows, lifted: Layout) -> Rows:
    """Drop a row's padding, and state the pieces that it integrates in full through G."""
    width = lifted.degree + 1
    columns = row.columns[row.value != 0]
    value = row.value[row.value != 0]
    piece, order = np.divmod(columns, width)
    inner = (piece > piece.min()) & (piece < piece.max())
    if inner.any():
        first = piece.min() + 1
        divisors = np.array([factorial(nu) for nu in range(width)])
        areas = (
            lifted.gaps[piece[inner] % lifted.gaps.size] ** order[inner] / divisors[order[inner]]
        )
        factor = value[inner][0] / areas[0]
        whole = inner.sum() == (piece.max() - first) * lifted.degree
        if whole and np.allclose(value[inner], factor * areas, rtol=1e-12, atol=0):
            columns = np.append(columns[~inner], [first * width, piece.max() * width])
            value = np.append(value[~inner], [-factor, factor])
    return Rows(columns[None].astype(np.int32), value[None], row.offset)
