"""From the arguments of `fit` to rows in standard units, and a block for each term."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from shapesplines.losses.families import FAMILIES, Family
from shapesplines.methods import settings
from shapesplines.methods.additive import columns as reading
from shapesplines.methods.additive.columns import Columns, Level
from shapesplines.methods.additive.specification import Smooth, Term, checked_shapes
from shapesplines.programs.additive.blocks import Block, FactorBlock, LinearBlock, SplineBlock
from shapesplines.sample import as_vector
from shapesplines.scales import LINEAR, Scale, scale_of
from shapesplines.shapes import Constraint, periodicity, without_place
from shapesplines.splines.knots import natural_mesh, quantile_knots, stretched_mesh
from shapesplines.splines.rows import Rows
from shapesplines.splines.space import Space
from shapesplines.splines.units import Units

#: The solvers hold a few square matrices of this order, and take its cube in time.
MOST_COEFFICIENTS = 2000
# The default number of knots is the first times rows ** the second: 23 for a thousand rows and 45
# for 100,000. The best cubic spline has of the order of rows ** (1 / 9) degrees of freedom.
_KNOTS_FACTOR = 8.0
_KNOTS_POWER = 0.15
# A linear spline needs more knots, but the time of the simplex method grows as their cube.
_LINEAR_KNOTS = 40
# Of a column's range. Sums of products over several terms cannot tell closer knots apart.
_LEAST_GAP = 1e-8


@dataclass(frozen=True)
class Response:
    """The rows of positive weight, which `kept` marks. `y` and `offset` are in standard units."""

    y: np.ndarray
    weights: np.ndarray
    offset: np.ndarray
    units: Units
    kept: np.ndarray

    @classmethod
    def checked(cls, y: Any, weights: Any, offset: Any, family_name: str) -> "Response":
        """Validate those arguments of `fit`."""
        family = FAMILIES[family_name]
        ys = reading.response(y)
        ws = np.ones(ys.size) if weights is None else as_vector(weights, "sample_weight")
        offsets = np.zeros(ys.size) if offset is None else as_vector(offset, "offset")
        require_length(ws, "sample_weight", ys.size)
        require_length(offsets, "offset", ys.size)
        if not ys.size:
            raise ValueError("X and y are empty")
        if (ws < 0).any():
            raise ValueError(f"sample_weight is negative at position {np.argmax(ws < 0)}")
        kept = ws > 0
        if not kept.any():
            raise ValueError("every sample_weight is zero")
        if kept.sum() == 1:
            raise ValueError("a model needs two rows or more, but there is 1 sample")
        if (outside := kept & ~family.allows(ys)).any():
            first = np.argmax(outside)
            raise ValueError(
                f"y is {ys[first]:g} at position {first}, but for the {family_name} family it "
                f"must be {family.support}"
            )
        return cls._standardised(ys[kept], ws[kept], offsets[kept], kept, family)

    @classmethod
    def _standardised(
        cls,
        y: np.ndarray,
        weights: np.ndarray,
        offset: np.ndarray,
        kept: np.ndarray,
        family: Family,
    ) -> "Response":
        if family.link != "identity":
            if np.ptp(y) == 0 and family.on_boundary(y)[0]:
                raise ValueError(
                    f"y is constant at {y[0]:g}, so the intercept would be infinite (separation)"
                )
            return cls(y, weights, offset, Units(1.0, 0.0, 1.0, 1.0, 1.0), kept)
        units = Units.of(np.arange(2.0), y - offset, weights)
        standard = (y - offset - units.y_centre) / units.y_scale
        return cls(standard, weights, np.zeros(y.size), units, kept)


@dataclass(frozen=True)
class BuiltTerm:
    """A term with its block. `x` has the rows' values, or their positions among the `levels`."""

    key: Hashable
    term: Term
    x: np.ndarray
    block: Block
    rows: Rows
    levels: list[Level] = field(default_factory=list)
    scale: Scale = LINEAR
    #: On the term's axis; the block's own lack a turning point until its place is found.
    shapes: tuple[Constraint, ...] = ()


def require_length(values: np.ndarray, name: str, rows: int) -> None:
    """Require as many values as y has."""
    if values.size != rows:
        raise ValueError(f"{name} and y have unequal lengths: {values.size} and {rows} values")


