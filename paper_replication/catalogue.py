"""What each paper published, read from the `published.yaml` beside its code.

The workflow reads this while it plans a run, so it imports nothing heavy.
"""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import yaml

from shapesplines import datasets

FOLDER = Path(__file__).parent
FORMAT_VERSION = 1
PAPERS = ("he_ng_1999", "koenker_ng_portnoy_1994", "koenker_ng_1991", "turlach_1997", "chan_2020")


@dataclass(frozen=True)
class Published:
    """One claim of a paper, and the name of the recomputed value that it is judged on.

    Printed numbers are compared with `value`, or must lie in `interval`. A `statement` is judged
    by the Boolean `holds`, with the evidence in `obtained`. `obtained`, `note` and `reason` are
    format strings over the example's values. If the claim differs, `reason` is shown, with whether
    the `cause` is "known", "inferred" (known from settings that the paper does not state) or
    "unknown".
    A `confirmed` claim has been reproduced by an independent solve, and the tests require it.
    """

    item: str
    place: str
    printed: str = ""
    value: str = ""
    interval: str = ""
    statement: str = ""
    holds: str = ""
    obtained: str = ""
    note: str = ""
    reason: str = ""
    cause: str = "unknown"
    confirmed: bool = False


@dataclass(frozen=True)
class Example:
    """A part of a paper, recomputed by `replicate` in the module of the same name.

    It reads the set `dataset` of `shapesplines.datasets` and the published `table` beside its code.
    `replicate` is given the folder that holds the results of Table 1's studies if `reads_study`,
    and the number of `replicates` if it simulates. Rows too many for the report go to the CSV
    file `sheet`.

    If the data are `supplied` by the user, the example has a page of its own, so that the paper's
    report is the same with and without them. That page is in git if some figures are `committed`;
    those figures show no observation.
    """

    paper: str
    name: str
    title: str
    setting: str
    claims: tuple[Published, ...]
    figures: dict[str, str] = field(default_factory=dict)
    dataset: str = ""
    supplied: bool = False
    committed: tuple[str, ...] = ()
    table: str = ""
    sheet: str = ""
    reads_study: bool = False
    replicates: int = 0

    def data_files(self) -> list[Path]:
        """The files that it reads, apart from the study's."""
        files = [datasets.locate(self.dataset)] if self.dataset else []
        return files + ([FOLDER / self.paper / self.table] if self.table else [])

    def missing_data(self) -> str:
        """How to supply its data, if they are absent; otherwise nothing."""
        if self.supplied and datasets.locate(self.dataset) is None:
            try:
                datasets.load(self.dataset)
            except datasets.MissingData as advice:
                return str(advice)
        return ""

    def figure_stem(self, number: str) -> str:
        """The file name of a figure without its suffix, such as `turlach_1997_fig3_1`."""
        name = figure_name(number).replace("Fig. ", "fig").replace("Table ", "table")
        return f"{self.paper}_{name.replace('.', '_').replace(' ', '_')}"


def figure_name(number: str) -> str:
    """What a figure is called: "Fig. 3.1", or "Table 1" if it draws a table."""
    return number if number.startswith("Table") else f"Fig. {number}"


@dataclass(frozen=True)
class Paper:
    """A paper's citation, examples and misprints, and what its report opens with.

    `gist` is its line in the overview. `conclusion` is Markdown, in which `{wind[rows]}` is the
    value `rows` of the example `wind`. `main_figure` is shown with it.
    """

    name: str
    title: str
    citation: str
    gist: str
    conclusion: str
    main_figure: str
    examples: tuple[Example, ...]
    misprints: tuple[str, ...]

    def example(self, name: str) -> Example:
        """The example of that name."""
        return {example.name: example for example in self.examples}[name]

    def jobs(self) -> dict[str, list[Example]]:
        """The examples whose data are present, by the workflow rule that runs them.

        The rule with the paper's name comes last and writes the report. There is another only if
        that one has to wait for a simulation, since each job pays for importing the library.
        """
        present = [example for example in self.examples if not example.missing_data()]
        waiting = [example for example in present if example.reads_study]
        if not waiting:
            return {self.name: present}
        others = [example for example in present if not example.reads_study]
        return {f"{self.name}_examples": others, self.name: waiting}


@cache
def load_paper(name: str) -> Paper:
    """Read the published values of one of `PAPERS`."""
    path = FOLDER / name / "published.yaml"
    entry = yaml.safe_load(path.read_text(encoding="utf-8"))
    version = entry.pop("version")
    if version != FORMAT_VERSION:
        raise ValueError(f"{path} has version {version}; expected {FORMAT_VERSION}")
    examples = tuple(
        Example(name, **part | {"claims": tuple(Published(**claim) for claim in part["claims"])})
        for part in entry["examples"]
    )
    return Paper(name, **entry | {"examples": examples, "misprints": tuple(entry["misprints"])})
