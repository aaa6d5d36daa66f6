"""A study, ready to run."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from shapesplines.studies.data.replicates import Scenario
from shapesplines.studies.definition.factors import build_simulations
from shapesplines.studies.definition.messages import located, unknown
from shapesplines.studies.definition.methods import Method
from shapesplines.studies.definition.named_scores import Score
from shapesplines.studies.definition.origins import DefinedScenario, Origins
from shapesplines.studies.definition.scores import SCORES, check_score_name
from shapesplines.studies.definition.sweeps import variant_label, variants

StudySource = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Study:
    """A study file's settings and the objects that they name.

    `notes` say what was left out or assumed when real data were read.
    """

    path: Path
    settings: dict[str, Any]
    scenarios: list[Scenario]
    definitions: list[DefinedScenario]
    methods: dict[str, Method]
    scores: dict[str, Score]
    notes: list[str]

    @property
    def name(self) -> str:
        return self.settings["name"]

    @property
    def has_real_data(self) -> bool:
        return "data" in self.settings

    @property
    def folds(self) -> int:
        """The number of fits in one repeat of cross-validation; 1 for a simulation."""
        return int(self.settings.get("folds", 1))

    @property
    def replicates(self) -> int:
        """The number of data sets in each scenario."""
        return int(self.settings["replicates"]) * self.folds

    @property
    def time_limit(self) -> float:
        return float(self.settings.get("time_limit", "inf"))

    @cached_property
    def model_scores(self) -> dict[str, Score]:
        """The scores that need the fitted model, and so are computed with each fit."""
        return {name: score for name, score in self.scores.items() if not score.of_curves}

    def criterion(self, scenario: Scenario) -> str:
        """Return the score by which the methods are compared in a scenario."""
        # Squared errors of held-out responses would favour the mean over any quantile.
        is_held_out_quantile = self.has_real_data and scenario.tau is not None
        return self.settings.get("compare", "pinball" if is_held_out_quantile else "mspe")


def load_study(path: StudySource) -> Study:
    """Read a study and check everything that can be checked before it runs.

    Parameters
    ----------
    path : path-like or dict
        The YAML file, or its contents, whose files are then found from the working folder.
        Python and R files that it names are read, and so run.

    Returns
    -------
    Study
        ``study.scenarios[i].draw(replicate)`` returns one of its data sets.

    Raises
    ------
    ValueError
        With the place of the fault and, for a misspelt name, the nearest valid one.
    """
    # These need the workflow extra, and reading results does not.
    from shapesplines.studies.definition.study_file import study_settings
    from shapesplines.studies.definition.yaml_files import as_json, parse_yaml, read_yaml

    with located("the study" if isinstance(path, Mapping) else path):
        if isinstance(path, Mapping):
            file = Path("study").resolve()
            contents = parse_yaml(as_json(path))
        else:
            file = Path(path).expanduser().resolve()
            contents = read_yaml(file)
        study = build_study(file, study_settings(contents, file))
        _check(study)
    return study


def build_study(file: Path, settings: dict[str, Any]) -> Study:
    """Return the study for settings that were read from `file` and have passed the schema."""
    origins = Origins(file.parent, settings.get("inherited", {}))
    notes: list[str] = []
    if "data" in settings:
        # Here, since reading files needs pandas, and each job of a simulation would wait for it.
        from shapesplines.studies.definition.real_data import build_cross_validations

        definitions = build_cross_validations(settings, origins, notes)
    else:
        definitions = build_simulations(settings, origins)

    methods = {}
    for key, entry in settings["methods"].items():
        place = f"methods.{key}"
        with located(place):
            for swept, variant in variants(entry):
                label = variant_label(key, swept)
                if label in methods:
                    raise ValueError(f"two methods are called {label!r}.")
                methods[label] = Method(label, variant, origins.folder(place), key, swept)
    scores = {}
    for name, entry in settings["scores"].items():
        place = f"scores.{name}"
        with located(place):
            check_score_name(name)
            scores[name] = Score(entry, origins.folder(place))
    scenarios = [definition.scenario for definition in definitions]
    return Study(file, settings, scenarios, definitions, methods, scores, notes)


def _check(study: Study) -> None:
    for method in study.methods.values():
        place = f"methods.{method.key}"
        with located(place):
            # An inherited method may skip scenarios that this study has dropped.
            if place not in study.settings.get("inherited", {}):
                method.check_skip(study.scenarios)
            method.check(study.scenarios)
    for name, score in study.scores.items():
        if study.has_real_data and score.needs_target:
            raise ValueError(f"scores.{name}: it needs the true curve, which real data lack.")
        if study.has_real_data and name == "data":
            raise ValueError("scores.data: that name is taken by a column of the results.")
    criterion = study.settings.get("compare", "mspe")
    standard = ("mspe", "seconds") if study.has_real_data else SCORES
    # A score that returns a dictionary has a column NAME_KEY for each key.
    prefixes = tuple(f"{name}_" for name in study.scores)
    if criterion not in (*standard, *study.scores) and not criterion.startswith(prefixes):
        raise ValueError(f"compare: {unknown('score', criterion, [*standard, *study.scores])}")
