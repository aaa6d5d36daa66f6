"""Chappell's (1989) least-squares line with one change of slope, and a shift for a group."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shapesplines import AdditiveSpline, Smooth


@dataclass(frozen=True)
class BentLine:
    """The fitted model; calling it gives the curve of the unshifted group."""

    bend: float
    model: AdditiveSpline
    residual_sd: float

    def __call__(self, x):
        return self.model.predict({"x": x, "shifted": np.zeros_like(x)})


def fit_bent_line(x, y, shifted) -> BentLine:
    """Minimise the sum of squares over the coefficients and the place of the bend."""

    def bent_at(bend):
        terms = {"x": Smooth(knots=[bend], penalty="tv", lam=0), "shifted": "linear"}
        return AdditiveSpline(terms).fit({"x": x, "shifted": shifted}, y)

    def crossing(left):
        """Give the place where separate lines through the rows up to `left` and after it meet."""
        columns = {"x": x, "shifted": shifted, "step": x > left, "slope": np.maximum(x - left, 0)}
        lines = AdditiveSpline(dict.fromkeys(columns, "linear")).fit(columns, y).terms_
        return left - lines["step"].coef_ / lines["slope"].coef_

    # The best bend is at an x, or where two such lines meet in their own gap (Hudson 1966).
    inner = np.unique(x)[1:-1]
    meetings = [
        place for left, right in pairwise(inner) if left < (place := crossing(left)) < right
    ]
    bend = min([*inner, *meetings], key=lambda bend: bent_at(bend).loss_)
    model = bent_at(bend)
    return BentLine(bend, model, np.sqrt(model.loss_ / (len(x) - model.df_ - 1)))
