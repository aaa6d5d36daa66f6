"""The places of the peaks and inflections of an additive model's terms."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from shapesplines.programs.additive.blocks import SplineBlock
from shapesplines.programs.additive.design import Design
from shapesplines.programs.additive.penalised import Penalised
from shapesplines.programs.additive.total_variation import TotalVariation
from shapesplines.selection.turning_point import Trial, best_turn
from shapesplines.shapes import Constraint, Turning
from shapesplines.solvers.problem import Infeasible, Solution

Program = TypeVar("Program", Penalised, TotalVariation)


class Turned(NamedTuple):
    """A solution, and the place on its axis at which each block with a turning point has it."""

    solution: Solution
    places: dict[int, float]
    #: With each turn held at its place.
    held: Design
    #: With each turn free near its place, where a zero slope therefore binds nothing.
    loose: Design


def solve_with_turns(
    program: Program,
    turns: Mapping[int, Turning],
    lams: np.ndarray,
    start: np.ndarray | None,
    solver: str,
) -> Turned:
    """Solve, with each block in `turns` turning where that costs least.

    One place is the best of all. Several are searched in turn, twice, each with the others held.
    """
    found = Turned(program.solve(lams, start, solver), {}, program.design, program.design)
    for j in [*turns] * min(len(turns), 2):
        block = program.design.blocks[j]
        assert isinstance(block, SplineBlock)
        found = _search(program, j, block, turns[j], lams, found, solver)
    return found


def _search(
    program: Program,
    j: int,
    block: SplineBlock,
    turn: Turning,
    lams: np.ndarray,
    near: Turned,
    solver: str,
) -> Turned:
    def under(further: tuple[Constraint, ...]) -> Program:
        space = replace(block.space, shapes=(*block.space.shapes, *further))
        return replace(program, design=near.held.with_block(j, replace(block, space=space)))

    def solve(further: tuple[Constraint, ...]) -> Trial | None:
        try:
            solution = under(further).solve(lams, near.solution.z, solver)
        except Infeasible:
            return None
        b = solution.z
        objective = program.total_loss(program.fitted(b)) + lams @ program.penalties(b)
        z = block.basis @ b[program.design.slices[j]]
        return Trial(objective, block.space, z, block.space.mesh.knots, (solution, further))

    free = solve(())
    best = None if free is None else best_turn(solve, turn, free)
    if best is None:
        raise ValueError(f"contradictory constraints: a term's other shapes rule out {turn!r}")
    place = float(best.places(turn)[0])
    first, last = turn.interval
    sides = [turn.before(place)] if place > first else []
    sides += [turn.after(place)] if place < last else []
    held = under(tuple(sides))
    solution, further = best.record
    loose = near.loose.with_block(j, under(further).design.blocks[j])
    return Turned(
        held.solve(lams, solution.z, solver), near.places | {j: place}, held.design, loose
    )
