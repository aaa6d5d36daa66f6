"""Shapes as exact conditions on a spline's coefficients."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import factorial

import numpy as np

from shapesplines.shapes import (
    Bounds,
    Constraint,
    Integral,
    Periodic,
    Point,
    SupportFunction,
    Turning,
)
from shapesplines.sharing import shared
from shapesplines.splines.mesh import Mesh
from shapesplines.splines.nonnegativity import Segments
from shapesplines.splines.rows import Rows


@dataclass(frozen=True)
class Conditions:
    """Rows that are non-negative, rows that are zero, and polynomials that are non-negative."""

    inequalities: Rows = field(default_factory=Rows.empty)
    equalities: Rows = field(default_factory=Rows.empty)
    segments: Segments = field(default_factory=Segments.empty)

    @classmethod
    def join(cls, parts: Sequence["Conditions"]) -> "Conditions":
        """Require all of `parts`."""
        if len(parts) <= 1:
            return parts[0] if parts else _NO_CONDITIONS
        return cls(
            Rows.stack([part.inequalities for part in parts]),
            Rows.stack([part.equalities for part in parts]),
            Segments.stack([part.segments for part in parts]),
        )

    def at_columns(self, start: int) -> "Conditions":
        """Apply the same conditions to the coefficients that begin at `start`."""
        parts = self.inequalities.at_columns(start), self.equalities.at_columns(start)
        return Conditions(*parts, self.segments.at_columns(start))

    def one_sided(self) -> Rows:
        """List the rows as inequalities only: each equality becomes two."""
        return self._one_sided

    @cached_property
    def _one_sided(self) -> Rows:
        if not self.equalities.size:
            return self.inequalities
        return Rows.stack([self.inequalities, self.equalities, self.equalities.scaled(-1.0)])

    def slack(self, z: np.ndarray) -> float:
        """Give the smallest margin anywhere; it is negative where a condition fails.

        The margin is relative to the data's scale or, if that is larger, to the largest
        value that the constrained quantity takes: rounding errors grow with it.
        """
        values = self.one_sided()(z)
        lowest = values.min(initial=np.inf)
        if self.segments.size:
            lowest = min(lowest, self.segments.dips(z)[1].min())
        return lowest / np.abs(values).max(initial=1.0)


_NO_CONDITIONS = Conditions()


def encode(shapes: Sequence[Constraint], mesh: Mesh) -> dict[Constraint, Conditions]:
    """Give, for each shape, conditions that hold exactly when it does.

    Derivatives that are constant or linear on a piece need only be bounded at its ends
    (Chan et al. 2020, Theorem 3.2); the others in between too (see `nonnegativity`).
    """
    encoded: dict[Constraint, Conditions] = {}
    for shape in shapes:
        if isinstance(shape, Bounds):
            parts = [_bound(shape, sign, bound, mesh) for sign, bound in shape.sides]
            encoded[shape] = Conditions.join([*parts, *_implied(shape, shapes, mesh)])
        elif isinstance(shape, Point):
            encoded[shape] = _point(shape, mesh)
        elif isinstance(shape, Periodic):
            first = mesh.knots[:1]
            last = mesh.knots[-1:]
            orders = range(mesh.degree if shape.smooth else 1)
            gaps = [mesh.rows(first, nu).minus(mesh.rows(last, nu)) for nu in orders]
            # Higher derivatives are larger by about the number of pieces, and so is their rounding.
            scaled = [
                gap.scaled(mesh.n_pieces ** -max(nu - 1.0, 0.0)) for nu, gap in enumerate(gaps)
            ]
            encoded[shape] = Conditions(equalities=Rows.stack(scaled))
        elif isinstance(shape, SupportFunction) and mesh.degree >= 2:
            operator = {0: 1.0, 2: mesh.units.x_scale**-2}
            segments = mesh.segments(mesh.knots, operator, mesh.units.standard(0.0, 0))
            every = np.arange(segments.size)
            ends = [segments.rows_at(every, np.full(every.size, t)) for t in (0.0, 1.0)]
            encoded[shape] = Conditions(Rows.stack(ends), segments=segments)
        elif isinstance(shape, Integral):
            encoded[shape] = _integral(shape, mesh)
        elif isinstance(shape, Turning):
            raise ValueError(
                f"the place of {shape!r} cannot be fitted here; give it, as in "
                "[Increasing(on=(None, 3)), Decreasing(on=(3, None))]"
            )
        else:
            raise _inexpressible(shape, mesh)
    return encoded


def ordering(mesh: Mesh, shapes: Sequence[Constraint]) -> Conditions:
    """Require the second of two splines, laid end to end in z, to lie at or above the first."""
    size = mesh.layout.curve_size
    values = mesh.rows(mesh.knots)
    at_knots = values.at_columns(size).minus(values)
    if mesh.degree == 1:
        return Conditions(at_knots)
    single = mesh.segments(mesh.knots, {0: 1.0}, 0.0)
    between = single._replace(
        columns=np.hstack([single.at_columns(size).columns, single.columns]),
        value=np.concatenate([single.value, -single.value], axis=2),
    )
    # Curves pinned to one point must be tangent there, which order implies only to second order.
    pins = np.array([p.x for p in shapes if isinstance(p, Point) and (p.nu, p.sense) == (0, "==")])
    slopes = mesh.rows(pins, 1).at_columns(size).minus(mesh.rows(pins, 1))
    rightwards = slopes.take(pins < mesh.knots[-1])
    leftwards = slopes.take(pins > mesh.knots[0])
    return Conditions(Rows.stack([at_knots, rightwards, leftwards.scaled(-1.0)]), segments=between)


def _inexpressible(shape: Constraint, mesh: Mesh) -> ValueError:
    return ValueError(
        f"a spline of degree {mesh.degree} cannot express {shape!r}; use a higher degree"
    )


@shared
def _bound(shape: Bounds, sign: float, bound: float, mesh: Mesh) -> Conditions:
    nu = shape.nu
    level = mesh.units.standard(bound, shape.nu)
    if nu > mesh.degree:
        # The derivative above the highest is a row of spikes, which only have a sign.
        if nu > mesh.degree + 1 or bound != 0:
            raise _inexpressible(shape, mesh)
        (start, end) = shape.interval
        inner = mesh.knots[1:-1]
        return Conditions(mesh.jump_rows().take((inner > start) & (inner < end)).scaled(sign))
    places = edges = mesh.edges(*shape.interval)
    if nu == mesh.degree:
        places = edges[: max(edges.size - 1, 1)]
    elif nu > mesh.degree // 2 and sign * level <= 0:
        places = edges[~mesh.is_natural(edges)]
    rows = mesh.rows(places, nu).minus_constant(level).scaled(sign)
    if mesh.degree - nu < 2 or edges.size < 2:
        return Conditions(rows)
    return Conditions(rows, segments=mesh.segments(edges, {nu: sign}, sign * level))


def _point(shape: Point, mesh: Mesh) -> Conditions:
    if shape.nu > mesh.degree:
        raise _inexpressible(shape, mesh)
    row = mesh.rows(np.array([shape.x]), shape.nu).minus_constant(
        mesh.units.standard(shape.y, shape.nu)
    )
    if shape.sense == "==":
        return Conditions(equalities=row)
    return Conditions(row if shape.sense == ">=" else row.scaled(-1.0))


def _integral(shape: Integral, mesh: Mesh) -> Conditions:
    """State the mean of g over the interval, by integrating each piece's Taylor polynomial."""
    start, end = shape.between(mesh.knots[0], mesh.knots[-1])
    edges = mesh.edges(start, end)
    pieces = mesh.knots.searchsorted(edges[:-1], "right") - 1
    powers = np.arange(1, mesh.degree + 2)
    left = (edges[:-1] - mesh.knots[pieces])[:, None] / mesh.units.x_scale
    right = (edges[1:] - mesh.knots[pieces])[:, None] / mesh.units.x_scale
    areas = (right**powers - left**powers) / [factorial(power) for power in powers]
    value = areas.reshape(1, -1) * mesh.units.x_scale / (end - start)
    columns = (pieces[:, None] * powers.size + powers - 1).reshape(1, -1).astype(np.int32)
    mean = mesh.units.standard(shape.value / (end - start), 0)
    return Conditions(equalities=Rows(columns, value, np.array([mean])))


