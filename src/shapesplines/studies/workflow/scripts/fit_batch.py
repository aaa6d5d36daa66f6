from pathlib import Path
from typing import Any

from shapesplines.studies.running.jobs import fit_batch
from shapesplines.studies.running.logs import logging_to
from shapesplines.studies.running.planning import Plan

snakemake: Any

with logging_to(snakemake.log[0]):
    plan = Plan.from_dict(snakemake.config["studies"][snakemake.wildcards.study])
    fit_batch(plan, Path(snakemake.output[0]), snakemake.config.get("counter"))
