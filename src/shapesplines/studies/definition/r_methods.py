"""Methods written in R, as `function(x, y, at, ...)` that returns the curve at `at`."""

import inspect
import json
import math
import random
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, Self

import numpy as np

from shapesplines.shapes import NAMED_SHAPES, Bounds, Constraint, Turning
from shapesplines.studies.data.replicates import SEEDS
from shapesplines.studies.definition.messages import unknown
from shapesplines.studies.definition.r_session import session_for

_SHAPE_NAMES = {type(shape): name for name, shape in NAMED_SHAPES.items()}
_LEADING_ARGUMENTS = 3  # x, y and at


@dataclass(frozen=True)
class RFunction:
    """Stands where an estimator's class would: called with arguments, it gives an estimator."""

    file: Path
    name: str

    def __call__(self, **arguments: Any) -> "REstimator":
        return REstimator(self, arguments)

    def parameters(self) -> dict[str, inspect.Parameter]:
        """Return the arguments that follow x, y and at. R does not say what they take."""
        names = self._formals()[_LEADING_ARGUMENTS:]
        return dict.fromkeys(names, inspect.Parameter("any", inspect.Parameter.KEYWORD_ONLY))

    def check(self, keywords: Iterable[str]) -> None:
        """Raise ValueError unless the function exists and takes these arguments."""
        formals = self._formals()
        if "..." in formals:
            return
        if len(formals) < _LEADING_ARGUMENTS:
            raise ValueError(f"{self.name} must be a function(x, y, at, ...).")
        for keyword in keywords:
            if keyword not in formals[_LEADING_ARGUMENTS:]:
                raise unknown("argument", keyword, formals[_LEADING_ARGUMENTS:])

    def _formals(self) -> list[str]:
        functions = session_for(self.file).functions
        if self.name not in functions:
            raise ValueError(f"{self.file.name}: {unknown('function', self.name, functions)}")
        return functions[self.name]


class REstimator:
    """Keeps the data. The R function fits and predicts in one call, so `predict` does both."""

    def __init__(self, function: RFunction, arguments: dict[str, Any]) -> None:
        self._function = function
        self._arguments = arguments

    def fit(self, X: Any, y: np.ndarray, sample_weight: np.ndarray | None = None) -> Self:
        self._data = [_covariates(X), y]
        self._weights = {} if sample_weight is None else {"weights": sample_weight}
        # The study has seeded this generator. Each prediction then comes from the same fit.
        self._seed = random.randrange(SEEDS)
        return self

    def predict(self, X: Any) -> np.ndarray:
        vectors: list[np.ndarray] = []
        leading = [_in_r(value, vectors) for value in (*self._data, _covariates(X))]
        named = _named(self._arguments | self._weights, vectors)
        call = f"`{self._function.name}`({', '.join([*leading, *named])})"
        values, messages = session_for(self._function.file).evaluate(call, vectors, self._seed)
        for message in messages:
            warnings.warn(message, stacklevel=2)
        return values


def _covariates(X: Any) -> Any:
    return X.ravel() if isinstance(X, np.ndarray) else X


def _in_r(value: Any, vectors: list[np.ndarray]) -> str:
    """Return R code for a value. Arrays are put in `vectors`, to be sent in binary."""
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Real):
        return _number(float(value))
    if isinstance(value, Constraint):
        return _in_r(_constraint_name(value), vectors)
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, np.ndarray):
        vectors.append(value)
        return f".vectors[[{len(vectors)}]]"
    if isinstance(value, Mapping):
        return f"list({', '.join(_named(value, vectors))})"
    if isinstance(value, list | tuple):
        is_vector = any(
            all(isinstance(item, kind) for item in value) for kind in (Real, str | Constraint)
        )
        items = ", ".join(_in_r(item, vectors) for item in value)
        return f"c({items})" if is_vector else f"list({items})"
    return _data_frame(value, vectors)


def _data_frame(frame: Any, vectors: list[np.ndarray]) -> str:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"a {type(frame).__name__} cannot be passed to R")
    columns = []
    for name, column in frame.items():
        if pd.api.types.is_numeric_dtype(column):
            code = _in_r(column.to_numpy(float), vectors)
        else:
            codes, levels = pd.factorize(column.astype(str), sort=True)
            code = f"factor({_in_r(list(levels), vectors)}[{_in_r(codes + 1.0, vectors)}])"
        columns.append(f"{_in_r(name, vectors)} = {code}")
    return f"data.frame({', '.join(columns)}, check.names = FALSE)"


def _named(values: Mapping[Any, Any], vectors: list[np.ndarray]) -> list[str]:
    return [
        f"{_in_r(str(name), vectors)} = {_in_r(item, vectors)}" for name, item in values.items()
    ]


def _number(value: float) -> str:
    if math.isfinite(value):
        return repr(value).removesuffix(".0")
    return {"inf": "Inf", "-inf": "-Inf", "nan": "NaN"}[repr(value)]


def _constraint_name(constraint: Constraint) -> str:
    """Return "convex", or "convex on [0, Inf]", so that R code can ask `"convex" %in% shape`."""
    name = _SHAPE_NAMES.get(type(constraint))
    if name is None or not isinstance(constraint, Bounds | Turning):
        return repr(constraint)
    start, end = map(_number, constraint.interval)
    return name if constraint.on is None else f"{name} on [{start}, {end}]"
