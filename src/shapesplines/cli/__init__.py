"""The ``shapesplines`` command; ``docs/command-line.md`` is its reference."""

from __future__ import annotations

import argparse
import importlib.util
import os
import re
import sys
from collections.abc import Sequence
from typing import Any

from shapesplines import __version__
from shapesplines.cli import fit, notices, predict
from shapesplines.errors import ConvergenceError


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation would stop working when a later option begins the same way.
        super().__init__(allow_abbrev=False, **options)
        # By default argparse takes values such as -1e-3 and -1..1 for options.
        self._negative_number_matcher = re.compile(r"-\.?\d")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        parser = build_parser(words[:1] == ["study"], words[:1] == ["replicate"])
        arguments = parser.parse_args(words)
        with notices.on_standard_error():
            status = arguments.run(arguments) or 0
        sys.stdout.flush()
    except BrokenPipeError:  # as under `| head`; Python would complain again when it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except (ValueError, OSError, ConvergenceError) as error:
        print(f"shapesplines: error: {_describe(error)}", file=sys.stderr)
        return 1
    return status


def build_parser(with_study: bool = False, with_replicate: bool = False) -> argparse.ArgumentParser:
    """Return the parser. Two commands get their options only on demand, as they need Snakemake."""
    parser = _Parser(prog="shapesplines", description="Smoothing splines under exact shapes.")
    parser.add_argument("--version", action="version", version=f"shapesplines {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add_command(name: str, purpose: str, module: Any) -> None:
        command = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        if module is not None:
            module.add_arguments(command)
            command.set_defaults(run=module.run)

    add_command("fit", "fit a curve, or an additive model, to columns of a file", fit)
    add_command("predict", "evaluate a saved fit", predict)
    add_command("study", "run a simulation study", _study_command() if with_study else None)
    replicate = _replicate_command() if with_replicate else None
    add_command("replicate", "recompute the papers' figures, tables and reports", replicate)
    return parser


def _require_workflow_extra(command: str) -> None:
    if importlib.util.find_spec("snakemake") is None:
        raise ValueError(
            f"`shapesplines {command}` needs the workflow extra. Install the package again with "
            "it: pip install '.[workflow]' in a checkout, or add [workflow] to the wheel's name."
        )


def _study_command() -> Any:
    _require_workflow_extra("study")
    from shapesplines.studies import command

    return command


def _replicate_command() -> Any:
    _require_workflow_extra("replicate")
    from shapesplines.cli import replicate

    return replicate


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    return str(error)
