"""Build a study's scenarios from the values that its file gives for each factor."""

import dataclasses
import inspect
import itertools
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from shapesplines.shapes import parse_shape
from shapesplines.studies.data.designs import DESIGNS
from shapesplines.studies.data.laws import LAWS, Law
from shapesplines.studies.data.scenarios import FACTORS, Scenario
from shapesplines.studies.data.truths import TRUTHS, Truth
from shapesplines.studies.definition.digests import digest
from shapesplines.studies.definition.names import describe, located, unknown
from shapesplines.studies.definition.recipes import Recipe
from shapesplines.studies.definition.references import Reference, check_arguments, resolve

_BUILT_IN: dict[str, Any] = {
    "truth": {name: truth.function for name, truth in TRUTHS.items()},
    "error": LAWS,
    "design": DESIGNS,
    "score": {},
}
# Keys that are about a function, and so are not passed to it.
_OWN_KEYS = {"truth": ("shape", "domain"), "error": ("quantile",), "design": (), "score": ()}
_LEADING_ARGUMENTS = {"truth": 1, "error": 2, "design": 2, "score": 2}


class Choice:
    """A function that a study file picks, with its arguments: a truth, law, design or score."""

    def __init__(self, kind: str, entry: str | dict[str, Any], folder: Path) -> None:
        self.entry = {"use": entry} if isinstance(entry, str) else entry
        self.folder = folder
        self.use = self.entry["use"]
        own_keys = ("use", "label", *_OWN_KEYS[kind])
        self.arguments = {key: value for key, value in self.entry.items() if key not in own_keys}
        self.references = [resolve(self.use, folder, kind, _BUILT_IN[kind])]
        function = self.references[0].target
        try:
            if kind == "error" and self.use in LAWS:
                check_arguments(function, self.arguments, self._takes_domain())
            else:
                check_arguments(function, self.arguments, _LEADING_ARGUMENTS[kind])
        except ValueError:
            self._blame_own_keys(function, own_keys)
            raise
        self.function = partial(function, **self.arguments)
        listed = ", ".join(f"{key}={value}" for key, value in self.arguments.items())
        name = self.references[0].name
        self.label = self.entry.get("label", f"{name}({listed})" if listed else name)

    def truth(self) -> Truth:
        truth = TRUTHS.get(self.use) or Truth(self.function)
        if "domain" in self.entry:
            low, high = map(float, self.entry["domain"])
            if not low < high:
                raise ValueError(f"the domain must run from low to high, not {low} to {high}.")
            truth = dataclasses.replace(truth, domain=(low, high))
        if "shape" in self.entry:
            recipe = Recipe(self.entry["shape"], self.folder)
            self.references += recipe.references
            truth = dataclasses.replace(truth, shape=parse_shape(recipe.build({})))
        return truth

    def law(self, domain: tuple[float, float]) -> Law:
        if self.use in LAWS:
            return self.function(domain) if self._takes_domain() else self.function()
        if "quantile" not in self.entry:
            return Law(self.function, None)
        quantile = resolve(self.entry["quantile"], self.folder, "quantile function")
        self.references.append(quantile)
        return Law(self.function, partial(quantile.target, **self.arguments))

    def _takes_domain(self) -> bool:
        return "domain" in inspect.signature(LAWS[self.use]).parameters

    def _blame_own_keys(self, function: Callable[..., Any], own_keys: tuple[str, ...]) -> None:
        """Raise if a key is neither an argument nor one of ours, naming the nearest of both."""
        valid = [*own_keys, *inspect.signature(function).parameters]
        for key in self.arguments:
            if key not in valid:
                raise unknown("key", key, [name for name in valid if name not in ("x", "rng", "n")])


def build_scenarios(
    settings: dict[str, Any], folder: Path
) -> tuple[list[Scenario], list[Reference]]:
    """Return every combination of the factors, and the functions that they use."""
    factors = dict(settings["scenarios"])
    for kind in ("truth", "error", "design"):
        with located(f"scenarios.{kind}"):
            factors[kind] = [Choice(kind, entry, folder) for entry in factors[kind]]
            labels = [choice.label for choice in factors[kind]]
            for label in labels:
                if labels.count(label) > 1:
                    raise ValueError(f"two are called {label!r}; give each its own `label`.")

    scenarios: list[Scenario] = []
    combinations = itertools.product(*(factors[factor] for factor in FACTORS))
    for truth, error, design, n, sigma, tau in combinations:
        values = (truth.label, error.label, design.label, int(n), float(sigma), tau)
        try:
            true = truth.truth()
            definition = [(choice.use, choice.arguments) for choice in (truth, error, design)]
            scenario = Scenario(
                number=len(scenarios) + 1,
                labels=dict(zip(FACTORS, values, strict=True)),
                truth=true,
                law=error.law(true.domain),
                design=design.function,
                grid_size=int(settings["grid"]),
                entropy=int(digest([settings["seed"], definition, true.domain, values[3:5]]), 16),
            )
            scenario.target(scenario.draw(0).grid)
        except Exception as problem:
            place = f"scenarios ({', '.join(values[:3])})"
            raise ValueError(f"{place}: drawing data failed with {describe(problem)}") from problem
        scenarios.append(scenario)
    choices = factors["truth"] + factors["error"] + factors["design"]
    return scenarios, [reference for choice in choices for reference in choice.references]
