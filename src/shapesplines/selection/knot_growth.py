"""More knots for a least-squares spline, where its residuals show that it has run out of them.

The residuals are those of the fit with no penalty and no shape, so only the knots can be at fault.
Each piece gets a test of lack of fit. The test is lenient, since a needless knot costs only time.
"""

from dataclasses import replace

import numpy as np

from shapesplines.programs.least_squares import LeastSquares

# A piece is tested, and then cut, in this many parts with equally many x values.
_PARTS = 4
# The parts' chi-square has a mean of about 3. Noise exceeds this in one piece of several thousand.
_MISFIT_OF_A_PIECE = 22.0
# Slight misfit shows in the mean chi-square of neighbouring pieces; this limit is as rare.
_NEIGHBOURS = 5
_MISFIT_OF_NEIGHBOURS = 9.0
# Slighter misfit everywhere shows in the median, which noise leaves at 2.5, give or take 0.4.
_MISFIT_OF_ALL = 4.0
# A piece's variance is its neighbours', or this share of its own. So one outlier never fails it.
_OWN_VARIANCE = 0.5
# In standard units: residuals below this are not worth a knot, even without noise.
_NEGLIGIBLE = 1e-6
# Each end piece is halved this often; that brought steep ends near the error of a fine mesh.
_END_HALVINGS = 3
# The search for lam takes time cubic in the number of knots, and about a second at this many.
_MOST_KNOTS = 600


def search_program(program: LeastSquares) -> LeastSquares:
    """Give the program on which to choose lam: a long mesh is cut to the knots that matter."""
    thinned = program.thinned()
    if thinned is program:
        return program
    return with_enough_knots(thinned, program.space.mesh.knots)


def with_enough_knots(program: LeastSquares, candidates: np.ndarray) -> LeastSquares:
    """Add some of the sorted `candidates` to the knots, until no piece shows lack of fit."""
    # A natural spline is straight at its ends; short end pieces keep that bias small.
    step = candidates.size // program.space.mesh.knots.size // 2 ** np.arange(1, _END_HALVINGS + 1)
    beside_ends = candidates[np.append(step, -1 - step)]
    program = _on(program, np.union1d(program.space.mesh.knots, beside_ends))
    while True:
        knots = program.space.mesh.knots
        misfit = _lack_of_fit(program)
        failed = misfit > _MISFIT_OF_A_PIECE
        # The cap keeps one bad piece from failing all its neighbours.
        nearby = _windows(np.minimum(misfit, _MISFIT_OF_A_PIECE)).mean(axis=1)
        # Halving the pieces beside a failed one keeps their lengths from changing abruptly.
        halved = np.convolve(failed, np.ones(3))[1:-1] > 0
        halved |= nearby > _MISFIT_OF_NEIGHBOURS
        halved |= np.median(misfit) > _MISFIT_OF_ALL
        if not halved.any():
            return program
        cuts = candidates[np.minimum(_parts(candidates, knots), candidates.size - 1)]
        grown = np.unique(np.concatenate([knots, cuts[failed].ravel(), cuts[halved, _PARTS // 2]]))
        if grown.size > _MOST_KNOTS:
            worst = np.argsort(-misfit)[: max(_MOST_KNOTS - knots.size, 0)]
            grown = np.union1d(knots, cuts[worst, _PARTS // 2])
        if grown.size == knots.size:
            return program
        program = _on(program, grown)


def _on(program: LeastSquares, knots: np.ndarray) -> LeastSquares:
    return replace(program, space=program.space.with_knots(knots))


def _lack_of_fit(program: LeastSquares) -> np.ndarray:
    """Give each piece the chi-square of its parts' mean residuals."""
    sample = program.sample
    mesh = program.space.mesh
    free_fit = program.decomposition.spline(program.decomposition.target)
    totals = sample.standard_weights * (sample.standard_y - mesh.rows(sample.x)(free_fit))
    weights = sample.standard_weights
    if sample.distinct.size < len(sample):
        # Tied rows are sorted by y, so only their mean has a place in the order of x.
        ties = sample.x.searchsorted(sample.distinct)
        totals = np.add.reduceat(totals, ties)
        weights = np.add.reduceat(weights, ties)
    parts = _parts(sample.distinct, mesh.knots)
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
        variances[tested] = np.maximum(typical, _OWN_VARIANCE * own[tested])
    return variances + _NEGLIGIBLE**2


def _parts(values: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """Give, in a row for each piece, the positions among `values` at which its parts start."""
    ranks = values.searchsorted(knots)
    return ranks[:-1, None] + np.outer(np.diff(ranks), np.arange(_PARTS)) // _PARTS


def _sums(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Sum the values between successive edges, with zero where two edges coincide."""
    sums = np.add.reduceat(np.append(values, 0.0), edges)[:-1]
    return np.where(np.diff(edges) > 0, sums, 0.0)


def _windows(values: np.ndarray) -> np.ndarray:
    """Give a row of neighbours for each value, by reflection at the ends."""
    last = values.size - 1
    positions = np.abs(np.arange(values.size)[:, None] + np.arange(_NEIGHBOURS) - _NEIGHBOURS // 2)
    return values.take(last - np.abs(last - positions), mode="clip")