def default_terms(columns: Columns, response: Response) -> dict[Hashable, Term]:
    """Make a factor of each column of labels, and a free smooth term of each other."""
    keys = columns.names or list(range(columns.width))
    values = [np.asarray(columns[position]) for position in range(columns.width)]
    distinct = set()
    for row, kept in zip(zip(*values, strict=False), response.kept, strict=False):
        if kept:
            distinct.add(repr(row))
        if len(distinct) > len(keys):
            break
    most = len(distinct) - 1 if len(distinct) > 1 else len(keys)
    if len(keys) > most:
        warnings.warn(
            f"{most + 1} distinct rows determine at most {most} terms, so the last "
            f"{len(keys) - most} columns are left out; choose the columns with `terms`",
            stacklevel=4,
        )
    return {
        key: "factor" if columns.holds_labels(position) else Smooth()
        for position, key in enumerate(keys[:most])
    }


def build(key: Hashable, term: Term, values: Any, response: Response) -> BuiltTerm:
    """Check a term's column, and make its block."""
    name = f"column {key!r}"
    if term == "factor":
        x, levels = reading.factorised(values, name)
    else:
        x = reading.numbers(values, name)
    require_length(x, name, response.kept.size)
    x = x[response.kept]
    if x.min() == x.max():
        raise ValueError(f"{name} is constant, so its effect cannot be told from the intercept")
    block: Block
    if isinstance(term, Smooth):
        try:
            return _smooth(key, term, x, response)
        except ValueError as error:
            raise ValueError(f"the term for {key!r}: {error}") from None
    if term == "linear":
        block = LinearBlock.of(x, response.weights)
        return BuiltTerm(key, term, x, block, block.rows(x))
    present = np.flatnonzero(np.bincount(x))
    x = present.searchsorted(x)
    require_few(present.size, f"{name} has {present.size:,} levels")
    block = FactorBlock.of(present.size)
    return BuiltTerm(key, term, x, block, block.rows(x), [levels[code] for code in present])


def require_few(coefficients: int, cause: str) -> None:
    """Hold the stated limit on the size of a model."""
    if coefficients > MOST_COEFFICIENTS:
        raise ValueError(f"{cause}, and a model may have {MOST_COEFFICIENTS:,} coefficients")


def _smooth(key: Hashable, term: Smooth, x: np.ndarray, response: Response) -> BuiltTerm:
    stated = checked_shapes(term)
    distinct = np.unique(x)
    scale = scale_of(term.x_scale, distinct, stated)
    shapes = scale.shapes_on_axis(stated)
    knots = _knots(term, scale, scale.to_axis(distinct), x.size)
    require_few(knots.size, f"it has {knots.size:,} knots")
    of_y = response.units
    units = Units(float(knots[-1] - knots[0]), 0.0, of_y.y_scale, 1.0, of_y.y_range)
    if term.penalty == "tv":
        mesh = stretched_mesh(knots, 1, units, shapes)
    else:
        mesh = natural_mesh(knots, 2, units, shapes)
        if term.lam == "auto" and knots.size > 2:  # An adapted penalty may favour a parabola.
            mesh = replace(mesh, natural=(-np.inf, np.inf))
    if periodicity(shapes) is not None and mesh.n_pieces < 2:
        raise ValueError("a periodic term needs three knots or more")
    rows = mesh.rows(scale.to_axis(x))
    block = SplineBlock.of(Space(mesh, without_place(shapes)), rows, response.weights)
    return BuiltTerm(key, term, x, block, rows, scale=scale, shapes=shapes)


def _knots(term: Smooth, scale: Scale, distinct: np.ndarray, rows: int) -> np.ndarray:
    if term.knots is not None:
        inner = scale.to_axis(as_vector(term.knots, "knots"))
        if ((inner < distinct[0]) | (inner > distinct[-1])).any():
            raise ValueError("the knots must lie within the range of the column")
        return np.union1d(inner, distinct[[0, -1]])
    if term.n_knots is None:
        count = _LINEAR_KNOTS if term.penalty == "tv" else round(_KNOTS_FACTOR * rows**_KNOTS_POWER)
    else:
        count = distinct.size if term.n_knots == "all" else settings.knot_count(term.n_knots)
    knots = quantile_knots(distinct, count)
    least = _LEAST_GAP * (knots[-1] - knots[0])
    apart = (np.diff(knots[:-1]) > least) & (knots[-1] - knots[1:-1] > least)
    return knots[np.concatenate([[True], apart, [True]])]
