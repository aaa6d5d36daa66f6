"""The columns of a DataFrame, a mapping or an array, and the response: checked, with causes."""

import difflib
import warnings
from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, Protocol, runtime_checkable

import numpy as np
from scipy.sparse import issparse

from shapesplines.sample import as_vector

Level = str | int | float | bool
# An error lists at most so many columns or levels.
_LISTED = 12


@runtime_checkable
class Frame(Protocol):
    """A table with named columns, such as pandas' DataFrame."""

    @property
    def columns(self) -> Any: ...

    def __getitem__(self, name: Any) -> Any: ...


class Columns:
    """The argument X. `names` is None for an array; a vector is one column if `single`."""

    def __init__(self, X: Any, single: bool) -> None:
        self.names: list[Hashable] | None = None
        if issparse(X):
            raise TypeError("sparse X is not supported; give the levels of a factor in one column")
        if isinstance(X, Frame | Mapping):
            self.names = list(X.columns if isinstance(X, Frame) else X)
            self.width = len(self.names)
            self._table: Any = X
        else:
            self._table = _as_matrix(X, single)
            self.width = self._table.shape[1]

    def position(self, key: Hashable) -> int:
        """Find a column by its name or, failing that, by its position."""
        if self.names is not None and key in self.names:
            if self.names.count(key) > 1:
                raise ValueError(f"X has {self.names.count(key)} columns named {key!r}")
            return self.names.index(key)
        if isinstance(key, Integral) and 0 <= int(key) < self.width:
            return int(key)
        if self.names is None:
            raise ValueError(
                f"X has no column {key!r}: it is an array, whose columns are 0 to {self.width - 1}"
            )
        close = difflib.get_close_matches(str(key), [str(name) for name in self.names], n=1)
        hint = f" (did you mean {close[0]!r}?)" if close else ""
        raise ValueError(f"X has no column {key!r}{hint}, only {listing(self.names)}")

    def __getitem__(self, position: int) -> Any:
        if self.names is None:
            return self._table[:, position]
        return self._table[self.names[position]]

    def holds_labels(self, position: int) -> bool:
        """Tell whether a named column is categorical or text."""
        if self.names is None:
            return False
        import pandas as pd

        kind = pd.api.types.infer_dtype(self[position])
        return kind in ("string", "categorical", "boolean")


def _as_matrix(X: Any, single: bool) -> np.ndarray:
    if np.ma.is_masked(X):
        raise ValueError("X has masked values; drop those rows first")
    matrix = np.asarray(X)
    if matrix.dtype.kind == "U" and isinstance(X, list | tuple):
        matrix = np.array(X, dtype=object)  # Numbers beside text stay numbers.
    if matrix.ndim == 1 and single:
        matrix = matrix[:, None]
    if matrix.ndim != 2:
        raise ValueError(
            f"X must have rows and columns, but its shape is {matrix.shape}. Reshape your data"
        )
    if not matrix.shape[1]:
        raise ValueError(
            f"X has 0 feature(s) (shape={matrix.shape}) while a minimum of 1 is required."
        )
    return matrix


def numbers(values: Any, name: str) -> np.ndarray:
    """Convert a column to finite floats, with the errors that scikit-learn expects."""
    raw = np.asanyarray(values)
    if raw.dtype.kind == "c":
        raise ValueError(f"Complex data not supported, as in {name}")
    if raw.dtype == object:
        for value in raw.flat:
            if isinstance(value, Mapping):
                raise TypeError(f"{name}: each argument must be a string or a number, not {value}")
    return np.ascontiguousarray(as_vector(raw, name))


def response(y: Any) -> np.ndarray:
    """Convert y, of which one column is allowed."""
    if y is None:
        raise ValueError("AdditiveSpline requires y to be passed, but the target y is None")
    raw = np.asanyarray(y)
    values = numbers(raw, "y")
    if raw.ndim == 2:
        from sklearn.exceptions import DataConversionWarning

        message = "A column-vector y was passed when a 1d array was expected"
        warnings.warn(message, DataConversionWarning, stacklevel=4)
    return values


def factorised(values: Any, name: str) -> tuple[np.ndarray, list[Level]]:
    """Give each row's position among the levels, which are sorted or in their categorical order."""
    import pandas as pd

    typed = isinstance(values, pd.Series | pd.Categorical | np.ndarray)
    codes, levels = pd.factorize(values if typed else np.array(values, object, ndmin=1), sort=True)
    if (codes < 0).any():
        raise ValueError(
            f"{name} has a missing value (NaN) at position {np.argmax(codes < 0)} "
            f"({np.count_nonzero(codes < 0)} in all); drop those rows, or make them a level"
        )
    return codes, [_plain(level) for level in levels]


def codes_of(values: Any, levels: Sequence[Level], name: str) -> np.ndarray:
    """Give each row's position among the `levels` that a fit has seen."""
    codes, present = factorised(values, name)
    known = {level: position for position, level in enumerate(levels)}
    if unseen := [level for level in present if level not in known]:
        raise ValueError(
            f"{name} has the unseen level {listing(unseen)}; the fit knows {listing(levels)}"
        )
    return np.array([known[level] for level in present], dtype=int)[codes]


def _plain(level: Any) -> Level:
    """Give a level a type that JSON can hold."""
    if isinstance(level, bool | np.bool_):
        return bool(level)
    if isinstance(level, Real):
        return int(level) if isinstance(level, Integral) else float(level)
    return str(level)


def listing(items: Sequence[Any]) -> str:
    """Quote the first few of some names."""
    return ", ".join(map(repr, items[:_LISTED])) + (", ..." if len(items) > _LISTED else "")
