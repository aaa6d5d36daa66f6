"""The constraint vocabulary that every method shares."""

import copy
import difflib
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from numbers import Integral as WholeNumber
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

Interval = tuple[float | None, float | None]


def _number(value: Any, name: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:  # As SciPy's splines give their results.
        value = value.item()
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def _limit(value: Any, name: str, open_end: float) -> float | None:
    return None if value is None or value == open_end else _number(value, name)


def _interval(on: Any) -> Interval | None:
    if on is None:
        return None
    if isinstance(on, str) or not isinstance(on, Collection) or len(on) != 2:
        raise ValueError(f"on must be a pair (start, end), with None for an open end, not {on!r}")
    first, last = on
    start = _limit(first, "the start of on", -math.inf)
    end = _limit(last, "the end of on", math.inf)
    if start is not None and end is not None and start >= end:
        raise ValueError(f"on={on!r} is empty: its start must lie below its end")
    return None if start is None and end is None else (start, end)


def _ends(on: Interval | None) -> tuple[float, float]:
    start, end = on or (None, None)
    return -math.inf if start is None else start, math.inf if end is None else end


def _order(nu: Any) -> int:
    if not isinstance(nu, WholeNumber) or int(nu) < 0:
        raise ValueError(f"nu must be a derivative order 0, 1, 2, ..., not {nu!r}")
    return int(nu)


@dataclass(frozen=True, repr=False)
class Constraint:
    """A condition on the fitted curve g."""

    _implied: ClassVar[tuple[str, ...]] = ()

    def _store(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def __post_init__(self) -> None:
        pass

    @property
    def stated(self) -> "Constraint":
        """The constraint as the user wrote it, of which this one may be a `restated` form."""
        return vars(self).get("_stated", self)

    def restated(self, **changes: Any) -> Self:
        """Change some fields for the solver's sake; messages still name the original."""
        other = copy.copy(self)
        for name in ("interval", "sides"):  # which are kept once they are known
            vars(other).pop(name, None)
        other._store(**changes, _stated=self.stated)
        other.__post_init__()
        return other

    def __repr__(self) -> str:
        if self.stated is not self:
            return repr(self.stated)
        shown = (
            f"{field.name}={getattr(self, field.name)!r}"
            for field in fields(self)
            if field.name not in self._implied and getattr(self, field.name) != field.default
        )
        return f"{type(self).__name__}({', '.join(shown)})"


@dataclass(frozen=True, repr=False)
class Bounds(Constraint):
    """Require ``lower <= g^(nu)(x) <= upper`` for every x in an interval.

    Parameters
    ----------
    lower, upper : float, optional
        The bounds, in the units of the data. At least one is needed.
    nu : int, default 0
        Which derivative is bounded: 0 the value, 1 the slope, 2 the curvature.
    on : (float or None, float or None), optional
        Where the bounds hold; None is an open end. The default is everywhere.
    """

    lower: float | None = None
    upper: float | None = None
    nu: int = 0
    on: Interval | None = None

    def __post_init__(self) -> None:
        lower = _limit(self.lower, "lower", -math.inf)
        upper = _limit(self.upper, "upper", math.inf)
        self._store(lower=lower, upper=upper, nu=_order(self.nu), on=_interval(self.on))
        if lower is None and upper is None:
            raise ValueError("Bounds needs a lower or an upper bound")
        if lower is not None and upper is not None and lower > upper:
            raise ValueError(f"{self!r} contradicts itself: lower is above upper")

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The ends of `on`, infinite where it is open."""
        return _ends(self.on)

    @cached_property
    def sides(self) -> list[tuple[float, float]]:
        """Each bound as (sign, bound), meaning ``sign * (g^(nu) - bound) >= 0``."""
        return [(s, b) for s, b in ((1.0, self.lower), (-1.0, self.upper)) if b is not None]


class _Sign(Bounds):
    """A named shape: one derivative keeps its sign."""

    _implied = ("lower", "upper", "nu")
    _bounds: ClassVar[tuple[float | None, float | None, int]]

    def __init__(self, on: Interval | None = None) -> None:
        super().__init__(*self._bounds, on)


class Positive(_Sign):
    """Require ``g >= 0`` on the interval `on` (default: everywhere)."""

    _bounds = (0.0, None, 0)


class Increasing(_Sign):
    """Require ``g' >= 0`` on the interval `on` (default: everywhere)."""

    _bounds = (0.0, None, 1)


class Decreasing(_Sign):
    """Require ``g' <= 0`` on the interval `on` (default: everywhere)."""

    _bounds = (None, 0.0, 1)


class Convex(_Sign):
    """Require ``g'' >= 0`` on the interval `on` (default: everywhere)."""

    _bounds = (0.0, None, 2)


class Concave(_Sign):
    """Require ``g'' <= 0`` on the interval `on` (default: everywhere)."""

    _bounds = (None, 0.0, 2)


@dataclass(frozen=True, repr=False)
class Point(Constraint):
    """Require ``g^(nu)(x) == y``, or ``>=`` or ``<=`` (He & Ng 1999, section 4.3).

    Parameters
    ----------
    x, y : float
        The place, which may lie outside the data, and the value there.
    nu : int, default 0
        Which derivative is constrained.
    sense : {"==", ">=", "<="}, default "=="
    """

    x: float
    y: float
    nu: int = 0
    sense: str = "=="

    def __post_init__(self) -> None:
        self._store(x=_number(self.x, "Point's x"), y=_number(self.y, "Point's y"))
        self._store(nu=_order(self.nu))
        if self.sense not in ("==", ">=", "<="):
            raise ValueError(f"sense must be '==', '>=' or '<=', not {self.sense!r}")

    @property
    def signs(self) -> tuple[float, ...]:
        """The signs for which ``sign * (g^(nu)(x) - y) >= 0`` is required."""
        return {"==": (1.0, -1.0), ">=": (1.0,), "<=": (-1.0,)}[self.sense]


@dataclass(frozen=True, repr=False)
class Periodic(Constraint):
    """Require the curve to close, and repeat it beyond its period.

    Parameters
    ----------
    smooth : bool, default True
        Join the ends as smoothly as any other knot. False joins the values only,
        as in He & Ng (1999), section 2.2.
    on : (float, float), optional
        One period, which must contain the data. The default is the range of x.
    """

    smooth: bool = True
    on: Interval | None = None

    def __post_init__(self) -> None:
        self._store(smooth=bool(self.smooth), on=_interval(self.on))
        if self.on is not None and None in self.on:
            raise ValueError(f"a period needs both its ends, not on={self.on!r}")


@dataclass(frozen=True, repr=False)
class SupportFunction(Constraint):
    """Require ``g + g'' >= 0`` between the end knots (Turlach 1997, section 4).

    With x in radians and `Periodic` over 2 pi, g is then the support function of a convex set.
    """


@dataclass(frozen=True, repr=False)
class Integral(Constraint):
    """Require the integral of g over an interval to equal `value`.

    Parameters
    ----------
    value : float
        The area under the curve. With ``x_scale="log"`` it is that over the natural logarithm of x.
    on : (float or None, float or None), optional
        The limits of integration. None, the default for both, is that end of the data.
    """

    value: float
    on: Interval | None = None

    def __post_init__(self) -> None:
        self._store(value=_number(self.value, "Integral's value"), on=_interval(self.on))

    def between(self, first: float, last: float) -> tuple[float, float]:
        """Give the limits of integration, with `first` and `last` for those that are open."""
        start, end = self.on or (None, None)
        start = first if start is None else start
        end = last if end is None else end
        if start >= end:
            raise ValueError(f"{self!r} is empty, since its open end is that of the data")
        return start, end


@dataclass(frozen=True, repr=False)
class Turning(Constraint):
    """A shape in which one derivative changes its sign at most once, at a place that is fitted."""

    on: Interval | None = None

    #: ``sign * g^(nu)`` is at least zero before the place, and at most zero after it.
    nu: ClassVar[int]
    sign: ClassVar[float]
    #: What the place is called.
    place: ClassVar[str]

    def __post_init__(self) -> None:
        self._store(on=_interval(self.on))

    @property
    def interval(self) -> tuple[float, float]:
        """The ends of `on`, infinite where it is open."""
        return _ends(self.on)

    def anywhere(self) -> tuple[Bounds, ...]:
        """State what holds wherever the place is: a curve with an inflection is monotone."""
        return (self._signed(1, self.sign, self.interval),) if self.nu == 2 else ()

    def before(self, place: float) -> Bounds:
        """State the shape to the left of a place."""
        return self._signed(self.nu, self.sign, (self.interval[0], place))

    def after(self, place: float) -> Bounds:
        """State the shape to the right of a place."""
        return self._signed(self.nu, -self.sign, (place, self.interval[1]))

    def _signed(self, nu: int, sign: float, on: Interval) -> Bounds:
        kinds = {1: (Decreasing, Increasing), 2: (Concave, Convex)}
        part = kinds[nu][sign > 0](on)
        part._store(_stated=self.stated)
        return part


class Unimodal(Turning):
    """Require g to rise to a peak and then fall, on the interval `on` (default: everywhere)."""

    nu = 1
    sign = 1.0
    place = "peak"


class UShaped(Turning):
    """Require g to fall to a trough and then rise, on the interval `on` (default: everywhere)."""

    nu = 1
    sign = -1.0
    place = "trough"


class SShaped(Turning):
    """Require g to increase, convex and then concave, on `on` (default: everywhere)."""

    nu = 2
    sign = 1.0
    place = "inflection"


class ReverseSShaped(Turning):
    """Require g to decrease, concave and then convex, on `on` (default: everywhere)."""

    nu = 2
    sign = -1.0
    place = "inflection"


Shape = str | Constraint | Sequence[str | Constraint] | None

NAMED_SHAPES: dict[str, Constraint] = {
    "increasing": Increasing(),
    "decreasing": Decreasing(),
    "convex": Convex(),
    "concave": Concave(),
    "positive": Positive(),
    "periodic": Periodic(),
    "unimodal": Unimodal(),
    "u-shaped": UShaped(),
    "s-shaped": SShaped(),
    "reverse-s-shaped": ReverseSShaped(),
}

#: Every kind of constraint, by the name that saved fits and study files use.
CONSTRAINTS: dict[str, type[Constraint]] = {
    kind.__name__: kind
    for kind in (
        *(Bounds, Concave, Convex, Decreasing, Increasing),
        *(Periodic, Point, Positive, SupportFunction, Integral),
        *(Unimodal, UShaped, SShaped, ReverseSShaped),
    )
}


def parse_shape(shape: Shape) -> tuple[Constraint, ...]:
    """Turn a name, a constraint, a list of either, or None into distinct constraints."""
    if shape is None:
        return ()
    items = shape if isinstance(shape, list | tuple) else [shape]
    parsed = tuple(dict.fromkeys(_parse_one(item) for item in items))
    periods = [item for item in parsed if isinstance(item, Periodic)]
    if len(periods) > 1:
        raise ValueError(f"contradictory constraints: {periods[0]!r} and {periods[1]!r}")
    if (
        NAMED_SHAPES["decreasing"] in parsed
    ):  # A rising S would be left a constant, which nobody means.
        falling = (
            ReverseSShaped(item.on) if isinstance(item, SShaped) else item for item in parsed
        )
        parsed = tuple(dict.fromkeys(falling))
    turns = [item for item in parsed if isinstance(item, Turning)]
    if len(turns) > 1:
        raise ValueError(
            f"only one turning point can be fitted, not those of {turns[0]!r} and {turns[1]!r}; "
            "give the other a place, as in Convex(on=(None, 0)) and Concave(on=(0, None))"
        )
    return parsed


def _parse_one(item: Any) -> Constraint:
    if isinstance(item, Constraint):
        return item
    if isinstance(item, str) and item in NAMED_SHAPES:
        return NAMED_SHAPES[item]
    name = item.__name__ if isinstance(item, type) else str(item)
    nearest = difflib.get_close_matches(name.lower(), NAMED_SHAPES, n=1)
    hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
    raise ValueError(
        f"unknown shape {item!r}{hint}; use {', '.join(NAMED_SHAPES)}, "
        "or a constraint such as Bounds(lower=0) or Point(0, 1)"
    )


def anchors(shapes: Sequence[Constraint]) -> list[float]:
    """List the x values that the constraints name."""
    places: list[float | None] = []
    for shape in shapes:
        if isinstance(shape, Point):
            places.append(shape.x)
        elif isinstance(shape, Bounds | Periodic | Integral | Turning):
            places += shape.on or []
    return sorted({place for place in places if place is not None})


def turning(shapes: Sequence[Constraint]) -> Turning | None:
    """Pick out the shape with a fitted turning point, if there is one."""
    return next((shape for shape in shapes if isinstance(shape, Turning)), None)


def without_place(shapes: Sequence[Constraint]) -> tuple[Constraint, ...]:
    """Replace a shape with a fitted turning point by what holds wherever that lies."""
    turn = turning(shapes)
    others = [shape for shape in shapes if shape is not turn]
    return tuple(dict.fromkeys([*others, *(turn.anywhere() if turn else ())]))


def periodicity(shapes: Sequence[Constraint]) -> Periodic | None:
    """Pick out the periodic constraint, if there is one."""
    for shape in shapes:
        if isinstance(shape, Periodic):
            return shape
    return None
