from pathlib import Path

from paper_replication.catalogue import load_paper
from paper_replication.ledger import write_claims
from paper_replication.report import paper_claims, write_report
from paper_replication.results import read_values, recompute, write_figures, write_values
from shapesplines.studies.running.logs import logging_to

with logging_to(snakemake.log[0]):
    params = snakemake.params
    output = snakemake.output
    paper = load_paper(params.paper)
    figures = Path(output[0]).parent
    studies = Path(snakemake.input.studies[0]).parents[1] if snakemake.input.studies else None

    results = read_values(map(Path, snakemake.input.earlier_values))
    for example in map(paper.example, params.examples):
        results[example.name] = recompute(example, studies, params.most_replicates)
        write_figures(example, results[example.name], figures)
    write_values(results, Path(output.values_file))

    if snakemake.rule == paper.name:
        write_report(paper, results, Path(output.page).parent, figures, params.most_replicates)
        write_claims(paper_claims(paper, results), Path(output.claims))
