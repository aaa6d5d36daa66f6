"""A finished study on one page, and in the terminal."""

from pathlib import Path

from shapesplines.files import write_text
from shapesplines.studies.reporting import comparison, published
from shapesplines.studies.reporting.csv_files import read_table
from shapesplines.studies.reporting.pages import Paragraph, sections_as_html
from shapesplines.studies.reporting.results import load_record
from shapesplines.studies.reporting.summaries import readable_summary

_CAPTIONS = Path(__file__).parents[1] / "workflow" / "captions"
_FIRST_DETAIL = "<h2>Scores: mean (standard error)</h2>"
_HEADINGS = {
    "error": "Error by scenario",
    "rate": "Error against n",
    "sweep": "Error against a swept argument",
    "time": "Accuracy against time",
}
_MOST_PRINTED_ROWS = 40  # of the summary; more would scroll the comparison away
_NOT_PRINTED = ("mspe_grid", "worst_error", "violation", "curvature_violation")


def write_report(folder: Path) -> Path:
    """Write report.html: summary.html, with the figures after its ranking and comparison."""
    figures: dict[str, tuple[Paragraph | Path, ...]] = {}
    for kind, heading in _HEADINGS.items():
        if files := sorted(folder.glob(f"figures/{kind}*.png")):
            figures[heading] = (_caption(kind), *files)
    bands = {int(file.stem.split("_")[1]): file for file in folder.glob("figures/bands/*_*.png")}
    for number in sorted(bands):
        caption = [_caption("bands")] if number == min(bands) else []
        figures[f"Percentile bands, scenario {number}"] = (*caption, bands[number])
    tables = (folder / "summary.html").read_text(encoding="utf-8")
    report = folder / "report.html"
    write_text(report, tables.replace(_FIRST_DETAIL, sections_as_html(figures) + _FIRST_DETAIL))
    return report


def as_text(folder: Path) -> str:
    """Return the scores, the comparison and the ranking, for a terminal."""
    record = load_record(folder)
    summary = read_table(folder / "summary.csv")
    compared = read_table(folder / "comparison.csv")
    ranked = read_table(folder / "ranking.csv")
    folds = int(record["configuration"].get("folds", 1))
    caption = comparison.caption(compared, record["replicates"], folds)
    parts = []
    if len(summary) <= _MOST_PRINTED_ROWS:
        scores = readable_summary(summary).drop(columns=list(_NOT_PRINTED), errors="ignore")
        parts.append(scores.to_string(index=False))
    parts.append(comparison.readable_comparison(compared).to_string(index=False))
    parts.append(caption.replace("Bold are", "Starred are"))
    parts.append(comparison.readable_ranking(ranked).to_string(index=False))
    parts.append(f"Tables and figures are in {folder}")
    if "table1.md" in record["tables"]:
        parts[-1] += f"\n{published.TITLE}, with your methods, is in {folder / 'table1.md'}"
    return "\n\n".join(parts)


def _caption(kind: str) -> Paragraph:
    return Paragraph((_CAPTIONS / f"{kind}.rst").read_text(encoding="utf-8"))
