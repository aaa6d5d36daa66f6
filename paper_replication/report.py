"""A paper's ledger rows, and the report that is written from them."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping

import pandas as pd

from paper_replication.catalogue import Example, Paper
from paper_replication.ledger import VERDICTS, Claim, judge, not_run
from paper_replication.results import Results
from shapesplines.studies.reporting.tables import to_markdown


def example_claims(example: Example, results: Results | None) -> list[Claim]:
    """Every ledger row of an example; `results` is None if its data are missing."""
    if results is None:
        return [not_run(example.paper, claim, example.missing_data()) for claim in example.claims]
    judged = [judge(example.paper, claim, results.values) for claim in example.claims]
    return judged + results.claims


def paper_claims(paper: Paper, results: Mapping[str, Results]) -> list[Claim]:
    """Every ledger row of a paper, from the results of the examples that were run."""
    return [
        claim
        for example in paper.examples
        for claim in example_claims(example, results.get(example.name))
    ]


def tally(claims: Iterable[Claim]) -> str:
    """The number of claims with each verdict, in words."""
    counts = Counter(claim.verdict for claim in claims)
    return ", ".join(f"{verdict}: {counts[verdict]}" for verdict in VERDICTS)


def render(paper: Paper, results: Mapping[str, Results], figure_link: str) -> str:
    """The report in Markdown. `figure_link` leads from the report's folder to the figures."""
    drawn = next(example for example in paper.examples if not example.supplied)
    figure = drawn.figure_stem(next(iter(drawn.figures)))
    blocks = [
        f"# {paper.title}",
        "<!-- Written by `make` from published.yaml and the code in this folder. Do not edit. -->",
        _wrap(paper.citation),
        f"**Claims {tally(paper_claims(paper, results))}.**"
        " [How claims are judged](../README.md#verdicts).",
        "```sh\n"
        f"make ARGS={paper.name}  # this paper alone\n"
        f"make ARGS=figures/{figure}.pdf  # one figure, as PDF and PNG\n"
        "```",
    ]
    for example in paper.examples:
        blocks += _section(example, results.get(example.name), figure_link)
    blocks += ["## Misprints", "\n".join(f"- {misprint}" for misprint in paper.misprints)]
    return "\n\n".join(block.strip() for block in blocks) + "\n"


def _section(example: Example, results: Results | None, figure_link: str) -> list[str]:
    blocks = [f"## {example.title}"]
    table = pd.DataFrame(example_claims(example, results)[: len(example.claims)])
    table.insert(2, "place", [claim.place for claim in example.claims])
    if results is None:
        advice = f"**Not run.** {example.missing_data()} The next `make` picks the file up."
        return [
            *blocks,
            _wrap(advice),
            to_markdown(table[["item", "place", "published", "verdict"]]),
        ]

    blocks.append(_wrap(example.setting.format_map(results.values)))
    for number, caption in example.figures.items():
        stem, caption = example.figure_stem(number), f"**Fig. {number}.** {caption}"
        if example.supplied:
            blocks.append(_wrap(f"{caption} Drawn as `{stem}.png`, and not kept in git."))
        else:
            blocks += [f"![Figure {number}]({figure_link}/{stem}.png)", _wrap(caption)]
    blocks.append(to_markdown(table.drop(columns="paper")))
    for title, rows in results.tables.items():
        blocks += [f"### {title}", to_markdown(pd.DataFrame(rows)) if rows else "None."]
    return blocks


def _wrap(text: str) -> str:
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)
