"""A space of splines, and values and derivatives of its members as rows."""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np

from shapesplines.compiling import scalar_kernel
from shapesplines.splines.layout import Layout, integrate
from shapesplines.splines.nonnegativity import Segments
from shapesplines.splines.rows import Rows
from shapesplines.splines.units import Units


@dataclass(frozen=True)
class Mesh:
    """Splines of one degree on given knots, which are in the user's units.

    A natural spline of degree 2m - 1 has zero derivatives m to 2m - 2 at and to the left of
    ``natural[0]``, and likewise from ``natural[1]`` on. Infinite values leave an end free.
    """

    knots: np.ndarray
    degree: int
    units: Units
    natural: tuple[float, float] = (-np.inf, np.inf)

    @cached_property
    def layout(self) -> Layout:
        """The layout of the coefficients."""
        return Layout((self.knots[1:] - self.knots[:-1]) / self.units.x_scale, self.degree)

    @cached_property
    def ends(self) -> tuple[float, float]:
        """The first knot and the last."""
        return self.knots.item(0), self.knots.item(-1)

    @cached_property
    def n_pieces(self) -> int:
        """The number of polynomial pieces."""
        return self.knots.size - 1

    def rows(self, x: np.ndarray, nu: int = 0) -> Rows:
        """State derivative `nu` at each x."""
        shape = (x.size, self.degree + 1 - nu)
        columns = np.empty(shape, np.int32)
        value = np.empty(shape)
        _fill_taylor_rows(self.knots, x, self.units.x_scale, nu, columns, value)
        return Rows(columns, value, np.zeros(x.size))

    def top_rows(self) -> Rows:
        """State the highest derivative on each piece."""
        return self.rows(self.knots[:-1], self.degree)

    def jump_rows(self) -> Rows:
        """State the jump of the highest derivative at each inner knot."""
        tops = np.arange(self.degree, self.layout.curve_size, self.degree + 1)
        columns = np.empty((tops.size - 1, 2), np.int32)
        value = np.ones((tops.size - 1, 2))
        columns[:, 0] = tops[1:]
        columns[:, 1] = tops[:-1]
        value[:, 1] = -1.0
        return Rows(columns, value, np.zeros(len(value)))

    def natural_rows(self) -> Rows:
        """State the natural end conditions as rows that must be zero."""
        ends = self.knots[self.is_natural(self.knots)]
        orders = range((self.degree + 1) // 2, self.degree)
        return Rows.stack([self.rows(ends, nu) for nu in orders])

    def is_natural(self, x: np.ndarray) -> np.ndarray:
        """Tell where the natural end conditions hold."""
        return (x <= self.natural[0]) | (x >= self.natural[1])

    def edges(self, start: float, end: float) -> np.ndarray:
        """Cut an interval at the knots; the result is empty if it misses the mesh."""
        start = max(start, self.ends[0])
        end = min(end, self.ends[1])
        if start >= end:
            return np.array([start] if start == end else [])
        if (start, end) == self.ends:
            return self.knots
        inner = self.knots[self.knots.searchsorted(start, "right") : self.knots.searchsorted(end)]
        return np.concatenate([[start], inner, [end]])

    def segments(self, edges: np.ndarray, operator: dict[int, float], bound: float) -> Segments:
        """State ``sum(operator[nu] * g^(nu)) >= bound`` between successive edges."""
        lowest = min(operator)
        width = self.degree + 1 - lowest
        lengths = (edges[1:] - edges[:-1]) / self.units.x_scale
        # The Taylor terms of a higher derivative are the first few of these.
        columns, terms, _ = self.rows(edges[:-1], lowest)
        value = np.zeros((lengths.size, width, width))
        for nu, weight in operator.items():
            for power in range(self.degree + 1 - nu):
                first = nu + power - lowest
                scale = weight / factorial(power) * lengths[:, None] ** power
                value[:, power, first:] += scale * terms[:, : width - first]
        return Segments(
            columns, value, np.full(lengths.size, bound), np.full(lengths.size, width - 1)
        )

    def express(self, z: np.ndarray, other: "Mesh") -> np.ndarray:
        """Rewrite a spline for another mesh; exact if that has every knot at which it bends.

        Otherwise the derivative below the highest is interpolated at the other mesh's knots.
        Both meshes must start at the same place.
        """
        degree = self.degree
        knots = other.knots
        gaps = other.layout.gaps
        within = self.knots[1:-1].searchsorted(knots[:-1], "right")
        pieces = z.reshape(-1, degree + 1).take(within, 0)
        distance = (knots[:-1] - self.knots[within]) / self.units.x_scale
        for nu in range(degree):
            rise = pieces[:, degree]
            for order in range(degree - 1, nu - 1, -1):
                rise = pieces[:, order] + rise * (distance / (order - nu + 1))
            pieces[:, nu] = rise
        spanning = self.knots.searchsorted(knots[1:]) > within + 1
        if spanning.any():
            mean = np.diff(self.rows(knots, degree - 1)(z)) / gaps
            pieces[spanning, degree] = mean[spanning]
            integrate(pieces[None], gaps, degree)
        return pieces.ravel()


@scalar_kernel
def _fill_taylor_rows(
    knots: np.ndarray,
    x: np.ndarray,
    x_scale: float,
    nu: int,
    columns: np.ndarray,
    value: np.ndarray,
) -> None:
    width = value.shape[1]
    per_unit = 1.0 / x_scale
    piece = 0
    last = knots.size - 2
    for i in range(x.size):
        # x is nearly always sorted, so walking beats bisection.
        while piece < last and x[i] >= knots[piece + 1]:
            piece += 1
        while piece > 0 and x[i] < knots[piece]:
            piece -= 1
        distance = (x[i] - knots[piece]) * per_unit
        first = piece * (width + nu) + nu
        term = 1.0
        for j in range(width):
            columns[i, j] = first + j
            value[i, j] = term
            term *= distance if j == 0 else distance / (j + 1)
