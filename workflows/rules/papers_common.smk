"""Helpers for papers.smk: what the job that runs some examples reads and writes."""

import os
from pathlib import Path

from shapesplines.studies.definition.digests import digest


def figure_outputs(paper, examples):
    for example in examples:
        for number in example.figures:
            stem = f"{FIGURES}/{example.figure_stem(number)}"
            yield f"{stem}.pdf"
            yield report(
                f"{stem}.png",
                caption="../report/paper_figure.rst",
                category=paper.title,
                labels={"item": f"Fig. {number}", "shows": example.figures[number]},
            )


def example_inputs(examples):
    data = {file for example in examples for file in example.data_files()}
    study = any(example.reads_study for example in examples)
    return {
        "data": sorted(os.path.relpath(file) for file in data),
        "study": [f"{CHAN}/rows.csv", f"{CHAN}/study.json"] if study else [],
    }


def code_digest(examples):
    """As a parameter, because Snakemake would hash each input again for each of the many outputs."""
    modules = (f"paper_replication/{example.paper}/{example.name}.py" for example in examples)
    files = sources("paper_replication/results.py", *modules)
    return digest([Path(file).read_text(encoding="utf-8") for file in files])


def most_replicates(examples):
    return MOST_REPLICATES if any(example.replicates for example in examples) else None