def _implied(shape: Bounds, shapes: Sequence[Constraint], mesh: Mesh) -> Iterator[Conditions]:
    """State what a bound between the knots implies at the places that other constraints name.

    It holds at each `Point`, which shows a contradiction at once. And where the curve is pinned to
    the bound, it must leave on the right side: otherwise a tolerance would act as its square root.
    """
    if mesh.degree - shape.nu < 2:
        return
    start = max(shape.interval[0], mesh.ends[0])
    end = min(shape.interval[1], mesh.ends[1])
    for sign, bound in shape.sides:
        named = [
            p.x for p in shapes if isinstance(p, Point) and p.nu == shape.nu and start < p.x < end
        ]
        level = mesh.units.standard(bound, shape.nu)
        if named:
            yield Conditions(
                mesh.rows(np.array(named), shape.nu).minus_constant(level).scaled(sign)
            )
        pins: set[float] = set()
        for other in shapes:
            if isinstance(other, Point) and (other.nu, other.y) == (shape.nu, bound):
                pins |= {other.x} if other.sense != (">=" if sign > 0 else "<=") else set()
            elif isinstance(other, Bounds) and other.nu == shape.nu:
                pins |= set(other.interval) if (-sign, bound) in other.sides else set()
        for pin in sorted(pins):
            for direction, room in ((1.0, start <= pin < end), (-1.0, start < pin <= end)):
                if room:
                    slope = mesh.rows(np.array([pin]), shape.nu + 1)
                    yield Conditions(slope.scaled(sign * direction))
