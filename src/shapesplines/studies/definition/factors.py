"""Build a study's scenarios from the values that its file gives for each factor."""

import dataclasses
import inspect
import itertools
from collections import Counter
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from shapesplines.shapes import parse_shape
from shapesplines.studies.data.designs import DESIGNS
from shapesplines.studies.data.laws import LAWS, Law
from shapesplines.studies.data.scenarios import FACTORS, Simulation
from shapesplines.studies.data.truths import TRUTHS, Truth
from shapesplines.studies.definition.digests import digest
from shapesplines.studies.definition.messages import describe, located, unknown
from shapesplines.studies.definition.origins import DefinedScenario, Origins
from shapesplines.studies.definition.recipes import Recipe
from shapesplines.studies.definition.references import check_arguments, resolve

_BUILT_IN: dict[str, Any] = {
    "truth": {name: truth.function for name, truth in TRUTHS.items()},
    "error": LAWS,
    "design": DESIGNS,
}
# Keys that are about a function, and so are not passed to it.
_OWN_KEYS = {"truth": ("shape", "domain", "with"), "error": ("quantile",), "design": ()}
# The study itself supplies x; rng and x; and rng and n.
_LEADING_ARGUMENTS = {"truth": 1, "error": 2, "design": 2}


class Choice:
    """A function that a study file picks, with its arguments: a truth, error law or design."""

    def __init__(self, kind: str, entry: str | dict[str, Any], folder: Path) -> None:
        self.entry: dict[str, Any] = {"use": entry} if isinstance(entry, str) else entry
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
            self._check_keys(function, own_keys)
            raise
        self.function = partial(function, **self.arguments)
        self._quantile = None
        if kind == "error" and "quantile" in self.entry and self.use not in LAWS:
            self.references.append(resolve(self.entry["quantile"], folder, "quantile function"))
            self._quantile = partial(self.references[-1].target, **self.arguments)
        listed = ", ".join(f"{key}={value}" for key, value in self.arguments.items())
        name = self.references[0].name
        self.label = self.entry.get("label", f"{name}({listed})" if listed else name)

    @cached_property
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
        return Law(self.function, self._quantile)

    def _takes_domain(self) -> bool:
        return "domain" in inspect.signature(LAWS[self.use]).parameters

    def _check_keys(self, function: Any, own_keys: tuple[str, ...]) -> None:
        """Raise if a key is neither an argument nor one of ours, naming the nearest of both."""
        valid = [*own_keys, *inspect.signature(function).parameters]
        for key in self.arguments:
            if key not in valid:
                raise unknown("key", key, [name for name in valid if name not in ("x", "rng", "n")])


def build_simulations(settings: dict[str, Any], origins: Origins) -> list[DefinedScenario]:
    """Return every combination of the factors, of which a truth may fix some for itself."""
    factors = dict(settings["scenarios"])
    for kind in ("truth", "error", "design"):
        place = f"scenarios.{kind}"
        with located(place):
            factors[kind] = [Choice(kind, entry, origins.folder(place)) for entry in factors[kind]]
            for label, count in Counter(choice.label for choice in factors[kind]).items():
                if count > 1:
                    raise ValueError(f"two are called {label!r}; give each its own `label`.")
    combinations: list[tuple[Any, ...]] = []
    for truth in factors["truth"]:
        with located(f"scenarios.truth ({truth.label})"):
            own = factors | _own_factors(truth)
        combinations += itertools.product(*(own[factor] for factor in FACTORS))
    return [
        _simulation(number, dict(zip(FACTORS, values, strict=True)), settings)
        for number, values in enumerate(combinations, start=1)
    ]


def _own_factors(truth: Choice) -> dict[str, list[Any]]:
    """Return the truth, and the values that its `with` puts in the place of the study's."""
    own = {"truth": [truth]}
    for factor, value in truth.entry.get("with", {}).items():
        own[factor] = [value if factor == "sigma" else Choice(factor, value, truth.folder)]
    return own


def _simulation(number: int, values: dict[str, Any], settings: dict[str, Any]) -> DefinedScenario:
    choices = {kind: values[kind] for kind in ("truth", "error", "design")}
    names = {kind: choice.label for kind, choice in choices.items()}
    n = int(values["n"])
    sigma = float(values["sigma"])
    try:
        truth = choices["truth"].truth
        # The seed leaves out tau, the labels and the scenario's place in the study. So all
        # levels, and any two studies with the same seed, share their data sets.
        calls = [(choice.use, choice.arguments) for choice in choices.values()]
        entropy = int(digest([settings["seed"], calls, truth.domain, (n, sigma)]), 16)
        scenario = Simulation(
            number=number,
            labels=names | {"n": n, "sigma": sigma, "tau": values["tau"]},
            shape=truth.shape,
            grid_size=int(settings["grid"]),
            entropy=entropy,
            truth=truth,
            law=choices["error"].law(truth.domain),
            design=choices["design"].function,
        )
        scenario.target(scenario.draw(0).grid)
    except Exception as problem:
        place = f"scenarios ({', '.join(names.values())})"
        raise ValueError(f"{place}: drawing data failed with {describe(problem)}") from problem
    return DefinedScenario(
        scenario,
        entries=[choice.entry for choice in choices.values()],
        references=[reference for choice in choices.values() for reference in choice.references],
    )
