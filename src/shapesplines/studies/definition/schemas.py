"""Check settings against a JSON schema, and say plainly what is wrong."""

import difflib
import sys
from types import ModuleType
from typing import Any

from shapesplines.studies.definition.messages import unknown


def check(settings: Any, schema: dict[str, Any]) -> None:
    """Raise ValueError, with the place of the fault, unless `settings` follow `schema`."""
    errors = _jsonschema().Draft202012Validator(schema).iter_errors(settings)
    # A misspelt key also leaves a required one missing; the misspelling is the cause.
    error = min(errors, key=lambda error: error.validator != "additionalProperties", default=None)
    if error is not None:
        place = ".".join(key for key in error.path if isinstance(key, str))
        raise ValueError(f"{place}: {_explain(error)}" if place else _explain(error))


def _jsonschema() -> ModuleType:
    """Import jsonschema without its optional checker of IRIs.

    Jupyter installs that checker, which takes seconds to build its parsers at every start.
    """
    checker = "rfc3987_syntax"
    modules: dict[str, Any] = sys.modules
    modules.setdefault(checker, None)
    try:
        import jsonschema
    finally:
        if modules[checker] is None:
            del modules[checker]
    return jsonschema


def _explain(error: Any) -> str:
    if error.validator == "additionalProperties":
        valid = error.schema["properties"]
        return str(unknown("key", next(key for key in error.instance if key not in valid), valid))
    if error.validator == "required" and error.validator_value == ["use"]:
        for key in difflib.get_close_matches("use", map(str, error.instance), n=1):
            return str(unknown("key", key, ["use"]))
    if not error.path and error.validator == "type":
        return f"expected a mapping with {', '.join(error.schema['required'])}."
    if "description" in error.schema and error.validator != "required":
        return f"{error.message}; expected {error.schema['description']}."
    return f"{error.message}."
