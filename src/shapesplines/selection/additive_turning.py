"""The places of the peaks and inflections of an additive model's terms."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from shapesplines.programs.additive.blocks import SplineBlock
from shapesplines.programs.additive.penalised import Penalised
from shapesplines.programs.additive.total_variation import TotalVariation
from shapesplines.selection.turning_point import Trial, best_turn
from shapesplines.shapes import Constraint, Turning
from shapesplines.solvers.problem import Infeasible, Solution

Program = TypeVar("Program", Penalised, TotalVariation)


def solve_with_turns(
    program: Program,
    turns: Mapping[int, Turning],
    lams: np.ndarray,
    start: np.ndarray | None,
    solver: str,
) -> tuple[Program, Solution, dict[int, float]]:
    """Solve, with each block in `turns` turning where that costs least; give the places too.

    One place is the best of all. Several are searched in turn, twice, each with the others held.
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
    def under(further: tuple[Constraint, ...]) -> Program:
        space = replace(block.space, shapes=(*block.space.shapes, *further))
        return replace(program, design=program.design.with_block(j, replace(block, space=space)))

    def solve(further: tuple[Constraint, ...]) -> Trial | None:
        try:
            solution = under(further).solve(lams, near.z, solver)
        except Infeasible:
            return None
        b = solution.z
        objective = program.total_loss(program.fitted(b)) + lams @ program.penalties(b)
        z = block.basis @ b[program.design.slices[j]]
        return Trial(objective, block.space, z, block.space.mesh.knots, solution)

    free = solve(())
    best = None if free is None else best_turn(solve, turn, free)
    if best is None:
        raise ValueError(f"contradictory constraints: a term's other shapes rule out {turn!r}")
    place = float(best.places(turn)[0])
    first, last = turn.interval
    sides = [turn.before(place)] if place > first else []
    sides += [turn.after(place)] if place < last else []
    held = under(tuple(sides))
    return held, held.solve(lams, best.record.z, solver), place
