"""Name the constraints that contradict one another."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from shapesplines.errors import ConvergenceError
from shapesplines.solvers.dispatch import linear_attempts
from shapesplines.solvers.problem import (
    TOLERANCE,
    Infeasible,
    PiecewiseLinear,
    Problem,
    SeemsInfeasible,
    SolverFailure,
)
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.knots import thinned_knots
from shapesplines.splines.rows import Rows
from shapesplines.splines.space import Space

# A conflict shows on a coarse mesh that keeps so many knots on each side of every named place.
_MOST_KNOTS = 60
_KNOTS_BESIDE = 4


@contextmanager
def conflicts_named(space: Space) -> Iterator[None]:
    """Turn a solver's failure into a `ValueError` if the shapes of `space` are its cause."""
    try:
        yield
    except (SolverFailure, ConvergenceError) as failure:
        space = replace(_thinned(space), curves=1)
        if _feasible(space):
            if isinstance(failure, ConvergenceError):
                raise
            raise ConvergenceError(f"no solver reached the optimum: {failure}") from None
        # A deletion filter: what remains conflicts, and no part of it does.
        for shape in space.shapes:
            fewer = replace(space, shapes=tuple(kept for kept in space.shapes if kept != shape))
            space = space if _feasible(fewer) else fewer
        *others, last = map(repr, space.shapes)
        names = f"{', '.join(others)} and {last}" if others else last
        raise ValueError(
            f"contradictory constraints: no spline of degree {space.mesh.degree} "
            f"on these knots satisfies {names}"
        ) from None


def _thinned(space: Space) -> Space:
    knots = space.mesh.knots
    if knots.size <= _MOST_KNOTS:
        return space
    return space.with_knots(thinned_knots(knots, _MOST_KNOTS, space.shapes, _KNOTS_BESIDE))


def _feasible(space: Space) -> bool:
    mesh = space.mesh
    conditions = Conditions.join([space.conditions, Conditions(equalities=mesh.natural_rows())])
    # The loss only keeps the trial curves tame.
    tame = PiecewiseLinear.uniform(
        Rows.stack([mesh.rows(mesh.knots), mesh.rows(mesh.knots, 1)]), 1.0, 1.0
    )
    problem = Problem(mesh.layout, conditions, 1.0, space.violation, tame)
    refuted = False
    for attempt in linear_attempts(problem):
        try:
            violation = space.violation(attempt().z)
            if violation <= TOLERANCE:
                return True
            refuted |= violation < np.inf
        except SolverFailure as failure:
            refuted |= isinstance(failure, Infeasible | SeemsInfeasible)
    return not refuted
