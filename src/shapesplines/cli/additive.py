"""``shapesplines fit`` and ``predict`` for a model of several columns, or of a family."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from shapesplines.cli import constraints, file_options, outputs
from shapesplines.losses.families import FAMILIES
from shapesplines.methods.additive.model import AdditiveSpline
from shapesplines.methods.additive.specification import Smooth
from shapesplines.methods.additive.terms import FactorTerm

if TYPE_CHECKING:
    from shapesplines.reading.covariates import Covariate

# Options of `fit` that only a single curve has.
_OF_CURVES = ("method", "degree", "refine", "inverse", "plot_selection", "plot_residuals")
# Options that describe the column of -x.
_OF_X = ("shape", "bounds", "slope", "curvature", "point", "point_slope", "integral", "x_scale")


class _Asked(NamedTuple):
    """A term as it was typed; `words` follow the colon."""

    kind: str
    column: str
    words: tuple[str, ...] = ()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "additive models",
        "Give a term for each column. After the colon come shapes, log, slope=LOW..HIGH, "
        "curvature=LOW..HIGH, lam=NUMBER or knots=N, with commas between.",
    )
    add = partial(group.add_argument, action="append", dest="terms", default=[])
    add("--smooth", type=_smooth, metavar="COLUMN[:SHAPE,...]", help="like weight:decreasing")
    add("--linear", type=partial(_Asked, "linear"), metavar="COLUMN", help="a straight line")
    add("--factor", type=partial(_Asked, "factor"), metavar="COLUMN", help="an effect per level")
    group.add_argument("--family", type=str.lower, choices=FAMILIES, help="default: gaussian")
    group.add_argument("--offset", metavar="COLUMN", help="is added to the linear predictor")


def _smooth(text: str) -> _Asked:
    column, colon, words = text.rpartition(":")
    if not colon:
        return _Asked("smooth", text)
    return _Asked("smooth", column, tuple(filter(None, map(str.strip, words.split(",")))))


def is_asked_for(arguments: argparse.Namespace) -> bool:
    """Tell whether the options of `fit` describe an additive model."""
    return bool(arguments.terms or arguments.family or arguments.offset)


def fit(arguments: argparse.Namespace, level: float) -> None:
    """Fit, and write the rows with their fitted values; `level` is that of the bands."""
    _check_options(arguments)
    asked = [_Asked("x", arguments.x)] * (arguments.x is not None) + arguments.terms
    others = {"y": arguments.y, "weights": arguments.weights, "offset": arguments.offset}
    columns, rest = _read(arguments.file, asked, others, arguments)
    terms = {
        column.name: _term(term, column, arguments)
        for term, column in zip(asked, columns, strict=True)
    }
    X = {column.name: _ordered(column.values) for column in columns}
    weights, offset = (rest[key].values if key in rest else None for key in ("weights", "offset"))
    family = arguments.family or "gaussian"
    model = AdditiveSpline(terms, family, _level(arguments.tau), arguments.solver or "auto")
    model.fit(X, rest["y"].values, weights, offset)
    model.y_name_ = rest["y"].name

    results = {}
    if arguments.band:
        results["lower"], results["upper"] = model.band(X, level, offset=offset)
    results["fit"] = model.predict(X, offset=offset)
    files: dict[str, outputs.Writer] = {}
    if arguments.plot:
        files[arguments.plot] = partial(_write_figure, model, level)
    if arguments.save:
        files[arguments.save] = model.save
    print(model.summary(), file=sys.stderr)
    outputs.write_results(_table([*columns, *rest.values()], results), arguments.out, files)


def predict(model: AdditiveSpline, arguments: argparse.Namespace) -> None:
    """Evaluate a saved fit at the rows of a file, or at values of its only column."""
    from shapesplines.reading.covariates import Covariate

    terms = list(model.terms_.values())
    known = model.columns_ or [str(position + 1) for position in range(model.n_features_in_)]
    names = [str(known[position]) for position in model.positions_]
    if arguments.derivative or not (arguments.data or (arguments.at and len(terms) == 1)):
        raise ValueError(
            "An additive model predicts its response, without --derivative or --inverse, at the "
            f"rows of --data FILE. That needs the columns {', '.join(names)}."
        )
    rest: dict[str, Covariate] = {}
    if arguments.data:
        outputs.check_targets(arguments.data, {"--out": arguments.out})
        asked = [_Asked(term.kind, name) for term, name in zip(terms, names, strict=True)]
        columns, rest = _read(arguments.data, asked, {"offset": arguments.offset}, arguments)
    elif arguments.offset:
        raise ValueError("--offset names a column of --data FILE.")
    else:
        read = str if isinstance(terms[0], FactorTerm) else constraints.read_number
        columns = [Covariate(names[0], np.array([*map(read, arguments.at)]), False, False)]
    if model.has_offset_ and not rest:
        print("The fit had an offset, which is zero here; give it with --offset.", file=sys.stderr)
    values = [_as_levels(column.values, term) for term, column in zip(terms, columns, strict=True)]
    X: dict[Any, Any] = dict.fromkeys(known)
    X.update(zip((known[position] for position in model.positions_), values, strict=True))
    fitted = model.predict(X, offset=rest["offset"].values if rest else None)
    outputs.write_results(_table([*columns, *rest.values()], {"fit": fitted}), arguments.out, {})


def _check_options(arguments: argparse.Namespace) -> None:
    for name in (*_OF_CURVES, *(_OF_X if arguments.x is None else ())):
        if getattr(arguments, name):
            hint = " Write --smooth COLUMN:SHAPE." if name in _OF_X else ""
            raise ValueError(f"--{name.replace('_', '-')} is for a single curve.{hint}")
    if arguments.band not in (None, "pointwise"):
        raise ValueError("An additive model has only --band pointwise.")
    if arguments.y is None or not (arguments.terms or arguments.x):
        raise ValueError(
            "Name the response with -y, and terms with --smooth, --linear or --factor."
        )


def _read(
    file: str, asked: list[_Asked], others: dict[str, str | None], arguments: argparse.Namespace
) -> tuple[list[Covariate], dict[str, Covariate]]:
    """Give the terms' columns, and those of the `others` that are named."""
    from shapesplines.reading.covariates import read_covariates

    roles = {f"term {j}": term for j, term in enumerate(asked)}
    named = {role: name for role, name in others.items() if name is not None}
    wanted = {role: term.column for role, term in roles.items()} | named
    factors = {role for role, term in roles.items() if term.kind == "factor"}
    reader = partial(read_covariates, wanted=wanted, factors=factors)
    found = file_options.read_with(reader, file, arguments)
    return [found[role] for role in roles], {role: found[role] for role in named}


