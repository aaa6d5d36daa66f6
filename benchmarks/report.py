"""The results as a CSV file, a Markdown page and a figure."""

import math
import os
import platform
from collections.abc import Sequence
from dataclasses import asdict
from importlib import metadata
from pathlib import Path

import pandas as pd

from benchmarks.figure import draw
from benchmarks.peers import cobs, r, rqss
from benchmarks.results import Result
from shapesplines.files import write_text
from shapesplines.plots.style import save_figure
from shapesplines.studies.reporting.tables import to_markdown
from shapesplines.studies.running.provenance import provenance

VERDICTS = ("met", "missed", "failed", "not judged")


def write(results: Sequence[Result], folder: Path, command: str) -> None:
    frame = pd.DataFrame(
        asdict(result) | {"margin": result.margin, "verdict": result.verdict} for result in results
    )
    frame = frame.drop(columns="failed").astype({"n": "Int64"})
    write_text(folder / "speed.csv", frame.to_csv(index=False))
    table = to_markdown(pd.DataFrame(map(readable, results)).dropna(axis=1, how="all"))
    write_text(folder / "speed.md", f"{_conditions(command)}\n\n{tally(results)}\n\n{table}")
    figure = draw(frame)
    if figure is None:
        (folder / "speed.png").unlink(missing_ok=True)
    else:
        save_figure(figure, folder / "speed.png", dpi=110)


def readable(result: Result) -> dict[str, str | None]:
    verdict, margin = result.verdict, result.margin
    if verdict == "missed":
        verdict = f"MISSED by a factor of {number(1 / margin)}"
    elif verdict == "met" and margin < 1000:
        verdict = f"met by a factor of {number(margin)}"
    return {
        "work": result.work,
        "n": None if result.n is None else f"{result.n:,}",
        "CPU s": number(result.seconds),
        "peer's": number(result.peer_seconds),
        "measure": result.measure,
        "value": number(result.value),
        "goal": result.goal,
        "verdict": verdict if result.goal or result.failed else "",
        "note": result.note or None,
    }


def tally(results: Sequence[Result]) -> str:
    verdicts = [result.verdict for result in results if result.goal or result.failed]
    counts = ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in VERDICTS)
    missing = [name for name, version in _peer_versions().items() if version is None]
    return f"Goals: {counts}. Peers not found: {', '.join(missing) or 'none'}."


def number(value: float) -> str | None:
    if math.isnan(value):
        return None
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _conditions(command: str) -> str:
    origin = provenance()
    versions = {name: origin["versions"][name] for name in ("python", "numpy", "numba", "cvxpy")}
    listed = ", ".join(f"{k} {v}" for k, v in (versions | _peer_versions()).items() if v)
    commit = (origin["commit"] or "unknown")[:7] + "-modified" * ("-" in (origin["commit"] or ""))
    return (
        f"`{command}` at commit {commit}, on {_processor()} ({os.cpu_count()} cores, "
        f"{platform.system()}), with {listed}."
    )


def _peer_versions() -> dict[str, str | None]:
    versions: dict[str, str | None] = {}
    for name, package in (("HiGHS", "highspy"), ("Clarabel", "clarabel"), ("pyGAM", "pygam")):
        try:
            versions[name] = metadata.version(package)
        except metadata.PackageNotFoundError:
            versions[name] = None
    for peer, package in (("scam", "scam"), ("qgam", "qgam"), ("scasm", "mgcv")):
        versions[f"R {package}"] = r.version(r.rscript_for(peer), package)
    return versions | {"R quantreg": rqss.version(), "R cobs": cobs.version()}


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    for line in details.read_text().splitlines() if details.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
