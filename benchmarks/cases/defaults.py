"""Each default fit beside R's smoothers, on the easy curve and on the hard one."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from benchmarks import checks, data
from benchmarks.cases.cliffs import checked_fit
from benchmarks.peers import r
from benchmarks.results import Result, speed_up
from shapesplines import COBS, SCSS, QuantileSpline, SmoothQuantile

_FRAME = "data = data.frame(x, y)"
_QUIET = "print.warn = FALSE, print.mesg = FALSE"
#: For each peer: its package, and its call.
CALLS = {
    "scam": ("scam", f"scam(y ~ s(x, k = 20, bs = 'mpi'), {_FRAME})"),
    "scasm": ("mgcv", f"scasm(y ~ s(x, k = 20, bs = 'sc', xt = 'm+'), {_FRAME})"),
    "qgam": (
        "qgam",
        f"qgam(y ~ s(x, k = 20), {_FRAME}, qu = 0.5)",
    ),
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
# A peer must explain most of y, or its time says nothing.
_MOST_UNEXPLAINED = 0.5


def beside_r(sizes: Sequence[int]) -> Iterator[Result]:
    for label, draw in (("easy", data.sample), ("hard", data.hard_sample)):
        for method, peers in PEERS.items():
            for n in sizes:
                x, y = draw(n)
                ours = checked_fit(method(shape="increasing"), x, y)
                for peer, goal in peers.items():
                    theirs = r.timed_fit(r.rscript_for(peer), *CALLS[peer], x, y)
                    theirs = theirs.checked(partial(_check_peer, y))
                    yield speed_up(f"{method.__name__}, {label} data", n, ours, peer, theirs, goal)


def _check_peer(y: np.ndarray, fitted: np.ndarray) -> None:
    unexplained = np.mean((y - fitted) ** 2) / np.var(y)
    checks.require_at_most(unexplained, _MOST_UNEXPLAINED, "the share of y left unexplained")
