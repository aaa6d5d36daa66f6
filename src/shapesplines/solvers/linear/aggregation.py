"""Many rows and few parameters: merge the rows whose sign is not in doubt.

Rows far from a pilot fit will keep their sign (Portnoy & Koenker 1997), and rows of one sign
cost what their weighted mean does. Whatever the signs, the mean costs no more, so the merged
problem is a relaxation. If no row has a sign other than its mean's, its solution is the
optimum. Otherwise the rows in doubt are set apart and it is solved again. Rows are merged in
shells of growing distance, so that even a poor pilot leads to a good next fit.
"""

from dataclasses import replace

import numpy as np

from shapesplines.compiling import scalar_kernel
from shapesplines.solvers.cutting import Solver
from shapesplines.solvers.problem import (
    TARGET,
    TOLERANCE,
    PiecewiseLinear,
    Problem,
    Solution,
    SolverFailure,
)
from shapesplines.splines.rows import Rows, starts_a_run

# The constants of this file change only the time taken; they were set by profiling.
# Shells end at these multiples of the distance within which rows are kept apart.
_SHELL_EDGES = (2.5, 6.0, 15.0)
_SHELLS = len(_SHELL_EDGES) + 1
# A mean cannot see a fit tilt, so runs of rows are cut into so many for each parameter.
_RUNS_PER_PARAMETER = 3
# The pilot fit has one row in so many.
_THINNING = 8
# Rows within about a standard error of the fit number this many times root(rows * parameters).
_KEPT_APART = 2.0
#: Fewer rows are never merged.
FEWEST_ROWS = 1500
# A quantile of the residuals is estimated from about so many of them.
_QUANTILE_SAMPLE = 2000
# Rows this near the fit lie on it. If many do, they are a plateau, and are merged like any others
# but in shorter runs: these must hold the curve in place, and not only weigh on it.
_ON_THE_FIT = 1e-10
_SHORTER_ON_A_PLATEAU = 4
# A partition is dropped once a poor fit has swollen it this many times. The next keeps more rows
# apart: a few more if the fit had improved, and twice as many if not.
_SWOLLEN = 2.5
_GROWTH_IF_IMPROVED = 1.2
_GROWTH_OTHERWISE = 2.0
_MOST_ROUNDS = 60
# A row's gap is real above this share of its cost; below, it comes from perturbed slopes.
_REAL_GAP = 1e-3
# The sign of a smaller residual is chance.
_ROUNDING = 1e-14


class Outclassed(Exception):
    """A lower bound shows that the objective exceeds the caller's cutoff."""


def solve_aggregated(
    solver: Solver,
    problem: Problem,
    start: np.ndarray | None,
    cutoff: float = np.inf,
    residual: np.ndarray | None = None,
    parameters: int | None = None,
) -> Solution:
    """Solve `problem` through small ones. The loss must list rows on the same columns together.

    The first partition follows the `residual` of any good fit, by default that of `start`.
    It suits a fit that uses so many `parameters`, by default all of them.
    """
    parameters = parameters or problem.layout.dimension
    if is_small(problem, parameters):
        solution = solver(problem, start)
        if cutoff < np.inf and solution.gap <= TOLERANCE and problem.objective(solution.z) > cutoff:
            raise Outclassed
        return solution
    start = _pilot(solver, problem) if start is None else start
    residual = problem.loss.rows(start) if residual is None else residual
    return _rounds(solver, problem, start, residual, parameters, cutoff, TARGET / 10)


def relaxation(problem: Problem, z: np.ndarray) -> Problem:
    """Give a small problem whose objective is nowhere above that of `problem`, and equal near z."""
    residual = problem.loss.rows(z)
    parameters = problem.layout.dimension
    kept = _kept(problem, parameters)
    merged, _ = _merged(problem.loss, residual, parameters, kept, np.zeros(residual.size, np.bool_))
    return replace(problem, loss=merged)


def _kept(problem: Problem, parameters: int) -> int:
    """Give the number of rows to keep apart: those within about a standard error of the fit."""
    return int(_KEPT_APART * np.sqrt(problem.loss.rows.size * parameters))


def is_small(problem: Problem, parameters: int | None = None) -> bool:
    """Tell whether merging rows would cost more than it saves."""
    count = problem.loss.rows.size
    return count < FEWEST_ROWS or count < 2 * _kept(problem, parameters or problem.layout.dimension)


