"""Means, standard errors and paired differences of a study's raw rows."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shapesplines.studies.data.folds import DATA_FACTORS
from shapesplines.studies.data.scenarios import FACTORS
from shapesplines.studies.definition.scores import FIT_COLUMNS
from shapesplines.studies.running.fitting import FAILED, OK

CONFIDENCE = 0.95
# A violation below this share of the fit's error is the rounding of an exact shape.
_ROUNDING = 1e-9


def factors_of(table: pd.DataFrame) -> list[str]:
    return list(FACTORS if "truth" in table else DATA_FACTORS)


def varying_factors(table: pd.DataFrame) -> list[str]:
    """Return the factors that tell the scenarios apart; the first, if there is one scenario."""
    factors = factors_of(table)
    if "data" in factors:
        factors.remove("n")  # it goes with the data set
    return [factor for factor in factors if table[factor].nunique() > 1] or factors[:1]


def standard_error(deviation: Any, count: Any, folds: int) -> Any:
    """Return the standard error of a mean of `count` scores with this standard deviation.

    Simulated replicates (`folds` = 1) are independent. The fits of cross-validation share most of
    their rows, so 1 / count becomes 1 / count + (rows held out) / (rows fitted): Nadeau & Bengio
    (2003), as Bouckaert & Frank (2004) apply it to repeated folds.
    """
    overlap = 1 / (folds - 1) if folds > 1 else 0
    return deviation * np.sqrt(1 / count + overlap)


def summarise(rows: pd.DataFrame, folds: int = 1) -> pd.DataFrame:
    """Return a row for each scenario and method: each score's mean and s.e., and the counts."""
    scenario = ["scenario", *factors_of(rows)]
    groups = rows.groupby([*scenario, "method"], sort=False)

    def count(condition: pd.Series) -> np.ndarray:
        return condition.groupby(groups.ngroup(), sort=False).sum().to_numpy()

    columns = {}
    for score in rows.columns.drop([*scenario, *FIT_COLUMNS]):
        values = groups[score]
        columns[score] = values.mean()
        columns[f"{score}_se"] = standard_error(values.std(), values.count(), folds)
        if score == "mspe":
            columns["n_ok"] = count(rows["status"] == OK)
            columns["n_failed"] = count(rows["status"] == FAILED)
    columns["n_warned"] = groups["warning"].count()
    columns["n_unscored"] = count((rows["status"] == OK) & rows["reason"].notna())
    return pd.DataFrame(columns).reset_index()


def paired_differences(
    rows: pd.DataFrame, criteria: dict[int, str] | None = None, folds: int = 1
) -> pd.DataFrame:
    """Return the mean of score(method) - score(versus), with a 95% t interval, for every pair.

    `criteria` names the score of each scenario, by default MSPE. A pair uses the replicates on
    which both methods have it.
    """
    labels = ["scenario", *factors_of(rows)]
    records = []
    for scenario, group in rows.groupby(labels, sort=False):
        score = criteria[scenario[0]] if criteria else "mspe"
        values = {
            method: part.sort_values("replicate")[score].to_numpy(float)
            for method, part in group.groupby("method", sort=False)
        }
        for method, versus in itertools.permutations(values, 2):
            interval = _t_interval(values[method] - values[versus], folds)
            records.append((*scenario, method, versus, *interval))
    columns = ["method", "versus", "difference", "se", "lower", "upper", "n_pairs"]
    return pd.DataFrame(records, columns=[*labels, *columns])


def _t_interval(differences: np.ndarray, folds: int) -> tuple[float, float, float, float, int]:
    differences = differences[~np.isnan(differences)]
    count = differences.size
    mean = differences.mean() if count else np.nan
    error = standard_error(differences.std(ddof=1), count, folds) if count > 1 else np.nan
    margin = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * error
    return mean, error, mean - margin, mean + margin, count


def failures(rows: pd.DataFrame) -> pd.DataFrame:
    """Return how often each method's fits failed, and its scores, with the first case of each."""
    troubled = rows[rows["reason"].notna()]
    troubled = troubled.assign(failed=troubled["status"].map({FAILED: "fits", OK: "scores"}))
    groups = troubled.groupby(["method", "failed"], sort=False)
    first = groups[["scenario", "replicate", "reason"]].first()
    return first.assign(times=groups.size()).reset_index()


def readable_summary(summary: pd.DataFrame) -> pd.DataFrame:
    """Return the summary for print: "mean (s.e.)" in one cell, and no constant factors."""
    table = summary[["scenario", *varying_factors(summary), "method"]].copy()
    for score in summary.columns:
        if f"{score}_se" in summary and summary[score].notna().any():
            noise = _ROUNDING * np.sqrt(summary["mspe"]) if "violation" in score else 0
            means = summary[score].mask(summary[score].abs() < noise, 0)
            errors = summary[f"{score}_se"].where(means != 0)
            table[score] = list(map(mean_and_error, means, errors))
    counts = ["n_ok", "n_failed"]
    if "n_unscored" in summary and summary["n_unscored"].any():
        counts.append("n_unscored")
    return table.join(summary[counts])


def readable_differences(differences: pd.DataFrame, versus: str) -> pd.DataFrame:
    """Return the differences from one method, for print."""
    columns = ["method", "versus", "difference", "lower", "upper", "n_pairs"]
    chosen = differences[differences["versus"] == versus]
    return chosen[["scenario", *varying_factors(differences), *columns]]


def mean_and_error(mean: float, error: float) -> str:
    if np.isnan(mean):
        return ""
    return f"{mean:.3g}" if np.isnan(error) else f"{mean:.3g} ({error:.2g})"
