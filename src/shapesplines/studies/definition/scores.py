"""The scores that every fit receives, from its predictions alone."""

import math
from collections.abc import Iterable

import numpy as np
from scipy.optimize import isotonic_regression

from shapesplines.shapes import Bounds, without_place
from shapesplines.studies.data.replicates import HeldOut, Replicate
from shapesplines.studies.data.scenarios import FACTORS

SCORES = ("mspe", "mspe_grid", "worst_error", "violation", "curvature_violation", "seconds")
FIT_COLUMNS = ("method", "replicate", "status", "reason", "warning", "lam")
_COUNTS = ("n_ok", "n_failed", "n_warned", "n_unscored")


def check_score_name(name: str) -> None:
    """Refuse a name that would overwrite another column of the rows or of the summary."""
    if name in ("scenario", *FACTORS, *FIT_COLUMNS, *SCORES, *_COUNTS) or name.endswith("_se"):
        raise ValueError(f"the name {name!r} is taken by a column of the results; choose another.")


def errors_from_target(
    replicate: Replicate, at_data: np.ndarray, on_grid: np.ndarray, target_on_grid: np.ndarray
) -> dict[str, float]:
    """Return the distances of a fitted curve from the true one."""
    data_errors = at_data - replicate.target(replicate.x)
    grid_errors = on_grid - target_on_grid
    return {
        "mspe": float(data_errors @ data_errors) / data_errors.size,
        "mspe_grid": float(grid_errors @ grid_errors) / grid_errors.size,
        "worst_error": float(np.abs(grid_errors).max()),
    }


def held_out_errors(rows: HeldOut, predicted: np.ndarray, tau: float | None) -> dict[str, float]:
    """Return the mean squared error on unseen rows and, for a quantile, the pinball loss."""
    errors = {"mspe": float(np.average((rows.y - predicted) ** 2, weights=rows.weights))}
    if tau is not None:
        errors["pinball"] = pinball_loss(rows, predicted, tau)
    return errors


def pinball_loss(rows: HeldOut, predicted: np.ndarray, tau: float) -> float:
    """Return the mean of Koenker and Bassett's check function over the residuals."""
    residuals = rows.y - predicted
    return float(np.average(residuals * (tau - (residuals < 0)), weights=rows.weights))


def violations(replicate: Replicate, on_grid: np.ndarray) -> dict[str, float]:
    """Return how far a fitted curve is from having the true shape."""
    bounds = [item for item in without_place(replicate.shape or ()) if isinstance(item, Bounds)]
    return {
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
        z = grid[inside]
        curve = values[inside]
        nu = constraint.nu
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
