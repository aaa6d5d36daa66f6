"""A floor or a ceiling on which y piles up, such as zero or an instrument's limit."""

import numpy as np
from scipy.ndimage import uniform_filter1d

# The least or greatest y is a floor or a ceiling if this many rows, and this share, lie on it.
_ROWS_ON_A_LIMIT = 3
_SHARE_ON_A_LIMIT = 0.02
# A limit hides the spread where it holds this share of the nearest ``2 sqrt(n)`` rows.
_CUT_OFF = 0.3


def limits_of(y: np.ndarray) -> tuple[float, float]:
    """Give the floor and the ceiling on which y piles up; an infinity where there is none."""
    enough = max(_ROWS_ON_A_LIMIT, _SHARE_ON_A_LIMIT * y.size)
    low = float(y.min())
    high = float(y.max())
    floor = low if low < high and np.sum(y == low) >= enough else -np.inf
    ceiling = high if low < high and np.sum(y == high) >= enough else np.inf
    return floor, ceiling


def uncut_scale(scale: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Carry the scale of the noise on from its neighbours, where a limit has cut the noise off."""
    rows = np.arange(y.size)
    on_limit = np.isin(y, limits_of(y)).astype(float)
    seen = uniform_filter1d(on_limit, 2 * round(y.size**0.5) + 1) < _CUT_OFF
    if seen.all() or not seen.any():
        return scale
    return np.maximum(scale, np.interp(rows, rows[seen], scale[seen]))
