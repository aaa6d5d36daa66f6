"""A study, ready to run."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shapesplines.studies.definition.factors import Choice, build_scenarios
from shapesplines.studies.definition.method import Method
from shapesplines.studies.definition.names import located
from shapesplines.studies.definition.scores import check_score_name

if TYPE_CHECKING:
    from shapesplines.studies.data.scenarios import Scenario
    from shapesplines.studies.definition.references import Reference


@dataclass(frozen=True)
class Study:
    """A study file's settings and the objects that they name.

    `references` are the functions on which every method's results depend: those that draw
    the data and those that score the fits.
    """

    path: Path
    settings: dict[str, Any]
    scenarios: list[Scenario]
    methods: dict[str, Method]
    scores: dict[str, Choice]
    references: list[Reference]

    @property
    def name(self) -> str:
        return self.settings["name"]


def load_study(path: str | os.PathLike[str]) -> Study:
    """Read a study file and check everything that can be checked without fitting.

    Parameters
    ----------
    path : path-like
        The YAML file. Python files that it names are imported, and so run.

    Returns
    -------
    Study
        ``study.scenarios[i].draw(replicate)`` returns one of its data sets.

    Raises
    ------
    ValueError
        With the place of the fault and, for a misspelt name, the nearest valid one.
    """
    from shapesplines.studies.definition.study_file import (
        read_study_file,  # needs the workflow extra
    )

    file = Path(path).expanduser().resolve()
    with located(path):
        return build_study(file, read_study_file(file))


def build_study(file: Path, settings: dict[str, Any]) -> Study:
    """Return the study for settings that were read from `file` and have passed the schema."""
    scenarios, references = build_scenarios(settings, file.parent)
    methods, scores = {}, {}
    for label, entry in settings["methods"].items():
        with located(f"methods.{label}"):
            methods[label] = Method(label, entry, scenarios, file.parent)
    for name, entry in settings["scores"].items():
        with located(f"scores.{name}"):
            check_score_name(name)
            scores[name] = Choice("score", entry, file.parent)
            references += scores[name].references
    return Study(file, settings, scenarios, methods, scores, references)
