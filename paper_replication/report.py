"""A paper's ledger rows, and the report that is written from them.

The report is the same with and without the data that users supply, so that it can be kept in git.
The examples that need such data have pages of their own.
"""

import os
import textwrap
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from paper_replication.catalogue import Example, Paper, figure_name
from paper_replication.ledger import Claim, judge, not_run, tally
from paper_replication.results import Results
from shapesplines.files import write_text
from shapesplines.studies.reporting.tables import to_markdown

GENERATED = "<!-- Written by `make` from the code and the published values. Do not edit. -->"
NEED_DATA = "needing data that cannot be shipped"
LINE_WIDTH = 100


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


def write_report(
    paper: Paper,
    results: Mapping[str, Results],
    folder: Path,
    figures: Path,
    most_replicates: int | None = None,
) -> None:
    """Write the paper's README.md, its sheets and the pages of supplied examples to `folder`."""
    figure_link = Path(os.path.relpath(figures, folder)).as_posix()
    for example in paper.examples:
        if example.sheet:
            write_text(folder / example.sheet, results[example.name].sheet)
        if example.supplied and example.name in results:
            page = _supplied_page(paper, example, results[example.name], figure_link)
            write_text(folder / f"{example.name}.md", page)

    shipped = {name: found for name, found in results.items() if not paper.example(name).supplied}
    blocks = _opening(paper, shipped, figure_link, most_replicates)
    for example in paper.examples:
        blocks.append(f"## {example.title}")
        if example.supplied:
            blocks += _pointer(example, folder, figure_link)
        else:
            blocks += _section(example, results[example.name], figure_link, paper.main_figure)
    blocks += ["## Misprints", "\n".join(f"- {misprint}" for misprint in paper.misprints)]
    blocks += [
        "## The paper, and how to recompute this page",
        wrap(paper.citation),
        f"```sh\nshapesplines replicate {paper.name} --results out  # in any folder\n"
        f"make ARGS={paper.name}  # in a checkout\n```",
    ]
    write_text(folder / "README.md", join(blocks))


def shortened_notice(most_replicates: int | None) -> list[str]:
    """A warning for the head of a page that rests on a shortened simulation."""
    if most_replicates is None:
        return []
    notice = (
        f"**This run was shortened to at most {most_replicates} replicates.** With few replicates "
        "most cells agree and few comparisons are established. The words on Chan et al.'s "
        "simulation describe the full run, and only its verdicts mean something."
    )
    return [wrap(notice)]


def wrap(text: str) -> str:
    """Fill a paragraph, or each item of a list."""
    filled = (
        textwrap.fill(
            line,
            LINE_WIDTH,
            subsequent_indent="  " * line.startswith("- "),
            break_long_words=False,
            break_on_hyphens=False,
        )
        for line in text.splitlines()
    )
    return "\n".join(filled)


def join(blocks: list[str]) -> str:
    """A Markdown page of these paragraphs."""
    return "\n\n".join(block.strip() for block in blocks) + "\n"


def _opening(
    paper: Paper, results: Mapping[str, Results], figure_link: str, most_replicates: int | None
) -> list[str]:
    values = {name: found.values for name, found in results.items()}
    [main] = [example for example in paper.examples if paper.main_figure in example.figures]
    counts = tally(paper_claims(paper, results), NEED_DATA)
    return [
        f"# {paper.title}",
        GENERATED,
        *shortened_notice(most_replicates),
        wrap(f"**{counts}.** [How claims are judged](../README.md#verdicts)."),
        wrap(paper.conclusion.format_map(values)),
        *_figure(main, paper.main_figure, figure_link),
    ]


def _section(example: Example, results: Results, figure_link: str, shown: str = "") -> list[str]:
    blocks = [wrap(example.setting.format_map(results.values))]
    for number in example.figures:
        if example.supplied and number not in example.committed:
            name = f"**{figure_name(number)}.** {example.figures[number]}"
            stem = example.figure_stem(number)
            blocks.append(wrap(f"{name} It is drawn as `{stem}.png`, and not kept in git."))
        elif number != shown:
            blocks += _figure(example, number, figure_link)
    table = pd.DataFrame(example_claims(example, results)[: len(example.claims)])
    table.insert(2, "place", [claim.place for claim in example.claims])
    blocks.append(to_markdown(table.drop(columns="paper")))
    for title, rows in results.tables.items():
        blocks += [f"### {title}", to_markdown(pd.DataFrame(rows)) if rows else "None."]
    return blocks


def _figure(example: Example, number: str, figure_link: str) -> list[str]:
    name = figure_name(number)
    return [
        f"![{name}]({figure_link}/{example.figure_stem(number)}.png)",
        wrap(f"**{name}.** {example.figures[number]}"),
    ]


def _pointer(example: Example, folder: Path, figure_link: str) -> list[str]:
    """What the paper's report says of an example whose data the user supplies."""
    page = f"{example.name}.md"
    advice = (
        f"This example needs the data set `{example.dataset}`, which cannot be shipped. "
        "`data/README.md` says how to supply it, in the folder that `SHAPESPLINES_DATA` names."
    )
    if example.committed and (folder / page).is_file():
        origin = f"[Its verdicts]({page}) and these figures come from a run that had the data."
        figures = [_figure(example, number, figure_link) for number in example.committed]
        return [wrap(f"{advice} {origin}"), *(block for pair in figures for block in pair)]
    claims = [
        {"item": claim.item, "place": claim.place, "published": claim.statement or claim.printed}
        for claim in example.claims
    ]
    return [
        wrap(f"{advice} A run that has the data judges these claims in `{page}`."),
        to_markdown(pd.DataFrame(claims)),
    ]


def _supplied_page(paper: Paper, example: Example, results: Results, figure_link: str) -> str:
    counts = tally(example_claims(example, results))
    origin = (
        "They were judged in a run that had the data. "
        "[The paper's report](README.md) has the other examples."
    )
    return join(
        [
            f"# {paper.title}: {example.title}",
            GENERATED,
            wrap(f"**{counts}.** {origin}"),
            *_section(example, results, figure_link),
        ]
    )
