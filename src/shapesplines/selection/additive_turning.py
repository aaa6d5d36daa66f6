"""The places of the peaks and inflections of an additive model's terms."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy.optimize import minimize_scalar

from shapesplines.programs.additive.blocks import SplineBlock
from shapesplines.programs.additive.penalised import Penalised
from shapesplines.programs.additive.total_variation import TotalVariation
from shapesplines.shapes import Turning
from shapesplines.solvers.problem import Infeasible, Solution
from shapesplines.splines.knots import quantile_knots

Program = TypeVar("Program", Penalised, TotalVariation)

# The search starts from at most so many knots, and ends within this share of the column's range.
_MOST_PLACES = 30
_RESOLUTION = 1e-3


def solve_with_turns(
    program: Program,
    turns: Mapping[int, Turning],
    lams: np.ndarray,
    start: np.ndarray | None,
    solver: str,
) -> tuple[Program, Solution, dict[int, float]]:
    """Solve, with each block in `turns` turning where that costs least; give the places too.

    The blocks are searched in turn, twice if there are several. The solution is the optimum at the
    places found, which need not be the best of all.
    """
    solution = program.solve(lams, start, solver)
    unplaced = program.design.blocks
    places = {}
    for j in [*turns] * min(len(turns), 2):
        block = unplaced[j]
        assert isinstance(block, SplineBlock)
        program, solution, places[j] = _search(program, j, block, turns[j], lams, solution, solver)
    return program, solution, places


def _search(
    program: Program,
    j: int,
    block: SplineBlock,
    turn: Turning,
    lams: np.ndarray,
    near: Solution,
    solver: str,
) -> tuple[Program, Solution, float]:
    first, last = turn.interval
    edges = block.space.mesh.edges(first, last)
    tried: dict[float, tuple[float, Solution]] = {}

    def turning_at(place: float) -> Program:
        sides = [turn.before(place)] if place > first else []
        sides += [turn.after(place)] if place < last else []
        space = replace(block.space, shapes=(*block.space.shapes, *sides))
        return replace(program, design=program.design.with_block(j, replace(block, space=space)))

    def objective(place: float) -> float:
        with suppress(Infeasible):
            solution = turning_at(place).solve(lams, near.z, solver)
            b = solution.z
            value = program.total_loss(program.fitted(b)) + lams @ program.penalties(b)
            tried[float(place)] = (value, solution)
            return value
        return np.finfo(float).max

    grid = quantile_knots(edges, _MOST_PLACES)
    best = int(np.argmin([objective(place) for place in grid]))
    if not tried:
        raise ValueError(f"contradictory constraints: the term's other shapes rule out {turn!r}")
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)]
    options = {"xatol": _RESOLUTION * np.ptp(edges)}
    with np.errstate(over="ignore", invalid="ignore"):
        minimize_scalar(objective, bounds=bounds, method="bounded", options=options)
    place = min(tried, key=lambda place: tried[place][0])
    return turning_at(place), tried[place][1], place
