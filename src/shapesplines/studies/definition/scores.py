"""The scores that every fit receives, from its predictions alone."""

import math
from collections.abc import Iterable

import numpy as np
from scipy.optimize import isotonic_regression

from shapesplines.shapes import Bounds
from shapesplines.studies.data.replicates import HeldOut, Scenario
from shapesplines.studies.data.scenarios import FACTORS

SCORES = ("mspe", "mspe_grid", "worst_error", "violation", "curvature_violation", "seconds")
FIT_COLUMNS = ("method", "replicate", "status", "reason", "warning", "lam")
_COUNTS = ("n_ok", "n_failed", "n_warned", "n_unscored")


def check_score_name(name: str) -> None:
    """Refuse a name that would overwrite another column of the rows or of the summary."""
    if name in ("scenario", *FACTORS, *FIT_COLUMNS, *SCORES, *_COUNTS) or name.endswith("_se"):
        raise ValueError(f"the name {name!r} is taken by a column of the results; choose another.")


def errors_from_target(
    at_data: np.ndarray, target_at_data: np.ndarray, on_grid: np.ndarray, target_on_grid: np.ndarray
) -> dict[str, float]:
    """Return the distances of a fitted curve from the true one."""
    data_errors = at_data - target_at_data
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


def violations(scenario: Scenario, curves: np.ndarray) -> dict[str, np.ndarray]:
    """Return how far each fitted curve, a row of `curves`, is from having the true shape."""
    bounds = scenario.bounds
    return {
        "violation": violation(scenario.grid, curves, (b for b in bounds if b.nu < 2)),
        "curvature_violation": violation(scenario.grid, curves, (b for b in bounds if b.nu == 2)),
    }


def violation(grid: np.ndarray, curves: np.ndarray, constraints: Iterable[Bounds]) -> np.ndarray:
    """Return each curve's worst violation of some `Bounds` on an even grid, in units of y.

    It is NaN if there are none.
    """
    worst = np.full(curves.shape[:-1], np.nan)
    for constraint in constraints:
        start, stop = constraint.interval
        inside = slice(grid.searchsorted(start, "left"), grid.searchsorted(stop, "right"))
        z = grid[inside]
        nu = constraint.nu
        for sign, limit in constraint.sides if z.size > nu else ():
            # Without this polynomial, whose derivative is the limit, the bound is on a sign.
            polynomial = limit * (z - z[0]) ** nu / math.factorial(nu) if limit else 0
            worst = np.fmax(worst, _shortfall(sign * (curves[..., inside] - polynomial), nu))
    return worst


def _shortfall(curves: np.ndarray, nu: int) -> np.ndarray:
    """Return the depth below zero, the largest fall, or the height above the convex minorant."""
    if nu == 0:
        return (-curves).max(axis=-1, initial=0.0)
    if nu == 1:
        return (np.maximum.accumulate(curves, axis=-1) - curves).max(axis=-1)
    # The greatest convex minorant's slopes are the isotonic regression of the curve's.
    steps = np.diff(curves)
    of_minorants = [isotonic_regression(row).x for row in np.atleast_2d(steps)]
    return (steps - np.reshape(of_minorants, steps.shape)).cumsum(axis=-1).max(axis=-1, initial=0.0)
