"""From a study file's contents to its settings: inherited, completed and checked."""

import math
import re
from functools import cache
from pathlib import Path
from typing import Any

from shapesplines.files import replication_root
from shapesplines.studies.definition import limits
from shapesplines.studies.definition.limits import check_limit
from shapesplines.studies.definition.messages import located, unknown
from shapesplines.studies.definition.schemas import check
from shapesplines.studies.definition.sweeps import count_variants, variant_label, variants
from shapesplines.studies.definition.yaml_files import read_yaml

__all__ = ["read_yaml", "shipped_studies", "study_settings"]

_DEFAULTS = {"format": 1, "description": "", "seed": 0, "grid": 101, "scores": {}}
_DEFAULT_FACTORS = {"error": "normal", "design": "uniform", "tau": "mean"}
_DEFAULT_FOLDS = 5
# These are inherited entry by entry.
_SECTIONS = ("scenarios", "data", "methods", "scores")


def shipped_studies() -> dict[str, Path]:
    files = (replication_root() / "workflows" / "studies").glob("*.yaml")
    return {file.stem: file.resolve() for file in sorted(files)}


def study_settings(contents: Any, file: Path) -> dict[str, Any]:
    """Return the settings, with defaults filled in and each factor as a list.

    A study that extends another also gets `ancestors`, the files that it builds on, and
    `inherited`, the folder of each entry that comes from them.
    """
    settings, ancestors, inherited = _with_ancestors(contents, file, ())
    settings.setdefault("name", re.sub(r"^\W|[^\w.-]", "_", file.stem))
    if ("scenarios" in settings) == ("data" in settings):
        # A misspelt key is the likely cause.
        for key in settings.keys() - _schema()["properties"].keys():
            raise unknown("key", key, _schema()["properties"])
        raise ValueError("give either `scenarios` to simulate, or real `data`.")
    if "data" in settings:
        settings.setdefault("folds", _DEFAULT_FOLDS)
    elif "folds" in settings:
        raise ValueError("`folds` is for a study of real `data`.")
    if isinstance(settings.get("scenarios"), dict):
        settings["scenarios"] = _listed_factors(settings["scenarios"])
    check(settings, _schema())
    settings = _DEFAULTS | settings
    _check_limits(settings)
    if ancestors:
        settings |= {"ancestors": list(map(str, ancestors)), "inherited": inherited}
    return settings


@cache
def _schema() -> dict[str, Any]:
    return read_yaml(Path(__file__).parents[1] / "schema.yaml")


def _with_ancestors(
    contents: Any, file: Path, descendants: tuple[Path, ...]
) -> tuple[dict[str, Any], list[Path], dict[str, str]]:
    own = _tidied(contents)
    if "extends" not in own:
        return own, [], {}
    with located(f"extends {own['extends']}"):
        parent_file = _parent_file(own["extends"], file.parent)
        if parent_file in (file, *descendants):
            raise ValueError("a study cannot extend itself, directly or through others.")
        check_limit(len(descendants) + 1, limits.ANCESTORS, "studies that extend one another")
        parent, ancestors, inherited = _with_ancestors(
            read_yaml(parent_file), parent_file, (*descendants, file)
        )
        if own.get("name", file.stem) == parent.get("name", parent_file.stem):
            raise ValueError("give this study a `name` of its own, or it would replace that one.")

    not_inherited = {"name", "description"}
    if "data" in own:
        not_inherited |= {"scenarios"}
    if "scenarios" in own:
        not_inherited |= {"data", "folds"}
    settings = {key: value for key, value in parent.items() if key not in not_inherited}
    folders = {}
    for section in _SECTIONS:
        entries = settings.get(section)
        changes = own.get(section, {})
        if not (isinstance(entries, dict) and isinstance(changes, dict)):
            continue
        for key, change in changes.items():
            if change is None and key not in entries:
                raise ValueError(f"{section}: cannot drop the {unknown('entry', key, entries)}")
        for place in (f"{section}.{key}" for key in entries if key not in changes):
            folders[place] = inherited.get(place, str(parent_file.parent))
        added = {key: change for key, change in changes.items() if key not in entries}
        merged = added | entries | changes  # new methods first, where a wide table shows them
        own[section] = {key: entry for key, entry in merged.items() if entry is not None}
    return settings | own, [parent_file, *ancestors], folders


def _tidied(contents: Any) -> dict[str, Any]:
    if not isinstance(contents, dict):
        raise ValueError("expected a mapping with name, replicates, scenarios, methods.")
    settings = dict(contents)
    for key in ("description", "scores", "methods"):
        if settings.get(key, "") is None:  # as when all its entries are commented out
            del settings[key]
    scores = settings.get("scores")
    if isinstance(scores, str):
        scores = [scores]
    if isinstance(scores, list) and all(isinstance(name, str) for name in scores):
        settings["scores"] = {name.rpartition(":")[2]: name for name in scores}
    return settings


def _parent_file(name: Any, folder: Path) -> Path:
    if not isinstance(name, str):
        raise ValueError("expected the name of a shipped study, or a file.")
    shipped = shipped_studies()
    if name in shipped:
        return shipped[name]
    file = (folder / Path(name).expanduser()).resolve()
    if not (file.suffix or file.is_file()):
        raise ValueError(f"{unknown('study', name, shipped)} For a file, give its whole name.")
    return file


def _listed_factors(given: dict[str, Any]) -> dict[str, list[Any]]:
    factors = {
        factor: values if isinstance(values, list) else [values]
        for factor, values in (_DEFAULT_FACTORS | given).items()
    }
    with located("scenarios"):
        counts = [sum(map(count_variants, values)) for values in factors.values()]
    check_limit(math.prod(counts), limits.SCENARIOS, "scenarios")
    return {
        factor: [_labelled(*variant) for value in values for variant in variants(value)]
        for factor, values in factors.items()
    }


def _labelled(swept: dict[str, Any], entry: Any) -> Any:
    if swept and isinstance(entry, dict) and "label" in entry:
        return entry | {"label": variant_label(entry["label"], swept)}
    return entry


def _check_limits(settings: dict[str, Any]) -> None:
    check_limit(settings["replicates"], limits.REPLICATES, "replicates")
    check_limit(settings["grid"], limits.GRID_POINTS, "points in the grid")
    if "data" in settings:
        levels = [entry.get("tau") for entry in settings["data"].values()]
        scenarios = sum(len(tau) if isinstance(tau, list) else 1 for tau in levels)
        check_limit(scenarios, limits.SCENARIOS, "scenarios")
    else:
        scenarios = math.prod(map(len, settings["scenarios"].values()))
        check_limit(max(settings["scenarios"]["n"]), limits.ROWS, "rows (n)")
    methods = 0
    for label, entry in settings["methods"].items():
        with located(f"methods.{label}"):
            methods += count_variants(entry)
    check_limit(methods, limits.METHODS, "methods, with their sweeps")
    fits = scenarios * methods * settings["replicates"] * settings.get("folds", 1)
    check_limit(fits, limits.FITS, "fits")
