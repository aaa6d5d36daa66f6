from pathlib import Path
from typing import Any

from shapesplines.studies.definition.study import build_study
from shapesplines.studies.running.batches import run_batch
from shapesplines.studies.running.logs import logging_to

snakemake: Any

with logging_to(snakemake.log[0]):
    job = snakemake.wildcards
    plan = snakemake.config["studies"][job.study]
    study = build_study(Path(plan["file"]), plan["settings"])
    method = study.methods[plan["labels"][job.method]]
    indices = range(int(job.start), int(job.stop))
    run_batch(study, method, indices, Path(snakemake.output[0]), job.method in plan["compiled"])
