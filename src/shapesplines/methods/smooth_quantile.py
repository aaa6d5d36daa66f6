"""Smooth quantile curves of a shape. The method is this package's own; see docs/quantiles.md."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.interpolate import PPoly

from shapesplines.losses.check import CheckLoss
from shapesplines.methods import settings
from shapesplines.methods.base import Fit
from shapesplines.methods.quantile_base import LevelsEstimator
from shapesplines.methods.registry import registered
from shapesplines.methods.scss import SCSS
from shapesplines.programs.conflicts import conflicts_named
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.sample import Sample
from shapesplines.selection.quantiles.centre import Smoothed, find_centre
from shapesplines.selection.quantiles.levels import fit_level
from shapesplines.selection.quantiles.shaping import with_shapes
from shapesplines.shapes import Constraint, Shape
from shapesplines.splines.knots import natural_mesh
from shapesplines.splines.mesh import Mesh
from shapesplines.splines.space import Space


@registered("smooth-quantile")
class SmoothQuantile(LevelsEstimator):
    """Smooth quantile curves of a shape, which never cross. This is the default for quantiles.

    Each curve is a robust centre, plus a multiple of the spread of the noise, plus a departure
    that is kept only if the data call for it. The centre and the departure are fitted to the check
    loss smoothed by a normal kernel (Fernandes, Guerre & Horta 2021). The result is the set of
    ordered natural cubic splines with the shapes that is nearest to those curves. The method is in
    none of the papers; ``docs/quantiles.md`` describes it.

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
        centre = find_centre(sample, self._smooth)
        levels = [fit_level(sample, centre, tau) for tau in taus]
        smoothed = centre.smoothed
        space = Space(natural_mesh(smoothed.knots, 2, sample.units, shapes), shapes)
        middle = _on_mesh(smoothed.curve, space.mesh, sample.units.y_centre)
        offsets = [centre.trends.space.curve(level.z) for level in levels]
        targets = [middle + _on_mesh(offset, space.mesh, 0.0) for offset in offsets]
        with conflicts_named(space):
            solution = with_shapes(
                sample, space, targets, taus, centre.scale, smoothed.lam, self.solver
            )
        curves = solution.z.reshape(len(taus), -1)
        fitted = [space.curve(z)(sample.x) for z in curves]
        losses = [CheckLoss(tau).value(sample.y, g) for tau, g in zip(taus, fitted, strict=True)]
        squares = LeastSquares(sample, space)
        return Fit(
            space=replace(space, curves=len(taus)),
            solution=solution,
            knots=smoothed.knots,
            lam=self._like_tau([smoothed.lam] * len(taus)),
            loss=self._like_tau(np.dot(losses, sample.weights)),
            penalty=self._like_tau([squares.parts(z)[1] for z in curves]),
            df=self._like_tau([smoothed.df + level.df for level in levels]),
            selection=smoothed.selection,
        )

    def _pinned(self, lam: Any, knots: np.ndarray) -> dict[str, Any]:
        return {"lam": float(np.ravel(lam)[0])}

    def _smooth(self, sample: Sample) -> Smoothed:
        fit = SCSS(lam=self.lam)._fit(sample, ())
        return Smoothed(fit.space.curve(fit.solution.z), fit.knots, fit.df, fit.lam, fit.selection)


def _on_mesh(curve: PPoly, mesh: Mesh, origin: float) -> np.ndarray:
    """Give the coefficients of ``curve - origin``, for a mesh that has all its knots."""
    units = mesh.units
    orders = np.arange(mesh.degree + 1)
    pieces = np.column_stack([curve(mesh.knots[:-1], nu) for nu in orders])
    pieces[:, 0] -= origin
    return (pieces * units.x_scale**orders / units.y_scale).ravel()
