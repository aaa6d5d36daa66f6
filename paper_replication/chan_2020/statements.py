"""What section 5 concludes from Table 1, judged on paired differences on one scale."""

from pathlib import Path

import numpy as np
import pandas as pd

from paper_replication.chan_2020.monte_carlo import (
    AS_DESCRIBED,
    AS_PRINTED,
    CRITICAL_Z,
    Estimate,
    errors_at_data,
)
from paper_replication.curves import in_words
from paper_replication.results import Results
from shapesplines.plots import style

REGRESSION_SPLINES = ("RS-Monotone", "RS-Convex", "RS-Mixed")
RIVALS = ("Brunk", "SS", *REGRESSION_SPLINES, "BS-Monotone", "BS-Convex")
_ALL_SHAPES = ("SCSS-Monotone", "SCSS-Convex", "SCSS-Mixed")
# The forms of SCSS whose shape is true. The last imposes all that is known.
RIGHT = {1: _ALL_SHAPES, 2: _ALL_SHAPES, 3: ("SCSS-Monotone",), 4: ("SCSS-Convex",), 5: _ALL_SHAPES}
# "Comparable" is read as a ratio of errors this near to one.
COMPARABLE = 0.1
SETTINGS = {"described": "as described", "inferred": "inferred settings"}


def replicate(studies: Path) -> Results:
    described = errors_at_data(studies / AS_DESCRIBED)
    inferred = errors_at_data(studies / AS_PRINTED)
    return conclusions(described, inferred)


def conclusions(described: pd.DataFrame, inferred: pd.DataFrame) -> Results:
    """Judge the statements on the `errors_at_data` of the two studies."""
    comparisons = {
        "helps": [(example, right, "SS") for example in RIGHT for right in RIGHT[example]],
        "best": [(example, RIGHT[example][-1], rival) for example in RIGHT for rival in RIVALS],
        "convex_best": [(4, "SCSS-Convex", rival) for rival in (*RIVALS, "SCSS-Monotone")],
        "beats_bs": [
            (example, f"SCSS-{shape}", f"BS-{shape}")
            for example in (2, 3, 4, 5)
            for shape in ("Monotone", "Convex")
            if f"SCSS-{shape}" in RIGHT[example]
        ],
    }
    values = {}
    for name, pairs in comparisons.items():
        values[f"{name}_holds"] = not _misses(described, pairs)
        values[f"{name}_evidence"] = _evidence(described, pairs)
        values[f"{name}_inferred"] = _evidence(inferred, pairs)

    wrong = _difference(described, 4, "SCSS-Monotone", "SS")
    means = described.loc[1].mean()
    ratios = [means[f"BS-{shape}"] / means[f"SCSS-{shape}"] for shape in ("Monotone", "Convex")]
    values |= {
        "wrong": f"{wrong:+z.2f}",
        "wrong_hurts": wrong.sign > 0,
        "bs_ratios": ratios,
        "bs_comparable": all(abs(ratio - 1) <= COMPARABLE for ratio in ratios),
    }

    contests = {
        "described": _best_against_best(described),
        "inferred": _best_against_best(inferred),
    }
    for name, rows in contests.items():
        values[name] = _outcome(rows)
        values[f"beats_rs_{name}"] = all(row["difference"].sign < 0 for row in rows)

    tables = {
        "The best SCSS against the best RS, in MSPE x 100 (standard error)": [
            {"settings": SETTINGS[name]} | row | {"difference": f"{row['difference']:+z.2f}"}
            for name, rows in contests.items()
            for row in rows
        ],
        "SCSS with all of the true shape minus each method, as described": [
            {"example": example, "method": forms[-1]}
            | {
                rival: f"{_difference(described, example, forms[-1], rival):+z.2f}"
                for rival in RIVALS
            }
            for example, forms in RIGHT.items()
        ],
    }
    return Results(values, {"Table 1 paired": _draw(contests)}, tables)


def _difference(errors: pd.DataFrame, example: int, method: str, versus: str) -> Estimate:
    return Estimate.of(errors.loc[example, method] - errors.loc[example, versus])


def _misses(errors: pd.DataFrame, pairs: list[tuple]) -> list[tuple]:
    return [pair for pair in pairs if _difference(errors, *pair).sign >= 0]


def _evidence(errors: pd.DataFrame, pairs: list[tuple]) -> str:
    misses = _misses(errors, pairs)
    count = f"lower in {len(pairs) - len(misses)} of {len(pairs)} comparisons"
    if not misses:
        return count
    rivals = sorted({rival.partition("-")[0] for _, _, rival in misses})
    examples = sorted({example for example, _, _ in misses})
    return f"{count}; the others are with {in_words(rivals)}, in {_examples(examples)}"


def _examples(numbers: list[int]) -> str:
    return f"Example{'s' * (len(numbers) > 1)} {in_words(numbers)}"


def _outcome(rows: list[dict]) -> str:
    """Say in which examples each family has less error."""
    clauses = []
    for sign, words in ((-1, "SCSS has less error"), (1, "RS has less error"), (0, "they tie")):
        if examples := [row["example"] for row in rows if row["difference"].sign == sign]:
            clauses.append(f"{words} in {_examples(examples)}")
    return "; ".join(clauses)


def _best_against_best(errors: pd.DataFrame) -> list[dict]:
    """In each example, set the form of SCSS with the least mean error against that of RS."""
    rows = []
    for example, forms in RIGHT.items():
        means = errors.loc[example].mean()
        smoothing = means[list(forms)].idxmin()
        regression = means[list(REGRESSION_SPLINES)].idxmin()
        rows.append(
            {
                "example": example,
                "SCSS": f"{means[smoothing]:.2f}, {smoothing}",
                "RS": f"{means[regression]:.2f}, {regression}",
                "difference": _difference(errors, example, smoothing, regression),
            }
        )
    return rows


def _draw(contests: dict[str, list[dict]]):
    figure, ax = style.subplots(figsize=(6.4, 3.4))
    examples = np.array(list(RIGHT))
    for index, (name, rows) in enumerate(contests.items()):
        mean, se = np.transpose([row["difference"] for row in rows])
        heights = examples + 0.3 * (index - 0.5)
        ax.errorbar(
            mean, heights, xerr=CRITICAL_Z * se, **style.points(index), label=SETTINGS[name]
        )
    ax.axvline(0, color="0.4", linewidth=0.8)
    reach = np.abs(ax.get_xlim()).max()
    ax.set(xlim=(-reach, reach), ylim=(5.5, 0.5), yticks=examples, ylabel="example")
    ax.set_xlabel("SCSS minus RS, in 100 x MSPE at the data")
    ax.set_title("SCSS has less error", loc="left")
    ax.set_title("RS has less error", loc="right")
    ax.legend(loc="upper left")
    return figure
