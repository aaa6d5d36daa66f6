"""Data and settings that should cost little more than their easy neighbours."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from benchmarks import checks
from benchmarks.data import EASY, Data, hard_sample
from benchmarks.results import Result, limited
from benchmarks.stress.judge import ALLOWED, worst_breach
from benchmarks.timing import NoAnswer, Timing, pooled, timed
from shapesplines import COBS, SCSS, QuantileSpline, SmoothQuantile

CENTILES = [0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97]
#: A tenth of the noise: it breaks the ties, and leaves the curve as it was.
JITTER = 0.01
_ON_TIES = (
    COBS(shape="increasing"),
    QuantileSpline(shape="increasing", lam=1),
    SmoothQuantile(shape="increasing"),
    SCSS("increasing"),
)


def checked_fit(model, x: np.ndarray, y: np.ndarray) -> Timing:
    """Time a fit that must be certified, of its shape on a dense grid, and not Clarabel's."""

    def check(fitted) -> None:
        checks.require_at_most(fitted.gap_, checks.ACCURACY, "the duality gap")
        checks.require_at_most(worst_breach(fitted, x, y), ALLOWED, "the breach of the shape")
        if "clarabel" in fitted.solver_:
            raise NoAnswer("the fit left the compiled solvers")

    return timed(partial(model.fit, x, y)).checked(check)


def _ratio(work: str, n: int, measure: str, hard: Timing, easy: Timing, most: float) -> Result:
    return limited(
        work, n, easy if easy.fault else hard, measure, hard.seconds / easy.seconds, most
    )


def ties(sizes: Sequence[int]) -> Iterator[Result]:
    for n in sizes:
        x, clipped = hard_sample(n)
        jitter = np.random.default_rng(0).normal(0, JITTER, n)
        for kind, y in (("clipped", clipped), ("rounded", np.round(4 * clipped) / 4)):
            for model in _ON_TIES:
                tied, jittered = (checked_fit(model, x, values) for values in (y, y + jitter))
                work = f"{type(model).__name__}, {kind} y"
                yield _ratio(work, n, "time over that with y jittered", tied, jittered, 2)


def joint_levels(sizes: Sequence[int], data: Data = EASY) -> Iterator[Result]:
    for n in sizes:
        x, y = data.draw(n)
        joint = checked_fit(QuantileSpline(CENTILES, "increasing"), x, y)
        each = pooled([checked_fit(QuantileSpline(tau, "increasing"), x, y) for tau in CENTILES])
        separate = each._replace(seconds=each.seconds * len(CENTILES))
        work = "QuantileSpline, seven levels"
        yield _ratio(work, n, "time over that of seven separate fits", joint, separate, 2)


def long_problems(sizes: Sequence[int], data: Data = EASY) -> Iterator[Result]:
    """Rows that reach across the whole curve must not send a long problem to Clarabel."""
    models = {
        "QuantileSpline, linf": QuantileSpline(lam=0.1, penalty="linf"),
        "QuantileSpline, periodic": QuantileSpline(shape="periodic", lam=0.01),
        "SCSS, periodic, a knot at every x": SCSS("periodic", lam=0.01, n_knots="all"),
    }
    for n in sizes:
        for work, model in models.items():
            ours = timed(partial(model.fit, *data.draw(n)))
            solver = "" if ours.fault else ours.answer.solver_
            failed = bool(ours.fault) or "clarabel" in solver
            yield Result(work, n, "CPU s", ours.seconds, note=ours.fault or solver, failed=failed)
