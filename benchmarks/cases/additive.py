"""Additive models, against scam, mgcv's scasm and bam, and qgam."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from benchmarks import checks, processes
from benchmarks.additive_data import TERMS, draw
from benchmarks.data import EASY, Data
from benchmarks.peers import additive as peers
from benchmarks.results import Result, growth, limited, speed_up
from benchmarks.timing import Timing, clocked, pooled, timed
from shapesplines import AdditiveSpline, Smooth

DATA_SETS = 8
#: For each response, its peers, and the factor by which the fit should be faster than each.
GOALS = {
    **{family: {"scam": 20, "scasm": 5} for family in ("gaussian", "binomial", "poisson", "gamma")},
    **{tau: {"qgam": 20} for tau in ("0.5", "0.9")},
}
_ON_HARD_DATA = ("gaussian", "0.5")
#: With 100,000 rows, bam's default of 10 is too few, and more than this gains nothing.
WELL_SIZED = 20
_SHAPE_TOLERANCE = 1e-7


def against_peers(sizes: Sequence[int], data: Data = EASY) -> Iterator[Result]:
    for n in sizes:
        for response in GOALS if data is EASY else _ON_HARD_DATA:
            goals = GOALS[response]
            frames = [draw(response, n, seed, hard=data is not EASY) for seed in range(DATA_SETS)]
            ours = _ours(response, frames)
            theirs = {peer: peers.fits(peer, response, frames) for peer in goals}
            work = f"AdditiveSpline, {response if response.isalpha() else f'tau = {response}'}"
            for peer, goal in goals.items():
                yield speed_up(work, n, ours, peer, theirs[peer], goal)
            yield _error_ratio(work, n, ours, theirs, frames)


def against_bam(sizes: Sequence[int], data: Data = EASY) -> Iterator[Result]:
    work = "AdditiveSpline, gaussian"
    peer = f"discrete bam, k = {WELL_SIZED}"
    for n in sizes:
        frames = [draw("gaussian", n, seed, hard=data is not EASY) for seed in range(3)]
        ours = _ours("gaussian", frames)
        theirs = peers.fits("bam", "gaussian", frames, WELL_SIZED)
        yield speed_up(work, n, ours, peer, theirs, 1)
        yield _error_ratio(work, n, ours, {peer: theirs}, frames)


def _ours(response: str, frames: Sequence[pd.DataFrame]) -> Timing:
    settings = {"family": response} if response.isalpha() else {"tau": float(response)}
    fits = [timed(partial(AdditiveSpline(TERMS, **settings).fit, f, f["y"])) for f in frames]
    ours = pooled([fit.checked(_check_shapes) for fit in fits])
    if ours.fault:
        return ours
    pairs = zip(ours.answer, frames, strict=True)
    return ours._replace(answer=[model.predict(frame, scale="link") for model, frame in pairs])


def _check_shapes(model: AdditiveSpline) -> None:
    grid = np.linspace(-1, 2, 3001)
    fall = -np.diff(model.terms_["a"].predict(grid)).min()
    bend = -np.diff(model.terms_["b"].predict(grid), 2).min()
    checks.require_at_most(max(fall, bend), _SHAPE_TOLERANCE, "the violation of a shape")


def _error_ratio(
    work: str, n: int, ours: Timing, theirs: dict[str, Timing], frames: Sequence[pd.DataFrame]
) -> Result:
    """Compare with the best peer; without all of them there is no verdict."""

    def error(fits: Timing) -> float:
        truth = [frame["truth"] for frame in frames]
        return np.nan if fits.fault else float(np.mean(np.subtract(fits.answer, truth) ** 2))

    best = np.min([error(fits) for fits in theirs.values()])
    whose = ("the better of " if len(theirs) > 1 else "") + " and ".join(theirs)
    return limited(work, n, ours, f"squared error over {whose}", error(ours) / best, 1)


def ten_terms(sizes: Sequence[int]) -> Iterator[Result]:
    work = "AdditiveSpline, ten terms"
    times = {}
    for n in sizes:
        program = f"from {__name__} import print_ten_terms; print_ten_terms({n})"
        seconds, peak = map(float, processes.python("-c", program)[1].split())
        times[n] = Timing(seconds)
        if n // 10 in times:
            yield growth(work, n, times[n], times[n // 10])
            yield limited(work, n, times[n], "peak MiB", peak, 2048)


def print_ten_terms(n: int) -> None:
    """Print the CPU seconds and peak MiB of a fit of increasing, convex and free terms in turn."""
    rng = np.random.default_rng(0)
    X = rng.random((n, 10))
    curves = {"increasing": np.sqrt, "convex": np.square, None: lambda x: np.sin(6 * x)}
    shapes = [[*curves][j % 3] for j in range(10)]
    y = sum(curves[shape](x) for shape, x in zip(shapes, X.T, strict=True)) + rng.normal(size=n)
    model = AdditiveSpline(dict(enumerate(map(Smooth, shapes))))
    model.fit(X[:1000], y[:1000])  # loads the kernels
    print(clocked(partial(model.fit, X, y))[0], processes.own_peak_mib())
