"""The default smoothing for penalised least squares.

Under squared error, the best fit is the one nearest to the posterior mean of the true curve. That
mean is cheap without shapes, and steadier than any one maximiser of a criterion.
"""

import numpy as np

from shapesplines.programs.least_squares import LeastSquares
from shapesplines.selection import AVERAGED, Selection, first_best
from shapesplines.selection.averaging import Average, posterior_mean
from shapesplines.selection.knot_growth import search_program
from shapesplines.selection.likelihood import lam_range
from shapesplines.selection.sharp import sharper_fit
from shapesplines.solvers.problem import Solution

# Steps of `lam_range` above and below the best lam without shapes.
_ABOVE, _BELOW = 4, 5
# Degrees of freedom above which the mean may be straining after a sharp feature. On a long mesh
# the search for a sharper fit is dear, so the mean must be using much of the thinned one.
_DETAILED, _DETAILED_IF_THINNED = 5.5, 24.0


def averaged(program: LeastSquares, solver: str) -> tuple[Solution, Selection, float]:
    """Find the spline with the shapes that is nearest to the posterior mean, and its df.

    The lam recorded is the one whose fit without shapes is nearest to that mean, at the data.
    Where `sharper_fit` finds a clearly better curve, that is given instead.
    """
    thinned = search_program(program)
    average = posterior_mean(thinned)
    lams, mean = lam_range(average.form), average.form.spline(average.fitted)
    scores = _free_distances(thinned, average, lams)
    lam = _vertex(lams, scores, _tie(thinned, average))
    if thinned is not program:
        mean = thinned.space.mesh.express(mean, program.space.mesh)
    # Under a large lam, a wiggle would be kept and the whole curve tilted to make up for it.
    # So lam keeps at least half of three penalised directions: about 4.5 degrees of freedom.
    squares = thinned.form.strength[program.order :] ** 2
    squares = squares[squares > 0]
    stiffness = min(lam, squares[:3].min(initial=np.inf))
    solution = program.nearest(mean, stiffness, solver)
    unshaped = program.order + np.sum(squares / (squares + stiffness))
    df = average.df * min(program.degrees_of_freedom(solution) / unshaped, 1.0)
    if average.df > (_DETAILED if thinned is program else _DETAILED_IF_THINNED):
        sharper = sharper_fit(program, lam, solution, df, solver)
        if sharper is not None:
            return *sharper, program.degrees_of_freedom(sharper[0])
    return solution, _record(thinned, lams, scores, lam)._replace(criterion=AVERAGED), df


def nearest_lam(program: LeastSquares, lams: np.ndarray | None) -> Selection:
    """Find the lam whose fit with the shapes is nearest to the posterior mean, at the data.

    The choice is one of `lams`, which should fall, or any positive number if they are not given.
    """
    average = posterior_mean(program)
    mean, tie = average.form.spline(average.fitted), _tie(program, average)

    def distances(values: np.ndarray) -> np.ndarray:
        apart = program.data.times((program.along(values).z - mean).T)
        return np.square(apart).sum(axis=0) / len(program.sample)

    if lams is not None:
        scores = distances(lams)
        return _record(program, lams, scores, lams[first_best(scores, tie)])
    grid = lam_range(program.form)
    free = first_best(_free_distances(program, average, grid), tie)
    start, stop = max(free - _ABOVE, 0), free + _BELOW + 1
    scores = distances(grid[start:stop])
    while start > 0 and first_best(scores, tie) == 0:
        above = grid[max(start - _ABOVE, 0) : start]
        scores, start = np.append(distances(above), scores), start - above.size
    while stop < grid.size and first_best(scores, tie) == scores.size - 1:
        scores, stop = np.append(scores, distances(grid[stop : stop + _BELOW])), stop + _BELOW
    return _record(program, grid[start:stop], scores, _vertex(grid[start:stop], scores, tie))


def _tie(program: LeastSquares, average: Average) -> float:
    """Distances that differ by less than this are tied, whatever the solver's rounding."""
    return 1e-5 * average.variance / len(program.sample) + 1e-18


def _free_distances(program: LeastSquares, average: Average, lams: np.ndarray) -> np.ndarray:
    form, first = average.form, program.order
    strength = form.strength[first:] ** 2
    apart = strength / (strength + lams[:, None]) * form.target[first:] - average.fitted[first:]
    in_line = np.square(form.target[:first] - average.fitted[:first]).sum()
    return (np.square(apart).sum(axis=1) + in_line) / len(program.sample)


def _vertex(lams: np.ndarray, scores: np.ndarray, tie: float) -> float:
    """Go between the grid's values, to the foot of a parabola in log(lam)."""
    best = first_best(scores, tie)
    if not 0 < best < lams.size - 1:
        return lams[best]
    before, at, after = scores[best - 1 : best + 2]
    steps = (before - after) / (2 * max(before - 2 * at + after, tie))
    return lams[best] * (lams[best + 1] / lams[best]) ** np.clip(steps, -1, 1)


def _record(
    program: LeastSquares, lams: np.ndarray, scores: np.ndarray, chosen: float
) -> Selection:
    unit, scores = program.lam_unit, scores * program.sample.units.y_scale**2
    return Selection(
        "lam", "estimated excess error", lams[::-1] * unit, scores[::-1], float(chosen * unit)
    )
