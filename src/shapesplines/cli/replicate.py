"""The command ``shapesplines replicate``: the checkout's Snakemake rules, in any folder."""

import argparse
import json
import re
from pathlib import Path

from shapesplines.cli.progress import run_snakemake
from shapesplines.files import replication_root, write_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to `parser`."""
    add = parser.add_argument
    add("papers", nargs="*", metavar="PAPER", help=f"{', '.join(_papers())} (default: all)")
    add("--results", type=Path, required=True, metavar="DIR", help="write everything below DIR")
    add("--quick", action="store_true", help="run the simulations with 5 replicates, not 500")
    add("--cores", default="all", metavar="N", help="use N cores (default: all)")


def run(arguments: argparse.Namespace) -> int:
    """Replicate the chosen papers, and return the exit status."""
    papers = [_paper(name) for name in arguments.papers] or _papers()
    results = arguments.results.expanduser().resolve()
    if not re.fullmatch(r"all|[1-9]\d*", arguments.cores):
        raise ValueError(f"--cores must be a positive whole number, not {arguments.cores!r}")
    if {"{", "}"} & set(str(results)):
        raise ValueError(f"--results: Snakemake cannot write to a path with braces, {results}")
    if results == replication_root():
        raise ValueError("--results: choose another folder, or run `make` to rewrite the checkout")

    # In a file, because --config would read a folder's name as YAML.
    settings = results / ".snakemake" / "replicate.json"
    chosen = {"results": str(results), "papers": papers, "quick": arguments.quick}
    write_text(settings, json.dumps(chosen))
    options = {
        "--snakefile": replication_root() / "Snakefile",
        "--workflow-profile": replication_root() / "profiles" / "default",
        "--directory": results,
        "--configfile": settings,
        "--cores": arguments.cores,
    }
    return run_snakemake([str(word) for option in options.items() for word in option], results)


def _papers() -> list[str]:
    files = replication_root().glob("paper_replication/*/published.yaml")
    return sorted(file.parent.name for file in files)


def _paper(name: str) -> str:
    """Return the one paper whose name begins so, such as turlach_1997 for "Turlach"."""
    start = name.lower().replace("-", "_")
    matches = [paper for paper in _papers() if paper.startswith(start)]
    if len(matches) != 1:
        problem = "names several papers" if matches else "names no paper"
        raise ValueError(f"{name!r} {problem}; choose from {', '.join(matches or _papers())}")
    return matches[0]
