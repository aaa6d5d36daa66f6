"""Additive and partially linear models under shape constraints."""

import os
from collections.abc import Hashable, Mapping
from dataclasses import fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from shapesplines.estimator import Regressor, require_fitted
from shapesplines.losses.families import FAMILIES
from shapesplines.methods import settings
from shapesplines.methods.additive import building, results, saving, summary
from shapesplines.methods.additive.columns import Columns, listing
from shapesplines.methods.additive.diagnosis import warn_of_poor_fit
from shapesplines.methods.additive.fitting import fit_terms
from shapesplines.methods.additive.specification import Smooth, Term, checked_terms
from shapesplines.methods.additive.terms import FittedTerm, SmoothTerm, half_width
from shapesplines.sample import as_vector, column_name
from shapesplines.solvers.dispatch import SOLVERS

_SCALES = ("response", "link")
# The model matrix of a band is formed for so many rows at a time.
_ROWS_AT_ONCE = 10_000


class AdditiveSpline(Regressor):
    """A sum of shaped splines, linear terms and factors, for a mean or a quantile.

    With ``eta = offset + intercept + f_1(x_1) + ... + f_m(x_m)``, it minimises ::

        sum(w * loss(y, eta)) + sum(lam_j * penalty(f_j))

    over terms that have their shapes everywhere, also beyond the data. The loss is the family's
    deviance, or twice the check loss (Chan et al. 2020, section 7; Koenker, Ng & Portnoy 1994,
    section 2.3). See ``docs/additive-models.md``.

    Parameters
    ----------
    terms : dict, optional
        `Smooth`, "linear" or "factor" for each column that is used, by its name or its position.
        By default columns of labels are factors, and the others are free smooth terms. In a
        search, a term is ``terms__age``, and one of its settings is ``terms__age__lam``.
    family : {"gaussian", "binomial", "poisson", "gamma"}, default "gaussian"
        The links are the identity, the logit, and for the last two the logarithm.
    tau : float, optional
        Fit this quantile. The check loss is smoothed, unless the terms have ``penalty="tv"``.
    solver : {"auto", "clarabel"}, default "auto"

    Attributes
    ----------
    terms_ : dict
        The fitted terms. Each has `predict`, `band` and `df_`. A smooth term also has `spline_`,
        `knots_`, `lam_` and `penalty_`, and the others have `coef_` and `standard_error_`.
    intercept_, intercept_error_ : float
        The intercept and its standard error, with linear terms at zero and factors at their first
        level.
    objective_, loss_, df_, dispersion_ : float
        A quantile has no dispersion, and NaN stands for it.
    gap_, violation_ : float
        The relative gap to the optimum, and the worst violation of a shape; both at most 1e-7.
    smoothed_loss_, loss_weights_
        For a smoothed quantile, the loss that was minimised, with its `tau` and its `bandwidth`
        for each row of positive weight, and those rows' weights in it. Otherwise None.
    """

    def __init__(
        self,
        terms: Mapping[Any, Term] | None = None,
        family: str = "gaussian",
        tau: float | None = None,
        solver: str = "auto",
    ) -> None:
        self.terms = terms
        self.family = family
        self.tau = tau
        self.solver = solver

    def fit(
        self,
        X: Any,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        """Choose the smoothing that is not given, and minimise the objective.

        Parameters
        ----------
        X : DataFrame, mapping of columns, or array-like of shape (n, m)
        y : array-like of shape (n,)
            For the binomial family, 0 and 1, or proportions.
        sample_weight : array-like of shape (n,), optional
            Multiplies each row's loss. For proportions, the numbers of trials.
        offset : array-like of shape (n,), optional
            A known part of the linear predictor, such as the logarithm of an exposure.

        Raises
        ------
        ValueError
            For bad data or settings, collinear terms, separation and contradictory shapes.
        ConvergenceError
            If no solver reaches the optimum.
        """
        family = FAMILIES[settings.one_of(self.family, "family", tuple(FAMILIES))]
        settings.one_of(self.solver, "solver", SOLVERS)
        tau = self._level()
        terms = None if self.terms is None else checked_terms(self.terms)
        columns = Columns(X, single=terms is not None and len(terms) == 1)
        response = building.Response.checked(y, sample_weight, offset, self.family)
        terms = terms or building.default_terms(columns, response)
        positions = [columns.position(key) for key in terms]
        built = [
            building.build(key, term, columns[position], response)
            for (key, term), position in zip(terms.items(), positions, strict=True)
        ]
        fit = fit_terms(built, response, family, tau, self.solver)

        y_scale = response.units.y_scale
        df = float(fit.uncertainty.df.sum())
        residual_df = np.inf if family.known_dispersion else response.y.size - df
        fitted, self.violation_ = results.fitted_terms(built, fit, y_scale, residual_df)
        self.terms_: dict[Hashable, FittedTerm] = {term.name: term for term in fitted}
        self.intercept_, self.intercept_error_ = results.intercept(fit, response.units)
        self.loss_ = fit.loss
        self.objective_ = float(fit.loss + fit.lams @ fit.penalties)
        self.df_ = df
        self.dispersion_ = y_scale**2 * fit.uncertainty.dispersion if tau is None else np.nan
        self.gap_ = float(fit.solution.gap)
        self.solver_ = fit.solution.solver
        self.smoothed_loss_ = None
        self.loss_weights_ = None
        if fit.smoothed is not None:
            loss, self.loss_weights_ = fit.smoothed
            self.smoothed_loss_ = replace(loss, bandwidth=y_scale * loss.bandwidth)
        self.n_rows_ = response.y.size
        self.n_features_in_ = columns.width
        self.columns_ = columns.names
        self.positions_ = positions
        self.y_name_ = column_name(y)
        self.has_offset_ = offset is not None
        self._covariance = y_scale**2 * fit.uncertainty.covariance
        for term, stated in zip(fitted, terms.values(), strict=True):
            automatic = isinstance(stated, Smooth) and isinstance(stated.lam, str)
            if isinstance(term, SmoothTerm) and automatic and family.link == "identity":
                warn_of_poor_fit(term, response.weights, tau)
        return self

    def _level(self) -> float | None:
        if self.tau is None:
            return None
        if self.family != "gaussian":
            raise ValueError(f"give tau or family={self.family!r}, not both")
        if np.ndim(self.tau):
            raise ValueError(f"tau must be one number, not {self.tau!r}; fit a model for each")
        return settings.levels(self.tau)[0]

    @property
    def feature_names_in_(self) -> np.ndarray:
        """The names of the columns of X, if they were all text."""
        names = vars(self).get("columns_")
        if names is None or not all(isinstance(name, str) for name in names):
            raise AttributeError("the model was not fitted to named columns")
        return np.array(names, dtype=object)

    def predict(
        self, X: Any, scale: str = "response", offset: ArrayLike | None = None
    ) -> np.ndarray:
        """Give the mean or the quantile, or with ``scale="link"`` the linear predictor.

        Columns are found by name if both X and the fitted data have names, and else by position.
        Without `offset` it is zero, which for counts gives the rate for a unit of exposure.
        """
        return self._on_scale(self._linear_predictor(self._values(X), offset), scale)

    def band(
        self,
        X: Any,
        level: float = 0.95,
        scale: str = "response",
        offset: ArrayLike | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Give the lower and upper limits of a pointwise confidence interval for `predict`."""
        values = [np.asarray(column) for column in self._values(X)]
        terms = list(self.terms_.values())
        df = terms[0].require_evidence().residual_df
        fit = self._linear_predictor(values, offset)
        margin = np.empty(fit.size)
        for start in range(0, fit.size, _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            parts = [term.matrix(x[rows]) for term, x in zip(terms, values, strict=True)]
            matrix = np.insert(np.hstack(parts), 0, 1.0, axis=1)
            margin[rows] = half_width(matrix, self._covariance, level, df)
        return self._on_scale(fit - margin, scale), self._on_scale(fit + margin, scale)

    def _values(self, X: Any) -> list[Any]:
        """Pick out each term's column."""
        require_fitted(self, "terms_")
        columns = Columns(X, single=self.terms is not None and len(self.terms_) == 1)
        if columns.names is not None and self.columns_ is not None:
            return [columns[columns.position(self.columns_[j])] for j in self.positions_]
        if columns.width != self.n_features_in_:
            raise ValueError(
                f"X has {columns.width} features, but AdditiveSpline is expecting "
                f"{self.n_features_in_} features as input"
            )
        return [columns[j] for j in self.positions_]

    def _linear_predictor(self, values: list[Any], offset: ArrayLike | None) -> np.ndarray:
        parts = [term.predict(x) for term, x in zip(self.terms_.values(), values, strict=True)]
        if offset is not None:
            parts.append(as_vector(offset, "offset"))
        if len({part.size for part in parts}) > 1:
            raise ValueError("the columns of X and the offset have unequal lengths")
        return self.intercept_ + np.sum(parts, axis=0)

    def _on_scale(self, linear: np.ndarray, scale: str) -> np.ndarray:
        if settings.one_of(scale, "scale", _SCALES) == "link":
            return linear
        return FAMILIES[self.family].mean(linear)

    def summary(self) -> str:
        """Describe the fit: coefficients, standard errors, and each term's degrees of freedom."""
        require_fitted(self, "terms_")
        return summary.summarise(self)

    def plot(
        self, axes: Any = None, level: float | None = 0.95, residuals: bool = True
    ) -> np.ndarray:
        """Draw each term with its band and partial residuals; return an Axes for each.

        Parameters
        ----------
        axes : sequence of Axes, optional
            One for each term.
        level : float or None, default 0.95
            Of the pointwise bands; None leaves them out.
        residuals : bool, default True
            Whether to draw the term plus each row's working residual.
        """
        from shapesplines.methods.additive.plotting import plot_terms

        require_fitted(self, "terms_")
        return plot_terms(self, axes, level, residuals)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit as JSON, which `shapesplines.load` reads."""
        require_fitted(self, "terms_")
        saving.write(self, path)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Give the constructor's arguments and, if `deep`, each term and its settings."""
        parameters = super().get_params()
        if deep and isinstance(self.terms, Mapping):
            for key, term in self.terms.items():
                parameters[f"terms__{key}"] = term
                for field in fields(term) if isinstance(term, Smooth) else ():
                    parameters[f"terms__{key}__{field.name}"] = getattr(term, field.name)
        return parameters

    def set_params(self, **parameters: Any) -> Self:
        """Change arguments, terms or their settings; the caller's dictionary is left alone."""
        nested = sorted((name for name in parameters if name.startswith("terms__")), key=len)
        super().set_params(**{k: v for k, v in parameters.items() if k not in nested})
        for name in nested:
            if name not in self.get_params():
                valid = listing([*self.get_params()])
                raise ValueError(f"AdditiveSpline has no parameter {name!r}, only {valid}")
            terms: dict[Any, Any] = dict(self.terms or {})
            keys = {f"terms__{key}": key for key in terms}
            if name in keys:
                terms[keys[name]] = parameters[name]
            else:
                owner, _, setting = name.rpartition("__")
                terms[keys[owner]] = replace(terms[keys[owner]], **{setting: parameters[name]})
            self.terms = terms
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.one_d_array = False
        tags.target_tags.positive_only = self.family != "gaussian"
        return tags
