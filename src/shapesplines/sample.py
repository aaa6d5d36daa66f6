"""A user's data: checked, put in one canonical order, and given a scale."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shapesplines.scales import LINEAR, Scale
from shapesplines.sharing import shared
from shapesplines.splines.units import Units


def as_vector(values: ArrayLike, name: str) -> np.ndarray:
    """Convert a list, array or single column to finite floats, or say why it cannot be."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; drop those rows first")
    try:
        raw = np.asarray(values)
        if raw.dtype.kind in "mMc":
            raise TypeError(f"its type is {raw.dtype}")
        vector = raw.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers, none missing (NaN): {error}") from None
    if vector.ndim > 2 or (vector.ndim == 2 and vector.shape[1] != 1):
        raise ValueError(f"{name} must be 1-D or one column, but its shape is {vector.shape}")
    vector = vector.ravel()
    if not np.isfinite(vector).all():
        bad = np.flatnonzero(~np.isfinite(vector))
        kind = "NaN" if np.isnan(vector[bad[0]]) else "infinity"
        raise ValueError(
            f"{name} contains {kind} at position {bad[0]} ({bad.size} of its values are not finite)"
        )
    return vector


def column_name(values: Any) -> str | None:
    """Give the name of a pandas Series or one-column DataFrame."""
    columns = getattr(values, "columns", None)
    name = getattr(values, "name", None) if columns is None else next(iter(columns), None)
    return name if isinstance(name, str) else None


@dataclass(frozen=True)
class Sample:
    """Rows of positive weight in the user's units, sorted by x and then y.

    `x` holds positions on the axis of `scale`: logarithms, if that is a log scale.
    """

    x: np.ndarray
    y: np.ndarray
    weights: np.ndarray
    units: Units
    scale: Scale = LINEAR

    @classmethod
    @shared
    def checked(cls, x: ArrayLike, y: ArrayLike, weights: ArrayLike | None = None) -> "Sample":
        """Validate the arguments of `fit`."""
        xs = as_vector(x, "x")
        ys = as_vector(y, "y")
        ws = np.ones(xs.size) if weights is None else as_vector(weights, "sample_weight")
        for name, other in (("y", ys), ("sample_weight", ws)):
            if other.size != xs.size:
                raise ValueError(
                    f"x and {name} have unequal lengths: {xs.size} and {other.size} values"
                )
        if weights is not None and not (ws > 0).all():
            if (ws < 0).any():
                raise ValueError(f"sample_weight is negative at position {np.argmax(ws < 0)}")
            if not ws.any():
                raise ValueError("every sample_weight is zero")
            xs = xs[ws > 0]
            ys = ys[ws > 0]
            ws = ws[ws > 0]
        if xs.size == 0:
            raise ValueError("x and y are empty")
        order = xs.argsort()
        ordered = xs[order]
        if ordered[0] == ordered[-1]:
            raise ValueError(f"a curve needs two distinct x values, but every x is {xs[0]:g}")
        if (ordered[1:] == ordered[:-1]).any():
            order = np.argsort(ys) if weights is None else np.lexsort((ws, ys))
            order = order[np.argsort(xs[order], kind="stable")]
        ys = ys[order]
        ws = ws if weights is None else ws[order]
        return cls(ordered, ys, ws, Units.of(ordered, ys, ws))

    def on(self, scale: Scale) -> "Sample":
        """Move rows from the linear scale to another."""
        if scale is LINEAR:
            return self
        return replace(self.checked(scale.to_axis(self.x), self.y, self.weights), scale=scale)

    def __len__(self) -> int:
        return self.x.size

    @cached_property
    def distinct(self) -> np.ndarray:
        """The distinct values of x."""
        rises = self.x[1:] > self.x[:-1]
        return self.x.copy() if rises.all() else self.x[np.append(True, rises)]

    @cached_property
    def standard_y(self) -> np.ndarray:
        """The response as the solvers see it."""
        return (self.y - self.units.y_centre) / self.units.y_scale

    @cached_property
    def standard_weights(self) -> np.ndarray:
        """The weights as the solvers see them."""
        return self.weights / self.units.weight

    def merged_weights_times(self, factor: float) -> np.ndarray:
        """Give a multiple of the merged rows' weights; a search asks for the same one often."""
        if factor not in self._multiples:
            self._multiples[factor] = factor * self.merged[0].standard_weights
        return self._multiples[factor]

    @cached_property
    def _multiples(self) -> dict[float, np.ndarray]:
        return {}

    def means_at_each_x(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give the weighted mean of the rows' `values` at each distinct x, and its total weight."""
        starts = self.x.searchsorted(self.distinct)
        totals = np.add.reduceat(self.weights, starts)
        return np.add.reduceat(self.weights * values, starts) / totals, totals

    def within(self, knots: np.ndarray) -> np.ndarray:
        """Leave out the knots that carry a tail to a constraint beyond the data."""
        return knots[(knots >= self.x[0]) & (knots <= self.x[-1])]

    def take(self, rows: np.ndarray) -> "Sample":
        """Keep some rows, in the same units."""
        return replace(self, x=self.x[rows], y=self.y[rows], weights=self.weights[rows])

    @cached_property
    def merged(self) -> tuple["Sample", np.ndarray]:
        """Identical rows as one row of their total weight, and how many each stands for."""
        if self.distinct.size == len(self):
            return self, np.ones(len(self), np.int64)
        new = np.append(True, (self.x[1:] > self.x[:-1]) | (self.y[1:] > self.y[:-1]))
        starts = np.flatnonzero(new)
        x = self.x[starts]
        y = self.y[starts]
        weights = np.add.reduceat(self.weights, starts)
        return replace(self, x=x, y=y, weights=weights), np.diff(starts, append=len(self))
