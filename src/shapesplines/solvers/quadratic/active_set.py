"""The dual active-set method of Goldfarb & Idnani (1983), for a sequence of lam.

After `whitening`, the problem is to find the point nearest to a centre with
``normal_i @ point >= level_i``. The method starts at the centre, and repeatedly makes the most
violated condition active. Every iterate minimises a relaxation, so its objective is a lower bound.
Each lam starts from the last one's working set.
"""

from functools import lru_cache
from threading import get_ident
from typing import NamedTuple

import numpy as np

from shapesplines.compiling import scalar_kernel, scalar_subroutine
from shapesplines.compiling.vectors import dot
from shapesplines.solvers.problem import TARGET, Problem, Solution, SolverFailure
from shapesplines.solvers.quadratic import working_set
from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch
from shapesplines.solvers.quadratic.freezing import FREEZE_DEPTH, NOT_FROZEN, freeze_dips
from shapesplines.solvers.quadratic.separation import half_space, most_violated
from shapesplines.solvers.quadratic.whitening import to_spline, whiten
from shapesplines.solvers.quadratic.working_set import WorkingSet
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.layout import Layout
from shapesplines.splines.nonnegativity import Segments
from shapesplines.splines.rows import Rows

# The error of an inner product, relative to the lengths of its two vectors.
_ROUNDING = 1e-15
# A condition of the last lam is kept if this share of its squared normal is outside the others'.
_CLEARLY_INDEPENDENT = 1e-14
# A solve takes a few iterations for each parameter, so these only end one that cycles. It is given
# up if, in two for each parameter and the spare ones, neither objective nor violation has moved.
_MOST_ITERATIONS_EACH = 500
_SPARE_ITERATIONS = 50


class Sweep(NamedTuple):
    """For each lam: the solution, a lower bound on its objective, its degrees of freedom."""

    z: np.ndarray
    bound: np.ndarray
    df: np.ndarray


class _Statement(NamedTuple):
    """What all the solves of a sweep share; `to_spline` takes the `building_rows`."""

    directions: np.ndarray
    building_rows: np.ndarray
    gaps: np.ndarray
    rows: Rows
    segments: Segments
    freeze: bool
    tolerance: float


class _Workspace(NamedTuple):
    """Arrays that the subroutines write to, since they may not make their own."""

    centre: np.ndarray
    point: np.ndarray
    normal: np.ndarray
    in_span: np.ndarray
    scratch: np.ndarray
    entries: np.ndarray
    coefs: np.ndarray
    frozen: np.ndarray
    freeze_depth: np.ndarray
    allowance: np.ndarray
    scale: np.ndarray


@lru_cache(maxsize=32)  # On a few knots, making the arrays takes as long as the solve.
def _workspace(
    thread: int, p: int, entries: int, rows: int, segments: int, powers: int
) -> _Workspace:
    """Keep a workspace for each size of problem; no two threads may share one."""
    return _Workspace(
        centre=np.empty(p),
        point=np.empty(p),
        normal=np.empty(p),
        in_span=np.empty(p),
        scratch=np.empty(p),
        entries=np.empty(entries),
        coefs=np.empty(2 * powers),
        frozen=np.empty(segments),
        freeze_depth=np.full(segments, FREEZE_DEPTH),
        allowance=np.empty(rows + segments),
        scale=np.empty(p),
    )


def solve_for_each_lam(
    decomposition: DemmlerReinsch,
    layout: Layout,
    conditions: Conditions,
    lams: np.ndarray,
    freeze: bool = False,
    tolerance: float = TARGET,
) -> Sweep:
    """Minimise a decomposed objective under the conditions, for each of `lams` in turn.

    With `freeze`, segments follow the rule of `freezing`. `tolerance` is the violation allowed.
    """
    directions = decomposition.directions
    building_rows = directions[layout.free()] if decomposition.by_steps else directions
    rows = conditions.one_sided()
    statement = _Statement(
        directions, building_rows, layout.gaps, rows, conditions.segments, freeze, tolerance
    )
    size, p = directions.shape
    fits = Sweep(np.empty((lams.size, size)), np.empty(lams.size), np.empty(lams.size))
    pieces = fits.z.reshape(lams.size, layout.gaps.size, -1)
    work = _workspace(
        get_ident(), p, len(building_rows), rows.size, *conditions.segments.value.shape[:2]
    )
    if not _sweep(decomposition, statement, lams, WorkingSet.make(p), work, fits, pieces):
        raise SolverFailure("the active-set method found no feasible point")
    return fits


def solve_once(
    decomposition: DemmlerReinsch, problem: Problem, conditions: Conditions, lam: float
) -> Solution:
    """Solve `problem`, given as a `decomposition` at `lam` and the `conditions` not built in."""
    z, bound, df = solve_for_each_lam(decomposition, problem.layout, conditions, np.array([lam]))
    objective = problem.objective(z[0])
    gap = abs(objective - bound[0]) / max(objective, problem.floor)
    return Solution(z[0], gap, "active set", leverage=df)


