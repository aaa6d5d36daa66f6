"""One of a study's methods: what to build for a replicate, and where it applies."""

import inspect
from pathlib import Path
from typing import Any

from shapesplines.shapes import Bounds, parse_shape
from shapesplines.studies.data.scenarios import Scenario
from shapesplines.studies.definition.names import describe, located, unknown
from shapesplines.studies.definition.recipes import SHAPE_PLACEHOLDERS, Recipe, built_in_classes


class Method:
    """A labelled estimator with its arguments, checked against the study's scenarios."""

    def __init__(
        self, label: str, entry: dict[str, Any], scenarios: list[Scenario], folder: Path
    ) -> None:
        self.label = label
        self.entry = entry
        call = {key: value for key, value in entry.items() if key != "skip"}
        self._recipe = self._quantile_recipe = Recipe(call, folder, "method")
        self.references = self._recipe.references
        estimator = self.references[0].target
        if "tau" not in call and "tau" in inspect.signature(estimator).parameters:
            self._quantile_recipe = Recipe({**call, "tau": "$tau"}, folder, "method")

        self._skip = {
            factor: values if isinstance(values, list) else [values]
            for factor, values in entry.get("skip", {}).items()
        }
        for factor, values in self._skip.items():
            valid = [scenario.labels[factor] for scenario in scenarios]
            for value in values:
                if value not in valid:
                    raise ValueError(f"skip: {unknown(factor, value, map(str, valid))}")
        for scenario in filter(self.applies_to, scenarios):
            self._check(scenario)

    def applies_to(self, scenario: Scenario) -> bool:
        return not any(scenario.labels[factor] in values for factor, values in self._skip.items())

    def build(self, scenario: Scenario, seed: int) -> Any:
        """Return a new, unfitted estimator."""
        shape = scenario.truth.shape or ()
        bounds = [constraint for constraint in shape if isinstance(constraint, Bounds)]
        recipe = self._recipe if scenario.tau is None else self._quantile_recipe
        return recipe.build(
            {
                "$shape": list(shape),
                "$monotone": [constraint for constraint in bounds if constraint.nu == 1],
                "$curvature": [constraint for constraint in bounds if constraint.nu == 2],
                "$tau": scenario.tau or 0.5,
                "$sigma": scenario.labels["sigma"],
                "$n": scenario.labels["n"],
                "$seed": seed,
            }
        )

    def _check(self, scenario: Scenario) -> None:
        if scenario.truth.shape is None and self._recipe.placeholders & {*SHAPE_PLACEHOLDERS}:
            truth = scenario.labels["truth"]
            raise ValueError(f"it asks for the true shape, but the truth {truth!r} has no `shape`.")
        try:
            model = self.build(scenario, seed=0)
        except Exception as error:
            raise ValueError(f"building it failed with {describe(error)}") from error
        if not (hasattr(model, "fit") and hasattr(model, "predict")):
            raise ValueError(f"{type(model).__name__} needs the methods fit(X, y) and predict(X).")
        if type(model) in built_in_classes().values():
            with located("shape"):
                parse_shape(model.shape)
