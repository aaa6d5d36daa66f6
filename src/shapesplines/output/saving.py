"""Saved fits: versioned JSON that loads without running code. See ``docs/saved-fits.md``."""

from __future__ import annotations

import dataclasses
import json
import math
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np
from scipy.interpolate import PPoly

from shapesplines.estimator import require_fitted
from shapesplines.files import write_text
from shapesplines.scales import LINEAR, LogScale, Scale
from shapesplines.shapes import CONSTRAINTS, Constraint

FORMAT = "shapesplines fit"
#: Version 2 adds the log scale, turning points and integrals.
#: Every entry of version 1 keeps its meaning.
VERSION = 2

#: In bytes; a cubic spline on a million knots takes about half of this.
LARGEST_FILE = 256 * 2**20

_NUMBERS = ("lam", "objective", "loss", "penalty", "df", "gap", "violation")


@runtime_checkable
class SupportsArray(Protocol):
    """An array, or a pandas column."""

    def __array__(self) -> np.ndarray: ...


def write(model: Any, path: str | os.PathLike[str]) -> None:
    """Write a fitted model's curve, settings and results, but not its data."""
    require_fitted(model)
    spline = model.spline_
    results = {name: getattr(model, f"{name}_") for name in (*_NUMBERS, "n_rows", "solver")}
    document = {
        "method": type(model).__name__,
        "parameters": model.get_params(),
        "x_name": model.x_name_,
        "y_name": model.y_name_,
        "x_is_date": model.x_is_date_,
        "log_zero": model.axis_.zero if isinstance(model.axis_, LogScale) else None,
        "results": results | {"active_constraints": model.active_constraints_},
        "turning_point": model.turning_point_,
        "knots": model.knots_,
    }
    write_document(document | spline_entries(spline), path)


def spline_entries(spline: PPoly) -> dict[str, Any]:
    """State a curve as `spline_of` reads it."""
    return {
        "periodic": spline.extrapolate == "periodic",
        "breakpoints": spline.x,
        "coefficients": np.moveaxis(spline.c[::-1], 0, -1),
    }


def write_document(document: dict[str, Any], path: str | os.PathLike[str]) -> None:
    """Write the entries of any fit, after the format and its version."""
    document = {"format": FORMAT, "version": VERSION} | document
    entries = (f'  "{key}": {json.dumps(_encode(value))}' for key, value in document.items())
    text = "{\n" + ",\n".join(entries) + "\n}\n"
    if len(text) > LARGEST_FILE:
        raise ValueError(f"a saved fit may have {LARGEST_FILE // 2**20} MiB; use fewer knots")
    write_text(path, text)


def read(path: str | os.PathLike[str], build: Callable[[dict[str, Any]], Any]) -> Any:
    """Read a saved fit, and `build` the model from its entries; a fault in them is damage."""
    size = Path(path).stat().st_size
    if size > LARGEST_FILE:
        raise ValueError(
            f"{path} has {size / 2**20:,.0f} MiB, and a saved fit may have {LARGEST_FILE // 2**20}"
        )
    try:
        document = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not a saved fit: it is not complete JSON ({error})") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'{path} is not a saved fit: its "format" is not "{FORMAT}"')
    if document.get("version") not in range(1, VERSION + 1):
        raise ValueError(
            f"{path} has format version {document.get('version')!r}, and this release reads "
            f"versions up to {VERSION}; upgrade shapesplines"
        )
    try:
        return build(document)
    except KeyError as error:
        raise ValueError(f"{path} is damaged: it lacks {error}") from None
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None


def model_of(document: dict[str, Any], methods: Mapping[str, type]) -> Any:
    """Build a fit of one of `methods`. A file can name no other, so it imports nothing."""
    if document["method"] not in methods:
        raise ValueError(f"unknown method {document['method']!r}")
    parameters = {name: decode(value) for name, value in document["parameters"].items()}
    model = methods[document["method"]](**parameters)
    model.spline_ = spline_of(document)
    if model.spline_.c.shape[2:] != np.shape(parameters.get("tau", 0.5)):
        raise ValueError("the coefficients do not match the levels of tau")
    model.axis_ = saved_scale(document, model.x_scale)
    model.knots_ = finite(document, "knots")
    model.x_name_, model.y_name_ = (
        None if document[key] is None else str(document[key]) for key in ("x_name", "y_name")
    )
    model.x_is_date_ = bool(document["x_is_date"])
    results = document["results"]
    for name in _NUMBERS:
        setattr(model, f"{name}_", np.array(results[name], dtype=float).tolist())
    model.n_rows_ = int(results["n_rows"])
    model.solver_ = str(results["solver"])
    model.active_constraints_ = tuple(decode(results["active_constraints"]))
    model.selection_ = None
    if document.get("turning_point") is not None:
        places = finite(document, "turning_point")
        model.turning_point_ = places if places.ndim else places.item()
    return model


def saved_scale(document: dict[str, Any], x_scale: str) -> Scale:
    """Read the axis of a curve."""
    if x_scale == "linear" and document.get("log_zero") is None:
        return LINEAR
    zero = float(finite(document, "log_zero"))
    if x_scale != "log" or zero <= 0:
        raise ValueError(f"log_zero is {zero:g}, which does not go with x_scale={x_scale!r}")
    return LogScale(zero)


def spline_of(document: dict[str, Any]) -> PPoly:
    """Read a curve."""
    breakpoints = finite(document, "breakpoints")
    coefficients = finite(document, "coefficients")
    if breakpoints.ndim != 1 or (np.diff(breakpoints) < 0).any():
        raise ValueError("the breakpoints are not an ascending list")
    if coefficients.ndim not in (2, 3) or len(coefficients) != len(breakpoints) - 1:
        raise ValueError("there must be one list of coefficients for each piece")
    extrapolate = "periodic" if document["periodic"] else True
    return PPoly(np.moveaxis(coefficients, -1, 0)[::-1], breakpoints, extrapolate)


def finite(document: dict[str, Any], key: str) -> np.ndarray:
    """Read an entry of finite numbers."""
    values = np.array(document[key], dtype=float)
    if not np.isfinite(values).all():
        raise ValueError(f"the {key} are not all finite numbers")
    return values


def _encode(value: Any) -> Any:
    """Turn a value into JSON's types. Standard JSON has no infinity or NaN, so they become text."""
    if isinstance(value, Constraint):
        arguments = {f.name: getattr(value, f.name) for f in dataclasses.fields(value)}
        implied = value._implied
        return {"constraint": type(value).__name__} | _encode(
            {name: argument for name, argument in arguments.items() if name not in implied}
        )
    if isinstance(value, dict):
        return {key: _encode(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.generic | SupportsArray):
        return _encode(np.asarray(value).tolist())
    if isinstance(value, list | tuple | range):
        return [_encode(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value


def decode(value: Any) -> Any:
    """Undo the encoding of a setting or a number."""
    if isinstance(value, list):
        return [decode(item) for item in value]
    if isinstance(value, dict):
        arguments = dict(value)
        name = arguments.pop("constraint")
        if name not in CONSTRAINTS:
            raise ValueError(f"unknown constraint {name!r}")
        return CONSTRAINTS[name](**arguments)
    return float(value) if value in ("inf", "-inf", "nan") else value
