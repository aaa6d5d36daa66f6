"""A cautious smoother, for quantities that are often constant along x."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from shapesplines.programs.least_squares import LeastSquares, residual_rows
from shapesplines.sample import Sample
from shapesplines.selection.likelihood import EXACT, smoothness
from shapesplines.solvers.quadratic.demmler_reinsch import decompose
from shapesplines.splines.knots import natural_mesh, quantile_knots
from shapesplines.splines.space import Space

# A spread, or the distance between two quantiles, has less detail than the curve itself.
_KNOTS = 25
# Splines that penalise the second and the third derivative; see `likelihood`.
_DECAYS = (1.0, 1.5)
# The log of the prior odds against any slope, and against any bend. At about 7 to 1, noise alone
# seldom leaves more than a trace of either.
_ODDS_AGAINST_SLOPE = 2.0
_ODDS_AGAINST_BEND = 2.0


class Trend(NamedTuple):
    """A spline in the units of y: its coefficients, its values at the data, and its df."""

    z: np.ndarray
    values: np.ndarray
    df: float


class TrendSmoother:
    """The posterior mean over a constant, a line and splines, on a few of the given knots."""

    def __init__(self, sample: Sample, knots: np.ndarray) -> None:
        units = replace(sample.units, y_centre=0.0)
        self.sample = replace(sample, units=units)
        self.space = Space(natural_mesh(quantile_knots(knots, _KNOTS), 2, units, ()), ())
        self._basis = LeastSquares(self.sample, self.space).basis
        self._rows = self.space.mesh.rows(sample.x)

    def constant(self, value: float) -> Trend:
        """Give the trend that is `value` everywhere."""
        z = np.zeros((self.space.mesh.n_pieces, self.space.mesh.degree + 1))
        z[:, 0] = value / self.sample.units.y_scale
        return Trend(z.ravel(), np.full(len(self.sample), value), 1.0)

    def __call__(self, rows: Sample, count: float) -> Trend:
        """Smooth other values, with other weights, at the same x; they are worth `count` rows."""
        n = round(count)
        mean = np.average(rows.y, weights=rows.weights)
        centred = replace(self.sample, y=rows.y - mean, weights=rows.weights)
        decomposition = decompose(residual_rows(centred, self.space.mesh), self._basis, 2)
        target = decomposition.target
        splines = smoothness(decomposition, n, _DECAYS)
        about_line = decomposition.residual + target[2:] @ target[2:] + EXACT * n
        for_bend = splines.evidence + max(n - 2, 1) * np.log(about_line) / 2
        kept = splines.kept * expit(for_bend - _ODDS_AGAINST_BEND)
        # The values are centred, so the unpenalised targets hold only the slope.
        chi_square = target[:2] @ target[:2] / (splines.probabilities @ splines.variances)
        kept[:2] = expit(chi_square / 2 - _ODDS_AGAINST_SLOPE) * chi_square / (1 + chi_square)
        z = self.constant(mean).z + decomposition.spline(kept * target)
        return Trend(z, self.sample.units.y_scale * self._rows(z), 1 + kept[1:].sum())
