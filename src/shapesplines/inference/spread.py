"""How the size of the errors changes along x."""

import numpy as np

_ROWS_IN_A_BLOCK = 16
_LEAST_SPREAD = 0.02


def relative_spread(x: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """Estimate the errors' scale at each sorted x, relative to its typical value.

    Roots of absolute residuals are nearly normal, and one outlier moves them little. They are
    averaged in blocks, and the blocks' differences are shrunk by the share that chance explains,
    so that errors of constant size get a nearly constant scale.
    """
    n = x.size
    roots = np.sqrt(np.abs(residuals))
    count = max(1, min(n // _ROWS_IN_A_BLOCK, round(2 * n ** (1 / 3))))
    # Rows with the same x are sorted by y, so they must share a block.
    starts = np.unique(x.searchsorted(x[np.arange(count) * n // count]))
    sizes = np.diff(starts, append=n)
    means = np.add.reduceat(roots, starts) / sizes
    overall = roots.mean()
    between = sizes @ (means - overall) ** 2
    within = max(n * roots.var() - between, 0.0) / (n - starts.size)
    chance = (starts.size + 1) * within
    if between <= chance or starts.size == 1:
        return np.ones(n)
    shrunk = 1 + (1 - chance / between) * (means / overall - 1)
    centres = np.add.reduceat(x - x[0], starts) / sizes
    return np.maximum(np.interp(x - x[0], centres, shrunk) ** 2, _LEAST_SPREAD)
