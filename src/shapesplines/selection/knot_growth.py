"""More knots for a least-squares spline, where its residuals show that it has run out of them.

The residuals are those of the fit with no penalty and no shape, so only the knots can be at fault.
Each piece gets a test of lack of fit. The test is lenient, since a needless knot costs only time.
"""

from dataclasses import replace

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import solveh_banded

from shapesplines.programs.least_squares import LeastSquares
from shapesplines.sample import Sample

# A piece is tested, and then cut, in this many parts with equally many x values.
_PARTS = 4
# The parts' chi-square has a mean of about 3. Noise exceeds this in one piece of several thousand.
_MISFIT_OF_A_PIECE = 22.0
# Slight misfit shows in the mean chi-square of neighbouring pieces; this limit is as rare.
_NEIGHBOURS = 5
_MISFIT_OF_NEIGHBOURS = 9.0
# Slighter misfit everywhere shows in the median, which noise leaves at 2.5, give or take 0.4.
_MISFIT_OF_ALL = 4.0
# A piece's variance is its neighbours', or this share of its own. So one outlier never fails it,
_OWN_VARIANCE = 0.5
# unless it has at most this many x values, among which a sharp bend would pass for an outlier.
_FEW_VALUES = 2 * _PARTS
# Nor is it below this share of the mean variance. The fit takes the noise for even, so it would
# smooth away a misfit that shows only because y is clipped or rounded there.
_POOLED_VARIANCE = 0.5
# In standard units: residuals below this are not worth a knot, even without noise.
_NEGLIGIBLE = 1e-6
# Each end piece is halved this often; that brought steep ends near the error of a fine mesh.
_END_HALVINGS = 3
# The search for lam takes time cubic in the number of knots, and about a second at the upper limit.
# Between the limits there is at most one knot for so many x values.
_KNOT_LIMITS = (200, 600)
_VALUES_PER_KNOT = 20
# Near the limit, so many knots are added before the residuals are looked at again.
_AT_A_TIME = 40
# This share of the diagonal is added to normal equations that a knot at each x leaves singular.
_RIDGE = 1e-13


def search_program(program: LeastSquares) -> LeastSquares:
    """Give the program on which to choose lam: a long mesh is cut to the knots that matter."""
    thinned = program.thinned()
    if thinned is program:
        return program
    return with_enough_knots(thinned, program.space.mesh.knots)


def with_enough_knots(program: LeastSquares, candidates: np.ndarray) -> LeastSquares:
    """Add some of the sorted `candidates` to the knots, until no piece shows lack of fit."""
    sample = program.sample
    # A natural spline is straight at its ends; short end pieces keep that bias small.
    step = candidates.size // program.space.mesh.knots.size
    halvings = step // 2 ** np.arange(1, step.bit_length() + 1)
    knots = _with_ends(program.space.mesh.knots, candidates, halvings[:_END_HALVINGS])
    program = _on(program, knots)
    mesh = program.space.mesh
    # Most data pass at once, and then the fit needs this decomposition anyway.
    free_fit = program.decomposition.spline(program.decomposition.target)
    grown = _grown(sample, knots, mesh.rows(sample.x)(free_fit), candidates)
    if grown.size == knots.size:
        return program
    # The later fits are not natural splines, and cannot show that bias.
    grown = _with_ends(grown, candidates, halvings)
    while grown.size > knots.size:
        knots = grown
        grown = _grown(sample, knots, _regression_spline(sample, knots, mesh.degree), candidates)
    return _on(program, knots)


