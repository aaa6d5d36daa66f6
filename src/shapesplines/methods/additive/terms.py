"""The fitted terms of an additive model, on the scale of the link and in the user's units."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly
from scipy.special import ndtri, stdtrit

from shapesplines.methods.additive import columns
from shapesplines.methods.settings import whole_number
from shapesplines.programs.additive.blocks import Block
from shapesplines.scales import Scale
from shapesplines.shapes import Constraint


class Evidence(NamedTuple):
    """What a term keeps of the data for its band and its plot; a saved fit has none of it."""

    block: Block
    #: Of the intercept of the centred terms, and of the block's coefficients, times y's scale.
    covariance: np.ndarray
    #: Of the t law of the standardised errors; infinite if the dispersion is known.
    residual_df: float
    x: np.ndarray
    residuals: np.ndarray


def half_width(matrix: np.ndarray, covariance: np.ndarray, level: Any, df: float) -> np.ndarray:
    """Give the margin of a pointwise interval for ``matrix @ b``."""
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise ValueError(f"level must lie strictly between 0 and 1, not {level!r}")
    share = (1 + float(level)) / 2
    point = ndtri(share) if np.isinf(df) else stdtrit(df, share)
    return point * np.sqrt(np.maximum((matrix @ covariance * matrix).sum(axis=1), 0.0))


@dataclass(kw_only=True, eq=False)
class FittedTerm(ABC):
    """One term of a fit, with its effective degrees of freedom `df_`."""

    kind: ClassVar[str]

    name: Hashable
    df_: float
    evidence: Evidence | None = field(default=None, repr=False)

    @abstractmethod
    def predict(self, x: ArrayLike) -> np.ndarray:
        """Give the term's contribution to the linear predictor."""

    @abstractmethod
    def matrix(self, x: ArrayLike) -> np.ndarray:
        """Give the term's columns of the model matrix."""

    def band(self, x: ArrayLike, level: float = 0.95) -> tuple[np.ndarray, np.ndarray]:
        """Give the lower and upper limits of a pointwise confidence band for the term."""
        evidence = self.require_evidence()
        margin = half_width(self._band_matrix(x), evidence.covariance, level, evidence.residual_df)
        fit = self.predict(x)
        return fit - margin, fit + margin

    def _band_matrix(self, x: ArrayLike) -> np.ndarray:
        return np.insert(self.matrix(x), 0, 0.0, axis=1)

    def require_evidence(self) -> Evidence:
        """Give what the term keeps of the data, unless the fit was loaded."""
        if self.evidence is None:
            raise ValueError("a loaded fit does not hold its data; fit it again first")
        return self.evidence

    @property
    def _label(self) -> str:
        return f"column {self.name!r}"


@dataclass(kw_only=True, eq=False)
class LinearTerm(FittedTerm):
    """``coef_ * x``, which is not centred."""

    kind = "linear"

    coef_: float
    standard_error_: float

    def predict(self, x: ArrayLike) -> np.ndarray:
        return self.coef_ * columns.numbers(x, self._label)

    def matrix(self, x: ArrayLike) -> np.ndarray:
        return self.require_evidence().block.matrix(columns.numbers(x, self._label))

    def _band_matrix(self, x: ArrayLike) -> np.ndarray:
        return super()._band_matrix(x) - super()._band_matrix([0.0])


@dataclass(kw_only=True, eq=False)
class FactorTerm(FittedTerm):
    """The effect `coef_` of each of the `levels_`, as a difference from the first."""

    kind = "factor"

    levels_: list[columns.Level]
    coef_: np.ndarray
    standard_error_: np.ndarray

    def predict(self, x: ArrayLike) -> np.ndarray:
        return self.coef_[columns.codes_of(x, self.levels_, self._label)]

    def matrix(self, x: ArrayLike) -> np.ndarray:
        return self.require_evidence().block.matrix(columns.codes_of(x, self.levels_, self._label))


@dataclass(kw_only=True, eq=False)
class SmoothTerm(FittedTerm):
    """A centred spline. `spline_` is a function of the axis of `axis_`, on the whole line."""

    kind = "smooth"

    spline_: PPoly = field(repr=False)
    axis_: Scale
    knots_: np.ndarray = field(repr=False)
    lam_: float
    penalty_: float
    active_constraints_: tuple[Constraint, ...]
    #: The place of the peak, trough or inflection, if the shape has one.
    turning_point_: float | None

    def predict(self, x: ArrayLike, nu: int = 0) -> np.ndarray:
        """Give the term's contribution to the linear predictor, or its derivative of order `nu`."""
        return self.spline_(self._on_axis(x), whole_number(nu, "nu", 0))

    def matrix(self, x: ArrayLike) -> np.ndarray:
        return self.require_evidence().block.matrix(self._on_axis(x))

    def _band_matrix(self, x: ArrayLike) -> np.ndarray:
        # Without the intercept's error, the band of a near line would close where it crosses zero
        # (Marra & Wood 2012).
        return np.insert(self.matrix(x), 0, 1.0, axis=1)

    def _on_axis(self, x: ArrayLike) -> np.ndarray:
        values = columns.numbers(x, self._label)
        try:
            return self.axis_.to_axis(values)
        except ValueError as error:
            raise ValueError(f"{self._label}: {error}") from None
