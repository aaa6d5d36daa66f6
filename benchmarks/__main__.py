"""Measure the speed goals beside the peers, and write a table and a figure."""

import argparse
import shlex
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from benchmarks import report
from benchmarks.cases import CASES
from benchmarks.processes import RESULTS
from benchmarks.results import Result
from shapesplines import SelectionWarning


def main(arguments: Sequence[str]) -> int:
    """Exit with 1 if one of our answers was wrong. A missed goal is a result, not an error."""
    options = _parse(arguments)
    command = "make bench" + (f' ARGS="{shlex.join(arguments)}"' if arguments else "")
    results: list[Result] = []
    for name in options.cases:
        case = CASES[name]
        if case.sizes and case.sizes[0] > options.largest:
            print(f"{name}: skipped, since it starts at n = {case.sizes[0]:,}")
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SelectionWarning)
            for result in case.results(options.largest):
                print(" | ".join(filter(None, report.readable(result).values())), flush=True)
                results.append(result)
        # After every case, so that an interrupted run keeps what it has measured.
        report.write(results, options.out, command)
    if results:
        print(f"\n{report.tally(results)}\nThe table is {options.out / 'speed.md'}.")
    return int(any(result.failed for result in results))


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument(
        "cases", nargs="*", help=f"any of {', '.join(CASES)}, or all (default: all but make)"
    )
    parser.add_argument("--largest", type=float, default=1e6, metavar="N", help="skip larger n")
    parser.add_argument("--out", type=Path, default=RESULTS, help="default: results/benchmarks")
    options = parser.parse_args(arguments)
    for name in set(options.cases) - {*CASES, "all"}:
        parser.error(f"unknown case {name!r}; choose from {', '.join(CASES)}, all")
    if "all" in options.cases:
        options.cases = [name for name in CASES if name != "last-make"]
    elif not options.cases:
        options.cases = [name for name, case in CASES.items() if case.by_default]
    return options


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