def _with_ends(knots: np.ndarray, candidates: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Add the candidates that lie so many `steps` from either end."""
    return np.union1d(knots, candidates[np.append(steps, -1 - steps)])


def _on(program: LeastSquares, knots: np.ndarray) -> LeastSquares:
    return replace(program, space=program.space.with_knots(knots))


def _grown(
    sample: Sample, knots: np.ndarray, fitted: np.ndarray, candidates: np.ndarray
) -> np.ndarray:
    """Cut the pieces in which the `fitted` values show lack of fit."""
    misfit = _lack_of_fit(sample, knots, fitted)
    failed = misfit > _MISFIT_OF_A_PIECE
    # The cap keeps one bad piece from failing all its neighbours.
    nearby = _windows(np.minimum(misfit, _MISFIT_OF_A_PIECE)).mean(axis=1)
    # Halving the pieces beside a failed one keeps their lengths from changing abruptly.
    halved = np.convolve(failed, np.ones(3))[1:-1] > 0
    halved |= nearby > _MISFIT_OF_NEIGHBOURS
    halved |= np.median(misfit) > _MISFIT_OF_ALL
    if not halved.any():
        return knots
    cuts = candidates[np.minimum(_parts(candidates, knots), candidates.size - 1)]
    grown = np.unique(np.concatenate([knots, cuts[failed].ravel(), cuts[halved, _PARTS // 2]]))
    room = np.clip(sample.distinct.size // _VALUES_PER_KNOT, *_KNOT_LIMITS) - knots.size
    if grown.size - knots.size <= room:
        return grown
    # The knots are running out, so they go by turns to the pieces with the largest residuals.
    squares = sample.standard_weights * (sample.standard_y - fitted) ** 2
    sizes = _sums(squares, np.append(sample.x.searchsorted(knots[:-1]), len(sample)))
    middles = cuts[np.argsort(-sizes), _PARTS // 2]
    return np.union1d(knots, middles[~np.isin(middles, knots)][: min(max(room, 0), _AT_A_TIME)])


def _regression_spline(sample: Sample, knots: np.ndarray, degree: int) -> np.ndarray:
    """Give the fitted values of least squares on B-splines, in time linear in the knots."""
    sequence = np.pad(knots, degree, mode="edge")
    design = BSpline.design_matrix(sample.x, sequence, degree)
    weighted = design.T * sample.standard_weights
    gram = weighted @ design
    bands = np.array([np.pad(gram.diagonal(lag), (0, lag)) for lag in range(degree + 1)])
    bands[0] += _RIDGE * bands[0].max()
    return design @ solveh_banded(bands, weighted @ sample.standard_y, lower=True)


def _lack_of_fit(sample: Sample, knots: np.ndarray, fitted: np.ndarray) -> np.ndarray:
    """Give each piece the chi-square of its parts' mean residuals."""
    totals = sample.standard_weights * (sample.standard_y - fitted)
    weights = sample.standard_weights
    if sample.distinct.size < len(sample):
        # Tied rows are sorted by y, so only their mean has a place in the order of x.
        ties = sample.x.searchsorted(sample.distinct)
        totals = np.add.reduceat(totals, ties)
        weights = np.add.reduceat(weights, ties)
    parts = _parts(sample.distinct, knots)
    edges = np.append(parts, totals.size)
    part_weights = _sums(weights, edges)
    squares = _sums(totals, edges) ** 2 / np.where(part_weights > 0, part_weights, np.inf)
    variances = _variances(totals / np.sqrt(weights), edges[::_PARTS])
    return squares.reshape(parts.shape).sum(axis=1) / variances


def _variances(residuals: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Estimate each piece's noise by second differences (Gasser et al. 1986), which omit misfit."""
    squares = np.diff(residuals, 2) ** 2 / 6
    squares = np.concatenate([squares[:1], squares, squares[-1:]])
    counts = np.diff(edges)
    own = _sums(squares, edges) / np.maximum(counts, 1)
    variances = np.full(own.size, np.inf)
    # A piece with one x value is interpolated: it tells nothing of the noise, and cannot be cut.
    tested = counts > 1
    if tested.any():
        typical = np.sort(_windows(own[tested]))[:, _NEIGHBOURS // 2]
        guard = np.where(counts > _FEW_VALUES, _OWN_VARIANCE * own, 0.0)
        variances[tested] = np.maximum(typical, guard[tested])
    return np.maximum(variances, _POOLED_VARIANCE * squares.mean()) + _NEGLIGIBLE**2


def _parts(values: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """Give, in a row for each piece, the positions among `values` at which its parts start."""
    ranks = values.searchsorted(knots)
    return ranks[:-1, None] + np.outer(np.diff(ranks), np.arange(_PARTS)) // _PARTS


def _sums(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Sum the values between successive edges, with zero where two edges coincide."""
    sums = np.add.reduceat(np.append(values, 0.0), edges)[:-1]
    return np.where(np.diff(edges) > 0, sums, 0.0)


def _windows(values: np.ndarray) -> np.ndarray:
    """Give a row of the nearest neighbours for each value, which lie to one side at the ends."""
    starts = np.minimum(np.arange(values.size) - _NEIGHBOURS // 2, values.size - _NEIGHBOURS)
    return values.take(np.maximum(starts, 0)[:, None] + np.arange(_NEIGHBOURS), mode="clip")
