"""What SCSS and Turlach's method share: natural splines, and the choice of lam."""

from typing import Any

from shapesplines.methods import settings
from shapesplines.methods.base import SplineEstimator
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.selection import Selection
from shapesplines.selection.automatic import nearest_lam
from shapesplines.selection.cross_validation import cross_validate, generalised
from shapesplines.selection.knot_growth import search_program


class LeastSquaresSpline(SplineEstimator):
    """An estimator that minimises squared errors plus an integrated squared derivative."""

    lam: float | str
    lam_grid: Any
    folds: int
    seed: int

    def _choose_lam(self, program: LeastSquares) -> tuple[float, Selection | None]:
        """Give lam in the user's units, and the record of its choice."""
        lam = settings.lam_or_rule(self.lam, ("auto", "cv", "gcv"))
        if not isinstance(lam, str):
            return lam, None
        grid = settings.falling_grid(self.lam_grid)
        lams = None if grid is None else grid / program.lam_unit
        program = search_program(program)
        if lam == "cv":
            folds = settings.whole_number(self.folds, "folds", 2)
            seed = settings.whole_number(self.seed, "seed", 0)
            selection = cross_validate(program, lams, folds, seed)
        else:
            selection = (generalised if lam == "gcv" else nearest_lam)(program, lams)
        return selection.chosen, selection
