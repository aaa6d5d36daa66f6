"""Telling rows of totals, means and the like from rows of data.

A label alone cannot: "Average" is also a rating. So the row's numbers are compared with the
statistic that it names. Every row that is left out, or that stays in doubt, is named in a note.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from shapesplines.reading.cells import shorten
from shapesplines.reading.labels import SummaryLabel
from shapesplines.reading.lines import Lines, advise_keeping, advise_skipping, count_lines

_STATISTICS: dict[str, Callable[[np.ndarray], list[float]]] = {
    "sum": lambda values: [values.sum()],
    "mean": lambda values: [values.mean()],
    "median": lambda values: [np.median(values)],
    "standard deviation": lambda values: [values.std(ddof=1), values.std()],
    "standard error": lambda values: [values.std(ddof=1) / np.sqrt(values.size)],
    "variance": lambda values: [values.var(ddof=1), values.var()],
    "minimum": lambda values: [values.min()],
    "maximum": lambda values: [values.max()],
    "count": lambda values: [values.size],
    "other": lambda values: [],
}
# Without a label, only these count: a row of data often holds the largest x and y.
_TELLING_STATISTICS = ("sum", "mean", "standard deviation")
# With fewer rows above it, a row of data too often equals one of them: 1 + 2 = 3.
_FEWEST_ROWS_WITHOUT_LABEL = 3
# The longest footer that is compared with the whole table, which takes a pass for each row.
_FOOTER_ROWS = 12
_SUMMATION_ERROR = 1e-9  # relative; a spreadsheet adds in another order
_LABELS_QUOTED = 4


def find_summaries(
    table: np.ndarray,
    lines: list[int],
    labels: dict[int, SummaryLabel],
    keep: Lines,
    notes: list[str],
) -> np.ndarray:
    """Mark the rows that summarise others.

    Parameters
    ----------
    table : ndarray of shape (n, 2)
        x and y, with NaN where one is missing.
    lines : list of int
        The line of each row.
    labels : dict
        The labels that may name a statistic, by the index of their row.
    keep : Lines
        The lines that the user has declared to be data.
    """
    footer_start = len(table)
    while footer_start - 1 in labels:
        footer_start -= 1
    occurrences = Counter(label.text for label in labels.values())
    is_summary = _confirmed(table, labels, occurrences)

    # Below the data, a label that no other row has needs no proof if it is clear or follows one.
    for row in range(max(footer_start, 1), len(table)):
        label = labels[row]
        if occurrences[label.text] == 1 and (label.is_clear or is_summary[row - 1]):
            is_summary[row] = True

    in_doubt = {
        row
        for row, label in labels.items()
        if label.is_clear or occurrences[label.text] == 1 or row >= footer_start
    }
    in_doubt.update(_unlabelled_footer(table, is_summary))
    is_complete = ~np.isnan(table).any(axis=1)  # the others are left out, with their own note
    doubtful = [
        row
        for row in sorted(in_doubt)
        if is_complete[row] and not is_summary[row] and lines[row] not in keep
    ]

    if skipped := np.flatnonzero(is_summary).tolist():
        found = [lines[row] for row in skipped]
        counted = count_lines(found, "line", "of summary statistics")
        notes.append(f"Skipped {counted}{_quoted(skipped, labels)}. {advise_keeping(found)}")
    if doubtful:
        found = [lines[row] for row in doubtful]
        counted = count_lines(found, "row", "that may summarise the others")
        notes.append(f"Kept {counted}{_quoted(doubtful, labels)}. {advise_skipping(found)}")
    return is_summary


def _confirmed(
    table: np.ndarray, labels: dict[int, SummaryLabel], occurrences: Counter[str]
) -> np.ndarray:
    """Mark the labelled rows that hold their statistic, of the whole table or the group above."""
    agrees = np.zeros(len(table), dtype=bool)
    is_unlabelled = np.ones(len(table), dtype=bool)
    is_unlabelled[list(labels)] = False
    group = table[:0]
    previous = -1
    for row, label in labels.items():
        if row > previous + 1:
            group = table[previous + 1 : row]
        previous = row
        summarised = [group]
        if row == 0 or row >= len(table) - _FOOTER_ROWS:
            summarised.append(table[is_unlabelled])
            summarised.append(table[:row][~agrees[:row]])  # with data that are rated Average
        agrees[row] = any(_holds(label.statistic, table[row], rows) for rows in summarised)

    # Of many rows that are rated Average, one may be the average by chance.
    agreeing = Counter(label.text for row, label in labels.items() if agrees[row])
    for row, label in labels.items():
        if 2 * agreeing[label.text] <= occurrences[label.text] and row < len(table) - 1:
            agrees[row] = False
    return agrees


def _unlabelled_footer(table: np.ndarray, is_summary: np.ndarray) -> range:
    """Return the last rows, from the last summary or an earlier row with the numbers of one."""
    start = max(len(table) - _FOOTER_ROWS, _FEWEST_ROWS_WITHOUT_LABEL)
    last_summary = max(np.flatnonzero(is_summary), default=-1)
    for row in range(start, len(table)):
        if row == last_summary or (not is_summary[row] and _begins_footer(table, row, is_summary)):
            return range(row, len(table))
    return range(0)


def _begins_footer(table: np.ndarray, row: int, is_summary: np.ndarray) -> bool:
    above = table[:row][~is_summary[:row]]
    if (above[:, 0] == table[row, 0]).all():  # a replicate may well equal the mean of the others
        return False
    if not any(_holds(name, table[row], above) for name in _TELLING_STATISTICS):
        return False
    # Data that go on in the same way, as 1, 2, 3, 6, 12 do, have no footer.
    return all(
        is_summary[later] or any(_holds(name, table[later], above) for name in _STATISTICS)
        for later in range(row + 1, len(table))
    )


def _holds(statistic: str, row: np.ndarray, others: np.ndarray) -> bool:
    """Tell whether a row's y is a statistic of the other rows, and its x is too or is theirs."""
    x, y = row
    if not _is_statistic(statistic, y, others[:, 1]):
        return False
    return np.isnan(x) or (others[:, 0] == x).all() or _is_statistic(statistic, x, others[:, 0])


def _is_statistic(statistic: str, value: float, column: np.ndarray) -> bool:
    values = column[~np.isnan(column)]
    if values.size < 2 or np.isnan(value):
        return False
    last_digit = Decimal(repr(float(value)).removesuffix(".0")).as_tuple().exponent
    tolerance = 10.0 ** int(last_digit) / 2 + _SUMMATION_ERROR * abs(value)
    with np.errstate(over="ignore", invalid="ignore"):
        return any(abs(value - exact) <= tolerance for exact in _STATISTICS[statistic](values))


def _quoted(rows: list[int], labels: dict[int, SummaryLabel]) -> str:
    texts = list(dict.fromkeys(shorten(labels[row].text) for row in rows if row in labels))
    more = ", ..." if len(texts) > _LABELS_QUOTED else ""
    return f": {', '.join(texts[:_LABELS_QUOTED])}{more}" if texts else ""
