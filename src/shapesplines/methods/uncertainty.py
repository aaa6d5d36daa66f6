"""What every estimator says of its own uncertainty: bands, and a plot of its residuals."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shapesplines.inference import bands
from shapesplines.inference.posterior import Draws, draw_curves
from shapesplines.methods.settings import one_of, whole_number
from shapesplines.sample import as_vector
from shapesplines.shapes import parse_shape


class Uncertainty:
    """The part of `SplineEstimator` that asks how far the data and the truth lie from the fit."""

    def band(
        self: Any, X: ArrayLike, level: float = 0.95, kind: str = "pointwise", seed: int = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Give a band for the true curve: the conditional mean, or the quantile `tau`.

        The band holds the fit, and a share `level` of the curves of the right shape that the data
        leave plausible. It allows for the unknown smoothness, so it takes no lam on trust. Weights
        count as inverse variances. This is in none of the papers; see ``docs/additions.md``.

        Parameters
        ----------
        X : array-like of shape (m,) or (m, 1)
            Beyond the data, the band assumes that the true curve goes on as a line.
        level : float, default 0.95
            At most 0.999.
        kind : {"pointwise", "simultaneous"}, default "pointwise"
            Cover each value by itself, or the whole curve over the range of the data.
        seed : int, default 0
            Of the simulated curves.

        Returns
        -------
        lower, upper : ndarray
            Shaped like the result of `predict`.
        """
        self._require_data()
        x = as_vector(X, "x")
        kind = one_of(kind, "kind", bands.KINDS)
        if not isinstance(level, Real) or not 0 < level <= bands.HIGHEST_LEVEL:
            raise ValueError(
                f"level must lie above 0 and be at most {bands.HIGHEST_LEVEL}, not {level!r}"
            )
        shapes = parse_shape(self.shape)
        fit = self.spline_(x)
        curves = self._plausible_curves(bands.draws_needed(level), whole_number(seed, "seed", 0))
        sides = [bands.limits(draws, shapes, x, level, kind) for draws in curves]
        lower, upper = np.stack(sides, axis=-1).reshape(2, *fit.shape)
        return np.minimum(lower, fit), np.maximum(upper, fit)

    def _plausible_curves(self: Any, count: int, seed: int) -> list[Draws]:
        """Draw curves for each level of tau, or for the mean if the method has no tau."""
        sample, shapes = self._checked(self.x_, self.y_, self.weights_)
        taus = self._levels() or (None,)
        order = self._penalised_derivative()
        fits = self.spline_(sample.x).reshape(len(sample), -1)
        if len(sample) < order + 3:
            raise ValueError(f"a band needs at least {order + 3} rows, not {len(sample)}")
        return [
            draw_curves(sample, shapes, order, tau, (fitted, df), count, seed)
            for tau, fitted, df in zip(taus, fits.T, np.atleast_1d(self.df_), strict=True)
        ]
