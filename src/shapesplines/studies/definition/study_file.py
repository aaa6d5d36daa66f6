"""Read a study's YAML file and check it against the schema."""

import re
from pathlib import Path
from typing import Any

import yaml

from shapesplines.studies.definition.schemas import check

_TAG = "tag:yaml.org,2002:"


class _Loader(yaml.SafeLoader):
    """YAML as people expect it: `on` is a word, `1e-3` a number, a repeated key an error."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [pair for pair in pairs if pair[0] not in (f"{_TAG}bool", f"{_TAG}timestamp")]
        for first, pairs in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = []
        for key, _ in node.value:
            if key.value in seen:
                problem = f"the key {key.value!r} appears twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.append(key.value)
        return node


_Loader.add_implicit_resolver(f"{_TAG}bool", re.compile(r"(?i)(true|false)$"), list("tTfF"))
_Loader.add_implicit_resolver(
    f"{_TAG}float", re.compile(r"[-+]?\d+\.?\d*[eE][-+]?\d+$"), list("-+0123456789")
)


def read_study_file(path: Path) -> dict[str, Any]:
    """Return the file's settings, with defaults filled in and each factor as a list."""
    settings = read_yaml(path)
    if isinstance(settings, dict):
        for key in ("description", "scores"):
            if settings.get(key, "") is None:  # as when all its entries are commented out
                del settings[key]
    if isinstance(settings, dict) and isinstance(settings.get("scenarios"), dict):
        factors = {"error": "normal", "design": "uniform", "tau": "mean", **settings["scenarios"]}
        settings["scenarios"] = {
            factor: values if isinstance(values, list) else [values]
            for factor, values in factors.items()
        }
    check(settings, read_yaml(Path(__file__).parents[1] / "schema.yaml"))
    return {"format": 1, "description": "", "seed": 0, "grid": 101, "scores": {}, **settings}


def read_yaml(path: Path) -> Any:
    """Return a YAML file's contents, or raise ValueError."""
    try:
        with path.open("rb") as stream:  # bytes, so that YAML detects a byte-order mark
            return yaml.load(stream, _Loader)
    except OSError as error:
        raise ValueError(f"cannot be read: {error.strerror}.") from error
    except yaml.reader.ReaderError as error:
        raise ValueError(f"is not UTF-8 text (at byte {error.position}); save it so.") from error
    except yaml.YAMLError as error:
        problem = " ".join(str(error).split())
        if "\N{NO-BREAK SPACE}".encode() in path.read_bytes():  # as in text copied from a page
            problem += ". It has no-break spaces; replace them with plain ones."
        raise ValueError(f"is not valid YAML: {problem}") from error
