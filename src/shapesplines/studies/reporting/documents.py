"""Write a study's tables in each format, and the pages that show them."""

import io
import re
from pathlib import Path
from typing import Any

import pandas as pd
from ruamel.yaml import YAML

from shapesplines.files import write_text
from shapesplines.studies.definition.study import Study
from shapesplines.studies.reporting import comparison, published, summaries
from shapesplines.studies.reporting.csv_files import write_csv
from shapesplines.studies.reporting.latex import latex_text, to_latex
from shapesplines.studies.reporting.pages import Paragraph, page
from shapesplines.studies.reporting.tables import markdown_text, to_markdown, write_tables

_PROVENANCE = ("format", "commit", "study_commit", "versions", "platform", "time")
_TABLE_SUFFIXES = (".csv", ".md", ".tex")
_POWER_OF_TEN = re.compile(r"(?<=units of )10\^(-?\d+)")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

# A heading, with a caption and a table.
_Sections = dict[str, tuple[Paragraph, pd.DataFrame]]


def write_documents(
    study: Study, rows: pd.DataFrame, record: dict[str, Any], folder: Path
) -> list[str]:
    """Write all that is made from the raw rows, and return the files' names."""
    criteria = {scenario.number: study.criterion(scenario) for scenario in study.scenarios}
    summary = summaries.summarise(rows, study.folds)
    differences = summaries.paired_differences(rows, criteria, study.folds)
    readable_summary = summaries.readable_summary(summary)
    readable_differences = summaries.readable_differences(differences, rows["method"].iloc[0])
    factors = len(summaries.varying_factors(summary))
    # The scenario's number and the method also tell the rows apart.
    write_tables(folder / "summary", summary, readable_summary, factors + 2)
    write_tables(folder / "differences", differences, readable_differences, factors + 2)

    compared = comparison.compare(summary, differences, criteria)
    ranked = comparison.ranking(compared, summary)
    readable_ranking = comparison.readable_ranking(ranked)
    write_tables(folder / "ranking", ranked, readable_ranking)
    caption = comparison.caption(compared, record["replicates"], study.folds)
    table = comparison.readable_comparison(compared)
    opening = {
        "Ranking": (Paragraph(comparison.RANKING_NOTE), readable_ranking),
        "Comparison": (Paragraph(_with_superscripts(caption)), table),
    }
    _write_for_paper(folder / "comparison", study, compared, opening)
    write_text(folder / "comparison.tex", _captioned_latex(caption, table, factors))
    stems = ["summary", "differences", "ranking", "comparison"]
    pages = ["summary.html", "comparison.html"]

    for suffix in (*_TABLE_SUFFIXES, ".html"):  # of an earlier version of the study
        (folder / f"table1{suffix}").unlink(missing_ok=True)
    if (cells := published.beside_published(study, summary)) is not None:
        table = published.readable(cells)
        section = {published.TITLE: (Paragraph(published.CAPTION), table)}
        _write_for_paper(folder / "table1", study, cells, section)
        latex = _captioned_latex(published.CAPTION, table, len(published.KEY_COLUMNS))
        write_text(folder / "table1.tex", latex)
        opening |= section
        stems.append("table1")
        pages.append("table1.html")

    failures = summaries.failures(rows)
    details: dict[str, Any] = {
        "Scores: mean (standard error)": readable_summary,
        "Paired differences, with 95% intervals": readable_differences,
        "Failures": failures if len(failures) else Paragraph("None."),
        **({"Reading the data": tuple(map(Paragraph, study.notes))} if study.notes else {}),
        "Configuration": _as_yaml(study.settings),
        "Provenance": _as_yaml({key: record[key] for key in _PROVENANCE}),
    }
    write_text(folder / "summary.html", _page(study, opening | details))
    return [*(stem + suffix for stem in stems for suffix in _TABLE_SUFFIXES), *pages]


def _write_for_paper(stem: Path, study: Study, full: pd.DataFrame, sections: _Sections) -> None:
    write_csv(stem.with_suffix(".csv"), full)
    write_text(stem.with_suffix(".html"), _page(study, sections))
    parts = (
        f"## {heading}\n\n{markdown_text(caption)}\n\n{to_markdown(table)}"
        for heading, (caption, table) in sections.items()
    )
    write_text(stem.with_suffix(".md"), "\n".join(parts))


def _page(study: Study, sections: dict[str, Any]) -> str:
    return page(f"Study {study.name}", study.settings["description"], sections)


def _captioned_latex(caption: str, table: pd.DataFrame, repeated: int) -> str:
    """The caption comes first, as plain text, so that it serves inside a float and outside."""
    parts = _POWER_OF_TEN.split(caption)
    text = "".join(
        f"$10^{{{part}}}$" if index % 2 else latex_text(part) for index, part in enumerate(parts)
    )
    note = rf"{{\par\samepage\footnotesize\noindent {text}\par}}\nopagebreak\smallskip\noindent"
    return f"{note}\n{to_latex(table, repeated=repeated)}"


def _with_superscripts(caption: str) -> str:
    return _POWER_OF_TEN.sub(lambda match: "10" + match[1].translate(_SUPERSCRIPTS), caption)


def _as_yaml(value: Any) -> str:
    yaml = YAML(typ="safe", pure=True)
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    stream = io.StringIO()
    yaml.dump(value, stream)
    return stream.getvalue()
