"""Checks of the estimators' parameters, which name the parameter that is wrong."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from shapesplines.sample import as_vector

#: For knots that are asked for by number or by place. A knot at every x has no limit.
MOST_KNOTS = 1_000_000


def one_of(value: Any, name: str, options: Sequence[Any]) -> Any:
    """Require one of a few values."""
    if not isinstance(value, str | Integral) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def whole_number(value: Any, name: str, least: int) -> int:
    """Require an integer that is not below `least`."""
    if not isinstance(value, int | Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, at least {least}, not {value!r}")
    return int(value)


def knot_count(value: Any, name: str = "n_knots") -> int:
    """Require a number of knots that is at least 2, and within the stated limit."""
    count = whole_number(value, name, 2)
    if count > MOST_KNOTS:
        raise ValueError(f"{name} may be at most {MOST_KNOTS:,}, not {count:,}")
    return count


def real_number(value: Any, name: str, least: float) -> float:
    """Require a finite number that is not below `least`."""
    if not isinstance(value, Real) or not least <= float(value) < math.inf:
        raise ValueError(f"{name} must be a finite number, at least {least:g}, not {value!r}")
    return float(value)


def lam_or_rule(lam: Any, rules: Sequence[str]) -> float | str:
    """Require a smoothing parameter, or the name of a rule that chooses it."""
    if isinstance(lam, str) and lam in rules:
        return lam
    if not isinstance(lam, Real) or not 0 <= float(lam) < math.inf:
        named = " or ".join(map(repr, rules))
        raise ValueError(f"lam must be a finite number, at least 0, or {named}, not {lam!r}")
    return float(lam)


def falling_grid(lam_grid: Any) -> np.ndarray | None:
    """Require positive values of lam, or None; sort them from the largest down."""
    if lam_grid is None:
        return None
    grid = sorted(set(as_vector(lam_grid, "lam_grid").tolist()), reverse=True)
    if not grid or grid[-1] <= 0:
        raise ValueError(f"lam_grid must list positive numbers, not {lam_grid!r}")
    return np.array(grid)


def levels(tau: Any) -> tuple[float, ...]:
    """Require one quantile level, or several in ascending order."""
    taus = [tau] if type(tau) is float and 0 < tau < 1 else as_vector(tau, "tau").tolist()
    if not taus or min(taus) <= 0 or max(taus) >= 1:
        raise ValueError(f"tau must lie strictly between 0 and 1, not {tau!r}")
    if taus != sorted(set(taus)):
        raise ValueError(f"the levels in tau must be distinct and in ascending order, not {tau!r}")
    return tuple(taus)
