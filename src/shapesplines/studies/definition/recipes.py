"""Values of a study file that stand for Python objects."""

import re
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from shapesplines.studies.definition.messages import located, unknown
from shapesplines.studies.definition.references import Reference, check_arguments, resolve

SHAPE_PLACEHOLDERS = ("$shape", "$monotone", "$curvature")
PLACEHOLDERS = (*SHAPE_PLACEHOLDERS, "$tau", "$sigma", "$n", "$seed")


@runtime_checkable
class Estimator(Protocol):
    """All that a study asks of a method."""

    def fit(self, X: Any, y: Any) -> Any: ...

    def predict(self, X: Any) -> Any: ...


@cache
def built_in_classes() -> dict[str, type]:
    """Return the estimators and constraints that a study may name without a module."""
    # By name, as an import statement would put every method into each one's fingerprint.
    modules = map(import_module, ("shapesplines", "shapesplines.baselines"))
    public = {name: getattr(module, name) for module in modules for name in module.__all__}
    return {
        name: value
        for name, value in public.items()
        if isinstance(value, type) and not issubclass(value, Exception)
    }


class Recipe:
    """A value from the file, checked once and then built afresh for each fit.

    At any depth, a mapping with the key `use` is a call with the other keys as arguments,
    and a placeholder such as "$shape" is a value that the replicate supplies.
    """

    def __init__(self, value: Any, folder: Path, kind: str = "class") -> None:
        self.references: list[Reference] = []
        self.placeholders: set[str] = set()
        self._folder = folder
        self._value = self._resolved(value, kind)

    def build(self, supplied: Mapping[str, Any]) -> Any:
        """Return the object, with `supplied` in place of the placeholders."""
        return _built(self._value, supplied)

    def _resolved(self, value: Any, kind: str = "class") -> Any:
        if isinstance(value, str) and re.fullmatch(r"\$\w+", value):
            if value not in PLACEHOLDERS:
                raise unknown("placeholder", value, PLACEHOLDERS)
            self.placeholders.add(value)
        if isinstance(value, list):
            return [self._resolved(item) for item in value]
        if not isinstance(value, dict):
            return value
        resolved = {}
        if "use" in value:
            classes = built_in_classes()
            if kind == "method":
                classes = {name: cls for name, cls in classes.items() if issubclass(cls, Estimator)}
            reference = resolve(str(value["use"]), self._folder, kind, classes)
            resolved["use"] = reference
            check_arguments(reference.target, [key for key in value if key != "use"])
            self.references.append(reference)
        for key, item in value.items():
            if key != "use":
                with located(key):
                    resolved[key] = self._resolved(item)
        return resolved


def _built(value: Any, supplied: Mapping[str, Any]) -> Any:
    if isinstance(value, dict):
        built = {key: _built(item, supplied) for key, item in value.items()}
        return built.pop("use").target(**built) if "use" in built else built
    if isinstance(value, list):
        items: list[Any] = []
        for item in value:
            # Spliced, so that [increasing, $curvature] is one flat list of constraints.
            items += supplied[item] if item in SHAPE_PLACEHOLDERS else [_built(item, supplied)]
        return items
    if value in PLACEHOLDERS:
        if value not in supplied:
            raise ValueError(f"{value} has no value here.")
        return supplied[value]
    return value
