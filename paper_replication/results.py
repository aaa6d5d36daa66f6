"""What an example is given and what it returns, and how that is stored between jobs."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from paper_replication.catalogue import Example
from paper_replication.ledger import Claim
from shapesplines.files import atomic_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
DOTS_PER_INCH = 110
# Of 255. Rounding errors shade the edge of a line by less; a changed digit or mark by more.
VISIBLE_CHANGE = 48


@dataclass
class Results:
    """An example recomputed.

    `values` are what `published.yaml` refers to by name. `figures` go by the paper's numbers and
    `tables`, each a list of rows, by their headings in the report. `claims` are rows that the
    example judged itself, such as the cells of a simulation table, and `sheet` has their details.
    """

    values: dict[str, Any]
    figures: dict[str, Figure] = field(default_factory=dict)
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    claims: list[Claim] = field(default_factory=list)
    sheet: str = ""


def recompute(
    example: Example, studies: Path | None = None, most_replicates: int | None = None
) -> Results:
    """Run the example's `replicate`, with its figures in the project's style."""
    from shapesplines.plots import style

    module = import_module(f"paper_replication.{example.paper}.{example.name}")
    inputs: dict[str, Any] = {"studies": studies} if example.reads_study else {}
    if example.replicates:
        inputs["replicates"] = min(example.replicates, most_replicates or example.replicates)
    with style.context():
        return module.replicate(**inputs)


def write_figures(example: Example, results: Results, folder: Path) -> None:
    """Write each of the example's figures as PNG and PDF."""
    from shapesplines.plots import style

    for number in example.figures:
        figure = results.figures[number]
        stem = example.figure_stem(number)
        with tempfile.TemporaryDirectory() as scratch:
            drawn = Path(scratch, "figure.png")
            style.save_figure(figure, drawn, dpi=DOTS_PER_INCH)
            replace_if_changed(drawn, folder / f"{stem}.png")
        # The first file has settled the layout, which takes as long as drawing.
        figure.set_layout_engine(None)
        style.save_figure(figure, folder / f"{stem}.pdf", dpi=DOTS_PER_INCH, truetype=False)


def replace_if_changed(new: Path, old: Path) -> None:
    """Copy a PNG over another unless they look the same, so that git sees only real changes."""
    if not _look_alike(new, old):
        with atomic_path(old) as temporary:
            temporary.write_bytes(new.read_bytes())


def _look_alike(new: Path, old: Path) -> bool:
    from PIL import Image, ImageChops

    try:
        with Image.open(new) as first, Image.open(old) as second:
            if first.size != second.size:
                return False
            change = ImageChops.difference(first.convert("RGB"), second.convert("RGB"))
    except OSError:  # missing or damaged
        return False
    return max(largest for _, largest in change.getextrema()) <= VISIBLE_CHANGE


def write_values(results: dict[str, Results], path: Path) -> None:
    """Store everything but the figures of some examples, by the examples' names."""
    examples = {
        name: {
            "values": result.values,
            "tables": result.tables,
            "claims": result.claims,
            "sheet": result.sheet,
        }
        for name, result in results.items()
    }
    stored = {"version": FORMAT_VERSION, "examples": examples}
    with atomic_path(path) as temporary:
        text = json.dumps(stored, indent=1, default=lambda array: array.tolist())
        temporary.write_text(text, encoding="utf-8")


def read_values(paths: Iterable[Path]) -> dict[str, Results]:
    """Read back the examples in some files of `write_values`."""
    results = {}
    for path in paths:
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored["version"] != FORMAT_VERSION:
            raise ValueError(f"{path} has version {stored['version']}; expected {FORMAT_VERSION}")
        for name, entry in stored["examples"].items():
            results[name] = Results(
                entry["values"],
                tables=entry["tables"],
                claims=[Claim(*row) for row in entry["claims"]],
                sheet=entry.get("sheet", ""),
            )
    return results
