"""The Snakemake command that runs one study."""

import json
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from shapesplines.files import write_text
from shapesplines.studies.definition.digests import digest
from shapesplines.studies.definition.study import Study, StudySource
from shapesplines.studies.definition.yaml_files import as_json

DEFAULT_BATCH = 100
_SNAKEFILE = Path(__file__).with_name("workflow") / "Snakefile"


@dataclass(frozen=True)
class Launch:
    """A study, and where and how it runs; `run_study` describes the fields."""

    source: StudySource
    study: Study
    results: str
    cores: int | None
    batch: int | None
    profile: str | None

    @property
    def folder(self) -> Path:
        return Path(self.results, "studies", self.study.name)

    def command(self, counter: Path | None = None) -> list[str]:
        """Return the command. Its jobs will add the numbers of their fits to the file `counter`."""
        command = [sys.executable, "-m", "snakemake", "--snakefile", str(_SNAKEFILE)]
        command += ["--configfile", str(self._write_settings(counter))]
        command += ["--nolock", "--rerun-incomplete", "--keep-going", "--scheduler", "greedy"]
        command += ["--quiet", "reason", "host", "--show-failed-logs", "--workflow-profile", "none"]
        if self.profile:
            command += ["--profile", self.profile]
        if self.cores or not (self.profile or os.environ.get("SNAKEMAKE_PROFILE")):
            command += ["--cores", str(self.cores or "all")]
        if self.batch:
            command += ["--config", f"batch={self.batch}"]
        return command

    def _write_settings(self, counter: Path | None) -> Path:
        """In a file, as --config would replace the profile's; here, for cluster nodes to read."""
        settings = {"study": str(self.study.path), "results": self.results}
        if isinstance(self.source, Mapping):
            settings["contents"] = as_json(self.source).decode()
        if counter is not None:
            settings["counter"] = str(counter)
        file = Path(".snakemake", "studies", f"{digest(settings)[:12]}.json").absolute()
        write_text(file, json.dumps(settings))
        return file
