"""Folders and sizes that all rules share."""

import os
import sys
from importlib.resources import files
from pathlib import Path

from shapesplines.studies.definition.schemas import check
from shapesplines.studies.definition.yaml_files import read_yaml

ROOT = Path(workflow.basedir)
STUDY_RULES = Path(files("shapesplines.studies"), "workflow")

# paper_replication is not on the path, so rules and their scripts import it from here.
sys.path.insert(0, str(ROOT))
search_path = [str(ROOT), os.getenv("PYTHONPATH")]
os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, search_path)))

from paper_replication.catalogue import PAPERS

try:
    check(config, read_yaml(ROOT / "workflows/config.schema.yaml"))
except ValueError as error:
    raise WorkflowError(f"--config: {error}") from None

QUICK = config.get("quick", False)
BATCH = config.get("batch", 250)
MOST_REPLICATES = config.get("replicates", 5 if QUICK else None)
CHOSEN_PAPERS = [paper for paper in PAPERS if paper in config.get("papers", PAPERS)]
# A shortened or partial run must not replace the full run's outputs, least of all those in git.
RESULTS = config.get("results", "results/quick" if MOST_REPLICATES else "results")
IN_GIT = RESULTS == "results" and "papers" not in config
FIGURES = config.get("figures", "figures" if IN_GIT else f"{RESULTS}/figures")
REPORTS = config.get("reports", "paper_replication" if IN_GIT else f"{RESULTS}/paper_replication")
# An installed package has no such file.
ENVIRONMENT = str(ROOT / "environment.yml") if (ROOT / "environment.yml").is_file() else None


# A file that comes with the workflow, relative to the working folder if it lies below that.
shipped = lambda name: str(ROOT / name).removeprefix(f"{Path.cwd()}{os.sep}")
