"""Where the parts of a study come from."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from shapesplines.studies.data.replicates import Scenario
from shapesplines.studies.definition.references import Reference


@dataclass(frozen=True)
class Origins:
    """The study's own folder, and that of each entry, such as "methods.SS", that it inherits."""

    own: Path
    inherited: dict[str, str]

    def folder(self, place: str) -> Path:
        """Return the folder from which the files that this entry names are found."""
        return Path(self.inherited.get(place, self.own))


@dataclass(frozen=True)
class DefinedScenario:
    """A scenario, with the entries of the study file, the code and the data files behind it."""

    scenario: Scenario
    entries: list[Any]
    references: list[Reference]
    files: list[Path] = field(default_factory=list)
