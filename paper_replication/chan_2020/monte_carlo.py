"""Means with their Monte Carlo error, and the one threshold by which they are judged."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shapesplines.studies import load_rows

EXAMPLES = {"logistic": 1, "cubic": 2, "step": 3, "dip": 4, "exponential": 5}
# The names of the two studies in workflows/studies.
AS_DESCRIBED = "chan"
AS_PRINTED = "chan_as_printed"
CRITICAL_Z = 1.96


class Estimate(NamedTuple):
    """A mean and its standard error."""

    mean: float
    se: float

    @classmethod
    def of(cls, values: ArrayLike) -> "Estimate":
        """The mean of those independent values that are not NaN."""
        series = pd.Series(np.ravel(values))
        return cls(series.mean(), series.sem())

    def z(self, other: "Estimate") -> float:
        """The distance from an independent estimate, in combined standard errors."""
        return (self.mean - other.mean) / np.hypot(self.se, other.se)

    @property
    def sign(self) -> int:
        """The sign of the mean, or 0 if its 95% interval holds zero."""
        return int(np.sign(self.mean)) if abs(self.mean) > CRITICAL_Z * self.se else 0

    def __format__(self, spec: str) -> str:
        return f"{self.mean:{spec or '.2f'}} ({self.se:{spec.lstrip('+z') or '.2f'}})"


def errors_at_data(study: Path) -> pd.DataFrame:
    """MSPE x 100: a column for each method, and a row for each example, error law and replicate."""
    rows = load_rows(study)
    rows["example"] = rows["truth"].map(EXAMPLES)
    data_set = ["example", "error", "replicate"]
    return 100 * rows.pivot(index=data_set, columns="method", values="mspe")
