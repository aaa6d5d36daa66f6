"""One of a study's methods: what to build for a replicate, and where it applies."""

import inspect
import re
import warnings
from collections.abc import Iterator, Mapping
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from shapesplines.files import replication_root
from shapesplines.shapes import parse_shape
from shapesplines.studies.data.replicates import Replicate, Scenario, as_columns
from shapesplines.studies.definition.messages import describe, located, unknown
from shapesplines.studies.definition.r_methods import RFunction
from shapesplines.studies.definition.r_session import session_for
from shapesplines.studies.definition.recipes import (
    SHAPE_PLACEHOLDERS,
    Estimator,
    Recipe,
    built_in_classes,
)

_SEQUENCE_TYPES = re.compile(r"Sequence|Iterable|ArrayLike|ndarray|list|tuple", re.IGNORECASE)
_SHIPPED = replication_root() / "workflows/studies"


class Method:
    """An estimator with its arguments.

    `key` is the name of its entry in the study file, and `swept` holds the values that it has
    from that entry's sweeps. Without sweeps, `label` is `key`.
    """

    def __init__(
        self, label: str, entry: dict[str, Any], folder: Path, key: str, swept: dict[str, Any]
    ) -> None:
        self.label = label
        self.key = key
        self.swept = swept
        self.call = {name: value for name, value in entry.items() if name != "skip"}
        self._folder = folder
        self._recipe = Recipe(self.call, folder, "method")
        self.references = self._recipe.references
        self._target = self.references[0].target
        self._skip = {
            factor: values if isinstance(values, list) else [values]
            for factor, values in entry.get("skip", {}).items()
        }

    @cached_property
    def is_built_in(self) -> bool:
        """Whether it, and every object among its arguments, is this package's own."""
        return all(item.target in built_in_classes().values() for item in self.references)

    @cached_property
    def is_shipped(self) -> bool:
        """Whether it is built in or comes with the replication, and so can be trusted to share."""
        files = (item.file for item in self.references)
        return self.is_built_in or all(file and file.parent == _SHIPPED for file in files)

    def applies_to(self, scenario: Scenario) -> bool:
        labels = scenario.labels
        return not any(labels.get(factor) in values for factor, values in self._skip.items())

    def start_r(self) -> None:
        """Have R ready, if the method is written in it, so that no fit waits for it."""
        if isinstance(self._target, RFunction):
            session_for(self._target.file).load_packages()

    def build(self, scenario: Scenario, seed: int) -> Any:
        """Return a new, unfitted estimator."""
        recipe = self._recipe if scenario.tau is None else self._quantile_recipe
        return recipe.build(_placeholders(scenario, seed) if recipe.placeholders else {})

    def check_skip(self, scenarios: list[Scenario]) -> None:
        """Refuse to skip a scenario that the study does not have."""
        for factor, values in self._skip.items():
            if factor not in scenarios[0].labels:
                raise ValueError(f"skip: {unknown('factor', factor, scenarios[0].labels)}")
            valid = [scenario.labels[factor] for scenario in scenarios]
            for value in values:
                if value not in valid:
                    raise ValueError(f"skip: {unknown(factor, value, map(str, valid))}")

    def check(self, scenarios: list[Scenario]) -> None:
        """Raise ValueError for a fault that would make every fit of a scenario fail."""
        if isinstance(self._target, RFunction):
            self._target.check([name for name in self.call if name != "use"])
        scenarios = list(filter(self.applies_to, scenarios))
        for scenario in scenarios:
            self._check_building(scenario)
        for name in self._doubtful_lists() if scenarios else ():
            self._check_list(name, scenarios[0])

    @cached_property
    def _parameters(self) -> Mapping[str, inspect.Parameter]:
        if isinstance(self._target, RFunction):
            return self._target.parameters()
        return inspect.signature(self._target).parameters

    @cached_property
    def _quantile_recipe(self) -> Recipe:
        if "tau" in self.call or "tau" not in self._parameters:
            return self._recipe
        return Recipe({**self.call, "tau": "$tau"}, self._folder, "method")

    def _check_building(self, scenario: Scenario) -> None:
        if scenario.shape is None and self._recipe.placeholders & {*SHAPE_PLACEHOLDERS}:
            kind, label = next(iter(scenario.labels.items()))
            raise ValueError(
                f"it asks for the true shape, but the {kind} {label!r} has no `shape`."
            )
        try:
            model = self.build(scenario, seed=0)
        except Exception as error:
            # A constructor may be the first to stumble over a list.
            hints = [_sweep_hint(name, self.call[name]) for name in self._doubtful_lists()]
            message = f"building it failed with {describe(error)}"
            raise ValueError(". ".join([message, *hints[:1]])) from error
        if not isinstance(model, Estimator):
            raise ValueError(f"{type(model).__name__} needs the methods fit(X, y) and predict(X).")
        if type(model) in built_in_classes().values():
            with located("shape"):
                parse_shape(vars(model).get("shape"))

    def _doubtful_lists(self) -> Iterator[str]:
        """Yield the arguments that are given several numbers, and are not known to take them."""
        for name, value in self.call.items():
            if not (isinstance(value, list) and any(isinstance(item, Real) for item in value)):
                continue
            parameter = self._parameters.get(name)
            takes_list = parameter is not None and (
                isinstance(parameter.default, list | tuple)
                or _SEQUENCE_TYPES.search(str(parameter.annotation))
            )
            # A list of these asks for several curves, and a study scores one.
            if not takes_list or name in ("lam", "tau"):
                yield name

    def _check_list(self, name: str, scenario: Scenario) -> None:
        """Only a fit can tell whether a list is allowed, since few signatures say so."""
        if self._fits(self.call, scenario):
            return
        first_values = {other: self.call[other][0] for other in self._doubtful_lists()}
        # Those of this package refuse a list at once, but a real fit might have to compile.
        is_ours = self._target in built_in_classes().values()
        with_list = self.call | first_values | {name: self.call[name]}
        if len(first_values) > 1 and self._fits(with_list, scenario):
            return
        if is_ours or self._fits(self.call | first_values, scenario):
            raise ValueError(_sweep_hint(name, self.call[name]))

    def _fits(self, call: dict[str, Any], scenario: Scenario) -> bool:
        replicate = scenario.draw(0)
        try:
            with warnings.catch_warnings(action="ignore"):
                model = Recipe(call, self._folder, "method").build(_placeholders(scenario, 0))
                fit(model, replicate)
                return np.size(model.predict(as_columns(replicate.x))) == replicate.y.size
        except (Exception, SystemExit):
            return False


def fit(model: Any, replicate: Replicate) -> None:
    """Fit `model` to copies of the replicate's rows, so that it cannot change them."""
    weights = {} if replicate.weights is None else {"sample_weight": replicate.weights.copy()}
    model.fit(as_columns(replicate.x), replicate.y.copy(), **weights)


def _sweep_hint(name: str, values: list[Any]) -> str:
    return f"{name} takes one value, not a list. To try each, write {name}: {{sweep: {values}}}."


def _placeholders(scenario: Scenario, seed: int) -> dict[str, Any]:
    bounds = scenario.bounds
    values = {
        "$shape": list(scenario.shape or ()),
        "$monotone": [constraint for constraint in bounds if constraint.nu == 1],
        "$curvature": [constraint for constraint in bounds if constraint.nu == 2],
        "$tau": scenario.tau or 0.5,
        "$seed": seed,
    }
    return values | {
        f"${factor}": value for factor, value in scenario.labels.items() if factor in ("n", "sigma")
    }
