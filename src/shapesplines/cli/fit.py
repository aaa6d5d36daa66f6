"""``shapesplines fit``: from a file to fitted values, a summary, a figure and a saved fit."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shapesplines.cli import additive, constraints, file_options, inverse, outputs
from shapesplines.inference.bands import KINDS
from shapesplines.methods.registry import METHODS
from shapesplines.scales import X_SCALES

if TYPE_CHECKING:
    from shapesplines.reading.observations import Observations

# The options that set the estimator's parameter of the same name.
_PARAMETERS = ("lam", "tau", "n_knots", "degree", "penalty", "refine", "solver", "x_scale")
_DEFAULT_LEVEL = 0.95


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [-x COLUMN -y COLUMN] [options]"
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="CSV, TSV, spaced text or xlsx; - for stdin")
    add("-x", metavar="COLUMN", help="by name, or by number from 1")
    add("-y", metavar="COLUMN", help="with two columns, -x and -y may be left out")
    add("--weights", metavar="COLUMN", help="each row's loss is multiplied by its weight")

    add = parser.add_argument_group("method").add_argument
    default = "default: scss, or smooth-quantile with --tau"
    add("--method", type=str.lower, choices=sorted(METHODS), help=default)
    add("--lam", help="a number; auto, cv or gcv (scss, turlach); sic (quantile, cobs)")
    add("--tau", nargs="+", action="extend", help="one or more quantile levels, between 0 and 1")
    add("--n-knots", metavar="N", help="the number of knots (scss, cobs), or all (scss)")
    add("--degree", type=int, choices=[1, 2], help="of the spline (cobs; default 2)")
    add("--penalty", choices=["tv", "linf"], help="(quantile; default tv)")
    add("--refine", action="store_true", default=None, help="add knots where shapes bind (scss)")
    add("--solver", choices=["auto", "clarabel"], help="clarabel is the slower reference")
    add("--x-scale", choices=X_SCALES, help="log fits against log x, and allows zeros")

    constraints.add_arguments(parser)
    additive.add_arguments(parser)

    add = parser.add_argument_group("results").add_argument
    add("--out", metavar="FILE", help=outputs.OUT_HELP)
    add("--plot", metavar="FILE", help="draw the fit in a .png, .pdf or .svg file")
    add("--plot-selection", metavar="FILE", help="draw the criterion that chose lam or the knots")
    add("--plot-residuals", metavar="FILE", help="draw the residuals against x")
    add("--save", metavar="FILE", help="save the fit as JSON, for `shapesplines predict`")
    add("--band", choices=KINDS, help="add a band for the curve, or for new rows")
    inverse.add_argument(add)
    add("--level", type=float, help=f"of the band (default {_DEFAULT_LEVEL})")
    add("--seed", type=int, default=0, help="of the band and the folds of cv (default 0)")

    file_options.add_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    _find_file(arguments)
    if additive.is_asked_for(arguments):
        _check_results(arguments)
        additive.fit(arguments, _band_options(arguments)["level"])
        return
    model = _estimator(arguments)
    _check_results(arguments)
    data = file_options.read(arguments)
    if data.x_is_date and arguments.x_scale == "log":
        raise ValueError("--x-scale log needs an x with a true zero, and dates have none.")
    read_x = constraints.x_reader(data.x_is_date, data.x_is_time)
    typed = constraints.from_arguments(arguments, read_x)
    # The estimator knows a date as a count of days, which its user would not recognise.
    respell = partial(constraints.as_typed, typed=typed if data.x_is_date else {})
    try:
        model.set_params(shape=list(typed) or None).fit(data.x, data.y, data.weights)
    except ValueError as error:
        raise ValueError(respell(str(error))) from None
    model.x_name_ = data.names["x"] + (constraints.IN_HOURS if data.x_is_time else "")
    model.y_name_ = data.names["y"]
    model.x_is_date_ = data.x_is_date

    files: dict[str, outputs.Writer] = {}
    if arguments.plot:
        draw = partial(model.plot, band=arguments.band, **_band_options(arguments))
        files[arguments.plot] = partial(_write_figure, draw)
    if arguments.plot_selection:
        files[arguments.plot_selection] = partial(_write_figure, model.plot_selection)
    if arguments.plot_residuals:
        files[arguments.plot_residuals] = partial(_write_figure, model.plot_residuals)
    if arguments.save:
        files[arguments.save] = model.save
    columns = _columns(model, data, arguments)
    print(respell(model.summary()), file=sys.stderr)
    outputs.write_results(columns, arguments.out, files)


def _find_file(arguments: argparse.Namespace) -> None:
    """Take back a file name that an option of several values has swallowed."""
    for values in (arguments.shape, arguments.tau or [], arguments.inverse or []):
        for value in values[1:]:
            if arguments.file is None and (value == "-" or os.path.isfile(value)):
                arguments.file = value
                values.remove(value)
    if arguments.file is None:
        raise ValueError("Name a file that holds the data: shapesplines fit FILE [options]")


def _estimator(arguments: argparse.Namespace) -> Any:
    model = METHODS[arguments.method or ("smooth-quantile" if arguments.tau else "scss")]()
    given = {name: value for name in _PARAMETERS if (value := getattr(arguments, name)) is not None}
    for name in given:
        if name not in model.get_params():
            takers = [key for key, method in METHODS.items() if name in method().get_params()]
            option = "--" + name.replace("_", "-")
            raise ValueError(f"{option} needs --method {' or '.join(takers)}.")
    # Words such as "sic" and "all" pass through; the estimator knows which it takes.
    if "lam" in given:
        given["lam"] = _number_or_word(given["lam"], float)
    if "n_knots" in given:
        given["n_knots"] = _number_or_word(given["n_knots"], int)
    if "tau" in given:
        given["tau"] = _levels(given["tau"])
    if "seed" in model.get_params():
        given["seed"] = arguments.seed
    return model.set_params(**given)


def _number_or_word(text: str, kind: type) -> Any:
    try:
        return kind(text)
    except ValueError:
        return text.lower()


def _levels(texts: list[str]) -> float | list[float]:
    try:
        levels = sorted(float(level) for text in texts for level in text.split(","))
    except ValueError:
        raise ValueError(f"--tau takes numbers between 0 and 1, not {' '.join(texts)}.") from None
    return levels[0] if len(levels) == 1 else levels


def _check_results(arguments: argparse.Namespace) -> None:
    figures = {
        "--plot": arguments.plot,
        "--plot-selection": arguments.plot_selection,
        "--plot-residuals": arguments.plot_residuals,
    }
    targets = {"--out": arguments.out, "--save": arguments.save, **figures}
    outputs.check_targets(arguments.file, targets)
    if arguments.level is not None and not arguments.band:
        raise ValueError("--level needs --band pointwise, simultaneous or prediction.")
    if arguments.inverse and arguments.band not in (None, "pointwise"):
        raise ValueError("the limits of --inverse come from --band pointwise.")
    if arguments.seed < 0:
        raise ValueError(f"--seed must be 0 or more, not {arguments.seed}.")
    for name in filter(None, figures.values()):
        from shapesplines.plots import style

        style.figure_format(name)


def _band_options(arguments: argparse.Namespace) -> dict[str, Any]:
    level = _DEFAULT_LEVEL if arguments.level is None else arguments.level
    return {"level": level, "seed": arguments.seed}


def _columns(model: Any, data: Observations, arguments: argparse.Namespace) -> outputs.Columns:
    if arguments.inverse:
        options = _band_options(arguments) if arguments.band else None
        return inverse.columns(model, arguments.inverse, options)
    results = []
    if arguments.band:
        lower, upper = model.band(data.x, kind=arguments.band, **_band_options(arguments))
        results += outputs.curve_columns("lower", lower, model)
        results += outputs.curve_columns("upper", upper, model)
    results += outputs.curve_columns("fit", model.predict(data.x), model)

    inputs = [
        (data.names["x"], outputs.x_column(data.x, data.x_is_date, data.x_is_time)),
        (data.names["y"], outputs.number_column(data.y)),
    ]
    if data.weights is not None:
        inputs.append((data.names["weights"], outputs.number_column(data.weights)))
    taken = {name for name, _ in results}
    return [
        (f"{name} (data)" if name in taken else name, cells) for name, cells in inputs
    ] + results


def _write_figure(draw: Callable[[Any], Any], path: Path) -> None:
    from shapesplines.plots import style

    with style.context():
        figure, axes = style.subplots()
        draw(axes)
        style.save_figure(figure, path)
