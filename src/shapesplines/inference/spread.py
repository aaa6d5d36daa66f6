"""How the size of the errors changes along x.

Both estimates work on the roots of absolute residuals, which are nearly normal, and which one
outlier moves little.
"""

import numpy as np

# The mean root of this many normal errors is known to about a tenth.
_ROWS_IN_A_BLOCK = 16
# Blocks number this times the cube root of n, the rate that suits a histogram.
_BLOCKS_PER_CUBE_ROOT = 2
# No row counts as more than 50 times as precise as a typical one, lest a plateau take all weight.
_LEAST_SPREAD = 0.02
# Rows are pooled in this many cells before smoothing, so that the time is linear in n.
_MOST_CELLS = 200
# As shares of the rows: from a straight line down to two cells.
_BANDWIDTHS = (2.0, 0.3, 0.15, 0.08, 0.04, 0.02, 0.01)
# A kernel's standard deviation spans at least this many rows, or its fit would be mostly noise.
_LEAST_BANDWIDTH_IN_ROWS = 8
# A local line may dive to zero at an end, so it is held above this share of the local mean.
_LEAST_SHARE_OF_MEAN = 0.5
# Added to the variance of the ranks under a kernel, which is zero if it covers only tied rows.
_RIDGE = 1e-9


def block_starts(x: np.ndarray, count: int) -> np.ndarray:
    """Cut sorted x into at most `count` blocks of about equally many rows."""
    # Rows with the same x are sorted by y, so they must share a block.
    return np.unique(x.searchsorted(x[np.arange(count) * x.size // count]))


def relative_spread(x: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """Estimate the errors' scale at each sorted x, relative to its typical value, for weights.

    The roots are averaged in blocks, and the blocks' differences are shrunk by the share that
    chance explains, so that errors of constant size get a nearly constant scale.
    """
    n = x.size
    roots = np.sqrt(np.abs(residuals))
    count = min(n // _ROWS_IN_A_BLOCK, round(_BLOCKS_PER_CUBE_ROOT * n ** (1 / 3)))
    starts = block_starts(x, max(count, 1))
    sizes = np.diff(starts, append=n)
    means = np.add.reduceat(roots, starts) / sizes
    overall = roots.mean()
    # A one-way analysis of variance, with James and Stein's shrinkage made a little stronger.
    between = sizes @ (means - overall) ** 2
    within = max(n * roots.var() - between, 0.0) / (n - starts.size)
    chance = (starts.size + 1) * within
    if between <= chance or starts.size == 1:
        return np.ones(n)
    shrunk = 1 + (1 - chance / between) * (means / overall - 1)
    centres = np.add.reduceat(x - x[0], starts) / sizes
    return np.maximum(np.interp(x - x[0], centres, shrunk) ** 2, _LEAST_SPREAD)


def smooth_spread(
    x: np.ndarray, residuals: np.ndarray, at: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Estimate the errors' scale at each sorted x, from the other rows alone, and at new places.

    The roots are smoothed by local lines in the rank of x. Bandwidths, and a constant, are
    averaged by how well they predict each row from the others.
    """
    n = x.size
    roots = np.sqrt(np.abs(residuals))
    roots = roots / roots.mean()
    starts = block_starts(x, _MOST_CELLS)
    sizes = np.diff(starts, append=n)
    cell = np.repeat(np.arange(starts.size), sizes)
    ranks = (starts + sizes / 2) / n
    totals = np.add.reduceat(roots, starts)
    fits = [np.ones(starts.size)]
    left_out = [np.ones(n)]
    scores = [np.sum((roots - 1) ** 2) * (n / (n - 1)) ** 2]
    for bandwidth in _BANDWIDTHS:
        if n * min(bandwidth, 1 / 2) < _LEAST_BANDWIDTH_IN_ROWS:
            break
        fit, leverage, floor = _local_lines(ranks, sizes, totals, bandwidth)
        without_own = (fit[cell] - leverage[cell] * roots) / (1 - leverage[cell])
        fits.append(np.maximum(fit, floor))
        left_out.append(np.maximum(without_own, floor[cell]))
        scores.append(np.sum((roots - left_out[-1]) ** 2))
    # The normal likelihood of each score, with the variance profiled out.
    logs = -n / 2 * np.log(np.maximum(scores, np.finfo(float).tiny))
    shares = np.exp(logs - logs.max())
    at_rows = np.average(left_out, axis=0, weights=shares)
    centres = np.add.reduceat(x - x[0], starts) / sizes
    at_places = np.interp(at - x[0], centres, np.average(fits, axis=0, weights=shares))
    return np.maximum(at_rows**2, _LEAST_SPREAD), np.maximum(at_places**2, _LEAST_SPREAD)


def _local_lines(
    places: np.ndarray, sizes: np.ndarray, totals: np.ndarray, bandwidth: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Give each cell its local linear fit, the leverage of one of its rows, and a floor."""
    offsets = places - places[:, None]
    kernel = np.exp(-((offsets / bandwidth) ** 2) / 2)
    mass = kernel @ sizes
    centre = (kernel * offsets) @ sizes / mass
    centred = offsets - centre[:, None]
    variance = (kernel * centred**2) @ sizes / mass + _RIDGE
    smoother = kernel * (1 - centred * (centre / variance)[:, None]) / mass[:, None]
    # A lone row beside a large tie would otherwise have all the leverage, and no other to judge it.
    leverage = np.minimum(smoother.diagonal(), 1 / 2)
    return smoother @ totals, leverage, _LEAST_SHARE_OF_MEAN * (kernel @ totals) / mass
