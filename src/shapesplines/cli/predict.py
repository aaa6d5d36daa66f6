"""``shapesplines predict``: evaluate a saved fit."""

from __future__ import annotations

import argparse

import numpy as np

from shapesplines.cli import additive, constraints, file_options, inverse, outputs
from shapesplines.methods.additive.model import AdditiveSpline
from shapesplines.methods.loading import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FIT (--at X [X ...] | --inverse Y [Y ...] | --data FILE) [options]"
    parser.add_argument(
        "file", metavar="FIT", help="a fit written by `fit --save` or by `model.save`"
    )
    wanted = parser.add_mutually_exclusive_group(required=True)
    wanted.add_argument(
        "--at",
        nargs="+",
        action="extend",
        metavar="X",
        help="values of x; ISO dates or times like 08:30 if the fit was to such",
    )
    inverse.add_argument(wanted.add_argument)
    wanted.add_argument("--data", metavar="FILE", help="new rows for an additive model")
    parser.add_argument("--offset", metavar="COLUMN", help="of those rows")
    parser.add_argument(
        "--derivative", type=int, choices=[0, 1, 2], default=0, help="1: slope, 2: curvature"
    )
    parser.add_argument("--out", metavar="FILE", help=outputs.OUT_HELP)
    file_options.add_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    outputs.check_targets(arguments.file, {"--out": arguments.out})
    model = load(arguments.file)
    if isinstance(model, AdditiveSpline):
        additive.predict(model, arguments)
        return
    if arguments.data or arguments.offset:
        raise ValueError("--data and --offset are for an additive model; use --at for a curve.")
    if arguments.inverse:
        if arguments.derivative:
            raise ValueError("--inverse is for the curve itself, and takes no --derivative.")
        outputs.write_results(inverse.columns(model, arguments.inverse), arguments.out, {})
        return
    x_is_time = (model.x_name_ or "").endswith(constraints.IN_HOURS)
    read_x = constraints.x_reader(model.x_is_date_, x_is_time)
    x = np.array([read_x(text) for text in arguments.at])
    name = ("fit", "slope", "curvature")[arguments.derivative]
    columns = [
        (model.x_name_ or "x", outputs.x_column(x, model.x_is_date_)),
        *outputs.curve_columns(name, model.predict(x, nu=arguments.derivative), model),
    ]
    outputs.write_results(columns, arguments.out, {})
