"""Chappell's (1989) least-squares line with one change of slope, and a shift for a group."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import minimize_scalar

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

    # The profile has a kink at every x, so each gap is searched by itself.
    searches = [
        minimize_scalar(lambda bend: bent_at(bend).loss_, bounds=gap, method="bounded")
        for gap in pairwise(np.unique(x)[1:-1])
    ]
    bend = min(searches, key=lambda search: search.fun).x
    model = bent_at(bend)
    return BentLine(bend, model, np.sqrt(model.loss_ / (len(x) - model.df_ - 1)))
