"""What a method hands back to the base class."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from shapesplines.selection import Selection
from shapesplines.solvers.problem import Solution
from shapesplines.splines.space import Space


class Fit(NamedTuple):
    """What a method found. Numbers are in the user's units, but `knots` lie on the sample's axis.

    `extras` are further attributes, and `doubts` the warnings that the choice of smoothing raised.
    """

    space: Space
    solution: Solution
    knots: np.ndarray
    lam: Any
    loss: Any
    penalty: Any
    df: Any
    selection: Selection | None = None
    extras: Mapping[str, Any] = MappingProxyType({})
    doubts: tuple[str, ...] = ()

    @property
    def objective(self) -> float:
        """The loss plus lam times the penalty, summed over the levels."""
        total = self.loss + self.lam * self.penalty
        return float(total if isinstance(total, float) else np.sum(total))
