"""The best place for a peak or an inflection, by branch and bound.

A curve that turns somewhere in a window rises to the left of it and falls to the right. Leaving
it free inside the window is a convex problem, whose minimum bounds that of every place there. So
the window with the lowest bound is halved, until its free optimum has the shape of its own accord.
"""

import heapq
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from shapesplines.errors import ConvergenceError
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.sample import Sample
from shapesplines.shapes import Constraint, Turning
from shapesplines.splines import certificate
from shapesplines.splines.knots import natural_mesh, quantile_knots
from shapesplines.splines.space import Space

# A search takes a few dozen fits. One that takes this many is chasing rounding errors.
_MOST_FITS = 2000
# A projection only has to find a place, for which so many knots and rows are plenty.
_PROJECTION_KNOTS = 50
_PROJECTION_ROWS = 500
# For each row, in standard units. It smooths over half a percent of the range of x, which keeps
# the projection well conditioned and does not move a peak.
_PROJECTION_LAM = 1e-9

Window = tuple[float, float]


class Trial(NamedTuple):
    """The optimum `z` in a `space`, the knots that it could use, and the caller's own record."""

    objective: float
    space: Space
    z: np.ndarray
    knots: np.ndarray
    record: Any = None

    def has(self, shape: Turning) -> bool:
        """Tell whether every curve has the shape, each with a place of its own."""
        return replace(self.space, shapes=(shape,)).violation(self.z) <= certificate.TOLERANCE

    def places(self, shape: Turning) -> np.ndarray:
        """Give the place at which each curve turns, or comes nearest to doing so."""
        mesh = self.space.mesh
        curves = self.z[: self.space.starts.stop].reshape(self.space.curves, mesh.n_pieces, -1)
        return np.array([certificate.turning_point(mesh, pieces, shape)[0] for pieces in curves])

    def span(self, shape: Turning) -> Window:
        """Give the window that holds every possible place."""
        first, last = np.clip(shape.interval, *self.space.mesh.knots[[0, -1]])
        return float(first), float(last)


Solve = Callable[[tuple[Constraint, ...]], Trial | None]


def outside(shape: Turning, window: Window, span: Window) -> tuple[Constraint, ...]:
    """State the shape to the left and to the right of a window, where `span` has room for it."""
    before = [shape.before(window[0])] if window[0] > span[0] else []
    after = [shape.after(window[1])] if window[1] < span[1] else []
    return (*before, *after)


def best_turn(solve: Solve, shape: Turning, free: Trial) -> Trial | None:
    """Minimise over all places; None if no curve has the shape.

    `solve` gives the optimum under further constraints, or None if they cannot be met. `free` is
    its answer under none.
    """
    span = free.span(shape)
    arrivals = count()
    # Of equal bounds the latest comes first, which leads straight down to a curve of the shape.
    waiting = [(free.objective, 0, span, free)]

    def inner_knots(window: Window) -> np.ndarray:
        return free.knots[(free.knots > window[0]) & (free.knots < window[1])]

    def consider(window: Window, wider: Trial) -> None:
        try:
            trial = solve(outside(shape, window, span))
        except ConvergenceError:
            if not inner_knots(window).size:
                raise
            trial = wider  # Its bound holds here too, and the halves may well be solved.
        if trial is not None:
            heapq.heappush(waiting, (trial.objective, -1 - next(arrivals), window, trial))

    if free.space.curves > 1:  # Halving alone would soon press the levels' own places together.
        places = free.places(shape)
        if places.min() < places.max():
            consider((places.min(), places.max()), free)
    for _ in range(_MOST_FITS // 2):
        if not waiting:
            return None
        _, _, (left, right), trial = heapq.heappop(waiting)
        if trial.has(shape):
            return trial
        # Up to the cubic, a curve that is free on one piece alone has the shape.
        inner = inner_knots((left, right))
        middle = float(inner[inner.size // 2]) if inner.size else (left + right) / 2
        consider((left, middle), trial)
        consider((middle, right), trial)
    raise ConvergenceError(f"the search for the place of {shape!r} did not end")


def nearest_place(sample: Sample, values: np.ndarray, shape: Turning) -> float:
    """Give the place of the curve of the shape that is nearest to `values` at the sample's x."""
    rows = quantile_knots(np.arange(len(sample)), _PROJECTION_ROWS)
    target = Sample.checked(sample.x[rows], values[rows], sample.weights[rows])
    knots = quantile_knots(target.distinct, _PROJECTION_KNOTS)
    mesh = natural_mesh(knots, 2, target.units, (shape,))
    lam = _PROJECTION_LAM * len(target)
    program = LeastSquares(target, Space(mesh, ()))

    def solve(shapes: tuple[Constraint, ...]) -> Trial:
        shaped = replace(program, space=Space(mesh, (*shape.anywhere(), *shapes)))
        z = shaped.solve(lam, "auto").z
        objective = np.sum(program.data(z) ** 2) + lam * np.sum(program.roughness(z) ** 2)
        return Trial(float(objective), shaped.space, z, knots)

    best = best_turn(solve, shape, solve(()))
    assert best is not None  # A constant has every such shape.
    return float(best.places(shape)[0])
