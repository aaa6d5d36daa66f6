"""The methods with which Chan et al. (2020, section 5) compare SCSS.

Their SS, the ordinary smoothing spline, is `SCSS` without a shape.
"""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression

from shapesplines.estimator import Regressor, require_fitted
from shapesplines.methods import settings
from shapesplines.methods.base import Fit, SplineEstimator
from shapesplines.programs.conflicts import conflicts_named
from shapesplines.programs.least_squares import residual_rows
from shapesplines.sample import Sample, as_vector
from shapesplines.scales import scale_of
from shapesplines.shapes import (
    Bounds,
    Constraint,
    Decreasing,
    Increasing,
    Point,
    Shape,
    Turning,
    parse_shape,
)
from shapesplines.sharing import shared
from shapesplines.solvers.dispatch import certified, quadratic_attempts
from shapesplines.solvers.problem import GAP_FLOOR, Problem, Solution
from shapesplines.solvers.quadratic.active_set import solve_once
from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch, decompose
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.knots import quantile_knots, stretched_mesh
from shapesplines.splines.layout import Layout
from shapesplines.splines.rows import Rows
from shapesplines.splines.space import Space

__all__ = ["Brunk", "ConstrainedBSpline", "RegressionSpline"]


class Brunk(Regressor):
    """Isotonic regression (Brunk 1955): minimise ``sum(w * (y - g(x))**2)`` over monotone g.

    The curve is a step function through the fitted values, and constant beyond the data.

    Parameters
    ----------
    shape : {"increasing", "decreasing"}, default "increasing"
    side : {"previous", "next"}, default "previous"
        Between two observed x, take the fitted value of the smaller or of the larger.
    x_scale : {"linear", "log"}, default "linear"
        The steps depend only on the order of x, so they are the same on both scales.
    """

    def __init__(
        self, shape: Shape = "increasing", side: str = "previous", x_scale: str = "linear"
    ) -> None:
        self.shape = shape
        self.side = side
        self.x_scale = x_scale

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Pool adjacent violators, after pooling tied x."""
        settings.one_of(self.side, "side", ("previous", "next"))
        shapes = parse_shape(self.shape)
        if shapes not in ((Increasing(),), (Decreasing(),)):
            raise ValueError(f"Brunk is increasing or decreasing, and cannot express {shapes!r}")
        sample = Sample.checked(X, y, sample_weight)
        self.axis_ = scale_of(self.x_scale, sample.distinct)
        means, weights = sample.means_at_each_x(sample.y)
        rising = shapes == (Increasing(),)
        self.knots_ = sample.distinct
        self.values_ = isotonic_regression(means, weights=weights, increasing=rising).x
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Evaluate the step function."""
        require_fitted(self, "values_")
        x = as_vector(X, "x")
        if self.side == "next":
            return self.values_[self.knots_[:-1].searchsorted(x, side="left")]
        return self.values_[self.knots_[1:].searchsorted(x, side="right")]


@shared
def uniform_knots(distinct: np.ndarray, count: int) -> np.ndarray:
    """Space knots equally; without a penalty, nothing determines a piece that holds no data."""
    knots = np.linspace(distinct[0], distinct[-1], count)
    observations, _ = np.histogram(distinct, knots)
    if not observations.all():
        empty = observations.argmin()
        raise ValueError(
            f"no observation lies between the uniform knots {knots[empty]:g} and "
            f"{knots[empty + 1]:g}; use fewer knots or knot_rule='quantile'"
        )
    return knots


@shared
def _decomposition(data: Rows, layout: Layout) -> DemmlerReinsch:
    """Decompose a loss that has no penalty."""
    return decompose(data, layout.basis().T, layout.dimension)


class RegressionSpline(SplineEstimator):
    """Meyer's (2008) regression spline: minimise ``sum(w * (y - g(x))**2)`` under exact shapes.

    It is quadratic if only slopes are constrained, and otherwise cubic.

    Parameters
    ----------
    shape : str, constraint, or list of these, optional
    n_knots : int, optional
        The number of knots, ends included; by default ``floor(n**0.2) + 3``.
    solver : {"auto", "clarabel"}, default "auto"
    knot_rule : {"quantile", "uniform"}, default "quantile"
        Knots at quantiles of the distinct x, or equally spaced from the least x to the greatest.
    x_scale : {"linear", "log"}, default "linear"
        "log" fits a spline in log x, and allows zeros. Places stay in the units of x; slopes,
        curvature and lam refer to the natural logarithm. See ``docs/shapes.md``.
    """

    def __init__(
        self,
        shape: Shape = None,
        n_knots: int | None = None,
        solver: str = "auto",
        knot_rule: str = "quantile",
        x_scale: str = "linear",
    ) -> None:
        self.shape = shape
        self.n_knots = n_knots
        self.solver = solver
        self.knot_rule = knot_rule
        self.x_scale = x_scale

    def _degree(self, shapes: tuple[Constraint, ...]) -> int:
        orders = {
            shape.nu if isinstance(shape, Bounds | Point | Turning) else 0 for shape in shapes
        }
        return 2 if orders == {1} else 3

    def _conditions(self, space: Space) -> Conditions:
        return space.conditions

    def _knots(self, sample: Sample) -> np.ndarray:
        count = int(len(sample) ** 0.2) + 3 if self.n_knots is None else self.n_knots
        count = settings.knot_count(count)
        if settings.one_of(self.knot_rule, "knot_rule", ("quantile", "uniform")) == "uniform":
            return uniform_knots(sample.distinct, count)
        return quantile_knots(sample.distinct, count)

    def _fit(self, sample: Sample, shapes: tuple[Constraint, ...]) -> Fit:
        knots = self._knots(sample)
        degree = self._degree(parse_shape(self.shape))
        space = Space(stretched_mesh(knots, degree, sample.units, shapes), shapes)
        layout = space.mesh.layout
        data = residual_rows(sample, space.mesh)
        conditions = self._conditions(space)
        decomposition = _decomposition(data, layout)
        problem = Problem(
            layout, conditions, GAP_FLOOR * len(sample), space.violation, squares=data
        )

        def fast() -> Solution:
            decomposition.require_resolved(sample.distinct.size, 0.0)
            return solve_once(decomposition, problem, conditions, 0.0)

        with conflicts_named(space):
            solution = certified(problem, quadratic_attempts(problem, fast), self.solver)
        loss = problem.objective(solution.z) * sample.units.weight * sample.units.y_scale**2
        df = solution.leverage.sum() if solution.leverage.size else layout.dimension
        return Fit(space, solution, knots, 0.0, loss, 0.0, float(df))


class ConstrainedBSpline(RegressionSpline):
    """A cubic regression spline whose derivatives' B-spline coefficients are bounded.

    For slopes that is sufficient for the shape but not necessary; for curvature it is both.
    The parameters are those of `RegressionSpline`.
    """

    def _degree(self, shapes: tuple[Constraint, ...]) -> int:
        return 3

    def _conditions(self, space: Space) -> Conditions:
        for shape in space.shapes:
            if not isinstance(shape, Bounds) or shape.nu not in (1, 2):
                raise ValueError(f"ConstrainedBSpline bounds slopes and curvature, not {shape!r}")
        exact = space.conditions
        # A quadratic spline's inner coefficients are its pieces' middle Bernstein coefficients.
        _, middle, _ = exact.segments.bernstein(2)
        return Conditions(Rows.stack([exact.inequalities, middle]))
