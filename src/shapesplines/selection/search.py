"""What a search for the lam or the knots of a quantile spline has found."""

from typing import NamedTuple

from shapesplines.programs.path import ExactPath
from shapesplines.programs.quantile import QuantileFit
from shapesplines.selection import Selection


class Search(NamedTuple):
    """The record of what was tried, the best fit, and the exact path if one was traced."""

    selection: Selection
    fit: QuantileFit
    path: ExactPath | None = None
