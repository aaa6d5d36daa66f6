"""Helpers for papers.smk: what the job that runs some examples reads and writes."""

import sys
from pathlib import Path

from paper_replication.catalogue import figure_name, load_paper
from paper_replication.ledger import read_claims, tally
from shapesplines.cli.progress import CONCLUSION
from shapesplines.files import write_text
from shapesplines.studies.definition.digests import digest


def figure_outputs(paper, examples):
    for example in examples:
        for number, caption in example.figures.items():
            stem = f"{FIGURES}/{example.figure_stem(number)}"
            yield f"{stem}.pdf"
            # A committed PNG is left in place, for the job to keep if the new one looks the same.
            yield report(
                update(f"{stem}.png") if FIGURES == "figures" else f"{stem}.png",
                caption="../report/paper_figure.rst",
                category=paper.title,
                labels={"item": figure_name(number), "shows": caption.partition(". ")[0]},
            )


def example_inputs(paper, examples):
    data = {file for example in examples for file in example.data_files()}
    studies = TABLE_STUDIES if any(example.reads_study for example in examples) else {}
    return {
        "published": shipped(f"paper_replication/{paper.name}/published.yaml"),
        "data": sorted(map(shipped, data)),
        "studies": expand(
            "{folder}/{file}",
            folder=studies.values(),
            file=["rows.csv", "summary.csv", "study.json", ".summarised"],
        ),
        "tables": [f"{REPORTS}/{paper.name}/{table}.md" for table in studies],
    }


def report_outputs(paper):
    folder = f"{REPORTS}/{paper.name}"
    present = [example for examples in paper.jobs().values() for example in examples]
    return {
        "claims": f"{RESULTS}/papers/{paper.name}/claims.csv",
        "page": f"{folder}/README.md",
        "other_pages": [f"{folder}/{example.name}.md" for example in present if example.supplied],
        "sheets": [f"{folder}/{example.sheet}" for example in present if example.sheet],
    }


def code_digest(examples):
    """As a parameter, because Snakemake would hash each input again for each of the many outputs."""
    modules = [f"{example.paper}/{example.name}.py" for example in examples]
    files = sources(*(ROOT / "paper_replication" / name for name in ["report.py", *modules]))
    return digest([Path(file).read_text(encoding="utf-8") for file in files])


def most_replicates(examples):
    simulates = any(example.replicates or example.reads_study for example in examples)
    return MOST_REPLICATES if simulates else None


def conclude():
    """Print the verdicts so far and the file to open, and keep them for a run with nothing to do."""
    lines = []
    ledgers = {}
    for paper in map(load_paper, CHOSEN_PAPERS):
        outputs = report_outputs(paper)
        ledger = Path(outputs["claims"])
        if ledger.is_file():
            ledgers[outputs["page"]] = ledger
            lines.append(f"{paper.title}, {tally(read_claims(ledger))}")
            missing = [example for example in paper.examples if example.missing_data()]
            lines += [f"  Not run: {example.title}. {example.missing_data()}" for example in missing]
    if not ledgers:
        return
    if len(ledgers) > 1:
        claims = [claim for ledger in ledgers.values() for claim in read_claims(ledger)]
        lines.append(f"In all, {tally(claims)}")
    if MOST_REPLICATES and "chan_2020" in CHOSEN_PAPERS:
        lines.append(f"With {MOST_REPLICATES} replicates, the simulation's verdicts mean little.")
    pages = {**ledgers, f"{RESULTS}/report.html": Path(RESULTS, "report.html")}
    written = {page: file.stat().st_mtime for page, file in pages.items() if file.is_file()}
    lines.append(f"Open {max(written, key=written.get)}")
    text = "\n".join(lines) + "\n"
    write_text(Path(RESULTS, CONCLUSION), text)
    print(text, end="", file=sys.stderr)
