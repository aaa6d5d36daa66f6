from pathlib import Path
from typing import Any

from shapesplines.studies.running.jobs import fit_batches
from shapesplines.studies.running.logs import logging_to
from shapesplines.studies.running.planning import Plan

snakemake: Any

with logging_to(snakemake.log[0]):
    plans = map(Plan.from_dict, snakemake.config["studies"].values())
    fit_batches(plans, list(map(Path, snakemake.output)), snakemake.config.get("counter"))
