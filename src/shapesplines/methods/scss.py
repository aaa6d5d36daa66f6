"""Shape-constrained smoothing splines (Chan, Tsui, Wei, Zhang & Deng 2020)."""

from typing import Any

import numpy as np

from shapesplines.methods import settings
from shapesplines.methods.base import Fit
from shapesplines.methods.least_squares import LeastSquaresSpline
from shapesplines.methods.registry import registered
from shapesplines.programs.conflicts import conflicts_named
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.programs.refinement import refine
from shapesplines.sample import Sample
from shapesplines.selection import Selection
from shapesplines.selection.automatic import averaged
from shapesplines.selection.knot_growth import with_enough_knots
from shapesplines.shapes import Constraint, Shape
from shapesplines.splines.knots import natural_mesh, quantile_knots
from shapesplines.splines.space import Space

# Up to here a knot at every x takes milliseconds. Beyond, the number of knots starts at
# `_FIRST_KNOTS` and grows with this power of the number of x values, as a smooth curve's df does.
_ALL_KNOTS_UP_TO = 200
_FIRST_KNOTS = 40
_KNOT_POWER = 0.15


@registered("scss")
class SCSS(LeastSquaresSpline):
    """The smoothing spline that is exactly optimal among natural cubic splines of a shape.

    For a given lam, minimises ``sum(w * (y - g(x))**2) + lam * integral(g''**2)`` (Chan et al.
    2020, equation 1a) under conditions that are both necessary and sufficient for the shapes (their
    Theorems 3.1 and 3.2). With no shape it is the ordinary smoothing spline.

    Parameters
    ----------
    shape : str, constraint, or list of these, optional
    lam : float, "auto", "cv" or "gcv", default "auto"
        "cv" is the paper's k-fold cross-validation. "auto" is not in the paper: it averages over
        many kinds and degrees of smoothness, and gives the spline of the shape nearest to that
        average. `lam_` is then that of the smoothing spline most like the average. With `refine`
        or `lam_grid`, the curve is the fit at `lam_`, and `summary` tells which it is.
        ``docs/methods.md`` describes all three rules.
    n_knots : int or "all", optional
        A number gives the low-rank form of section 4.1, on quantiles of the distinct x. The
        default is "all" up to 200 distinct x, and about ``40 (n / 200)**0.15`` beyond. When
        lam is chosen by a rule, the default adds knots wherever the residuals show a lack of them.
        With "auto" it also adds knots between a few x values, if the shape needs them.
    solver : {"auto", "clarabel"}, default "auto"
        For the final fit. The search for lam always starts on the compiled path.
    refine : bool, default False
        Minimise over all functions of the shape, not only natural splines, by adding knots
        where constraints bind. This is not in the paper. `n_knots` then defaults to "all".
    lam_grid : array-like, optional
        The values of lam to choose from. The default follows the spacing of x.
    folds, seed : int, default 10 and 0
        The number of folds for "cv", and the seed that assigns rows to them.
    x_scale : {"linear", "log"}, default "linear"
        "log" fits a spline in log x, and allows zeros. Places stay in the units of x; slopes,
        curvature and lam refer to the natural logarithm. See ``docs/shapes.md``.

    Notes
    -----
    ``docs/methods.md`` lists the attributes of a fit.

    Examples
    --------
    >>> SCSS("increasing", lam=0.1).fit([1, 2, 3, 4], [1, 3, 2, 4]).predict([2.5]).round(2)
    array([2.5])
    """

    def __init__(
        self,
        shape: Shape = None,
        lam: float | str = "auto",
        n_knots: int | str | None = None,
        solver: str = "auto",
        refine: bool = False,
        lam_grid: Any = None,
        folds: int = 10,
        seed: int = 0,
        x_scale: str = "linear",
    ) -> None:
        self.shape = shape
        self.lam = lam
        self.n_knots = n_knots
        self.solver = solver
        self.refine = refine
        self.lam_grid = lam_grid
        self.folds = folds
        self.seed = seed
        self.x_scale = x_scale

    def _fit(self, sample: Sample, shapes: tuple[Constraint, ...]) -> Fit:
        knots = self._knots(sample.distinct)
        program = LeastSquares(sample, Space(natural_mesh(knots, 2, sample.units, shapes), shapes))
        if self.n_knots is None and isinstance(self.lam, str) and knots.size < sample.distinct.size:
            program = with_enough_knots(program, sample.distinct)
            knots = sample.within(program.space.mesh.knots)
        with conflicts_named(program.space):
            selection: Selection | None
            if self._averages():
                may_add_knots = self.n_knots is None
                space, solution, selection, df = averaged(program, self.solver, may_add_knots)
                if space is not program.space:
                    program = LeastSquares(sample, space)
                    knots = sample.within(program.space.mesh.knots)
                lam = selection.chosen
            else:
                lam, selection = self._choose_lam(program)
                if self.refine and shapes:
                    program, solution = refine(program, lam / program.lam_unit, self.solver)
                    knots = program.space.mesh.knots
                else:
                    solution = program.solve(lam / program.lam_unit, self.solver)
                df = program.degrees_of_freedom(solution)
        return Fit(program.space, solution, knots, lam, *program.parts(solution.z), df, selection)

    def _averages(self) -> bool:
        automatic = isinstance(self.lam, str) and self.lam == "auto"
        return automatic and self.lam_grid is None and not self.refine

    def _knots(self, distinct: np.ndarray) -> np.ndarray:
        if isinstance(self.n_knots, str):
            settings.one_of(self.n_knots, "n_knots, unless it is a number,", ("all",))
            return distinct
        if self.n_knots is not None:
            return quantile_knots(distinct, settings.knot_count(self.n_knots))
        if self.refine or distinct.size <= _ALL_KNOTS_UP_TO:
            return distinct
        growth = (distinct.size / _ALL_KNOTS_UP_TO) ** _KNOT_POWER
        return quantile_knots(distinct, min(_ALL_KNOTS_UP_TO, round(_FIRST_KNOTS * growth)))
