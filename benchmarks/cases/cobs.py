"""Increasing COBS, against R's cobs."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from benchmarks import checks
from benchmarks.data import EASY, Data
from benchmarks.peers import cobs, highs
from benchmarks.results import Result, speed_up
from benchmarks.timing import timed
from shapesplines import COBS

SETTINGS = {
    "lam = 0.1": {"lam": 0.1, "n_knots": 20},
    "SIC": {"lam": "sic", "n_knots": 20},
    "automatic knots": {},
}


def three_settings(sizes: Sequence[int], data: Data = EASY) -> Iterator[Result]:
    for setting, parameters in SETTINGS.items():
        for n in sizes:
            model, (x, y) = COBS(shape="increasing", **parameters), data.draw(n)
            ours = timed(partial(model.fit, x, y)).checked(partial(check_fit, x, y))
            if cobs.version() is None and data is EASY:
                peer, theirs = "R cobs (another run)", cobs.listed(setting, n)
            else:
                peer, theirs = "R cobs", cobs.increasing_median(x, y, setting)
                theirs = theirs.checked(partial(checks.require_fitting, y))
            yield speed_up(f"COBS, {setting}", n, ours, peer, theirs, 10)


def check_fit(x: np.ndarray, y: np.ndarray, model: COBS) -> None:
    """Require the optimum for the knots and the lam that the model chose."""
    checks.require_increasing(model.spline_, x, y)
    bound = highs.cobs_lower_bound(x, y, model.knots_, model.lam_, y - model.predict(x))
    checks.require_optimal(checks.median_objective(model.spline_, x, y, model.lam_), bound)
