"""The default smoothing for penalised least squares.

Under squared error, the best fit is the one nearest to the posterior mean of the true curve. That
mean is cheap without shapes, and steadier than any one maximiser of a criterion.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shapesplines.errors import ConvergenceError
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.selection import AVERAGED, Selection, first_best
from shapesplines.selection.averaging import Average, posterior_mean
from shapesplines.selection.knot_growth import search_program
from shapesplines.selection.likelihood import lam_range
from shapesplines.selection.local_noise import precisions
from shapesplines.solvers.problem import Solution
from shapesplines.splines.space import Space

# Steps of `lam_range` above and below the best lam without shapes.
_ABOVE = 4
_BELOW = 5
# Further steps, if the best is at an end. On exact data it may lie fifty away.
_STRIDES = np.array([1, 4, 16])
# Under a large lam, a wiggle would be kept and the whole curve tilted to make up for it. So the
# projection's lam keeps at least half of this many penalised directions: about 4.5 df in all.
_DIRECTIONS_KEPT = 3
# A smoothing spline's penalty is about df times the variance of the noise (MacKay 1992). A sharp
# feature has far more, and would be kept as a wiggle is. So the projection's lam leaves the mean a
# penalty of at most this many times that, which evenly smooth curves seldom reach.
_MOST_PENALTY = 4.0
# A curve with more df than this is barely smoothed, so weights would not repay a second average.
_DF_FOR_WEIGHTS = 100
# A true shape moves the mean by less than its error, df times the variance. A shape that moves it
# by this many times that is contradicted by the data.
_CONTRADICTED = 3.0
# On so few pieces the knots may be too sparse for a shape, and a second projection costs little.
_FEW_PIECES = 30
# More knots are kept if they leave less than this share of the distance from the mean. If they
# leave more, it is the shape that the data contradict.
_SHARE_LEFT = 0.5
# In standard units: a sum of squares that is not worth more knots, even without noise.
_NEGLIGIBLE = 1e-9
# Distances are tied within this share of the variance of a mean, which the solvers' rounding does
# not reach. The floor is for data without noise.
_TIE = 1e-5
_LEAST_TIE = 1e-18


class Averaged(NamedTuple):
    """The default fit: a `solution` in `space`, the record of its lam, and its df."""

    space: Space
    solution: Solution
    selection: Selection
    df: float


def averaged(program: LeastSquares, solver: str, may_add_knots: bool) -> Averaged:
    """Find the spline with the shapes that is nearest to the posterior mean.

    Both steps give less weight to rows where the noise is plainly larger. The lam recorded is the
    one whose fit without shapes is nearest to that mean, at the data.
    """
    as_given = program
    thinned = search_program(program)
    average = posterior_mean(thinned)
    factors = precisions(thinned, average.spline) if average.df < _DF_FOR_WEIGHTS else None
    if factors is not None:
        sample = replace(program.sample, weights=program.sample.weights * factors)
        program = replace(program, sample=sample)
        thinned = program if thinned.space is program.space else replace(thinned, sample=sample)
        average = posterior_mean(thinned)
    lams = lam_range(average.decomposition)
    scores = _free_distances(thinned, average, lams)
    lam = _vertex(lams, scores, _tie(thinned, average))
    selection = _record(thinned, lams, scores, lam)._replace(criterion=AVERAGED)

    mean = average.spline
    if thinned is not program:
        mean = thinned.space.mesh.express(mean, program.space.mesh)
    squares = thinned.decomposition.singular_values[program.order :] ** 2
    squares = squares[squares > 0]
    stiffness = min(lam, squares[:_DIRECTIONS_KEPT].min(initial=np.inf))
    # Nor may it be far above the lam under which a curve as rough as the mean is typical.
    roughness = np.square(program.roughness(mean)).sum()
    allowed = _MOST_PENALTY * average.df * average.variance
    if stiffness * roughness > allowed:
        stiffness = allowed / roughness
    solution = program.nearest(mean, stiffness, solver)
    misfit = _distance(program, solution, mean) - _NEGLIGIBLE
    if factors is not None and misfit > _CONTRADICTED * average.df * average.variance:
        # The error is then bias, not noise, and the noisy rows must not be sacrificed to it.
        program = as_given
        solution = program.nearest(mean, stiffness, solver)
    if may_add_knots and program.space.mesh.n_pieces <= _FEW_PIECES:
        program, solution = _freed(program, solution, mean, stiffness, average.variance, solver)
    unshaped = program.order + np.sum(squares / (squares + stiffness))
    shaped = program.degrees_of_freedom(solution)
    df = average.df * min(shaped / unshaped, 1.0)
    # No smoothing shrinks what the shapes leave of the unpenalised line.
    df = max(df, min(shaped, program.order, average.df))
    return Averaged(program.space, solution, selection, df)


def _distance(program: LeastSquares, solution: Solution, mean: np.ndarray) -> float:
    """Give the weighted sum of the squared distances from the mean, at the data."""
    return float(np.square(program.data(solution.z) - program.data(mean)).sum())


def _freed(
    program: LeastSquares,
    solution: Solution,
    mean: np.ndarray,
    stiffness: float,
    variance: float,
    solver: str,
) -> tuple[LeastSquares, Solution]:
    """Put knots between the data if their lack, and not the shape, keeps the fit from the mean.

    A smooth spline with knots only at a few doses may be unable to pass through rising values
    without overshooting. With two more knots in each gap it always can (Pruess 1993).
    """
    distance = _distance(program, solution, mean)
    # Each degree of freedom of a fit adds one `variance` to its error anyway.
    if distance <= variance + _NEGLIGIBLE:
        return program, solution
    mesh = program.space.mesh
    x = program.sample.distinct
    thirds = x[:-1, None] + np.outer(np.diff(x), [1 / 3, 2 / 3])
    finer = replace(program, space=program.space.with_knots(np.union1d(mesh.knots, thirds)))
    mean = mesh.express(mean, finer.space.mesh)
    try:
        freed = finer.nearest(mean, stiffness, solver)
    except ConvergenceError:  # As any search does, pass over what no solver can certify.
        return program, solution
    left = _distance(finer, freed, mean)
    return (finer, freed) if left < _SHARE_LEFT * distance else (program, solution)


def nearest_lam(program: LeastSquares, lams: np.ndarray | None) -> Selection:
    """Find the lam whose fit with the shapes is nearest to the posterior mean, at the data.

    The choice is one of `lams`, which should fall, or any positive number if they are not given.
    """
    average = posterior_mean(program)
    mean = average.spline
    tie = _tie(program, average)

    def distances(values: np.ndarray) -> np.ndarray:
        apart = program.data.times((program.fit_each(values).z - mean).T)
        return np.square(apart).sum(axis=0) / len(program.sample)

    if lams is not None:
        scores = distances(lams)
        return _record(program, lams, scores, lams[first_best(scores, tie)])
    grid = lam_range(program.decomposition)
    free = first_best(_free_distances(program, average, grid), tie)
    scores = np.full(grid.size, np.inf)
    tried = np.empty(0, int)
    wanted = np.arange(max(free - _ABOVE, 0), min(free + _BELOW + 1, grid.size))
    while wanted.size:
        scores[wanted] = distances(grid[wanted])
        tried = np.union1d(tried, wanted)
        wanted = _to_try_next(tried, first_best(scores, tie), grid.size - 1)
    lam = _vertex(grid[tried], scores[tried], tie)
    return _record(program, grid[tried], scores[tried], lam)


def _to_try_next(tried: np.ndarray, best: int, last: int) -> np.ndarray:
    """Go on beyond the `best` place in the grid by growing strides, and then close in on it."""
    if best == tried[0] > 0:
        return np.unique(np.maximum(best - _STRIDES, 0))
    if best == tried[-1] < last:
        return np.unique(np.minimum(best + _STRIDES, last))
    at = tried.searchsorted(best)
    around = tried[max(at - 1, 0) : at + 2]
    return np.setdiff1d((around[1:] + around[:-1]) // 2, tried)


def _tie(program: LeastSquares, average: Average) -> float:
    """Distances that differ by less than this are tied, whatever the solver's rounding."""
    return _TIE * average.variance / len(program.sample) + _LEAST_TIE


def _free_distances(program: LeastSquares, average: Average, lams: np.ndarray) -> np.ndarray:
    decomposition = average.decomposition
    first = program.order
    singular_values = decomposition.singular_values[first:] ** 2
    apart = (
        singular_values / (singular_values + lams[:, None]) * decomposition.target[first:]
        - average.fitted[first:]
    )
    in_line = np.square(decomposition.target[:first] - average.fitted[:first]).sum()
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
    unit = program.lam_unit
    scores = scores * program.sample.units.y_scale**2
    return Selection(
        "lam", "estimated excess error", lams[::-1] * unit, scores[::-1], float(chosen * unit)
    )
