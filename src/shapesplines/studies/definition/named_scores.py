"""Scores that a study asks for under `scores`: built in, or the user's own."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np

from shapesplines.studies.data.replicates import Replicate, as_columns
from shapesplines.studies.definition.references import check_arguments, resolve
from shapesplines.studies.definition.scores import pinball_loss


@runtime_checkable
class HasBand(Protocol):
    def band(self, X: Any) -> tuple[np.ndarray, np.ndarray]: ...


def coverage(model: Any, replicate: Replicate, **options: Any) -> float | None:
    """The share of the grid at which the band holds the target; all or none, if simultaneous."""
    if options.get("nu") or options.get("kind") == "prediction":
        raise ValueError(
            "coverage compares a band with the true curve; for a derivative or for new rows, "
            "write a score of your own, like those in workflows/studies/band_scores.py"
        )
    if (band := _band(model, replicate, options)) is None:
        return None
    points, lower, upper = band
    target = replicate.target(points)
    inside = (lower <= target) & (target <= upper)
    return float(inside.all() if options.get("kind") == "simultaneous" else inside.mean())


def width(model: Any, replicate: Replicate, **options: Any) -> float | None:
    """The band's mean width."""
    if (band := _band(model, replicate, options)) is None:
        return None
    _, lower, upper = band
    return float(np.mean(upper - lower))


def pinball(model: Any, replicate: Replicate, tau: float | None = None) -> float:
    """The check loss on unseen rows, by default at the scenario's level, or else the median."""
    level = replicate.labels["tau"] if tau is None else tau
    rows = replicate.held_out()
    predicted = np.reshape(model.predict(as_columns(rows.x)), rows.y.shape)
    return pinball_loss(rows, predicted, 0.5 if level == "mean" else level)


def _band(
    model: Any, replicate: Replicate, options: dict[str, Any]
) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """Return the grid as far as the data reach, and the band there, if the method has one."""
    grid = replicate.grid
    if not (isinstance(model, HasBand) and grid.size):
        return None
    points = grid[(grid >= replicate.x.min()) & (grid <= replicate.x.max())]
    try:
        lower, upper = model.band(as_columns(points), **options)
    except NotImplementedError:
        return None
    return points, np.reshape(lower, points.shape), np.reshape(upper, points.shape)


# The next three take a method's errors on the grid, a row for each replicate, and the grid.
# They give a value for each replicate, whose mean is the score and whose spread gives its
# standard error. Since the curves are stored, asking for one of them costs no fit.


def variance(errors: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """The mean squared distance of each curve from the mean curve."""
    return np.mean((errors - errors.mean(axis=0)) ** 2, axis=1)


def squared_bias(errors: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """What the variance leaves of the squared error. Its spread is the delta method's."""
    return np.mean(errors**2, axis=1) - variance(errors, grid)


def derivative_error(errors: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """The mean squared error of the slope between neighbours on the grid."""
    return np.mean((np.diff(errors, axis=1) / np.diff(grid)) ** 2, axis=1)


_OF_CURVES = (squared_bias, variance, derivative_error)
_NEED_A_TARGET = (*_OF_CURVES, coverage)
_BUILT_IN: dict[str, Callable[..., Any]] = {
    score.__name__: score for score in (*_OF_CURVES, coverage, width, pinball)
}


class Score:
    """A score's function with its arguments. `of_curves` says that it needs no fitted model."""

    def __init__(self, entry: str | dict[str, Any], folder: Path) -> None:
        self.entry = {"use": entry} if isinstance(entry, str) else entry
        self.reference = resolve(self.entry["use"], folder, "score", _BUILT_IN)
        target = self.reference.target
        arguments = {key: value for key, value in self.entry.items() if key not in ("use", "label")}
        check_arguments(target, arguments, positional=2)
        self.function = partial(target, **arguments)
        self.of_curves = target in _OF_CURVES
        self.needs_target = target in _NEED_A_TARGET
