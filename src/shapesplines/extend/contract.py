"""What studies and users expect of a method, as checks that run on any class."""

import copy
import inspect
import pickle
from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np

_ROWS = 40
# As a share of the range of y. Solvers fix a curve to about the root of their gap.
_SAME = 1e-3
_SIGNS = {"increasing": (1, 1), "decreasing": (1, -1), "convex": (2, 1), "concave": (2, -1)}


@runtime_checkable
class _HasParameters(Protocol):
    def get_params(self) -> dict[str, Any]: ...


@runtime_checkable
class _HasShape(Protocol):
    shape: Any


def check_contract(estimator: Any, skip: Collection[str] = ()) -> list[str]:
    """Check that an estimator behaves as the built-in ones do.

    Parameters
    ----------
    estimator : object with ``fit(X, y)`` and ``predict(X)``
        Unfitted, for one curve. It is copied, and its `shape`, if it has one, is replaced.
    skip : collection of str, optional
        Checks to leave out, among "basics", "accuracy", "refit", "row order", "ties", "bad input",
        "pickle", "clone", "weights", "shapes" and "units".

    Returns
    -------
    list of str
        The checks that applied and passed.

    Raises
    ------
    AssertionError
        Naming every check that failed, and why.
    """
    if isinstance(estimator, type):
        raise ValueError(f"give an instance, such as {estimator.__name__}(), not the class")
    skipped = {skip} if isinstance(skip, str) else set(skip)
    if unknown := skipped - set(_CHECKS):
        raise ValueError(f"unknown check {min(unknown)!r}; the checks are {', '.join(_CHECKS)}")
    applies = {
        "clone": isinstance(estimator, _HasParameters),
        "weights": "sample_weight" in inspect.signature(estimator.fit).parameters,
        "shapes": isinstance(estimator, _HasShape),
        "units": isinstance(getattr(estimator, "lam", None), str),
    }
    names = [name for name in _CHECKS if name not in skipped and applies.get(name, True)]
    trial = _Trial(estimator)
    failures = []
    for name in names:
        try:
            _CHECKS[name](trial)
        except AssertionError as failure:
            failures.append(f"{name}: {failure}")
        except Exception as error:
            failures.append(f"{name}: it raised {type(error).__name__}: {error}")
    if failures:
        title = f"{type(estimator).__name__} fails {len(failures)} of {len(names)} checks"
        raise AssertionError("\n  ".join([title, *failures]))
    return names


class _Trial:
    """An estimator and unsorted data like a study's: a noisy logistic curve on [-10, 10]."""

    def __init__(self, estimator: Any) -> None:
        self.estimator = estimator
        rng = np.random.default_rng(0)
        self.x = rng.uniform(-10, 10, (_ROWS, 1))
        self.y = self.truth(self.x) + 0.1 * rng.standard_normal(_ROWS)
        self.grid = np.linspace(-8, 8, 33)[:, None]

    @staticmethod
    def truth(x: np.ndarray) -> np.ndarray:
        return 1 + 1 / (1 + np.exp(-x[:, 0]))

    def fresh(self, shape: str = "increasing") -> Any:
        model = copy.deepcopy(self.estimator)
        if isinstance(model, _HasShape):
            model.shape = shape
        return model

    def fitted(self, x: np.ndarray, y: np.ndarray, model: Any = None, **options: Any) -> Any:
        model = self.fresh() if model is None else model
        model.fit(x.copy(), y.copy(), **options)
        return model

    @cached_property
    def model(self) -> Any:
        return self.fitted(self.x, self.y)

    def distance(self, values: np.ndarray) -> float:
        """Give the largest difference from the plain fit on the grid."""
        return float(np.abs(values - self.model.predict(self.grid)).max() / np.ptp(self.y))

    def require_same(self, values: np.ndarray, cause: str) -> None:
        distance = self.distance(values)
        _require(distance <= _SAME, f"{cause} moved the curve by {distance:.2g} of the range of y")


def _require(condition: Any, complaint: str) -> None:
    if not condition:
        raise AssertionError(complaint)


def _basics(trial: _Trial) -> None:
    model = trial.fresh()
    x = trial.x.copy()
    y = trial.y.copy()
    _require(model.fit(x, y) is model, "fit must return self")
    _require((x == trial.x).all() and (y == trial.y).all(), "fit changed the caller's arrays")
    values = model.predict(x)
    _require(np.shape(values) == y.shape, f"predict gave the shape {np.shape(values)}, not (n,)")
    _require(np.isfinite(values).all(), "predict gave NaN or infinity")
    alone = [model.predict(row[None])[0] for row in x]
    _require(np.allclose(values, alone), "a prediction depends on the other rows of X")


