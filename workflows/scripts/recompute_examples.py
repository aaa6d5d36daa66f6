from pathlib import Path

from paper_replication.catalogue import load_paper
from paper_replication.results import recompute, write_figures, write_values
from shapesplines.studies.running.logs import logging_to

with logging_to(snakemake.log[0]):
    params = snakemake.params
    study = Path(snakemake.input.study[0]).parent if snakemake.input.study else None
    results = {}
    for example in map(load_paper(params.paper).example, params.examples):
        results[example.name] = recompute(example, study, params.most_replicates)
        write_figures(example, results[example.name], Path(snakemake.output[0]).parent)
    write_values(results, Path(snakemake.output.values_file))
