"""Means, Monte Carlo standard errors and paired differences of a study's raw rows."""

import itertools

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shapesplines.studies.data.scenarios import FACTORS
from shapesplines.studies.definition.scores import ROW_COLUMNS
from shapesplines.studies.running.fitting import FAILED, OK

_SCENARIO = ["scenario", *FACTORS]


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each scenario and method: each score's mean and s.e., and the counts."""
    groups = rows.assign(ok=rows["status"] == OK, failed=rows["status"] == FAILED).groupby(
        [*_SCENARIO, "method"], sort=False
    )
    columns = {}
    for score in rows.columns.drop(list(ROW_COLUMNS)):
        columns[score], columns[f"{score}_se"] = groups[score].mean(), groups[score].sem()
        if score == "mspe":
            columns["n_ok"], columns["n_failed"] = groups["ok"].sum(), groups["failed"].sum()
    columns["n_warned"] = groups["warning"].count()
    return pd.DataFrame(columns).reset_index()


def paired_differences(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the mean of MSPE(method) - MSPE(versus), with a 95% t interval, for every pair.

    A pair uses the replicates on which both methods succeeded.
    """
    records = []
    for scenario, group in rows.groupby(_SCENARIO, sort=False):
        mspe = {
            method: part.sort_values("replicate")["mspe"].to_numpy()
            for method, part in group.groupby("method", sort=False)
        }
        for method, versus in itertools.permutations(mspe, 2):
            differences = mspe[method] - mspe[versus]
            differences = differences[~np.isnan(differences)]
            n = differences.size
            mean = differences.mean() if n else np.nan
            se = differences.std(ddof=1) / np.sqrt(n) if n > 1 else np.nan
            margin = stdtrit(n - 1, 0.975) * se
            records.append((*scenario, method, versus, mean, se, mean - margin, mean + margin, n))
    columns = ["method", "versus", "difference", "se", "lower", "upper", "n_pairs"]
    return pd.DataFrame(records, columns=[*_SCENARIO, *columns])


def failures(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each method that failed: how often, and its first failure."""
    groups = rows[rows["status"] == FAILED].groupby("method", sort=False)
    first = groups[["scenario", "replicate", "reason"]].first()
    return first.assign(n_failed=groups.size()).reset_index()


def varying_factors(table: pd.DataFrame) -> list[str]:
    """Return the factors that tell the scenarios apart; the truth, if there is one scenario."""
    return [factor for factor in FACTORS if table[factor].nunique() > 1] or ["truth"]


def readable_summary(summary: pd.DataFrame) -> pd.DataFrame:
    """Return the summary for print: "mean (s.e.)" in one cell, and no constant factors."""
    table = summary[["scenario", *varying_factors(summary), "method"]].copy()
    for score in summary.columns:
        if f"{score}_se" in summary and summary[score].notna().any():
            # Rounding errors of an exact shape would otherwise fill the column with digits.
            noise = 1e-9 * summary["worst_error"] if "violation" in score else 0
            means = summary[score].mask(summary[score].abs() < noise, 0)
            table[score] = list(
                map(mean_and_error, means, summary[f"{score}_se"].where(means != 0))
            )
    return table.join(summary[["n_ok", "n_failed"]])


def readable_differences(differences: pd.DataFrame, versus: str) -> pd.DataFrame:
    """Return the differences from one method, for print."""
    columns = ["method", "versus", "difference", "lower", "upper", "n_pairs"]
    chosen = differences[differences["versus"] == versus]
    return chosen[["scenario", *varying_factors(differences), *columns]]


def mean_and_error(mean: float, error: float) -> str:
    if np.isnan(mean):
        return ""
    return f"{mean:.3g}" if np.isnan(error) else f"{mean:.3g} ({error:.2g})"
