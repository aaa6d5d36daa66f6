"""Objectives and shapes, recomputed from a curve without the code that fitted it."""

import numpy as np
from scipy.interpolate import PPoly

from benchmarks.timing import NoAnswer

ACCURACY = 1e-7
#: A peer is stopped at our accuracy, and its time counts even if it ends a little short of that.
PEER_ACCURACY = 1e-5
# A peer that fits a model of its own must explain most of y, or its time says nothing.
_MOST_UNEXPLAINED = 0.5


def median_objective(curve: PPoly, x: np.ndarray, y: np.ndarray, lam: float) -> float:
    """Add to the absolute residuals lam times the variation of g', or max |g''| if quadratic."""
    top = curve.c[0]
    penalty = np.abs(np.diff(top)).sum() if len(curve.c) == 2 else 2 * np.abs(top).max()
    return float(np.abs(y - curve(x)).sum() + lam * penalty)


def squares_objective(curve: PPoly, x: np.ndarray, y: np.ndarray, lam: float) -> float:
    """Add to the squared residuals lam times the integral of g''**2, for a cubic spline."""
    gaps = np.diff(curve.x)
    left = 2 * curve.c[1]
    right = left + 6 * curve.c[0] * gaps
    roughness = gaps @ (left**2 + left * right + right**2) / 3
    return float(np.sum((y - curve(x)) ** 2) + lam * roughness)


def steepest_fall(curve: PPoly, x: np.ndarray, y: np.ndarray) -> float:
    """Give the most negative slope over the largest, or over sd(y) / range(x) if that is more."""
    gaps = np.diff(curve.x)
    a, b, c = np.vstack([np.zeros((4 - len(curve.c), gaps.size)), curve.derivative().c])
    turn = np.clip(np.divide(-b, 2 * a, out=np.zeros_like(a), where=a > 0), 0, gaps)
    lowest = min(np.min((a * t + b) * t + c) for t in (0, turn, gaps))
    return float(max(-lowest, 0.0) / max(c.max(), np.std(y) / np.ptp(x)))


def require_at_most(value: float, limit: float, what: str) -> None:
    if not value <= limit:
        raise NoAnswer(f"wrong: {what} is {value:.1e}")


def require_increasing(curve: PPoly, x: np.ndarray, y: np.ndarray, limit: float = ACCURACY) -> None:
    require_at_most(steepest_fall(curve, x, y), limit, "the violation of the shape")


def require_optimal(objective: float, optimum: float, limit: float = ACCURACY) -> None:
    require_at_most(objective / optimum - 1, limit, "the relative excess of the objective")


def require_fitting(y: np.ndarray, fitted: np.ndarray) -> None:
    unexplained = np.mean((y - fitted) ** 2) / np.var(y)
    require_at_most(unexplained, _MOST_UNEXPLAINED, "the share of y left unexplained")


def require_certified(model, objective: float) -> None:
    """Require a small duality gap, on an objective that is really the curve's."""
    require_at_most(model.gap_, ACCURACY, "the duality gap")
    error = abs(model.objective_ / objective - 1)
    require_at_most(error, ACCURACY, "the relative error of the reported objective")
