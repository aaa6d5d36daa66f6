from pathlib import Path
from typing import Any

from shapesplines.studies.definition.study import build_study
from shapesplines.studies.reporting.collecting import collect
from shapesplines.studies.running.logs import logging_to

snakemake: Any

with logging_to(snakemake.log[0]):
    plan = snakemake.config["studies"][snakemake.wildcards.study]
    study = build_study(Path(plan["file"]), plan["settings"])
    batches: dict[str, list[Path]] = {}
    for file in map(Path, snakemake.input.batches):
        batches.setdefault(plan["labels"][file.parent.name], []).append(file)
    folder = Path(snakemake.output.rows).parent
    collect(study, batches, snakemake.params.replicates, folder)
