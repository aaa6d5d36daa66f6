"""Quantile smoothing splines (Koenker, Ng & Portnoy 1994; Koenker & Ng 1991)."""

from typing import Any

from shapesplines.methods import settings
from shapesplines.methods.quantile_base import Design, QuantileEstimator
from shapesplines.methods.registry import registered
from shapesplines.programs.quantile import QuantileProgram
from shapesplines.sample import Sample
from shapesplines.selection.search import Search
from shapesplines.selection.sic import choose_lam
from shapesplines.shapes import Constraint, Shape
from shapesplines.splines.knots import stretched_mesh
from shapesplines.splines.penalties import LINEAR_PENALTIES
from shapesplines.splines.space import Space


@registered("quantile")
class QuantileSpline(QuantileEstimator):
    """The quantile smoothing spline, with a knot at every distinct x.

    Minimises ``sum(w * 2 * r * (tau - (r < 0))) + lam * P(g)`` with ``r = y - g(x)`` (Koenker, Ng &
    Portnoy 1994, equation 2.3). The factor 2 makes lam that of their figures and of R's ``rqss``.

    Parameters
    ----------
    tau : float or ascending list of float, default 0.5
        Several levels are fitted jointly, so that no two curves cross anywhere. That is not in
        the paper.
    shape : str, constraint, or list of these, optional
    lam : float, "sic", or a list with one of these for each level, default "sic"
        "sic" minimises ``log(mean loss) + p log(n) / (2 n)``, where p counts the interpolated
        points that it takes to fix the curve: over the exact path, or over a geometric grid if
        that path is long. ``docs/methods.md`` gives the corrections for plateaus and for fits
        near interpolation.
    penalty : {"tv", "linf", "1991"}, default "tv"
        P is the total variation of g', for a linear spline, or ``max |g''|``, for a quadratic one.
        "1991" is historical: the quadratic spline of Koenker & Ng (1991), with half the integral
        of ``|g''|`` as in their code. The 1994 paper withdraws the claim that it is optimal.
    solver : {"auto", "clarabel"}, default "auto"
        For the final fit. The search for lam always starts on the compiled path.
    lam_grid : array-like, optional
        The values of lam for "sic" to choose from.
    x_scale : {"linear", "log"}, default "linear"
        "log" fits a spline in log x, and allows zeros. Places stay in the units of x; slopes,
        curvature and lam refer to the natural logarithm. See ``docs/shapes.md``.

    Notes
    -----
    ``docs/methods.md`` lists the attributes of a fit.
    """

    def __init__(
        self,
        tau: Any = 0.5,
        shape: Shape = None,
        lam: Any = "sic",
        penalty: str = "tv",
        solver: str = "auto",
        lam_grid: Any = None,
        x_scale: str = "linear",
    ) -> None:
        self.tau = tau
        self.shape = shape
        self.lam = lam
        self.penalty = penalty
        self.solver = solver
        self.lam_grid = lam_grid
        self.x_scale = x_scale

    def _design(self, sample: Sample, shapes: tuple[Constraint, ...], tau: float) -> Design:
        degree, _ = LINEAR_PENALTIES[settings.one_of(self.penalty, "penalty", [*LINEAR_PENALTIES])]
        space = Space(stretched_mesh(sample.distinct, degree, sample.units, shapes), shapes)
        return Design(QuantileProgram(sample, space, self.penalty, (tau,)), sample.distinct)

    def _choose_lam(self, program: QuantileProgram) -> Search:
        return choose_lam(program, self._count(), settings.falling_grid(self.lam_grid))
