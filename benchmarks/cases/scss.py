"""The least-squares splines, against Clarabel and pyGAM."""

import tracemalloc
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.interpolate import PPoly

from benchmarks import checks
from benchmarks.data import EASY, Data, in_order, truth
from benchmarks.peers import clarabel, pygam
from benchmarks.processes import peak_mib
from benchmarks.results import Result, growth, limited, speed_up
from benchmarks.timing import Timing, clocked, pooled, repeated, timed
from shapesplines import SCSS, TurlachSpline

LAM = 0.01
FOLDS = 10
#: One data set says little about accuracy, so small sizes get several.
MOST_DATA_SETS = 10


def cross_validation(sizes: Sequence[int], data: Data = EASY) -> Iterator[Result]:
    for n in sizes:
        yield from _cross_validation(*in_order(*data.draw(n)))


def _cross_validation(x: np.ndarray, y: np.ndarray) -> Iterator[Result]:
    work, n, peer = f"SCSS, {FOLDS}-fold CV over 20 lam", x.size, "cvxpy and Clarabel"
    model = SCSS("increasing", lam="cv", folds=FOLDS, seed=0)
    ours = timed(partial(model.fit, x, y)).checked(partial(_check_fit, x, y))
    if ours.fault:
        yield speed_up(work, n, ours, peer, Timing(), 100)
        return
    lams, fold_of = model.selection_.values, np.random.default_rng(0).permutation(n) % FOLDS
    clarabel.solve(x, y, LAM)  # cvxpy imports much of itself on first use.
    seconds, (in_solver, scores) = clocked(lambda: clarabel.cross_validate(x, y, lams, fold_of))
    # The folds' curves may break the shape by 1e-3, which moves a score's root by no more.
    mismatch = np.abs(np.sqrt(model.selection_.scores) - np.sqrt(scores)).max() / np.std(y)
    ours = ours.checked(lambda _: checks.require_at_most(mismatch, 1e-3, "the error of a CV score"))
    yield speed_up(work, n, ours, peer, Timing(seconds), 100)
    yield speed_up(work, n, ours, "Clarabel", Timing(in_solver), None)

    differences, falls = [], []
    for lam in lams:
        curve = SCSS("increasing", lam=lam).fit(x, y).spline_
        reference = clarabel.solve(x, y, lam, accuracy=1e-10)[1]
        mine, theirs = (checks.squares_objective(g, x, y, lam) for g in (curve, reference))
        differences.append(abs(mine / theirs - 1))
        falls.append(checks.steepest_fall(curve, x, y))
    yield limited(work, n, ours, "objective's worst relative difference", max(differences), 1e-7)
    yield limited(work, n, ours, "worst violation", max(falls), 1e-7)


def default_settings(sizes: Sequence[int], data: Data = EASY) -> Iterator[Result]:
    work, peer = "SCSS, default settings", "pyGAM"
    for n in sizes:
        samples = [data.draw(n, seed) for seed in range(np.clip(300_000 // n, 1, MOST_DATA_SETS))]
        fits = [
            timed(partial(SCSS("increasing").fit, x, y)).checked(partial(_check_fit, x, y))
            for x, y in samples
        ]
        ours, theirs = pooled(fits), pooled([pygam.grid_search(x, y) for x, y in samples])
        yield speed_up(work, n, ours, peer, theirs, 10)
        if data is not EASY:
            continue
        ratio = _error(ours) / _error(theirs)
        sets = f"{len(samples)} data set{'s' * (len(samples) > 1)}"
        yield limited(work, n, ours, f"squared error over pyGAM's, {sets}", ratio, 1)


def _error(fits: Timing) -> float:
    if fits.fault:
        return np.nan
    grid = (np.arange(1000) + 0.5) / 1000
    return float(np.mean([(model.predict(grid) - truth(grid)) ** 2 for model in fits.answer]))


def all_knots(sizes: Sequence[int], data: Data = EASY) -> Iterator[Result]:
    models = {
        "SCSS, a knot at every x": SCSS("increasing", lam=LAM, n_knots="all"),
        "TurlachSpline": TurlachSpline("increasing", lam=LAM),
    }
    references = {
        n: repeated(partial(clarabel.solve, *in_order(*data.draw(n)), LAM)) for n in sizes
    }
    for work, model in models.items():
        times, allocated = {}, {}
        for n in sizes:
            x, y = data.draw(n)
            ours = timed(partial(model.fit, x, y)).checked(partial(_check_fit, x, y))
            theirs = references[n].checked(partial(_check_peer, x, y, ours))
            if not theirs.fault:
                ours = ours.checked(partial(_check_no_worse, x, y, theirs.answer))
            yield speed_up(work, n, ours, "Clarabel", theirs, 1 if type(model) is SCSS else None)
            times[n], allocated[n] = ours, np.nan if ours.fault else _allocated(model, x, y)
            if n // 10 in times:
                yield growth(work, n, ours, times[n // 10])
                ratio = allocated[n] / allocated[n // 10]
                yield limited(work, n, ours, "memory allocated over that at n/10", ratio, 15)
                peak = np.nan if ours.fault else peak_mib(model, n)
                yield limited(work, n, ours, "peak MiB", peak, 1024)


def _allocated(model: Any, x: np.ndarray, y: np.ndarray) -> int:
    """Give the most bytes that a fit holds at once; a process's peak would be mostly imports."""
    tracemalloc.start()
    try:
        model.fit(x, y)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _check_fit(x: np.ndarray, y: np.ndarray, model: Any) -> None:
    checks.require_increasing(model.spline_, x, y)
    checks.require_certified(model, checks.squares_objective(model.spline_, x, y, model.lam_))


def _check_peer(x: np.ndarray, y: np.ndarray, ours: Timing, curve: PPoly) -> None:
    checks.require_increasing(curve, x, y, checks.PEER_ACCURACY)
    if not ours.fault:
        objective = checks.squares_objective(curve, x, y, LAM)
        checks.require_optimal(objective, ours.answer.objective_, checks.PEER_ACCURACY)


def _check_no_worse(x: np.ndarray, y: np.ndarray, curve: PPoly, model: Any) -> None:
    # Turlach's frozen points cost a little, by design.
    limit = checks.ACCURACY if type(model) is SCSS else 1e-4
    checks.require_optimal(model.objective_, checks.squares_objective(curve, x, y, LAM), limit)