def _term(asked: _Asked, column: Covariate, arguments: argparse.Namespace) -> Smooth | str:
    if asked.kind in ("linear", "factor"):
        return asked.kind
    read_x = constraints.x_reader(column.is_date, column.is_time)
    shapes = []
    given = {"lam": arguments.lam, "n_knots": arguments.n_knots, "penalty": arguments.penalty}
    if asked.kind == "x":
        shapes = list(constraints.from_arguments(arguments, read_x))
        given["x_scale"] = arguments.x_scale
    for word in asked.words:
        name, _, value = word.partition("=")
        if word == "log":
            given["x_scale"] = word
        elif name in ("lam", "knots"):
            given["lam" if name == "lam" else "n_knots"] = value
        else:
            try:
                shapes.append(constraints.of_term(word, read_x))
            except ValueError as error:
                raise ValueError(f"--smooth {asked.column}:{word}: {error}") from None
    # Words such as "auto" and "all" pass through; the estimator knows which it takes.
    for name, kind in (("lam", float), ("n_knots", int)):
        with suppress(TypeError, ValueError):
            given[name] = kind(given[name])
    return Smooth(shapes or None, **{k: value for k, value in given.items() if value is not None})


def _level(texts: list[str] | None) -> float | None:
    if texts is None:
        return None
    if len(texts) > 1 or "," in texts[0]:
        raise ValueError("An additive model takes one level of --tau; fit one for each.")
    return constraints.read_number(texts[0])


def _ordered(values: np.ndarray) -> Any:
    """Put the levels of a factor in the order of their numbers, if they are all numbers."""
    import pandas as pd

    if values.dtype == object:
        with suppress(ValueError):
            return pd.Categorical(values, sorted(sorted(set(values)), key=float))
    return values


def _as_levels(values: np.ndarray, term: Any) -> np.ndarray:
    """Match the text in a file to the levels of a fit, which may be numbers."""
    if not isinstance(term, FactorTerm):
        return values
    spelled = {str(level): level for level in term.levels_}
    spelled |= {f"{level:.15g}": level for level in term.levels_ if not isinstance(level, str)}
    return np.array([spelled.get(text, text) for text in values], dtype=object)


def _table(inputs: list[Covariate], results: dict[str, np.ndarray]) -> outputs.Columns:
    def cells(column: Covariate) -> Iterable[Any]:
        if column.values.dtype.kind != "f":
            return map(outputs.as_spreadsheet_text, column.values)
        return outputs.x_column(column.values, column.is_date, column.is_time)

    given = [(c.name + " (data)" * (c.name in results), cells(c)) for c in inputs]
    return given + [(name, outputs.number_column(values)) for name, values in results.items()]


def _write_figure(model: AdditiveSpline, level: float, path: Path) -> None:
    from shapesplines.methods.additive.plotting import grid_of_panels
    from shapesplines.plots import style

    with style.context():
        figure, axes = style.subplots(**grid_of_panels(len(model.terms_)))
        model.plot(axes, level)
        style.save_figure(figure, path)
