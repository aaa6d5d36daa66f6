"""The terms that a user asks for."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from shapesplines.methods import settings
from shapesplines.shapes import (
    Bounds,
    Constraint,
    Periodic,
    Point,
    Shape,
    Turning,
    parse_shape,
)

KINDS = ("linear", "factor")


@dataclass(frozen=True, repr=False)
class Smooth:
    """A spline term of an `AdditiveSpline`, centred to a weighted mean of zero over the data.

    Parameters
    ----------
    shape : str, constraint or list of them, optional
        As for the other estimators, on the scale of the link. Constraints on the level, such as
        "positive", are refused, because the level belongs to the intercept.
    lam : float, "auto", "reml" or "sic", default "auto"
        The factor of the term's penalty, in the units of the data. "reml" chooses it, and "auto"
        then also adapts the penalty to the curve. With ``penalty="tv"``, "auto" is "sic".
    n_knots : int or "all", optional
        So many of the distinct values, evenly in rank. By default there are ``8 * n**0.15`` for
        n rows, or 40 with ``penalty="tv"``.
    knots : array-like, optional
        The inner knots themselves. The ends of the data are always knots.
    x_scale : {"linear", "log"}, default "linear"
    penalty : {"curvature", "tv"}, default "curvature"
        The integral of ``f''**2`` for a natural cubic spline, or the total variation of ``f'``
        for a linear one. "tv" needs `tau`, unless ``lam=0``.
    """

    shape: Shape = None
    lam: float | str = "auto"
    n_knots: int | str | None = None
    knots: Sequence[float] | None = None
    x_scale: str = "linear"
    penalty: str = "curvature"

    def __repr__(self) -> str:
        shown = (
            f"{field.name}={getattr(self, field.name)!r}"
            for field in fields(self)
            if repr(getattr(self, field.name)) != repr(field.default)
        )
        return f"Smooth({', '.join(shown)})"


Term = Smooth | str


def checked_terms(terms: Any) -> dict[Hashable, Term]:
    """Require a term for each of some columns."""
    if not isinstance(terms, Mapping) or not terms:
        raise ValueError(
            "terms must give a term for each of one or more columns, as in "
            f"{{'age': Smooth('increasing'), 'sex': 'factor'}}, not {terms!r}"
        )
    for key, term in terms.items():
        if not isinstance(term, Smooth) and not (isinstance(term, str) and term in KINDS):
            raise ValueError(
                f"the term for {key!r} must be Smooth(shape), 'linear' or 'factor', not {term!r}"
            )
    return dict(terms)


def checked_shapes(term: Smooth) -> tuple[Constraint, ...]:
    """Check a smooth term's settings, and give its constraints."""
    settings.one_of(term.penalty, "penalty", ("curvature", "tv"))
    settings.lam_or_rule(term.lam, ("auto", "sic" if term.penalty == "tv" else "reml"))
    if term.n_knots is not None and term.knots is not None:
        raise ValueError("give n_knots or knots, not both")
    shapes = parse_shape(term.shape)
    for shape in shapes:
        of_derivative = isinstance(shape, Bounds | Point) and shape.nu > 0
        if not of_derivative and not isinstance(shape, Periodic | Turning):
            raise ValueError(
                f"{shape!r} constrains the level of a term, which has no meaning: each term is "
                "centred to a mean of zero, and the intercept carries the level. Constrain a "
                "slope or a curvature, or choose a family whose link keeps the mean in range"
            )
    return shapes
