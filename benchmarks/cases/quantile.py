"""The quantile smoothing spline, against HiGHS and rqss."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy.interpolate import PPoly

from benchmarks import checks
from benchmarks.data import EASY, Data
from benchmarks.peers import highs, rqss
from benchmarks.processes import peak_mib
from benchmarks.results import Result, growth, limited, speed_up
from benchmarks.timing import Timing, fastest, repeated, timed
from shapesplines import QuantileSpline, datasets

LAM = 1.0
PEERS_UP_TO = 10_000


def fixed_lam(sizes: Sequence[int], data: Data = EASY) -> Iterator[Result]:
    for shape in (None, "increasing"):
        work, times = f"QuantileSpline, {shape or 'free'}", {}
        for n in sizes:
            model, (x, y) = QuantileSpline(shape=shape, lam=LAM), data.draw(n)
            ours = timed(partial(model.fit, x, y)).checked(partial(_check_fit, x, y))
            if n <= PEERS_UP_TO:
                peers = _peers(x, y, bool(shape), ours)
                for theirs in peers.values():
                    if not theirs.fault:
                        ours = ours.checked(partial(_check_no_worse, x, y, theirs.answer))
                for name, theirs in peers.items():
                    yield speed_up(work, n, ours, name, theirs, 10)
            else:
                yield growth(work, n, ours, times[n // 10])
                peak = np.nan if ours.fault else peak_mib(model, n)
                yield limited(work, n, ours, "peak MiB", peak, 1024)
            times[n] = ours


def _peers(x: np.ndarray, y: np.ndarray, increasing: bool, ours: Timing) -> dict[str, Timing]:
    def check(curve: PPoly) -> None:
        if increasing:
            checks.require_increasing(curve, x, y, checks.PEER_ACCURACY)
        if not ours.fault:
            objective = checks.median_objective(curve, x, y, LAM)
            checks.require_optimal(objective, ours.answer.objective_, checks.PEER_ACCURACY)

    program = highs.MedianSpline(x, y, increasing)
    tried = [repeated(partial(program.solve, LAM, how)).checked(check) for how in highs.ALGORITHMS]
    return {
        "HiGHS": fastest(tried),
        "rqss": rqss.median_spline(x, y, LAM, increasing).checked(check),
    }


def _check_fit(x: np.ndarray, y: np.ndarray, model: QuantileSpline) -> None:
    checks.require_certified(model, checks.median_objective(model.spline_, x, y, LAM))
    if model.shape:
        checks.require_increasing(model.spline_, x, y)
    # Otherwise a shift of the whole curve would lower the loss.
    residuals = y - model.predict(x)
    beyond = max(np.sum(residuals > 1e-7), np.sum(residuals < -1e-7))
    checks.require_at_most(beyond - y.size / 2, 0, "the excess of points on one side")


def _check_no_worse(x: np.ndarray, y: np.ndarray, curve: PPoly, model: QuantileSpline) -> None:
    checks.require_optimal(model.objective_, checks.median_objective(curve, x, y, LAM))


def exact_path(sizes: Sequence[int], data: Data = EASY) -> Iterator[Result]:
    """HiGHS is told where the breakpoints are, and solves once between each two."""
    work = "Exact path in lam with SIC"
    if data is EASY:
        mammals = datasets.load("mammals")
        x, y = np.log(mammals["weight"].to_numpy()), np.log(mammals["speed"].to_numpy())
        work += ", mammals"
    else:
        x, y = data.draw(*sizes)
    ours = timed(lambda: QuantileSpline().fit(x, y))
    if ours.fault:
        yield speed_up(work, x.size, ours, "HiGHS", Timing(), 20)
        return
    path, program = ours.answer.path_, highs.MedianSpline(x, y, increasing=False)
    lams = (path.lower + np.minimum(path.upper, 2 * path.lower[-1]))[::-1] / 2

    def check(curves: list[PPoly], model: QuantileSpline) -> None:
        for lam, curve in zip(lams, curves, strict=True):
            both = [checks.median_objective(g, x, y, lam) for g in (model.path_.at(lam), curve)]
            checks.require_optimal(*both)
            checks.require_optimal(*both[::-1], checks.PEER_ACCURACY)

    for name, warm, goal in (("HiGHS", False, 20), ("HiGHS, warm starts", True, None)):
        theirs = repeated(partial(program.solve_each, lams, warm))
        right = ours if theirs.fault else ours.checked(partial(check, theirs.answer))
        yield speed_up(work, x.size, right, name, theirs, goal)
