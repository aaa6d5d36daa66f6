"""Fit and score one method on one replicate."""

from __future__ import annotations

import math
import random
import time
import warnings
from collections.abc import Generator, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from shapesplines.sharing import seconds_saved, shared
from shapesplines.studies.data.replicates import Replicate, Scenario, as_columns
from shapesplines.studies.definition.messages import describe
from shapesplines.studies.definition.methods import Method, fit
from shapesplines.studies.definition.scores import (
    check_score_name,
    errors_from_target,
    held_out_errors,
    violations,
)

if TYPE_CHECKING:
    from shapesplines.studies.definition.study import Study

OK = "ok"
FAILED = "failed"
NOT_APPLICABLE = "not applicable"


class Outcome(NamedTuple):
    """A fit's status, reason, warning and scores, and its curve on the grid unless it failed."""

    row: dict[str, Any]
    curve: np.ndarray | None

    def with_reason(self, reason: str) -> Outcome:
        reasons = filter(None, [self.row.get("reason"), reason])
        return Outcome(self.row | {"reason": "; ".join(reasons)}, self.curve)


def failure(reason: str) -> Outcome:
    return Outcome({"status": FAILED, "reason": reason}, None)


def run_replicate(
    study: Study, method: Method, scenario: Scenario, index: int
) -> Generator[Outcome, None, None]:
    """Yield the outcome after the fit, and again after each of the study's further scores.

    So a score that hangs or crashes does not take the fit with it. `add_violations` completes the
    rows, as that is far quicker for many at once.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            replicate = _draw(scenario, index)
            model, scores, curve = _fit_and_score(study, method, scenario, replicate)
        except (Exception, SystemExit) as error:
            yield failure(describe(error))
            return
        outcome = Outcome({"status": OK, **scores}, curve)
        yield _with_first_warning(outcome, caught)
        for name, score in study.model_scores.items():
            try:
                outcome.row.update(_named_values(name, score.function(model, replicate)))
            except (Exception, SystemExit) as error:
                outcome = outcome.with_reason(f"{describe(error)} (in the score {name})")
            yield _with_first_warning(outcome, caught)


def evaluate(
    study: Study, method: Method, scenario: Scenario, replicate: Replicate
) -> tuple[dict[str, float], np.ndarray]:
    """Return the scores and the curve on the grid; whatever goes wrong is raised."""
    model, scores, curve = _fit_and_score(study, method, scenario, replicate)
    add_violations(scenario, [scores], curve[None])
    for name, score in study.model_scores.items():
        scores |= _named_values(name, score.function(model, replicate))
    return scores, curve


def add_violations(scenario: Scenario, rows: Sequence[dict[str, Any]], curves: np.ndarray) -> None:
    """Enter in the rows of successful fits how far their curves are from the true shape."""
    for name, amounts in violations(scenario, curves).items():
        for row, amount in zip(rows, amounts.tolist(), strict=True):
            row[name] = amount


@shared
def _draw(scenario: Scenario, index: int) -> Replicate:
    return scenario.draw(index)


@shared
def _target_at_data(replicate: Replicate) -> np.ndarray:
    return replicate.target(replicate.x)


def _fit_and_score(
    study: Study, method: Method, scenario: Scenario, replicate: Replicate
) -> tuple[Any, dict[str, float], np.ndarray]:
    if study.model_scores or not method.is_built_in:
        # For code that draws from the global generators, as scikit-learn's does by default.
        np.random.seed(replicate.seed)  # noqa: NPY002
        random.seed(replicate.seed)

    model = method.build(scenario, replicate.seed)
    held_out = replicate.held_out() if study.has_real_data else None
    points = replicate.x if held_out is None else held_out.x
    start = time.perf_counter() + seconds_saved()
    fit(model, replicate)
    at_points, on_grid = _predictions(model, points, replicate.grid)
    seconds = time.perf_counter() + seconds_saved() - start

    if held_out is None:
        target = _target_at_data(replicate)
        scores = errors_from_target(at_points, target, on_grid, scenario.target_on_grid)
    else:
        scores = held_out_errors(held_out, at_points, scenario.tau)
    if not all(map(math.isfinite, scores.values())):
        raise OverflowError("the predictions are too large to square")
    scores["seconds"] = seconds
    if isinstance(getattr(model, "lam_", None), float | Real):
        scores["lam"] = float(model.lam_)
    return model, scores, on_grid


def _predictions(model: Any, points: Any, grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Predict in one call, since for a method in R each call is a fit."""
    everywhere = np.concatenate([points, grid]) if grid.size else points
    count = len(everywhere)
    values = np.asarray(model.predict(as_columns(everywhere)), dtype=float)
    if values.shape not in ((count,), (count, 1)):
        raise ValueError(f"predict returned shape {values.shape} for {count} rows")
    at_points = values.ravel()[: len(points)]
    on_grid = values.ravel()[len(points) :]
    if np.isfinite(values).all():
        return at_points, on_grid
    if not np.isfinite(at_points).all():
        raise ValueError("predict returned NaN or infinity")
    raise ValueError("predict returned NaN or infinity on the grid, which goes beyond the data")


def _with_first_warning(outcome: Outcome, caught: list[warnings.WarningMessage]) -> Outcome:
    if not caught:
        return outcome
    text = f"{caught[0].category.__name__}: {' '.join(str(caught[0].message).split())}"
    return Outcome(outcome.row | {"warning": text}, outcome.curve)


def _named_values(name: str, value: Any) -> dict[str, float]:
    parts = {name: value}
    if isinstance(value, Mapping):
        parts = {f"{name}_{key}": part for key, part in value.items()}
        for column in parts:
            check_score_name(column)
    numbers = {column: float(part) for column, part in parts.items() if part is not None}
    if not all(map(math.isfinite, numbers.values())):
        raise ValueError("a score is NaN or infinite; return None where it does not apply")
    return numbers
