"""A fitted model in a few readable lines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from shapesplines.estimator import require_fitted
from shapesplines.output.places import described_places
from shapesplines.selection import AVERAGED
from shapesplines.shapes import parse_shape

# A row within this share of the range of y from a quantile curve is on it, but for rounding.
_ON_THE_CURVE = 1e-7


def summarise(model: Any) -> str:
    """Describe a fit: its smoothness, how near the data lie, its constraints and its optimum."""
    require_fitted(model)
    title = f"{type(model).__name__} fit of {model.y_name_ or 'y'} on {model.x_name_ or 'x'}"
    return "\n".join([title, *(f"  {name:<20}{text}" for name, text in _entries(model))])


def criterion_name(criterion: str) -> str:
    """Spell an abbreviation such as "gcv" in capitals."""
    return criterion.upper() if len(criterion) <= 4 else criterion


def _entries(model: Any) -> Iterator[tuple[str, str]]:
    yield "rows used", str(model.n_rows_)
    if model._levels():
        yield "tau", _numbers(model.tau)
    yield "lam", _numbers(model.lam_) + _chosen_by(model, "lam")
    yield "knots", str(len(model.knots_)) + _chosen_by(model, "knots")
    if not np.isnan(model.df_).all():  # a loss of the user's own has no known count
        yield "degrees of freedom", _numbers(model.df_, digits=3)
        if model._holds_data():
            yield from _shares_below(model) if model._levels() else _variation(model)
    yield "constraints", _listed(parse_shape(model.shape))
    yield from described_places(model)
    yield "active constraints", _listed(model.active_constraints_)
    parts = f"loss {_numbers(model.loss_)}, penalty {_numbers(model.penalty_)}"
    yield "objective", f"{_numbers(model.objective_)} ({parts})"
    checks = f"gap {model.gap_:.1g}, worst violation {model.violation_:.1g}"
    yield "solver", f"{model.solver_} ({checks})"


def _variation(model: Any) -> Iterator[tuple[str, str]]:
    """Give the residual standard deviation and R², with weights as R's ``lm`` takes them."""
    weights = model.weights_
    squares = weights @ (model.y_ - model.predict(model.x_)) ** 2
    freedom = model.n_rows_ - model.df_
    if round(freedom, 1) > 0:
        unit = "" if (weights == 1).all() else ", at weight 1"
        note = f"on {round(freedom, 1):.10g} degrees of freedom{unit}"
        yield "residual sd", f"{np.sqrt(squares / freedom):.4g} ({note})"
    if np.ptp(model.y_) > 0:
        total = weights @ (model.y_ - np.average(model.y_, weights=weights)) ** 2
        yield "R²", f"{1 - squares / total:.4f}"


def _shares_below(model: Any) -> Iterator[tuple[str, str]]:
    """Give the share of the weight below each curve; with the share on it, that brackets tau."""
    residuals = model.y_[:, None] - model.predict(model.x_).reshape(model.n_rows_, -1)
    rounding = _ON_THE_CURVE * (np.ptp(model.y_) or np.abs(model.y_).max())
    below = np.average(residuals < -rounding, axis=0, weights=model.weights_)
    on = np.average(np.abs(residuals) <= rounding, axis=0, weights=model.weights_)
    note = f" (and {_numbers(on, digits=3)} on the curve)" if on.any() else ""
    yield "share below", _numbers(below, digits=3) + note


def _chosen_by(model: Any, parameter: str) -> str:
    selection = model.selection_
    if selection is None or selection.parameter != parameter:
        return ""
    if selection.criterion == AVERAGED:
        return " (nearest single value; the curve is an average, not the optimum at this lam)"
    return f" (chosen by {criterion_name(selection.criterion)})"


def _numbers(values: Any, digits: int = 6) -> str:
    return ", ".join(f"{value:.{digits}g}" for value in np.atleast_1d(values))


def _listed(constraints: Iterable[Any]) -> str:
    return ", ".join(map(repr, constraints)) or "none"
