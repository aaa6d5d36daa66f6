from pathlib import Path
from typing import Any

from shapesplines.studies.reporting.figures import draw_figures
from shapesplines.studies.running.logs import logging_to

snakemake: Any

with logging_to(snakemake.log[0]):
    draw_figures(Path(snakemake.input.summary).parent)
