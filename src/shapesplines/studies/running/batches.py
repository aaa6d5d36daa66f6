"""Batches: one method's rows and curves for a range of replicates of some scenarios, in a file.

A batch is a NumPy archive. `record` holds the rows and their provenance as JSON, `curves` a curve
for each row, and `index` the keys of its scenarios and its range of replicates. Format 1 had
no index, and held every scenario.
"""

import itertools
import json
import math
import re
import sys
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from shapesplines.files import atomic_path

FORMAT = 2
# An archive has a checksum of each member, and of nothing else; hence the many kinds.
_SIGNS_OF_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError),
    *(ValueError, KeyError, TypeError, RuntimeError),
)


@dataclass(frozen=True)
class Batch:
    """What a file holds: for each scenario's key in turn, a row for each of `replicates`.

    `stopped` has the keys of the scenarios in which a fit was stopped at `time_limit`.
    """

    file: Path
    keys: list[str]
    replicates: range
    stopped: frozenset[str] = frozenset()
    time_limit: float = math.inf

    def usable_keys(self, time_limit: float) -> set[str]:
        """Return the scenarios that need no new fit: more time might let a stopped one finish."""
        return {*self.keys} - (self.stopped if time_limit > self.time_limit else set())


def write_batch(batch: Batch, record: dict[str, Any], curves: np.ndarray) -> None:
    index = {
        "format": FORMAT,
        "keys": batch.keys,
        "replicates": [batch.replicates.start, batch.replicates.stop],
        "stopped": sorted(batch.stopped),
        "time_limit": batch.time_limit,
    }
    texts = {"index": index, "record": {"format": FORMAT, **record}}
    members: dict[str, Any] = {name: np.bytes_(json.dumps(text)) for name, text in texts.items()}
    with atomic_path(batch.file) as temporary:
        np.savez(temporary, curves=curves, **members)


def read_batch(path: Path) -> tuple[dict[str, Any], np.ndarray]:
    """Return a batch's record (format, provenance, rows) and its curves, one for each row."""
    try:
        with path.open("rb") as stream, np.load(stream) as archive:
            return json.loads(archive["record"].item()), archive["curves"]
    except _SIGNS_OF_DAMAGE as error:
        raise ValueError(f"{path} is damaged or missing; run the study again.") from error


def read_index(path: Path) -> Batch | None:
    """Return what a file holds, or None if it is damaged or of another format."""
    try:
        with path.open("rb") as stream, np.load(stream) as archive:
            if archive.zip.testzip() or {*archive} != {"index", "record", "curves"}:
                return None
            index = json.loads(archive["index"].item())
    except _SIGNS_OF_DAMAGE:
        return None
    if index["format"] != FORMAT:
        return None
    replicates = range(*index["replicates"])
    return Batch(path, index["keys"], replicates, frozenset(index["stopped"]), index["time_limit"])


def stored_batches(folder: Path, replicates: range = range(sys.maxsize)) -> list[Batch]:
    """Return the sound batches in a method's folder that hold any of `replicates`."""
    files = (file for file in folder.glob("*.npz") if overlap(replicates_in(file), replicates))
    return list(filter(None, map(read_index, sorted(files))))


def overlap(first: range, second: range) -> bool:
    return max(first.start, second.start) < min(first.stop, second.stop)


def free_name(folder: Path, replicates: range, taken: set[Path]) -> Path:
    """Return START-STOP.npz, or START-STOP_2.npz and so on for further scenarios."""
    stem = f"{replicates.start}-{replicates.stop}"
    others = (f"{stem}_{number}" for number in itertools.count(2))
    files = (folder / f"{name}.npz" for name in itertools.chain([stem], others))
    return next(file for file in files if file not in taken)


def replicates_in(file: Path) -> range:
    """Return the range in a batch's name; an empty one if the name is not a batch's."""
    match = re.fullmatch(r"(\d+)-(\d+)(_\d+)?", file.stem)
    return range(int(match[1]), int(match[2])) if match else range(0)


def gaps(
    batches: Sequence[Batch], keys: set[str], replicates: range, time_limit: float
) -> list[tuple[range, set[str]]]:
    """Return the ranges of replicates for which `batches` lack scenarios, with those scenarios."""
    ends = {end for batch in batches for end in (batch.replicates.start, batch.replicates.stop)}
    cuts = sorted({replicates.start, replicates.stop, *(end for end in ends if end in replicates)})
    found: list[tuple[range, set[str]]] = []
    for start, stop in itertools.pairwise(cuts):
        covering = (batch for batch in batches if start in batch.replicates)
        missing = keys.difference(*(batch.usable_keys(time_limit) for batch in covering))
        if found and found[-1][0].stop == start and found[-1][1] == missing:
            start = found.pop()[0].start
        if missing:
            found.append((range(start, stop), missing))
    return found


class Gathered(NamedTuple):
    """A method's stored fits, by scenario and replicate, and each file's provenance."""

    rows: list[list[dict[str, Any] | None]]
    curves: np.ndarray
    origins: list[dict[str, Any]]


def gather(
    files: Sequence[Path], keys: list[str | None], replicates: int, points: int, time_limit: float
) -> Gathered:
    """Put together the scenarios with these keys. Where a key is None, rows are None."""
    positions = {key: position for position, key in enumerate(keys)}
    rows: list[list[dict[str, Any] | None]] = [[None] * replicates for _ in keys]
    curves = np.full((len(keys), replicates, points), np.nan)
    origins = []
    for file in files:
        batch = read_index(file)
        if batch is None:
            raise ValueError(f"{file} is damaged or missing; run the study again.")
        record, stored_curves = read_batch(file)
        origins.append(record["provenance"])
        usable = batch.usable_keys(time_limit) & positions.keys()
        width = min(points, stored_curves.shape[1])
        for line, (key, index) in enumerate(itertools.product(batch.keys, batch.replicates)):
            if key in usable and index < replicates:
                rows[positions[key]][index] = record["rows"][line]
                curves[positions[key], index, :width] = stored_curves[line, :width]
    if any(key is not None and None in found for key, found in zip(keys, rows, strict=True)):
        raise ValueError("Some fits are missing from the batches; run the study again.")
    return Gathered(rows, curves, origins)
