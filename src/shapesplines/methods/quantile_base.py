"""What the quantile methods share: levels and, for linear programs, paths and the final fit."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shapesplines.estimator import unfitted_copy
from shapesplines.methods import settings
from shapesplines.methods.base import Fit, SplineEstimator
from shapesplines.methods.paths import Path
from shapesplines.programs import path
from shapesplines.programs.conflicts import conflicts_named
from shapesplines.programs.pooling import in_order
from shapesplines.programs.quantile import QuantileProgram
from shapesplines.sample import Sample, as_vector
from shapesplines.selection.search import Search
from shapesplines.shapes import Constraint


class Design(NamedTuple):
    """The program that a method poses, its knots, and the search for them if there was one."""

    program: QuantileProgram
    knots: np.ndarray
    search: Search | None = None


class LevelsEstimator(SplineEstimator):
    """An estimator of one conditional quantile, or of several."""

    tau: Any

    def _levels(self) -> tuple[float, ...]:
        return settings.levels(self.tau)

    def _like_tau(self, values: ArrayLike) -> Any:
        """Give an array for a list of levels, and a number for a single one."""
        return np.array(values) if np.ndim(self.tau) else np.array(values).item()

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Give R² for one level, and for several the share of the check loss that is explained.

        That share is ``1 - loss / loss of the best constant`` (the R¹ of Koenker & Machado 1999),
        averaged over the levels. Like R², it is 1 at best and 0 for a constant.
        """
        from sklearn.metrics import d2_pinball_score

        taus = self._levels()
        if len(taus) == 1:
            return super().score(X, y, sample_weight)
        observed = as_vector(y, "y")
        shares = [
            d2_pinball_score(observed, predicted, sample_weight=sample_weight, alpha=tau)
            for tau, predicted in zip(taus, self.predict(X).T, strict=True)
        ]
        return float(np.mean(shares))


class QuantileEstimator(LevelsEstimator):
    """An estimator of conditional quantiles by linear programming.

    With a list of levels, `lam_`, `loss_`, `penalty_`, `df_` and `interpolated_` have an entry for
    each, `objective_` is their total, and `selection_` and `path_` are the middle level's.

    Attributes
    ----------
    interpolated_ : int
        The number of distinct observations that lie on the curve.
    path_ : shapesplines.methods.paths.Path or None
        The exact path in lam, if SIC was minimised over it.
    """

    lam: Any

    def _design(self, sample: Sample, shapes: tuple[Constraint, ...], tau: float) -> Design:
        raise NotImplementedError

    def _choose_lam(self, program: QuantileProgram) -> Search:
        raise NotImplementedError

    def _count(self) -> str:
        """Name the field of `Measures` that stands for a fit's dimension."""
        return "dimension"

    def _path_settings(self) -> tuple[float | None, float]:
        return None, 1.0

    def _fit(self, sample: Sample, shapes: tuple[Constraint, ...]) -> Fit:
        taus = self._levels()
        lams = self._lams(len(taus))
        middle = int(np.argmin(np.abs(np.subtract(taus, 0.5))))
        program, knots, middle_search = self._design(sample, shapes, taus[middle])
        fits = []
        with conflicts_named(program.space):
            for level, tau in enumerate(taus):
                single = program if level == middle else program.with_levels([tau])
                search = middle_search if level == middle else None
                if lams[level] == "sic":
                    search = self._choose_lam(single)
                    lams[level] = search.selection.chosen
                if level == middle:
                    middle_search = search
                if search and self.solver == "auto" and search.fit.program.sample is sample:
                    fits.append(search.fit)
                else:
                    fits.append(single.solve([lams[level] / program.lam_unit], self.solver))
            standard = [lam / program.lam_unit for lam in lams]
            fit = fits[0]
            if len(taus) > 1:
                fit = in_order(program.with_levels(taus), standard, fits, self.solver)
        solution = fit.solution
        measures = fit.program.measure(fit.program.split(solution.z), np.array(taus), solution.zero)
        df = getattr(measures, self._count())
        if self._count() == "active":
            # Without a penalty, every coefficient is a parameter.
            df = np.where(np.array(lams) > 0, df, program.space.mesh.layout.dimension)
        traced = middle_search.path if middle_search else None
        return Fit(
            space=fit.program.space,
            solution=solution,
            knots=knots,
            lam=self._like_tau(lams),
            loss=self._like_tau(measures.loss),
            penalty=self._like_tau(measures.penalty),
            df=self._like_tau(df),
            selection=middle_search.selection if middle_search else None,
            extras={
                "interpolated_": self._like_tau(measures.interpolated),
                "path_": None if traced is None else Path(**vars(traced)),
            },
        )

    def _lams(self, count: int) -> list[Any]:
        given = list(self.lam) if np.ndim(self.lam) == 1 else [self.lam] * count
        if len(given) != count:
            raise ValueError(f"lam lists {len(given)} values for {count} levels of tau")
        return [settings.lam_or_rule(lam, ("sic",)) for lam in given]

    def _single_level(self, x: ArrayLike, y: ArrayLike, weights: ArrayLike | None) -> Design:
        taus = self._levels()
        if len(taus) > 1:
            raise ValueError(f"a path belongs to one level, but tau is {self.tau!r}")
        return self._design(*self._checked(x, y, weights), taus[0])

    def lam_path(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Path:
        """Find every distinct solution as lam varies (Koenker, Ng & Portnoy 1994, section 2.3).

        The estimator itself is not fitted, and its `lam` is ignored.

        Raises
        ------
        ValueError
            If the path would be too long, or is not finite; ``lam_grid`` is the alternative.
        """
        program = unfitted_copy(self, lam="sic")._single_level(X, y, sample_weight).program
        with conflicts_named(program.space):
            return Path(**vars(path.lam_path(program, self._count(), *self._path_settings())))

    def tau_path(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Path:
        """Find every distinct solution as tau varies (Koenker & Ng 1991, section 3).

        Knots and lam that are left to a criterion are chosen once, at the estimator's own tau.
        """
        program = self._single_level(X, y, sample_weight).program
        (lam,) = self._lams(1)
        with conflicts_named(program.space):
            lam = self._choose_lam(program).selection.chosen if lam == "sic" else lam
            return Path(**vars(path.tau_path(program, self._count(), lam)))

    def tolerance_band(self, X: ArrayLike, h: float) -> tuple[np.ndarray, np.ndarray]:
        """Evaluate the fits at ``tau - h`` and ``tau + h``, with this fit's lam and knots.

        This is the band of Koenker & Ng (1991, section 3), which is meant to hold a share 2 h of
        the observations; `band` is for the uncertainty of the curve.
        """
        self._require_data()
        if np.ndim(self.tau) or not 0 < h < min(self.tau, 1 - self.tau):
            raise ValueError(
                f"the band needs one tau, and tau - h and tau + h between 0 and 1; "
                f"tau is {self.tau!r} and h is {h!r}"
            )
        both = unfitted_copy(
            self, tau=[self.tau - h, self.tau + h], **self._pinned(self.lam_, self.knots_)
        )
        lower, upper = both.fit(self.x_, self.y_, self.weights_).predict(X).T
        return lower, upper
