"""Simulation studies: a YAML file of scenarios and methods, run through Snakemake."""

from shapesplines.studies.data.scenarios import Replicate
from shapesplines.studies.definition.study import load_study
from shapesplines.studies.reporting.results import Curves, load_curves, load_rows

__all__ = ["Curves", "Replicate", "load_curves", "load_rows", "load_study"]
