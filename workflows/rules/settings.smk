"""Folders and sizes that all rules share."""

import os
import sys
from pathlib import Path

from shapesplines.studies.definition.schemas import check
from shapesplines.studies.definition.study_file import read_yaml

try:
    check(config, read_yaml(Path(workflow.basedir, "workflows/config.schema.yaml")))
except ValueError as error:
    raise WorkflowError(f"--config: {error}") from None

QUICK = config.get("quick", False)
BATCH = config.get("batch", 250)
MOST_REPLICATES = config.get("replicates", 5 if QUICK else None)
# A shortened run must not replace the full run's outputs, least of all the committed ones.
RESULTS = config.get("results", "results/quick" if MOST_REPLICATES else "results")
FIGURES = config.get("figures", "figures" if RESULTS == "results" else f"{RESULTS}/figures")
REPORTS = config.get(
    "reports", "paper_replication" if RESULTS == "results" else f"{RESULTS}/paper_replication"
)
ENVIRONMENT = os.path.join(workflow.basedir, "environment.yml")

# paper_replication is not installed, so rules and their scripts import it from here.
sys.path.insert(0, workflow.basedir)
search_path = [workflow.basedir, os.getenv("PYTHONPATH")]
os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, search_path)))
