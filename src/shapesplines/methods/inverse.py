"""Reading a monotone fit backwards: the x for a given y, such as an IC50."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from shapesplines.estimator import require_fitted
from shapesplines.sample import as_vector
from shapesplines.shapes import Decreasing, anchors
from shapesplines.splines.inversion import band_crossings, crossings, turns

# A band is read at so many even places, and at as many again that are spread like the knots.
_BAND_PLACES = 400


class Inverse:
    """The part of `SplineEstimator` that goes from y to x."""

    def inverse(
        self: Any, y: ArrayLike, interval: bool = False, level: float = 0.95, seed: int = 0
    ) -> Any:
        """Give the x at which a monotone fit takes each value of `y`; NaN if it never does.

        On a plateau, this is the smallest such x within the data. Beyond the data the curve goes
        on as in `predict`, so compare an answer with the range of x before you trust it.

        Parameters
        ----------
        y : array-like of shape (m,)
        interval : bool, default False
            Also give confidence limits: the range of x over which the pointwise `band` holds
            the value. A side is open (infinite, or 0 on a log axis) if the data do not bound it.
        level : float, default 0.95
        seed : int, default 0
            As in `band`.

        Returns
        -------
        x : ndarray
            Shaped like the result of `predict`.
        lower, upper : ndarray
            Only with `interval`.

        Raises
        ------
        ValueError
            If the curve both rises and falls.
        """
        require_fitted(self)
        values = as_vector(y, "y")
        scale = self.axis_
        knots = scale.to_axis(self.knots_)
        places = np.append(knots, anchors(self._shapes_on_axis()))
        ends = (places.min(), places.max())
        spline = self.spline_
        columns = spline.c.reshape(*spline.c.shape[:2], -1)
        curves = [PPoly(c, spline.x, spline.extrapolate) for c in np.moveaxis(columns, 2, 0)]
        for curve in curves:
            turn = turns(curve, *ends)
            if turn is not None:
                raise ValueError(
                    f"inverse needs a monotone fit, but this {type(self).__name__} turns at "
                    f"x = {scale.from_axis(turn):.4g}; fit with shape='increasing' or 'decreasing'"
                )
        found = np.column_stack([crossings(curve, values, ends, scale.limits) for curve in curves])
        shape = (values.size, *spline.c.shape[2:])
        x = scale.from_axis(found).reshape(shape)
        if not interval:
            return x

        ranks = np.linspace(0, knots.size - 1, _BAND_PLACES)
        like_knots = np.interp(ranks, np.arange(knots.size), knots)
        grid = np.union1d(np.linspace(*ends, _BAND_PLACES), like_knots)
        band = np.reshape(
            self.band(scale.from_axis(grid), level=level, seed=seed), (2, grid.size, -1)
        )
        limits = []
        for curve, sides in zip(curves, np.moveaxis(band, 2, 0), strict=True):
            # A level fit has no direction of its own.
            falls = Decreasing() in self._known_shapes() or curve(ends[1]) < curve(ends[0])
            sign = -1 if falls else 1
            lower, upper = sign * sides[::sign]
            limits.append(band_crossings(grid, lower, upper, sign * values))
        first, last = scale.from_axis(np.stack(limits, axis=-1)).reshape(2, *shape)
        return x, np.fmin(first, x), np.fmax(last, x)
