"""Studies: a YAML file of methods and of simulated or real data, run through Snakemake."""

from shapesplines.studies.data.replicates import Replicate
from shapesplines.studies.definition.study import load_study
from shapesplines.studies.interface import run_study
from shapesplines.studies.reporting.results import Curves, load_curves, load_rows

__all__ = ["Curves", "Replicate", "load_curves", "load_rows", "load_study", "run_study"]