def _pilot(solver: Solver, problem: Problem) -> np.ndarray:
    """Fit roughly, to every eighth row."""
    some = problem.loss.take(np.arange(_THINNING // 2, problem.loss.rows.size, _THINNING))
    thinned = replace(
        problem, loss=PiecewiseLinear(some.rows, some.below * _THINNING, some.above * _THINNING)
    )
    if is_small(thinned):
        return solver(thinned, None).z
    start = _pilot(solver, thinned)
    residual = thinned.loss.rows(start)
    return _rounds(solver, thinned, start, residual, problem.layout.dimension, np.inf, np.inf).z


def _rounds(
    solver: Solver,
    problem: Problem,
    start: np.ndarray,
    residual: np.ndarray,
    parameters: int,
    cutoff: float,
    allowed: float,
) -> Solution:
    loss = problem.loss
    kept = _kept(problem, parameters)
    count = loss.rows.size
    apart = np.zeros(count, np.bool_)
    best = np.inf
    for attempt in range(_MOST_ROUNDS):
        merged, group = _merged(loss, residual, parameters, kept, apart)
        small = replace(problem, loss=merged)
        solution = solver(small, start)
        bound = small.objective(solution.z)
        if bound > cutoff:
            raise Outclassed
        fresh = loss.rows(solution.z)
        duals = np.empty(count + solution.duals.size - merged.rows.size)
        share = solution.duals[: merged.rows.size] / merged.below
        excess = _spread(loss, merged.below, group, fresh, share, duals, apart)
        if excess <= allowed * max(bound, problem.floor):
            duals[count:] = solution.duals[merged.rows.size :]
            gap = solution.gap + excess / max(bound, problem.floor)
            return replace(solution, gap=gap, duals=duals)
        if bound + excess < best:
            start = solution.z
            residual = fresh
            best = bound + excess
        if np.count_nonzero(apart) > _SWOLLEN * kept or not attempt:
            apart[:] = False
            if attempt:
                kept = int(kept * (_GROWTH_IF_IMPROVED if residual is fresh else _GROWTH_OTHERWISE))
    raise SolverFailure("the merged rows kept changing sign")


def _merged(
    loss: PiecewiseLinear, residual: np.ndarray, parameters: int, kept: float, apart: np.ndarray
) -> tuple[PiecewiseLinear, np.ndarray]:
    """Add about `kept` of the nearest rows to those `apart`, and merge the others."""
    some = np.abs(residual[:: 1 + residual.size // _QUANTILE_SAMPLE])
    off_the_fit = some[some > _ON_THE_FIT]
    plateau = (1 - off_the_fit.size / some.size) * residual.size > kept / 2
    rank = int(some.size * min(kept / residual.size, 1.0)) - 1
    if plateau and off_the_fit.size:
        some = off_the_fit
    rank = min(max(rank, 0), some.size - 1)
    radius = max(np.partition(some, rank)[rank], _ON_THE_FIT)
    run = 1 + residual.size // (_RUNS_PER_PARAMETER * parameters)
    group = np.empty(residual.size, np.uint32)
    slots = np.empty(2 * _SHELLS + 1, np.int64)
    groups = _group(loss.rows.columns, residual, radius, run, plateau, apart, slots, group)
    shape = (groups, loss.rows.value.shape[1])
    rows = Rows(np.empty(shape, np.int32), np.zeros(shape), np.zeros(groups))
    merged = PiecewiseLinear(rows, np.zeros(groups), np.zeros(groups))
    _average(loss, group, merged)
    return merged, group


@scalar_kernel
def _group(
    columns: np.ndarray,
    residual: np.ndarray,
    radius: float,
    run: int,
    plateau: bool,
    apart: np.ndarray,
    slots: np.ndarray,
    group: np.ndarray,
) -> int:
    """Give rows of the same columns, sign and shell the same `group`, and count the groups."""
    groups = 0
    cut = 0
    on_plateau = 0
    for i in range(residual.size):
        if i == cut or starts_a_run(columns, i):
            for slot in range(slots.size):
                slots[slot] = -1
            cut = i + run
        distance = abs(residual[i])
        slot = _SHELLS * (residual[i] > 0.0)
        slot += distance > radius * _SHELL_EDGES[0]
        slot += distance > radius * _SHELL_EDGES[1]
        slot += distance > radius * _SHELL_EDGES[2]
        alone = apart[i] | (distance <= radius)
        if plateau and distance <= _ON_THE_FIT:
            alone = apart[i]
            slot = 2 * _SHELLS
            if slots[slot] < 0 or on_plateau * _SHORTER_ON_A_PLATEAU >= run:
                slots[slot] = -1
                on_plateau = 0
            on_plateau += 1
        # Arithmetic stands in for branches, which here would be taken at random.
        apart[i] = alone
        known = slots[np.uint32(slot)]
        new = alone | (known < 0)
        own = known + new * (groups - known)
        group[i] = own
        slots[np.uint32(slot)] = own + alone * (known - own)
        groups += new
    return groups


@scalar_kernel
def _average(loss: PiecewiseLinear, group: np.ndarray, merged: PiecewiseLinear) -> None:
    """Add up each group's slopes, and take the mean of its rows."""
    columns, value, offset = loss.rows
    new_columns, new_value, new_offset = merged.rows
    for i in range(offset.size):
        g = group[i]
        weight = loss.below[i]
        new_offset[g] += weight * offset[i]
        merged.below[g] += weight
        merged.above[g] += loss.above[i]
        for w in range(value.shape[1]):
            new_columns[g, w] = columns[i, w]
            new_value[g, w] += weight * value[i, w]
    for g in range(new_offset.size):
        new_offset[g] /= merged.below[g]
        for w in range(value.shape[1]):
            new_value[g, w] /= merged.below[g]


@scalar_kernel
def _spread(
    loss: PiecewiseLinear,
    merged_below: np.ndarray,
    group: np.ndarray,
    residual: np.ndarray,
    share: np.ndarray,
    duals: np.ndarray,
    apart: np.ndarray,
) -> float:
    """Give each row its group's `share`, set apart those that it does not suit, give their gap."""
    total = 0.0
    for i in range(residual.size):
        g = group[i]
        r = residual[i]
        duals[i] = share[g] * loss.below[i]
        if merged_below[g] > loss.below[i]:  # The group has other rows.
            gap = max(loss.above[i] * r, -loss.below[i] * r) - duals[i] * r
            if gap > _REAL_GAP * min(loss.above[i], loss.below[i]) * abs(r):
                total += gap
                apart[i] |= abs(r) > _ROUNDING
    return total
