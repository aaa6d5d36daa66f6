from typing import Any

from shapesplines.studies.reporting.collecting import summarise_study
from shapesplines.studies.running.logs import logging_to
from shapesplines.studies.running.planning import Plan

snakemake: Any

with logging_to(snakemake.log[0]):
    summarise_study(Plan.from_dict(snakemake.config["studies"][snakemake.wildcards.study]))
