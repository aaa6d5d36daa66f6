"""Turn an entry with `{sweep: [...]}` among its arguments into one entry for each value."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

_Place = tuple[str | int, ...]


def count_variants(entry: Any) -> int:
    return math.prod(len(values) for _, values in _sweeps(entry, ()))


def variants(entry: Any) -> Iterator[tuple[dict[str, Any], Any]]:
    """Yield each combination of the swept values, by argument, with the entry that has them."""
    sweeps = dict(_sweeps(entry, ()))
    names = [next((key for key in place[::-1] if isinstance(key, str)), "") for place in sweeps]
    if len(set(names)) < len(names):
        names = [".".join(map(str, place)) for place in sweeps]
    for values in itertools.product(*sweeps.values()):
        chosen = dict(zip(sweeps, values, strict=True))
        yield dict(zip(names, values, strict=True)), _with_values(entry, (), chosen)


def variant_label(label: str, swept: dict[str, Any]) -> str:
    """Return a label such as "ours[lam=0.1]"."""
    listed = ", ".join(f"{name}={value}" for name, value in swept.items())
    return f"{label}[{listed}]" if swept else label


def _sweeps(value: Any, place: _Place) -> Iterator[tuple[_Place, list[Any]]]:
    if isinstance(value, dict) and list(value) == ["sweep"]:
        if not (isinstance(value["sweep"], list) and value["sweep"]):
            raise ValueError("a sweep needs a list of values, as in {sweep: [0.1, 1, 10]}.")
        yield place, value["sweep"]
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _sweeps(item, (*place, key))


def _with_values(value: Any, place: _Place, chosen: dict[_Place, Any]) -> Any:
    if place in chosen:
        return chosen[place]
    if isinstance(value, dict):
        return {key: _with_values(item, (*place, key), chosen) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_values(item, (*place, index), chosen) for index, item in enumerate(value)]
    return value
