"""Smooth quantile curves of a shape. The method is this package's own; see docs/quantiles.md."""

from dataclasses import replace
from typing import Any

import numpy as np

from shapesplines.inference.posterior import Draws, draw_curves
from shapesplines.losses.check import CheckLoss
from shapesplines.methods import settings
from shapesplines.methods.base import Fit
from shapesplines.methods.quantile_base import LevelsEstimator
from shapesplines.methods.registry import registered
from shapesplines.methods.scss import SCSS
from shapesplines.methods.uncertainty import quiet_fit
from shapesplines.programs.conflicts import conflicts_named
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.sample import Sample
from shapesplines.selection.quantiles.centre import Smoothed, find_centre
from shapesplines.selection.quantiles.corners import holds_before_cutting
from shapesplines.selection.quantiles.levels import fit_level
from shapesplines.selection.quantiles.limits import Limits, uncensored
from shapesplines.selection.quantiles.shaping import Shaper
from shapesplines.selection.quantiles.weights import nearby_weights
from shapesplines.shapes import Constraint, Shape
from shapesplines.splines.knots import natural_mesh
from shapesplines.splines.space import Space


@registered("smooth-quantile")
class SmoothQuantile(LevelsEstimator):
    """Smooth quantile curves of a shape, which never cross. This is the default for quantiles.

    Each curve is a robust centre, plus a multiple of the spread of the noise, plus a departure
    that is kept only if the data call for it. The centre and the departure are fitted to the check
    loss smoothed by a normal kernel (Fernandes, Guerre & Horta 2021). The result is the set of
    ordered natural cubic splines with the shapes that is nearest to those curves. The method is in
    none of the papers; ``docs/quantiles.md`` describes it.

    Weights are relative, as in a survey: they say how much of the population a row stands for. A
    weight of k gives the same quantiles to aim at as k copies of the row, but not their precision.

    Parameters
    ----------
    tau : float or ascending list of float, default 0.5
    shape : str, constraint, or list of these, optional
        Every level has these shapes.
    lam : float or "auto", default "auto"
        The smoothing of the centre, as in `SCSS`. A number does not make the curve the minimiser
        of a stated objective; `QuantileSpline` is that.
    solver : {"auto", "clarabel"}, default "auto"
        For the last step, which imposes the shapes and the order.
    x_scale : {"linear", "log"}, default "linear"
        "log" fits a spline in log x, and allows zeros. See ``docs/shapes.md``.

    Notes
    -----
    `loss_` is the check loss and `penalty_` the integral of ``g''**2``; they only describe the fit.
    With a list of levels, these two, `lam_` and `df_` have an entry for each.

    Examples
    --------
    >>> SmoothQuantile(0.9, "increasing").fit([1, 2, 3, 4], [2, 4, 6, 8]).predict([2.5]).round(2)
    array([5.])
    """

    def __init__(
        self,
        tau: Any = 0.5,
        shape: Shape = None,
        lam: float | str = "auto",
        solver: str = "auto",
        x_scale: str = "linear",
    ) -> None:
        self.tau = tau
        self.shape = shape
        self.lam = lam
        self.solver = solver
        self.x_scale = x_scale

    def _fit(self, sample: Sample, shapes: tuple[Constraint, ...]) -> Fit:
        taus = self._levels()
        settings.lam_or_rule(self.lam, ("auto",))
        limits = Limits.of(sample.x, sample.y)
        if limits.finite:  # Measured from a limit, a curve lies on it without a rounding error.
            sample = replace(sample, units=replace(sample.units, y_centre=limits.finite[0]))
        rows = uncensored(sample, limits)
        centre = find_centre(rows, self._smooth)
        levels = [fit_level(rows, centre, tau, limits) for tau in taus]
        smoothed = centre.smoothed
        with conflicts_named(Space(natural_mesh(smoothed.knots, 2, sample.units, shapes), shapes)):
            shaper = Shaper(sample, shapes, limits, centre, self.solver)
            shaped = shaper([level.curve for level in levels], taus)
        space = replace(shaped.space, curves=1)
        curves = shaped.solution.z.reshape(len(taus), -1)
        fitted = [space.curve(z)(sample.x) for z in curves]
        losses = [CheckLoss(tau).value(sample.y, g) for tau, g in zip(taus, fitted, strict=True)]
        squares = LeastSquares(sample, space)
        # The parts are fitted to the same rows, so their df can add up to more than the rows have.
        dfs = [min(smoothed.df + level.df, float(sample.distinct.size)) for level in levels]
        return Fit(
            space=shaped.space,
            solution=shaped.solution,
            knots=sample.within(shaped.space.mesh.knots),
            lam=self._like_tau([smoothed.lam] * len(taus)),
            loss=self._like_tau(np.dot(losses, sample.weights)),
            penalty=self._like_tau([squares.parts(z)[1] for z in curves]),
            df=self._like_tau(dfs),
            selection=smoothed.selection,
        )

    def _range_of_curves(self) -> tuple[float, float]:
        return Limits.of(self.x_, self.y_)

    def _plausible_curves(self, count: int, seed: int, nu: int = 0) -> list[Draws]:
        """Draw curves that go on beyond any limit of y, as the fit does until it is cut off."""
        sample, _ = self._checked(self.x_, self.y_, self.weights_)
        limits = Limits.of(sample.x, sample.y)
        shapes = self._known_shapes()
        rows = uncensored(sample, limits)
        if limits.finite:
            shapes = tuple(shape for shape in shapes if holds_before_cutting(shape, limits))
            centre = find_centre(rows, self._smooth)
            fits = [fit_level(rows, centre, tau, limits).curve(rows.x) for tau in self._levels()]
        else:
            fits = list(self.spline_(rows.x).reshape(len(rows), -1).T)
        shares = rows.weights / nearby_weights(rows) if np.ptp(rows.weights) else None
        rows = Sample.checked(rows.x, rows.y)
        return [
            draw_curves(rows, shapes, 2, tau, (fitted, df), count, seed, nu, shares)
            for tau, fitted, df in zip(self._levels(), fits, np.atleast_1d(self.df_), strict=True)
        ]

    def _pinned(self, lam: Any, knots: np.ndarray) -> dict[str, Any]:
        return {"lam": float(np.ravel(lam)[0])}

    def _smooth(self, sample: Sample) -> Smoothed:
        mean = quiet_fit(SCSS(lam=self.lam), sample.x, sample.y, sample.weights)
        return Smoothed(mean.spline_, mean.knots_, mean.df_, mean.lam_, mean.selection_)
