"""Where the knots go."""

from collections.abc import Sequence

import numpy as np

from shapesplines.shapes import Bounds, Constraint, Point, anchors, periodicity
from shapesplines.sharing import shared
from shapesplines.splines.mesh import Mesh
from shapesplines.splines.units import Units


@shared
def quantile_knots(distinct: np.ndarray, count: int) -> np.ndarray:
    """Take `count` of the sorted values, evenly in rank, rounding down (He & Ng 1999)."""
    count = min(count, distinct.size)
    return distinct[np.arange(count) * (distinct.size - 1) // (count - 1)]


def reach(knots: np.ndarray, shapes: Sequence[Constraint]) -> tuple[float, float]:
    """Give the smallest interval that holds the knots and every place a constraint names."""
    places = [knots[0], knots[-1], *anchors(shapes)]
    start = min(places)
    end = max(places)
    period = periodicity(shapes)
    if period is not None and (start, end) != (period.on or (knots[0], knots[-1])):
        raise ValueError(
            f"{period!r} must contain the data and the other constraints, which run from "
            f"{start:g} to {end:g}; give the period as Periodic(on=(start, end))"
        )
    return start, end


def stretched_mesh(
    knots: np.ndarray, degree: int, units: Units, shapes: Sequence[Constraint]
) -> Mesh:
    """Make a mesh whose end pieces extend to any constraint outside the knots."""
    stretched = knots.copy()
    stretched[0], stretched[-1] = reach(knots, shapes)
    return _mesh(stretched, degree, units, -np.inf, np.inf)


def natural_mesh(knots: np.ndarray, order: int, units: Units, shapes: Sequence[Constraint]) -> Mesh:
    """Make a mesh of natural splines of degree 2 * order - 1, with tails out to any constraint.

    An end is left free where a constraint rules out its natural condition.
    """
    start, end = reach(knots, shapes)
    period = periodicity(shapes)
    left = knots[0]
    right = knots[-1]
    if period is not None and period.smooth:
        left = -np.inf
        right = np.inf
    for shape in shapes:
        if isinstance(shape, Bounds) and shape.nu >= order:
            (first, last) = shape.interval
            forced = any(s * b > 0 for s, b in shape.sides)
        elif isinstance(shape, Point) and shape.nu >= order:
            first = last = shape.x
            forced = {"==": shape.y != 0, ">=": shape.y > 0, "<=": shape.y < 0}[shape.sense]
        else:
            continue
        left = -np.inf if forced and first <= left else left
        right = np.inf if forced and last >= right else right
    tails = np.concatenate([[start] * int(start < knots[0]), knots, [end] * int(end > knots[-1])])
    return _mesh(tails, 2 * order - 1, units, left, right)


@shared
def _mesh(knots: np.ndarray, degree: int, units: Units, left: float, right: float) -> Mesh:
    return Mesh(knots, degree, units, (left, right))


def around_anchors(knots: np.ndarray, shapes: Sequence[Constraint], spread: int = 1) -> np.ndarray:
    """List the positions of the end knots and of those beside each place a constraint names."""
    beside = knots.searchsorted(anchors(shapes))[:, None] + np.arange(-spread, spread + 1)
    return np.union1d(np.clip(beside, 0, knots.size - 1), [0, knots.size - 1])


def thinned_knots(
    knots: np.ndarray, count: int, shapes: Sequence[Constraint], spread: int = 1
) -> np.ndarray:
    """Keep `count` knots, evenly in rank, and those beside each place a constraint names."""
    return np.union1d(quantile_knots(knots, count), knots[around_anchors(knots, shapes, spread)])
