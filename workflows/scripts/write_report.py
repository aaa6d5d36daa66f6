from pathlib import Path

from paper_replication.catalogue import load_paper
from paper_replication.ledger import write_claims
from paper_replication.report import paper_claims, render
from paper_replication.results import read_values
from shapesplines.files import write_text
from shapesplines.studies.running.logs import logging_to

with logging_to(snakemake.log[0]):
    paper = load_paper(snakemake.params.paper)
    results = read_values(map(Path, snakemake.input.values_files))
    write_claims(paper_claims(paper, results), Path(snakemake.output.claims))
    write_text(snakemake.output.page, render(paper, results, snakemake.params.figure_link))
