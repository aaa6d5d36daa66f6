"""Fit and score one method on one replicate."""

import math
import random
import time
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from shapesplines.studies.data.scenarios import Replicate, Scenario
from shapesplines.studies.definition.method import Method
from shapesplines.studies.definition.names import describe
from shapesplines.studies.definition.scores import check_score_name, score_curve
from shapesplines.studies.definition.study import Study

OK, FAILED, NOT_APPLICABLE = "ok", "failed", "not applicable"


def run_replicate(
    study: Study, method: Method, scenario: Scenario, index: int
) -> tuple[dict[str, Any], np.ndarray | None]:
    """Return a replicate's raw row and, unless it failed, the fitted curve on the grid."""
    row: dict[str, Any] = {"scenario": scenario.number, "replicate": index}
    if not method.applies_to(scenario):
        return row | {"status": NOT_APPLICABLE}, None
    replicate = scenario.draw(index)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            scores, curve = evaluate(study, method, scenario, replicate)
        except (Exception, SystemExit) as error:
            reason = " ".join([describe(error), *getattr(error, "__notes__", ())])
            return row | {"status": FAILED, "reason": reason}, None
    if caught:
        row["warning"] = (
            f"{caught[0].category.__name__}: {' '.join(str(caught[0].message).split())}"
        )
    return row | {"status": OK} | scores, curve


def evaluate(
    study: Study, method: Method, scenario: Scenario, replicate: Replicate
) -> tuple[dict[str, float], np.ndarray]:
    """Return the scores and the curve on the grid; whatever goes wrong is raised."""
    # For methods that draw from the global generators, as scikit-learn's do by default.
    np.random.seed(replicate.seed)  # noqa: NPY002
    random.seed(replicate.seed)

    model = method.build(scenario, replicate.seed)
    column, y = replicate.x[:, None].copy(), replicate.y.copy()
    start = time.perf_counter()
    model.fit(column, y)
    at_data, on_grid = _predictions(model, replicate)
    seconds = time.perf_counter() - start

    scores = score_curve(replicate, at_data, on_grid) | {"seconds": seconds}
    if not math.isfinite(scores["mspe"] + scores["mspe_grid"]):
        raise OverflowError("the predictions are too large to square")
    if isinstance(getattr(model, "lam_", None), Real):
        scores["lam"] = float(model.lam_)
    for name, score in study.scores.items():
        try:
            scores |= _named_values(name, score.function(model, replicate))
        except Exception as error:
            error.add_note(f"(in the score {name})")
            raise
    return scores, on_grid


def _predictions(model: Any, replicate: Replicate) -> tuple[np.ndarray, np.ndarray]:
    points = np.concatenate([replicate.x, replicate.grid])
    values = np.asarray(model.predict(points[:, None]), dtype=float)
    if values.shape not in (points.shape, (points.size, 1)):
        raise ValueError(f"predict returned shape {values.shape} for {points.size} rows")
    values = values.ravel()
    at_data, on_grid = values[: replicate.x.size], values[replicate.x.size :]
    if not np.isfinite(at_data).all():
        raise ValueError("predict returned NaN or infinity")
    if not np.isfinite(on_grid).all():
        raise ValueError("predict returned NaN or infinity on the grid, which goes beyond the data")
    return at_data, on_grid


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