def _accuracy(trial: _Trial) -> None:
    truth = trial.truth(trial.grid)
    error = np.mean((trial.model.predict(trial.grid) - truth) ** 2)
    _require(error < truth.var() / 2, "on a clear trend it is little better than a constant")


def _refit(trial: _Trial) -> None:
    used = trial.fitted(trial.x / 2, 5 * trial.y)
    again = trial.fitted(trial.x, trial.y, used)
    trial.require_same(again.predict(trial.grid), "an earlier fit, or chance without a seed,")


def _row_order(trial: _Trial) -> None:
    order = np.argsort(trial.x[:, 0])
    model = trial.fitted(trial.x[order], trial.y[order])
    trial.require_same(model.predict(trial.grid), "sorting the rows")


def _ties(trial: _Trial) -> None:
    values = trial.fitted(2 * np.round(trial.x / 2), trial.y).predict(trial.grid)
    _require(np.isfinite(values).all(), "tied x gave NaN or infinity")


def _bad_input(trial: _Trial) -> None:
    for trouble, y in (("a NaN in y", [np.nan, *trial.y[1:]]), ("a short y", trial.y[1:])):
        try:
            trial.fitted(trial.x, np.array(y))
        except ValueError:
            continue
        raise AssertionError(f"{trouble} must raise ValueError")


def _pickle(trial: _Trial) -> None:
    trial.require_same(pickle.loads(pickle.dumps(trial.model)).predict(trial.grid), "pickling")


def _clone(trial: _Trial) -> None:
    from sklearn.base import clone

    before = clone(trial.fresh()).get_params()
    after = trial.model.get_params()
    changed = [name for name in before if repr(before[name]) != repr(after[name])]
    _require(not changed, f"fit changed the parameter {', '.join(changed)}")


def _weights(trial: _Trial) -> None:
    x = np.vstack([trial.x, trial.x[:9] / 2])
    y = np.append(trial.y, trial.y[:9] + 3)
    model = trial.fitted(x, y, sample_weight=np.repeat([1.0, 0.0], [_ROWS, 9]))
    trial.require_same(model.predict(trial.grid), "adding rows of zero weight")
    above = trial.y > trial.truth(trial.x)
    model = trial.fitted(trial.x, trial.y, sample_weight=np.where(above, 20.0, 0.05))
    _require(trial.distance(model.predict(trial.grid)) > _SAME, "unequal weights changed nothing")


def _shapes(trial: _Trial) -> None:
    """Fit a wave, which has none of the shapes. A ValueError is a fair refusal of one."""
    x = trial.x
    grid = np.linspace(-15, 15, 3001)[:, None]
    y = trial.y + 0.5 * np.sin(x[:, 0] / 1.5) - trial.truth(x) + 1.5
    refusals = []
    for shape, (nu, sign) in _SIGNS.items():
        try:
            values = trial.fitted(x, y, trial.fresh(shape)).predict(grid)
        except ValueError as refusal:
            refusals.append(str(refusal))
            continue
        # The derivative, in ranges of y and x.
        margins = sign * np.diff(values, nu) * (np.ptp(x) / 0.01) ** nu / np.ptp(y)
        worst = grid[np.argmin(margins) + nu // 2, 0]
        where = "between" if x.min() <= worst <= x.max() else "beyond"
        _require(
            margins.min() >= -1e-5, f"shape={shape!r} fails at x = {worst:.2f}, {where} the data"
        )
    if len(refusals) == len(_SIGNS):
        raise AssertionError(f"it refused every shape: {refusals[0]}")


def _units(trial: _Trial) -> None:
    model = trial.fitted(1e4 * trial.x + 1.7e9, trial.y)
    trial.require_same(model.predict(1e4 * trial.grid + 1.7e9), "changing the units of x")
    for factor in (1e-9, 1e9):
        values = trial.fitted(trial.x, factor * trial.y).predict(trial.grid) / factor
        trial.require_same(values, f"multiplying y by {factor:g}")


_CHECKS: dict[str, Callable[[_Trial], None]] = {
    "basics": _basics,
    "accuracy": _accuracy,
    "refit": _refit,
    "row order": _row_order,
    "ties": _ties,
    "bad input": _bad_input,
    "pickle": _pickle,
    "clone": _clone,
    "weights": _weights,
    "shapes": _shapes,
    "units": _units,
}
