"""What every estimator does alike: check the data, keep the result, predict and report."""

import os
import warnings
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from shapesplines.errors import SelectionWarning
from shapesplines.estimator import Regressor, is_fitted, require_fitted
from shapesplines.methods import registry
from shapesplines.methods.fit import Fit
from shapesplines.methods.inverse import Inverse
from shapesplines.methods.settings import one_of, whole_number
from shapesplines.methods.turning import TurningSearch, as_trial
from shapesplines.methods.uncertainty import Uncertainty
from shapesplines.sample import Sample, as_vector, column_name
from shapesplines.scales import LINEAR, Scale, scale_of
from shapesplines.selection.diagnosis import diagnose
from shapesplines.shapes import Constraint, Integral, Shape, parse_shape, turning, without_place
from shapesplines.solvers.dispatch import SOLVERS


class SplineEstimator(Inverse, Uncertainty, Regressor):
    """A scikit-learn regressor of one variable whose fit is a spline.

    Attributes
    ----------
    spline_ : scipy.interpolate.PPoly
        The curve on the whole line. Its outer pieces are the continuation beyond the data.
        With ``x_scale="log"`` it is a function of ``axis_.to_axis(x)``, which is log x.
    axis_ : shapesplines.scales.Scale
        The axis on which the spline was fitted.
    knots_ : ndarray
        The knots of the splines over which the objective was minimised.
    lam_, objective_, loss_, penalty_ : float
        ``objective_ = loss_ + lam_ * penalty_``, in the units of the data. The curve minimises it,
        unless it is the average that `SCSS` gives by default, or a `SmoothQuantile`.
    df_ : float
        The effective number of parameters.
    gap_, violation_ : float
        The relative duality gap, and the worst violation of a shape relative to the data's
        scale. A fit is returned only if both are at most 1e-7.
    active_constraints_ : tuple
        The constraints whose limit the curve reaches.
    turning_point_ : float, ndarray or None
        The x of the peak, trough or inflection, if the shape has one to fit; an entry for each
        of several levels.
    selection_ : Selection or None
        The values of lam, or numbers of knots, that were tried, with their scores.
    solver_ : str
        The algorithm that gave the curve.
    x_, y_, weights_ : ndarray
        The rows of positive weight, sorted by x.
    """

    shape: Shape
    solver: str = "auto"
    x_scale: str = "linear"
    axis_: Scale = LINEAR
    turning_point_: Any = None
    #: Whether x counts days since 1970; the command sets this when it has read dates.
    x_is_date_: bool = False

    def _levels(self) -> tuple[float, ...]:
        """Give the quantile levels that the curves estimate; none for a mean."""
        return ()

    def _penalised_derivative(self) -> int:
        return 2

    def _holds_data(self) -> bool:
        """Tell a fit from one that was loaded, which has only its curve and its results."""
        return is_fitted(self, "x_")

    def _fit(self, sample: Sample, shapes: tuple[Constraint, ...]) -> Fit:
        raise NotImplementedError

    def _pinned(self, lam: Any, knots: np.ndarray) -> dict[str, Any]:
        """Give the parameters that repeat a fit's choices of smoothing."""
        return {"lam": lam}

    def _fit_with_doubts(self, sample: Sample, shapes: tuple[Constraint, ...]) -> Fit:
        """Fit, and keep the warnings about the smoothing, so that they can be given as one."""
        with warnings.catch_warnings(
            record=True, action="always", category=SelectionWarning
        ) as caught:
            fit = self._fit(sample, shapes)
        doubts = []
        for warning in caught or ():
            if issubclass(warning.category, SelectionWarning):
                doubts.append(str(warning.message))
            else:
                warnings.warn(warning.message, stacklevel=3)
        return fit._replace(doubts=tuple(dict.fromkeys(doubts)))

    def _checked(
        self, x: ArrayLike, y: ArrayLike, weights: ArrayLike | None
    ) -> tuple[Sample, tuple[Constraint, ...]]:
        """Give the rows and the constraints, both on the axis that `x_scale` names."""
        one_of(self.solver, "solver", SOLVERS)
        shapes = parse_shape(self.shape)
        sample = Sample.checked(x, y, weights)
        scale = scale_of(self.x_scale, sample.distinct, shapes)
        sample = sample.on(scale)
        ends = sample.x.item(0), sample.x.item(-1)
        return sample, tuple(
            shape.restated(on=shape.between(*ends)) if isinstance(shape, Integral) else shape
            for shape in scale.shapes_on_axis(shapes)
        )

    def _on_axis(self, X: ArrayLike) -> np.ndarray:
        """Check a user's values of x, and give the positions at which `spline_` takes them."""
        return self.axis_.to_axis(as_vector(X, "x"))

    def _shapes_on_axis(self) -> tuple[Constraint, ...]:
        return self.axis_.shapes_on_axis(parse_shape(self.shape))

    def _known_shapes(self) -> tuple[Constraint, ...]:
        """Give the constraints, on the axis, that hold whatever the data; bands rest on these."""
        return without_place(self._checked(self.x_, self.y_, self.weights_)[1])

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Minimise the method's objective.

        Parameters
        ----------
        X : array-like of shape (n,) or (n, 1)
            In any order, with ties or without.
        y : array-like of shape (n,)
        sample_weight : array-like of shape (n,), optional
            Non-negative. At fixed lam and knots, a weight of k counts a row k times, except in
            `SmoothQuantile`, whose weights are relative.

        Raises
        ------
        ValueError
            For bad data or parameters, and for constraints that contradict one another.
        ConvergenceError
            If no solver reaches the optimum.

        Warns
        -----
        SelectionWarning
            If the smoothing was automatic, and the curve misses a long run of the data or swings
            far outside them. A method's own doubts about its choice join the same warning.
        """
        sample, shapes = self._checked(X, y, sample_weight)
        turn = turning(shapes)
        if turn is None:
            fit = self._fit_with_doubts(sample, shapes)
            space = fit.space
        else:
            fit = TurningSearch(self, sample, without_place(shapes), turn).fit()
            space = replace(fit.space, shapes=(*fit.space.shapes, turn))
        z = fit.solution.z
        curve, violation = space.certified_curve(z)
        self.turning_point_ = None
        if turn is not None:
            places = sample.scale.from_axis(as_trial(fit).places(turn))
            self.turning_point_ = places if np.ndim(fit.lam) else places.item()
        self.spline_ = curve
        self.axis_ = sample.scale
        self.knots_ = sample.scale.from_axis(fit.knots)
        if np.ndim(fit.lam) and fit.space.curves == 1:  # A list of one level still gives a column.
            self.spline_.c = self.spline_.c[..., None]
        self.lam_ = fit.lam
        self.loss_ = fit.loss
        self.penalty_ = fit.penalty
        self.df_ = fit.df
        self.objective_ = fit.objective
        self.gap_ = float(fit.solution.gap)
        self.solver_ = fit.solution.solver
        self.violation_ = violation
        active = fit.space.active(z)
        self.active_constraints_ = tuple(dict.fromkeys(shape.stated for shape in active))
        self.selection_ = fit.selection
        self.x_ = sample.scale.from_axis(sample.x)
        self.y_ = sample.y
        self.weights_ = sample.weights
        self.n_rows_ = len(sample)
        self.x_name_ = column_name(X)
        self.y_name_ = column_name(y)
        self.n_features_in_ = 1
        vars(self).update(fit.extras)
        fault = self._fault(sample, active)
        doubts = [fault, *fit.doubts] if fault else fit.doubts
        if doubts:
            message = ". Also, ".join(doubt.removesuffix(".") for doubt in doubts)
            warnings.warn(message, SelectionWarning, stacklevel=2)
        return self

    def _fault(self, sample: Sample, active: tuple[Constraint, ...]) -> str | None:
        """Say what is wrong with an automatically smoothed curve, if anything is."""
        # A loss of the user's own has no known df, and nothing is known of its residuals either.
        if self.selection_ is None or np.isnan(self.df_).all():
            return None
        taus = self._levels() or None
        remedies = []
        if "n_knots" in self._defaults() and len(self.knots_) < sample.distinct.size:
            remedies.append(f"more knots than these {len(self.knots_)} (n_knots)")
        if self.selection_.parameter == "lam":
            remedies.append(f"a lam below {self.selection_.chosen:.3g}")
        more_detail = "try " + (" or ".join(remedies) or "another method")
        return diagnose(sample, self.spline_, taus, active, more_detail)

    def predict(self, X: ArrayLike, nu: int = 0) -> np.ndarray:
        """Evaluate the curve, or its derivative of order `nu`; a column for each of many taus.

        With ``x_scale="log"``, derivatives are with respect to the natural logarithm of x.
        """
        require_fitted(self)
        return self.spline_(self._on_axis(X), whole_number(nu, "nu", 0))

    def _require_data(self) -> None:
        require_fitted(self)
        if not self._holds_data():
            raise ValueError("a loaded fit does not hold its data; fit it again first")

    def summary(self) -> str:
        """Describe the fit in a few lines."""
        from shapesplines.output.summary import summarise

        return summarise(self)

    def plot(self, ax: Any = None, nu: int = 0, **options: Any) -> Any:
        """Draw the curve over the data, or its derivative `nu`; return the matplotlib Axes.

        The `options` are those of `shapesplines.plots.fits.plot_fit`, such as
        ``band="pointwise"``, ``data=False`` and `label`.
        """
        from shapesplines.plots.fits import plot_fit

        return plot_fit(self, ax, nu, **options)

    def plot_selection(self, ax: Any = None) -> Any:
        """Draw the criterion by which lam or the knots were chosen; return the Axes."""
        from shapesplines.plots.fits import plot_selection

        return plot_selection(self, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit as JSON, which `shapesplines.load` reads."""
        registry.save(self, path)