@scalar_kernel
def _sweep(
    decomposition: DemmlerReinsch,
    statement: _Statement,
    lams: np.ndarray,
    active: WorkingSet,
    work: _Workspace,
    fits: Sweep,
    pieces: np.ndarray,
) -> bool:
    """Fill in the `fits`, of whose z `pieces` is a view; False if a solve fails."""
    count = 0
    for k in range(lams.size):
        minimum = whiten(decomposition, lams[k], work.scale, work.centre)
        count = _warm_start(statement, active, count, work)
        count = _nearest_point(statement, active, count, work, fits.z[k], pieces[k])
        if count < 0:
            return False
        fits.bound[k] = minimum + _squared_distance(work)
        fits.df[k] = _trace_of_hat_matrix(decomposition, work.scale, active.Q, count)
    return True


@scalar_subroutine
def _warm_start(statement: _Statement, active: WorkingSet, previous: int, work: _Workspace) -> int:
    """Restate the `previous` lam's working set for this one, and start from its nearest point."""
    rows, segments = statement.rows, statement.segments
    count = 0
    for k in range(previous):
        source = active.source[k]
        place = active.place[k]
        if statement.freeze and source >= rows.offset.size:
            continue  # Each lam freezes points of its own.
        level = half_space(
            statement.directions, work.scale, rows, segments, source, place, 0, work.normal
        )
        length = dot(work.normal, work.normal)
        outside = working_set.orthogonalise(active.Q, count, work.normal, work.in_span)
        if outside > _CLEARLY_INDEPENDENT * length:
            count = working_set.append(
                active, count, work.normal, work.in_span, level, source, place
            )
    return working_set.restart(active, count, work.centre, work.point, work.in_span)


@scalar_subroutine
def _nearest_point(
    statement: _Statement,
    active: WorkingSet,
    count: int,
    work: _Workspace,
    z: np.ndarray,
    pieces: np.ndarray,
) -> int:
    """Iterate until z, of which `pieces` is a view, is feasible; give the count, or -1 if never."""
    directions, building_rows, gaps, rows, segments, freeze, tolerance = statement
    point, normal = work.point, work.normal
    work.frozen[:] = NOT_FROZEN
    work.allowance[:] = 0.0
    window = 2 * point.size + _SPARE_ITERATIONS
    objective_before = -1.0
    best_slack = best_slack_before = -np.inf
    moved = True
    for iteration in range(1, _MOST_ITERATIONS_EACH * point.size + 1):
        if iteration % window == 0:
            objective = _squared_distance(work)
            if objective < objective_before * (1 + TARGET) and best_slack < best_slack_before / 2:
                break
            objective_before = objective
            best_slack_before = best_slack
        if moved:
            to_spline(building_rows, work.scale, point, gaps, work.scratch, work.entries, pieces)
            moved = False
        # Step 1 of Goldfarb and Idnani: choose a violated condition.
        slack, source, place, order = most_violated(
            rows, segments, z, freeze, work.frozen, work.allowance, work.coefs
        )
        if slack >= -tolerance:
            if freeze and freeze_dips(segments, z, work.freeze_depth, work.frozen, work.coefs):
                continue
            return count
        best_slack = max(best_slack, slack)
        level = half_space(directions, work.scale, rows, segments, source, place, order, normal)
        farthest = max(dot(work.centre, work.centre), dot(point, point))
        rounding = _ROUNDING * np.sqrt(dot(normal, normal) * farthest)
        if dot(normal, point) - level >= -max(rounding, TARGET / 10):
            # Rounding alone breaks this condition. It must not hide one on a smaller scale.
            work.allowance[source] = 2.0 * (work.allowance[source] - slack)
            continue
        count = working_set.enforce(
            active, count, point, normal, work.in_span, work.scratch, level, source, place
        )
        if count < 0:
            break
        moved = True
    return -1


@scalar_subroutine
def _squared_distance(work: _Workspace) -> float:
    """Give what the conditions have added to the objective."""
    total = 0.0
    for j in range(work.point.size):
        total += (work.point[j] - work.centre[j]) ** 2
    return total


@scalar_subroutine
def _trace_of_hat_matrix(
    decomposition: DemmlerReinsch, scale: np.ndarray, Q: np.ndarray, count: int
) -> float:
    """Sum the share of each direction that the penalty keeps, less what the working set fixes."""
    trace = 0.0
    for j in range(scale.size):
        free = 1.0
        for k in range(count):
            free -= Q[k, j] ** 2
        trace += free * (decomposition.singular_values[j] * scale[j]) ** 2
    return trace
