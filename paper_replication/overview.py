"""The page that opens the replication: one table for all the papers, and the rules of a verdict."""

from collections import Counter
from pathlib import Path

from paper_replication.catalogue import load_paper
from paper_replication.ledger import (
    AS_DESCRIBED_CELL,
    AS_PRINTED_CELL,
    DIFFERS,
    NOT_RUN,
    REPLICATED,
    Claim,
    tally,
)
from paper_replication.report import GENERATED, NEED_DATA, join, shortened_notice, wrap

RULES = Path(__file__).with_name("verdicts.md")
HEADER = (
    "| Report | Replicated | Differ, cause known | Differ, cause not known | Need data | In short |"
    "\n| :-- | --: | --: | --: | --: | :-- |"
)
# The cells of Chan et al.'s Table 1 have rows of their own, or they would swamp the other claims.
CELL_ROWS = {
    AS_DESCRIBED_CELL: (
        "[Cells of its Table 1, as described](chan_2020/table1.md)",
        "Every method on the score that the paper states. This is the comparison to use.",
    ),
    AS_PRINTED_CELL: (
        "[The same cells, as printed](chan_2020/table1_as_printed.md)",
        "Under settings inferred from the printed numbers, with three different scores.",
    ),
}


def render(claims: list[Claim], most_replicates: int | None = None) -> str:
    """The overview of these ledger rows in Markdown, the same with and without supplied data."""
    claims = [_as_shipped(claim) for claim in claims]
    rows = [HEADER]
    for name in dict.fromkeys(claim.paper for claim in claims):
        paper = load_paper(name)
        own = [claim for claim in claims if claim.paper == name]
        others = [claim for claim in own if not claim.item.startswith(tuple(CELL_ROWS))]
        rows.append(_row(f"[{paper.title}]({name}/README.md)", others, paper.gist))
        for prefix, (title, gist) in CELL_ROWS.items():
            if cells := [claim for claim in own if claim.item.startswith(prefix)]:
                rows.append(_row(title, cells, gist))
    return join(
        [
            "# The papers, recomputed",
            GENERATED,
            *shortened_notice(most_replicates),
            "\n".join(rows),
            wrap(f"In all, the ledger has {tally(claims, NEED_DATA)}."),
            RULES.read_text(encoding="utf-8"),
        ]
    )


def _as_shipped(claim: Claim) -> Claim:
    """The row as it reads in a run without the data that users supply."""
    supplied = [example for example in load_paper(claim.paper).examples if example.supplied]
    if any(claim.item == published.item for example in supplied for published in example.claims):
        return claim._replace(verdict=NOT_RUN, note="")
    return claim


def _row(title: str, claims: list[Claim], gist: str) -> str:
    counts = Counter(claim.verdict for claim in claims)
    unexplained = sum(claim.unexplained for claim in claims)
    numbers = [counts[REPLICATED], counts[DIFFERS] - unexplained, unexplained, counts[NOT_RUN]]
    return f"| {' | '.join(map(str, [title, *numbers, gist]))} |"
