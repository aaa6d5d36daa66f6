"""What every estimator says of its own uncertainty: bands, and a plot of its residuals."""

import warnings
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shapesplines.errors import SelectionWarning
from shapesplines.estimator import unfitted_copy
from shapesplines.inference import bands, prediction
from shapesplines.inference.posterior import Draws, draw_curves
from shapesplines.methods.settings import one_of, whole_number
from shapesplines.sample import as_vector

# Rows beyond those that the unpenalised polynomial takes; with fewer, sigma is all but unknown.
_FEWEST_SPARE_ROWS = 3
# With this many rows to a degree of freedom, a row moves its own fit by 2%: refits add nothing.
_ROWS_WITHOUT_REFITS = 50
# The curve's error is the lesser part of a prediction's, so a rough estimate of it will do.
_DRAWS_FOR_PREDICTION = 100


class Uncertainty:
    """The part of `SplineEstimator` that asks how far the data and the truth lie from the fit."""

    def band(
        self: Any,
        X: ArrayLike,
        level: float = 0.95,
        kind: str = "pointwise",
        seed: int = 0,
        *,
        nu: int = 0,
        sample_weight: ArrayLike | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Give a band for the true curve, for one of its derivatives, or for new observations.

        A band for the curve (the conditional mean, or the quantile `tau`) holds the fit, and a
        share `level` of the curves of the right shape that the data leave plausible. It allows for
        the unknown smoothness, so it takes no lam on trust. Weights count as inverse variances,
        except in `SmoothQuantile`. This is in none of the papers; ``docs/uncertainty.md`` gives the
        methods and their coverage.

        Parameters
        ----------
        X : array-like of shape (m,) or (m, 1)
            Beyond the data, the band assumes that the true curve goes on as a line.
        level : float, default 0.95
            At most 0.999.
        kind : {"pointwise", "simultaneous", "prediction"}, default "pointwise"
            Cover each value of the curve by itself, the whole curve over the range of the data,
            or one new y at each x. The last is the same for every level of tau.
        seed : int, default 0
            Of the simulated curves, and of the folds that a prediction interval holds out.
        nu : int, default 0
            1 for the slope and 2 for the curvature, as in `predict`.
        sample_weight : float or array-like of shape (m,), optional
            For "prediction": the weights of the new rows, on the scale of those that were fitted.
            By default, a new row is as precise as the rows near it.

        Returns
        -------
        lower, upper : ndarray
            Shaped like the result of `predict`.
        """
        self._require_data()
        kind = one_of(kind, "kind", bands.KINDS)
        seed = whole_number(seed, "seed", 0)
        nu = whole_number(nu, "nu", 0)
        order = self._penalised_derivative()
        if not isinstance(level, Real) or not 0 < level <= bands.HIGHEST_LEVEL:
            raise ValueError(
                f"level must lie above 0 and be at most {bands.HIGHEST_LEVEL}, not {level!r}"
            )
        if self.n_rows_ < order + _FEWEST_SPARE_ROWS:
            raise ValueError(
                f"a band needs at least {order + _FEWEST_SPARE_ROWS} rows, not {self.n_rows_}"
            )
        if nu > order:
            raise ValueError(f"nu must be at most {order} for a band, not {nu}")
        fit = self.predict(X, nu)
        if kind == "prediction":
            if nu > 0:
                raise ValueError(f"a prediction interval is for y itself (nu=0), not for nu={nu}")
            weights = _new_weights(sample_weight, len(fit))
            limits = self._central_fit()._prediction_limits(X, level, weights, seed)
            sides = [np.clip(limits, *self._range_of_curves())] * max(len(self._levels()), 1)
            lower, upper = np.stack(sides, axis=-1).reshape(2, *fit.shape)
            return lower, upper
        if sample_weight is not None:
            raise ValueError(f"sample_weight is for kind='prediction', not for kind={kind!r}")
        x = self._on_axis(X)
        curves = self._plausible_curves(bands.draws_needed(level), seed, nu)
        sides = [bands.limits(draws, self._known_shapes(), x, level, kind, nu) for draws in curves]
        lower, upper = np.stack(sides, axis=-1).reshape(2, *fit.shape)
        if nu == 0:
            lower, upper = np.clip([lower, upper], *self._range_of_curves())
        return np.minimum(lower, fit), np.maximum(upper, fit)

    def plot_residuals(self: Any, ax: Any = None, against: str = "x") -> Any:
        """Draw the residuals against "x" or the "fitted" values; return the matplotlib Axes.

        A line through their local means (or quantiles) shows where the curve misses the data.
        """
        from shapesplines.plots.residuals import plot_residuals

        self._require_data()
        return plot_residuals(self, ax, one_of(against, "against", ("x", "fitted")))

    def _range_of_curves(self) -> tuple[float, float]:
        """Give a floor and a ceiling at which the method cuts its curves off."""
        return -np.inf, np.inf

    def _plausible_curves(self: Any, count: int, seed: int, nu: int = 0) -> list[Draws]:
        """Draw curves for each level of tau, or for the mean if the method has no tau."""
        sample, _ = self._checked(self.x_, self.y_, self.weights_)
        shapes = self._known_shapes()
        taus = self._levels() or (None,)
        order = self._penalised_derivative()
        fits = self.spline_(sample.x).reshape(len(sample), -1)
        return [
            draw_curves(sample, shapes, order, tau, (fitted, df), count, seed, nu)
            for tau, fitted, df in zip(taus, fits.T, np.atleast_1d(self.df_), strict=True)
        ]

    def _central_fit(self: Any) -> Any:
        """Give a fit through the middle of the data: this one, or the same method's median."""
        if not self._levels() or (np.ndim(self.tau) == 0 and self.tau == 0.5):
            return self
        median = unfitted_copy(self, tau=0.5)
        if np.ndim(median.get_params().get("lam")):  # One for each level.
            median.set_params(lam=float(np.median(self.lam_)))
        return quiet_fit(median, self.x_, self.y_, self.weights_)

    def _prediction_limits(
        self: Any, X: ArrayLike, level: float, new_weights: np.ndarray | None, seed: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Add to a central fit the quantiles of its errors on rows that it has not seen."""
        x = self._on_axis(X)
        observed = self._on_axis(self.x_)
        rows, errors = self._prediction_errors(seed)
        if new_weights is not None:
            errors = errors * np.sqrt(self.weights_[rows])
        below, above = prediction.error_limits(observed[rows], errors, x, level)
        if new_weights is not None:
            below = below / np.sqrt(new_weights)
            above = above / np.sqrt(new_weights)
        shapes = self._known_shapes()
        (draws,) = self._plausible_curves(_DRAWS_FOR_PREDICTION, seed)
        unseen = prediction.away_from_data(draws, shapes, observed, x, level)
        fit = self.predict(X)
        # The curve's error and the new row's are independent, so their squares add.
        lower = fit - np.hypot(below, unseen)
        upper = fit + np.hypot(above, unseen)
        bounds = prediction.bounds_obeyed(shapes, observed, self.y_)
        return bands.within_bounds(lower, x, bounds), bands.within_bounds(upper, x, bounds)

    def _prediction_errors(self: Any, seed: int) -> tuple[np.ndarray, np.ndarray]:
        """Give the positions of some rows, and the error of a fit without each of them."""
        n = self.n_rows_
        if n >= _ROWS_WITHOUT_REFITS * self.df_:
            leverage = self.df_ / n
            return np.arange(n), (self.y_ - self.predict(self.x_)) / (1 - leverage)
        errors = np.full(n, np.nan)
        for held_out in prediction.folds(self.x_, seed):
            kept = np.delete(np.arange(n), held_out)
            refit = quiet_fit(
                unfitted_copy(self), self.x_[kept], self.y_[kept], self.weights_[kept]
            )
            errors[held_out] = self.y_[held_out] - refit.predict(self.x_[held_out])
        rows = np.flatnonzero(~np.isnan(errors))
        return rows, errors[rows]


def quiet_fit(model: Any, x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> Any:
    """Fit without the warning of a poor curve, which is not for fits that the user never sees."""
    with warnings.catch_warnings(action="ignore", category=SelectionWarning):
        return model.fit(x, y, weights)


def _new_weights(sample_weight: ArrayLike | None, count: int) -> np.ndarray | None:
    if sample_weight is None:
        return None
    weights = as_vector(sample_weight, "sample_weight")
    if weights.size not in (1, count):
        raise ValueError(
            f"x and sample_weight have unequal lengths: {count} and {weights.size} values"
        )
    if (weights <= 0).any():
        raise ValueError(f"sample_weight is not positive at position {np.argmax(weights <= 0)}")
    return weights
