"""Verdicts: a published claim beside what was obtained."""

import csv
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from paper_replication.catalogue import Published
from shapesplines.files import atomic_path

REPLICATED, DIFFERS, NOT_RUN = VERDICTS = ("replicated", "differs", "not run")
# The note of every claim that differs opens with one of these.
CAUSES = {
    "known": "Cause known.",
    "inferred": "Cause known (inferred).",
    "unknown": "Cause not known.",
}
# How the item of each cell of Chan et al.'s Table 1 begins.
AS_DESCRIBED_CELL = "Table 1: Example"
AS_PRINTED_CELL = "Table 1 as printed (inferred settings): Example"


class Claim(NamedTuple):
    """One row of `claims.csv`."""

    paper: str
    item: str
    published: str
    obtained: str
    verdict: str
    note: str

    @property
    def unexplained(self) -> bool:
        """Whether it differs for a cause that is not known."""
        return self.note.startswith(CAUSES["unknown"])


def tally(claims: Iterable[Claim], not_run_as: str = NOT_RUN) -> str:
    """The number of claims with each verdict, in words."""
    claims = list(claims)
    counts = Counter(claim.verdict for claim in claims)
    explained = counts[DIFFERS] - sum(claim.unexplained for claim in claims)
    parts = [f"{counts[REPLICATED]} replicated", f"{counts[DIFFERS]} differing"]
    if counts[DIFFERS]:
        parts[-1] += f" ({explained} with a known cause)"
    if counts[NOT_RUN]:
        parts.append(f"{counts[NOT_RUN]} {not_run_as}")
    return f"{len(claims)} claims: {', '.join(parts)}"


def write_claims(claims: Iterable[Claim], path: Path) -> None:
    """Write ledger rows as CSV."""
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([Claim._fields, *claims])


def read_claims(path: Path) -> list[Claim]:
    """Read the rows of `write_claims`."""
    with path.open(encoding="utf-8", newline="") as file:
        return [Claim(**row) for row in csv.DictReader(file)]


def decimals(printed: str) -> int:
    """The number of digits that a number was printed with after its point."""
    return max(0, -int(Decimal(printed).as_tuple().exponent))


def agrees(printed: str, lower: float, upper: float) -> bool:
    """Whether [lower, upper] comes within one unit of the last printed digit.

    A whole unit, because the papers round some values and truncate others. Counts must be equal.
    """
    if math.isnan(lower) or math.isnan(upper):
        return False
    unit = Decimal(10) ** -decimals(printed)
    return Decimal(str(lower)) - unit < Decimal(printed) < Decimal(str(upper)) + unit


def _compare_numbers(printed: str, value: Any) -> tuple[bool, str]:
    numbers = printed.split(", ")
    obtained = value if isinstance(value, list) else [value]
    holds = len(numbers) == len(obtained) and all(
        agrees(number, found, found) for number, found in zip(numbers, obtained, strict=True)
    )
    digits = decimals(numbers[0]) + 1
    return holds, ", ".join(
        str(found) if isinstance(found, int) else f"{found:.{digits}f}" for found in obtained
    )


def _compare_interval(printed: str, lower: float, upper: float) -> tuple[bool, str]:
    digits = decimals(printed) + 1
    return agrees(printed, lower, upper), f"{lower:.{digits}f} to {upper:.{digits}f}"


def judge(paper: str, claim: Published, values: Mapping[str, Any]) -> Claim:
    """Set a published claim beside the recomputed `values` of its example."""
    if claim.statement:
        holds = values[claim.holds]
        obtained = claim.obtained.format_map(values)
    elif claim.interval:
        holds, obtained = _compare_interval(claim.printed, *values[claim.interval])
    else:
        holds, obtained = _compare_numbers(claim.printed, values[claim.value])
    remarks = [claim.note] if holds else [CAUSES[claim.cause], claim.reason, claim.note]
    note = " ".join(remark.format_map(values) for remark in remarks if remark)
    verdict = REPLICATED if holds else DIFFERS
    return Claim(paper, claim.item, _as_published(claim), obtained, verdict, note)


def not_run(paper: str, claim: Published, why: str) -> Claim:
    """The row of a claim whose data are missing."""
    return Claim(paper, claim.item, _as_published(claim), "", NOT_RUN, why)


def _as_published(claim: Published) -> str:
    return claim.statement or claim.printed
