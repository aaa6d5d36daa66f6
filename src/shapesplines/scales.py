"""The axis on which a spline is fitted: x itself, or its natural logarithm."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from shapesplines.shapes import Bounds, Constraint, Integral, Periodic, Point, Turning, anchors

X_SCALES = ("linear", "log")
# A zero dose lies at least this factor below the lowest positive one, as it is commonly drawn.
_BELOW_LOWEST = 10.0


class Scale:
    """The linear scale, on which the axis is x. Other scales derive from it."""

    @property
    def limits(self) -> tuple[float, float]:
        """The lowest and the highest position that stand for a value of x."""
        return -np.inf, np.inf

    def to_axis(self, x: ArrayLike) -> np.ndarray:
        """Give the positions on the axis of values in the user's units."""
        return np.asarray(x, dtype=float)

    def from_axis(self, positions: ArrayLike) -> np.ndarray:
        """Give positions on the axis in the user's units."""
        return np.asarray(positions, dtype=float)

    def shapes_on_axis(self, shapes: Sequence[Constraint]) -> tuple[Constraint, ...]:
        """Move the places that constraints name to the axis; each still prints as it was stated."""
        return tuple(shapes)


LINEAR = Scale()


@dataclass(frozen=True)
class LogScale(Scale):
    """The axis ``log(max(x, zero))``, so that a zero dose has a place on it.

    Attributes
    ----------
    zero : float
        The small positive x that stands for 0.
    observed : ndarray
        The distinct x of the data, which `from_axis` gives back without rounding.
    """

    zero: float
    observed: np.ndarray = field(default_factory=lambda: np.zeros(1), repr=False, compare=False)

    @property
    def limits(self) -> tuple[float, float]:
        """The positions of zero and of the largest float."""
        return float(self.to_axis(0.0)), float(np.floor(np.log(np.finfo(float).max)))

    def to_axis(self, x: ArrayLike) -> np.ndarray:
        """Take logarithms."""
        values = np.asarray(x, dtype=float)
        _refuse_negative(values)
        return np.log(np.maximum(values, self.zero))

    def from_axis(self, positions: ArrayLike) -> np.ndarray:
        """Undo `to_axis`."""
        places = np.asarray(positions, dtype=float)
        with np.errstate(over="ignore"):
            x = np.where(places <= self.to_axis(0.0), 0.0, np.exp(places))
        known = self.to_axis(self.observed)
        nearest = known[:-1].searchsorted(places)
        return np.where(known[nearest] == places, self.observed[nearest], x)

    def shapes_on_axis(self, shapes: Sequence[Constraint]) -> tuple[Constraint, ...]:
        """Take the logarithm of each place that the constraints name."""
        moved = []
        for shape in shapes:
            try:
                moved.append(self._moved(shape))
            except ValueError:
                raise ValueError(
                    f"{shape!r} does not fit on a log axis, which has no negative x, and on which "
                    f"every x up to {self.zero:g} counts as zero"
                ) from None
        return tuple(dict.fromkeys(moved))

    def _moved(self, shape: Constraint) -> Constraint:
        if isinstance(shape, Point):
            return shape.restated(x=float(self.to_axis(shape.x)))
        if not isinstance(shape, Bounds | Periodic | Integral | Turning) or shape.on is None:
            return shape
        start, end = shape.on
        if isinstance(shape, Bounds | Turning) and start is not None and start <= 0:
            start = None  # Nothing lies to the left of zero.
        on = [None if place is None else float(self.to_axis(place)) for place in (start, end)]
        return shape.restated(on=tuple(on))


def scale_of(x_scale: str, distinct: np.ndarray, shapes: Sequence[Constraint] = ()) -> Scale:
    """Make the scale that `x_scale` names, for data with these sorted distinct values of x.

    On a log scale, zero is put a factor of ten below the lowest positive x, or one typical step of
    the dilution if that is more.
    """
    if not isinstance(x_scale, str) or x_scale not in X_SCALES:
        raise ValueError(f"x_scale must be 'linear' or 'log', not {x_scale!r}")
    if x_scale == "linear":
        return LINEAR
    _refuse_negative(distinct)
    positive = distinct[distinct > 0]
    lowest = positive[0]
    if distinct[0] > 0:  # No row moves with the zero, so it can make room for the constraints.
        lowest = min([lowest, *(place for place in anchors(shapes) if place > 0)])
    step = np.exp(np.median(np.diff(np.log(positive)))) if positive.size > 1 else 1.0
    zero = max(lowest / max(step, _BELOW_LOWEST), np.finfo(float).smallest_subnormal)
    return LogScale(float(zero), distinct)


def _refuse_negative(x: np.ndarray) -> None:
    if (x < 0).any():
        raise ValueError(f"x_scale='log' needs x of 0 or more, but one x is {np.nanmin(x):g}")
