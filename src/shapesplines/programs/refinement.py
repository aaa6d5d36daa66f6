"""The minimiser over all functions of a shape, which has knots away from the data.

Where no constraint binds, that minimiser is a cubic between the data (Utreras 1985). So only
the pieces on which one binds are cut, and above all those on which it starts or stops binding.
"""

from dataclasses import replace

import numpy as np

from shapesplines.errors import ConvergenceError
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.shapes import anchors
from shapesplines.solvers.problem import GAP_FLOOR, Solution
from shapesplines.splines.mesh import Mesh
from shapesplines.splines.space import Space

# A relative fall of the objective this small, over two rounds, is near the solvers' own error.
_SETTLED = 5e-7
# A constraint binds where its slack is below this share of its largest: ten times the tolerance.
_BINDS = 1e-6
# Each round cuts pieces in three, so these reach `_CLOSEST` with room to spare.
_MOST_ROUNDS = 30
# As a share of the range of x: so close that g'' can in effect jump between two knots.
_CLOSEST = 1e-8


def refine(program: LeastSquares, lam: float, solver: str) -> tuple[LeastSquares, Solution]:
    """Free the ends and add knots until the objective has stopped falling for two rounds."""
    mesh = program.space.mesh
    shapes = program.space.shapes
    closest = max(_CLOSEST * mesh.units.x_scale, 8 * np.spacing(np.abs(mesh.knots).max()))
    # Where a constraint starts or ends, g'' may jump.
    new = np.add.outer(anchors(shapes), [-closest, 0.0, closest]).ravel()
    objectives: list[float] = []
    for round_ in range(_MOST_ROUNDS):
        inside = new[(new > mesh.knots[0]) & (new < mesh.knots[-1])]
        mesh = Mesh(np.union1d(mesh.knots, inside), mesh.degree, mesh.units)
        program = replace(program, space=Space(mesh, shapes))
        solution = program.solve(lam, solver)
        objectives.append(program.problem(lam, program.space.conditions).objective(solution.z))
        pieces = _pieces_to_cut(program.space, solution.z, every=round_ < 2)
        pieces = pieces[np.diff(mesh.knots)[pieces] > 3 * closest]
        scale = max(objectives[-1], GAP_FLOOR * len(program.sample))
        if not pieces.size or (round_ > 2 and objectives[-3] - objectives[-1] < _SETTLED * scale):
            return program, solution
        starts = mesh.knots[pieces]
        lengths = np.diff(mesh.knots)[pieces]
        new = (starts + np.outer([1 / 2] if round_ < 2 else [1 / 3, 2 / 3], lengths)).ravel()
    raise ConvergenceError("the objective was still falling after the last round of added knots")


def _pieces_to_cut(space: Space, z: np.ndarray, every: bool) -> np.ndarray:
    """List the pieces on which a constraint binds; unless `every`, skip those deep in a run."""
    conditions = space.conditions
    width = space.mesh.degree + 1
    rows, segments = conditions.inequalities, conditions.segments
    slack = rows(z)
    tolerance = _BINDS * np.abs(slack).max(initial=1.0)
    tight = slack < tolerance
    touching = segments.dips(z)[1] < tolerance
    # A row at a knot belongs to the piece on its right, and bears on that on its left too.
    piece = rows.columns[:, 0] // width
    touched = segments.columns[touching, 0] // width
    binds = np.unique(np.concatenate([piece[tight], piece[tight] - 1, touched]))
    if not every:
        # Each constraint's rows are in order of x, so a change marks the end of a run.
        ends = np.flatnonzero(tight[1:] != tight[:-1])
        edges = np.concatenate([piece[ends], piece[ends + 1], np.setdiff1d(touched, piece[tight])])
        binds = np.intersect1d(binds, np.add.outer(edges, np.arange(-2, 2)))
    return binds[binds >= 0]
