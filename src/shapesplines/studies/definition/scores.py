"""The scores that every fit receives, from its predictions alone."""

import math
from collections.abc import Iterable

import numpy as np
from scipy.optimize import isotonic_regression

from shapesplines.shapes import Bounds
from shapesplines.studies.data.scenarios import FACTORS, Replicate

SCORES = ("mspe", "mspe_grid", "worst_error", "violation", "curvature_violation", "seconds")
ROW_COLUMNS = ("scenario", *FACTORS, "method", "replicate", "status", "reason", "warning", "lam")


def check_score_name(name: str) -> None:
    """Refuse a name that would overwrite another column of the rows or of the summary."""
    if name in (*SCORES, *ROW_COLUMNS, "n_ok", "n_failed", "n_warned") or name.endswith("_se"):
        raise ValueError(f"the name {name!r} is taken by a column of the results; choose another.")


def score_curve(replicate: Replicate, at_data: np.ndarray, on_grid: np.ndarray) -> dict[str, float]:
    """Return the errors of a fitted curve, and how far it is from having the true shape."""
    data_errors = at_data - replicate.target(replicate.x)
    grid_errors = on_grid - replicate.target(replicate.grid)
    bounds = [item for item in replicate.shape or () if isinstance(item, Bounds)]
    return {
        "mspe": float(data_errors @ data_errors) / data_errors.size,
        "mspe_grid": float(grid_errors @ grid_errors) / grid_errors.size,
        "worst_error": float(np.abs(grid_errors).max()),
        "violation": violation(replicate.grid, on_grid, (b for b in bounds if b.nu < 2)),
        "curvature_violation": violation(replicate.grid, on_grid, (b for b in bounds if b.nu == 2)),
    }


def violation(grid: np.ndarray, values: np.ndarray, constraints: Iterable[Bounds]) -> float:
    """Return the worst violation of some `Bounds` on an equally spaced grid, in units of y.

    It is NaN if there are none.
    """
    amounts = []
    for constraint in constraints:
        start, stop = constraint.interval
        inside = slice(grid.searchsorted(start, "left"), grid.searchsorted(stop, "right"))
        z, curve, nu = grid[inside], values[inside], constraint.nu
        for sign, limit in constraint.sides if z.size > nu else ():
            # Without this polynomial, whose derivative is the limit, the bound is on a sign.
            polynomial = limit * (z - z[0]) ** nu / math.factorial(nu) if limit else 0
            amounts.append(_shortfall(sign * (curve - polynomial), nu))
    return max(amounts, default=math.nan)


def _shortfall(curve: np.ndarray, nu: int) -> float:
    """Return the depth below zero, the largest fall, or the height above the convex minorant."""
    if nu == 0:
        return max(0.0, float(-curve.min()))
    if nu == 1:
        return float((np.maximum.accumulate(curve) - curve).max())
    # The greatest convex minorant's slopes are the isotonic regression of the curve's.
    steps = curve[1:] - curve[:-1]
    return max(0.0, float((steps - isotonic_regression(steps).x).cumsum().max()))
