"""Where a spline has its peak, its trough or its steepest point."""

from math import factorial

import numpy as np
from scipy.interpolate import PPoly

from shapesplines.shapes import Turning
from shapesplines.splines.mesh import Mesh

# Heights within this share of their range, or of the data's scale, are
# level but for the solvers' rounding.
_LEVEL = 1e-8


def candidate_places(mesh: Mesh, pieces: np.ndarray, shape: Turning) -> tuple[float, float]:
    """Give the middle of the curve's top, which may be a plateau, and its very highest point.

    The top is that of the derivative which `shape` says rises and then falls. ``pieces[k, nu]`` is
    derivative nu just right of knot k, in standard units.
    """
    edges = mesh.edges(*shape.interval)
    if edges.size < 2:
        place = float(np.clip(shape.interval[0], mesh.knots[0], mesh.knots[-1]))
        return place, place
    divisors = [factorial(nu) * mesh.units.x_scale**nu for nu in range(mesh.degree + 1)]
    height = PPoly(shape.sign * (pieces / divisors).T[::-1], mesh.knots).derivative(shape.nu - 1)
    level = height.derivative().roots(discontinuity=False, extrapolate=False)
    level = level[(level > edges[0]) & (level < edges[-1])]
    # A slope may jump at a knot, so it is read on both sides.
    places = np.concatenate([edges, level, edges[1:]])
    heights = height(np.concatenate([edges, level, np.nextafter(edges[1:], -np.inf)]))
    size = max(np.ptp(heights), mesh.units.x_scale ** (1 - shape.nu))
    top = places[heights >= heights.max() - _LEVEL * size]
    return float(top.min() + top.max()) / 2, float(places[heights.argmax()])
