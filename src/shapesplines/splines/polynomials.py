"""Exact minima of polynomials on the unit interval, from the roots of their derivatives."""

import numpy as np

from shapesplines.compiling import inlined, subroutine


@inlined
def derivative_at(coefs: np.ndarray, degree: int, order: int, t: float) -> float:
    """Evaluate a derivative of ``sum(coefs[j] * t**j)``."""
    total = 0.0
    for power in range(degree, order - 1, -1):
        factor = 1.0
        for k in range(order):
            factor *= power - k
        total = total * t + factor * coefs[power]
    return total


@inlined
def cubic_dip(c0: float, c1: float, c2: float, c3: float) -> tuple[float, float]:
    """Give the place and value of a cubic's local minimum in (0, 1); infinity if it has none."""
    if c3 == 0.0:
        if c1 >= 0.0 or c1 + 2.0 * c2 <= 0.0:
            return 0.0, np.inf
        t = -0.5 * c1 / c2
    else:
        discriminant = c2 * c2 - 3.0 * c1 * c3
        if discriminant <= 0.0:
            return 0.0, np.inf
        root = np.sqrt(discriminant)
        # Two forms of one root; each avoids cancellation on its own side.
        t = -c1 / (c2 + root) if c2 > 0.0 else (root - c2) / (3.0 * c3)
        if not 0.0 < t < 1.0:
            return 0.0, np.inf
    return t, c0 + t * (c1 + t * (c2 + t * c3))


@subroutine
def deepest_dip(coefs: np.ndarray, degree: int) -> tuple[float, float]:
    """Give the place and value of the lowest local minimum in (0, 1), for any degree.

    A derivative is monotone between the roots of the next, so bisection finds every root.
    They are kept behind the coefficients, so `coefs` must be twice as long as it needs.
    """
    roots, count = coefs[degree + 1 :], 0
    for order in range(degree - 1, 0, -1):
        roots[count] = 1.0
        start, found = 0.0, 0
        for k in range(count + 1):
            low, high = start, roots[k]
            start = high
            negative = derivative_at(coefs, degree, order, low) < 0.0
            if negative == (derivative_at(coefs, degree, order, high) < 0.0):
                continue
            for _ in range(52):
                middle = 0.5 * (low + high)
                if (derivative_at(coefs, degree, order, middle) < 0.0) == negative:
                    low = middle
                else:
                    high = middle
            if order > 1 or negative:
                roots[found] = low
                found += 1
        count = found
    place, lowest = 0.0, np.inf
    for k in range(count):
        value = derivative_at(coefs, degree, 0, roots[k])
        if value < lowest:
            place, lowest = roots[k], value
    return place, lowest
