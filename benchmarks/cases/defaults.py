"""Each default fit beside R's smoothers."""

from collections.abc import Iterator, Sequence
from functools import partial

from benchmarks import checks
from benchmarks.cases.cliffs import checked_fit
from benchmarks.data import EASY, Data
from benchmarks.peers import r
from benchmarks.results import Result, speed_up
from shapesplines import COBS, SCSS, QuantileSpline, SmoothQuantile

_FRAME = "data = data.frame(x, y)"
_QUIET = "print.warn = FALSE, print.mesg = FALSE"
#: For each peer: its package, and its call.
CALLS = {
    "scam": ("scam", f"scam(y ~ s(x, k = 20, bs = 'mpi'), {_FRAME})"),
    "scasm": ("mgcv", f"scasm(y ~ s(x, k = 20, bs = 'sc', xt = 'm+'), {_FRAME})"),
    "qgam": ("qgam", f"qgam(y ~ s(x, k = 20), {_FRAME}, qu = 0.5)"),
    "R cobs": ("cobs", f"cobs(x, y, 'increase', {_QUIET})"),
    "R cobs, SIC": ("cobs", f"cobs(x, y, 'increase', lambda = -1, {_QUIET})"),
}
#: For each of ours: its peers, and how many times faster it should be, if that is a goal.
PEERS = {
    SCSS: {"scam": None, "scasm": None},
    SmoothQuantile: {"qgam": 5},
    QuantileSpline: {"R cobs, SIC": None},
    COBS: {"R cobs": None},
}


def beside_r(sizes: Sequence[int], data: Data = EASY) -> Iterator[Result]:
    for method, peers in PEERS.items():
        for n in sizes:
            x, y = data.draw(n)
            ours = checked_fit(method(shape="increasing"), x, y)
            for peer, goal in peers.items():
                theirs = r.timed_fit(r.rscript_for(peer), *CALLS[peer], x, y)
                theirs = theirs.checked(partial(checks.require_fitting, y))
                yield speed_up(f"{method.__name__}, default settings", n, ours, peer, theirs, goal)
