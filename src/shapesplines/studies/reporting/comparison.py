"""The table for a paper, with scenarios in rows and methods in columns, and the ranking."""

import math

import numpy as np
import pandas as pd

from shapesplines.studies.reporting.cells import Cell
from shapesplines.studies.reporting.summaries import factors_of, varying_factors

# The mean of a method that fails more often describes only the easier data sets.
MOST_FAILURES = 0.05
_PLAIN_POWERS = (1, 2)  # 18.4 and 530 read well as they are
_MOST_DECIMALS = 6
_FIXED_POINT_BELOW = 1e6

RANKING_NOTE = (
    "Methods by their mean rank over the scenarios to which they apply. The ratio is the geometric "
    "mean of a method's score over the best score. 'Best or tied' counts its bold cells."
)


def compare(
    summary: pd.DataFrame, differences: pd.DataFrame, criteria: dict[int, str]
) -> pd.DataFrame:
    """Return a row for each scenario and method, with its score, its rank and whether it is bold.

    Bold are the best method, and those whose paired 95% interval does not show them to be worse.
    """
    lower = differences.set_index(["scenario", "method", "versus"])["lower"].to_dict()
    parts = []
    for number, rows in summary.groupby("scenario", sort=False):
        score = criteria[number]
        part = rows[["scenario", *factors_of(summary), "method"]].assign(
            score=score,
            mean=rows[score],
            se=rows[f"{score}_se"],
            n_ok=rows["n_ok"],
            n_failed=rows["n_failed"],
        )
        tried = rows["n_ok"] + rows["n_failed"]
        competing = part["mean"].where(rows["n_failed"] <= MOST_FAILURES * tried)
        applies = part["mean"].notna() | (rows["n_failed"] > 0)
        part["rank"] = competing.fillna(np.inf).where(applies).rank()
        part["ratio"] = part["mean"] / competing.min() if competing.min() > 0 else np.nan
        part["bold"] = False
        if competing.notna().any():
            best = part.loc[competing.idxmin(), "method"]
            bounds = [lower.get((number, method, best), 0) for method in part["method"]]
            part["bold"] = competing.notna() & (np.array(bounds) <= 0)
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def ranking(comparison: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each method, the best over all scenarios first."""
    logs = np.log(comparison["ratio"].where(comparison["ratio"] > 0))
    methods = comparison.assign(log_ratio=logs).groupby("method", sort=False)
    columns = {
        "mean_rank": methods["rank"].mean(),
        "ratio_to_best": np.exp(methods["log_ratio"].mean()),
        "best_or_tied": methods["bold"].sum(),
        "scenarios": methods["rank"].count(),
        "n_failed": methods["n_failed"].sum(),
        "seconds": summary.groupby("method", sort=False)["seconds"].mean(),
    }
    ranked = pd.DataFrame(columns).sort_values(["mean_rank", "ratio_to_best"], kind="stable")
    return ranked.reset_index()


def readable_ranking(ranked: pd.DataFrame) -> pd.DataFrame:
    def column(name: str, form: str) -> list[Cell]:
        return [Cell("" if np.isnan(value) else format(value, form)) for value in ranked[name]]

    counts = zip(ranked["best_or_tied"], ranked["scenarios"], strict=True)
    return pd.DataFrame(
        {
            "Method": ranked["method"],
            "Mean rank": column("mean_rank", ".2f"),
            "Ratio to best": column("ratio_to_best", "#.3g"),
            "Best or tied": [Cell(f"{bold} of {total}") for bold, total in counts],
            "Failed fits": ranked["n_failed"],
            "Seconds": column("seconds", ".2g"),
        }
    )


def common_power(comparison: pd.DataFrame) -> int:
    """Return the power of ten that puts a typical best score between 1 and 10, if one is needed."""
    smallest = comparison["mean"].abs().groupby(comparison["scenario"]).min()
    sizes = np.log10(smallest[smallest > 0])
    power = math.floor(sizes.median()) if len(sizes) else 0
    return 0 if power in _PLAIN_POWERS else power


def readable_comparison(comparison: pd.DataFrame) -> pd.DataFrame:
    """Return the table: "mean (s.e.)" in units of the common power, and last the mean ranks."""
    unit = 10.0 ** common_power(comparison)
    factors = varying_factors(comparison)
    lines = []
    for _, rows in comparison.groupby("scenario", sort=False):
        decimals = _decimals(rows["mean"] / unit, rows["se"] / unit)
        labels = [str(rows[factor].iloc[0]) for factor in factors]
        lines.append([*labels, *(_cell(row, unit, decimals) for _, row in rows.iterrows())])
    ranks = comparison.groupby("method", sort=False)["rank"].mean()
    if len(lines) > 1:
        cells = [Cell("" if np.isnan(rank) else f"{rank:.2f}") for rank in ranks]
        lines.append(["Mean rank", *[""] * (len(factors) - 1), *cells])
    return pd.DataFrame(lines, columns=[*factors, *ranks.index])


def caption(comparison: pd.DataFrame, replicates: int, folds: int) -> str:
    """Return the sentences that explain the table. A power of ten is written 10^-2."""
    names = (score_name(score, folds > 1) for score in comparison["score"].unique())
    subject = ", or ".join(names)
    power = common_power(comparison)
    unit = f", in units of 10^{power}" if power else ""
    sample = f"{replicates} replicates"
    if folds > 1:
        sample = f"{replicates // folds} repeats of {folds}-fold cross-validation"
    sentences = [
        f"{subject[0].upper()}{subject[1:]}{unit}: the mean over {sample}, with its standard "
        "error in brackets.",
        "Bold are the best method of a row and those that a paired t-test at the 5% level cannot "
        "tell from it.",
    ]
    if folds > 1:
        sentences.append("Errors and tests allow for the overlap of the folds.")
    if comparison["n_failed"].any():
        sentences.append(
            f"† Some fits failed and are left out; if more than {MOST_FAILURES:.0%} did, "
            "the method ranks last."
        )
    if comparison["rank"].isna().any():
        sentences.append("NA: the method does not apply.")
    return " ".join(sentences)


def score_name(score: str, is_held_out: bool) -> str:
    if is_held_out:
        names = {"mspe": "held-out squared error", "pinball": "held-out pinball loss of a quantile"}
    else:
        names = {
            "mspe": "mean squared error at the data",
            "mspe_grid": "mean squared error on the grid",
            "pinball": "pinball loss on fresh data",
        }
    return names.get(score, f"the score {score}")


def _decimals(means: pd.Series, errors: pd.Series) -> int:
    """Return enough for three digits of the smallest mean, two below 1, and one of its error."""
    sizes = means.abs()[means.abs() > 0]
    if sizes.empty:
        return 2
    leading = math.floor(math.log10(sizes.min()))
    decimals = 2 - leading if leading >= 0 else 1 - leading
    error = errors[sizes.idxmin()]
    if error > 0:
        decimals = max(decimals, -math.floor(math.log10(error)))
    return int(np.clip(decimals, 0, _MOST_DECIMALS))


def _cell(row: pd.Series, unit: float, decimals: int) -> Cell:
    def number(value: float) -> str:
        return f"{value:.{decimals}f}" if abs(value) < _FIXED_POINT_BELOW else f"{value:.1e}"

    if np.isnan(row["mean"]):
        return Cell("failed" if row["n_failed"] else "NA")
    error = "" if np.isnan(row["se"]) else f" ({number(row['se'] / unit)})"
    dagger = "†" if row["n_failed"] else ""
    return Cell(number(row["mean"] / unit) + error + dagger, bool(row["bold"]))
