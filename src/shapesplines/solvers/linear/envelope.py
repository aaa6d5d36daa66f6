"""Check a path in t against separate solves, and add what it missed (Eisner & Severance 1976).

Each solution's objective is a line in t, and the optimum is the lower envelope of these lines. That
is concave, so a solution that is optimal at both ends of its interval is optimal between them.
"""

from collections.abc import Callable

import numpy as np

from shapesplines.solvers.linear.parametric import Trace
from shapesplines.solvers.problem import TOLERANCE, Solution, SolverFailure

# A path misses a few of its solutions at most, so this only ends a search that cycles.
_MOST_SOLVES = 10_000


def completed(
    found: Trace,
    lines: Callable[[np.ndarray], np.ndarray],
    solve: Callable[[float], Solution],
    in_doubt: Callable[[float], bool],
    floor: float,
) -> Trace:
    """Check the ends of the intervals in rising order, up to a sound one that is not `in_doubt`.

    `lines` gives the intercepts and the slopes of several solutions. `solve` must be reliable.
    """
    intercepts, slopes = lines(found.z)
    checked = -np.inf
    for _ in range(_MOST_SOLVES):
        ends = np.append(found.lower, found.upper)
        t = float(ends.min(where=ends > checked, initial=np.inf))
        if t == np.inf:
            return found
        solution = solve(t)
        intercept, slope = lines(solution.z[None]).ravel()
        optimum = intercept + t * slope
        # Both solutions may be off by the tolerance.
        if (intercepts + t * slopes).min() - optimum > 2 * TOLERANCE * max(optimum, floor):
            with np.errstate(divide="ignore"):
                crossings = (intercept - intercepts) / (slopes - slope)
            found = _with(found, solution, crossings, slopes > slope, slopes < slope)
            intercepts, slopes = lines(found.z)
        elif in_doubt(t):
            checked = t
        else:
            return found
    raise SolverFailure("solutions kept joining the path")


def _with(
    found: Trace, new: Solution, crossings: np.ndarray, before: np.ndarray, after: np.ndarray
) -> Trace:
    """Insert a solution between those `before` and `after` it, whose lines it meets so."""
    lower = crossings.max(where=before, initial=found.lower[0])
    upper = crossings.min(where=after, initial=found.upper[-1])
    left = before & (found.lower < lower)
    right = after & (found.upper > upper)
    return Trace(
        np.vstack([found.z[left], new.z, found.z[right]]),
        np.concatenate([found.lower[left], [lower], np.maximum(found.lower[right], upper)]),
        np.concatenate([np.minimum(found.upper[left], lower), [upper], found.upper[right]]),
        np.concatenate([found.gap[left], [new.gap], found.gap[right]]),
    )
