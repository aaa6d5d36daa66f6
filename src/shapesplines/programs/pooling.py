"""Quantile curves that never cross, by pooling adjacent violators.

Dropping the order between two neighbouring levels is a relaxation, under which the levels on either
side can be fitted apart. If those fits do not cross, they are the joint optimum. So only the levels
that cross are fitted together, which matters since the cost grows as the cube of their number.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from shapesplines.programs.quantile import QuantileFit, QuantileProgram
from shapesplines.solvers.problem import TARGET


def in_order(
    program: QuantileProgram, lams: Sequence[float], separate: list[QuantileFit], solver: str
) -> QuantileFit:
    """Give the joint optimum of the `program`'s levels, from the optimum of each."""
    pools = separate
    while True:
        together = _together(program, pools)
        crossing = _crossing(together, pools)
        if not any(crossing):
            return together
        runs = [[pools[0]]]
        for pool, crosses in zip(pools[1:], crossing, strict=True):
            if not crosses:
                runs.append([])
            runs[-1].append(pool)
        pools = []
        for run in runs:
            if len(run) > 1:
                near = _together(program, run) if len(runs) > 1 else together
                taus = near.program.taus
                own_lams = [lams[program.taus.index(tau)] for tau in taus]
                run = [program.with_levels(taus).solve(own_lams, solver, near)]
            pools += run
        if len(pools) == 1:
            return pools[0]


def _together(program: QuantileProgram, fits: list[QuantileFit]) -> QuantileFit:
    """Put fits on one mesh, as if they had been found jointly."""
    knots = np.unique(np.concatenate([fit.program.space.mesh.knots for fit in fits]))
    program = program.with_levels([tau for fit in fits for tau in fit.program.taus])
    space = program.space.with_knots(knots)
    z = np.concatenate([fit.program.space.express(fit.solution.z, space.mesh) for fit in fits])
    least_exact = max((fit.solution for fit in fits), key=lambda solution: solution.gap)
    vertex = all(fit.solution.vertex for fit in fits)
    return QuantileFit(program.with_space(space), replace(least_exact, z=z, vertex=vertex))


def _crossing(together: QuantileFit, pools: list[QuantileFit]) -> list[bool]:
    """Tell for each two neighbouring pools whether they must be fitted jointly."""
    space = together.program.space
    z = together.solution.z
    if space.violation(z) <= 10 * TARGET:
        return [False] * (len(pools) - 1)
    if len(pools) == 2:
        return [True]
    pair = replace(space, curves=2)
    curves = together.program.split(z)
    firsts = np.cumsum([pool.program.space.curves for pool in pools[:-1]])
    crossing = [not pair.violation(curves[k - 1 : k + 1].ravel()) <= 10 * TARGET for k in firsts]
    # If no pair explains the violation, all are fitted together.
    return crossing if any(crossing) else [True] * len(crossing)
