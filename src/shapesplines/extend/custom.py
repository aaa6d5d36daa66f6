"""The base class of an estimator whose loss is written in cvxpy."""

from typing import Any, NoReturn

import numpy as np

from shapesplines.extend.curve import Curve
from shapesplines.extend.program import CustomProgram
from shapesplines.methods import settings
from shapesplines.methods.base import Fit, SplineEstimator
from shapesplines.programs.conflicts import conflicts_named
from shapesplines.sample import Sample
from shapesplines.shapes import Constraint, Shape
from shapesplines.splines.knots import quantile_knots, stretched_mesh
from shapesplines.splines.space import Space


class CustomSpline(SplineEstimator):
    """A spline that minimises a convex loss of your own, under exact shapes.

    Minimises ``sum(w * loss(g(x), y)) + lam * penalty(g)``, in the units of the data. A subclass
    defines `loss`, and may replace `penalty`, `constraints`, `prepare` and the settings below.
    To make one of them a parameter, store it under the same name in ``__init__``.

    Parameters
    ----------
    shape : str, constraint, or list of these, optional
    lam : float or "cv", default "cv"
        "cv" minimises the estimator's own loss on held-out rows.
    x_scale : {"linear", "log"}, default "linear"
        "log" fits a spline in log x, and allows zeros. Places stay in the units of x; slopes,
        curvature and lam refer to the natural logarithm. See ``docs/shapes.md``.

    Attributes
    ----------
    degree : {1, 2, 3}, default 3
    n_knots : int or "all", default 40
        At quantiles of the distinct x, ends included.
    folds : int, default 5
        Fold k holds out rows k, k + folds, ... in the order of x.
    lam_grid : array-like, optional
        The values of lam for "cv" to choose from. The default follows the loss and the penalty.

    Notes
    -----
    ``docs/methods.md`` lists the attributes of a fit. Here `df_` is NaN.
    """

    degree: int = 3
    n_knots: int | str = 40
    folds: int = 5
    lam_grid: Any = None

    def __init__(
        self, shape: Shape = None, lam: float | str = "cv", x_scale: str = "linear"
    ) -> None:
        self.shape = shape
        self.lam = lam
        self.x_scale = x_scale

    def loss(self, fitted: Any, y: np.ndarray) -> Any:
        """Give the unweighted loss of each row, convex in the cvxpy expression `fitted`.

        The rows may be any part of the data. Divide residuals by a scale before a cvxpy function
        takes them, so that the solver sees numbers near 1 in any units.
        """
        raise NotImplementedError(f"{type(self).__name__} must define loss(self, fitted, y)")

    def penalty(self, g: Curve) -> Any:
        """Give the convex penalty; by default the integral of ``g''**2``."""
        return g.roughness()

    def constraints(self, g: Curve) -> list[Any]:
        """List cvxpy constraints that `shape` cannot express; by default none."""
        return []

    def prepare(self, x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> None:
        """Learn what the loss needs, such as a scale, from the rows of positive weight.

        It is called once in each fit, with the rows sorted by x.
        """

    def band(self, *arguments: Any, **options: Any) -> NoReturn:
        """Refuse: the bands are for means and quantiles, and this loss may estimate neither."""
        raise NotImplementedError(f"there are no bands for the loss of a {type(self).__name__}")

    def _fit(self, sample: Sample, shapes: tuple[Constraint, ...]) -> Fit:
        lam = settings.lam_or_rule(self.lam, ("cv",))
        selection = None
        degree = settings.one_of(self.degree, "degree", (1, 2, 3))
        knots = sample.distinct
        if self.n_knots != "all":
            count = settings.knot_count(self.n_knots, "n_knots, unless it is 'all',")
            knots = quantile_knots(knots, count)
        x = sample.scale.from_axis(sample.x)
        self.prepare(x.copy(), sample.y.copy(), sample.weights.copy())
        space = Space(stretched_mesh(knots, degree, sample.units, shapes), shapes)
        program = CustomProgram(sample, space, self.loss, self.penalty, self.constraints)
        with conflicts_named(space):
            if isinstance(lam, str):
                folds = settings.whole_number(self.folds, "folds", 2)
                selection = program.cross_validate(settings.falling_grid(self.lam_grid), folds)
                lam = selection.chosen
            solution = program.solve(lam)
        return Fit(space, solution, knots, lam, *program.parts(solution.z), np.nan, selection)
