"""Shapes with a fitted turning point, for any method that can fit them at a given place."""

import copy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from shapesplines.methods.fit import Fit
from shapesplines.sample import Sample
from shapesplines.selection import AVERAGED
from shapesplines.selection.turning_point import Trial, best_turn, nearest_place, outside
from shapesplines.shapes import Constraint, Turning


def as_trial(fit: Fit) -> Trial:
    """Give what the search for a place needs to know of a fit."""
    return Trial(fit.objective, fit.space, fit.solution.z, fit.knots, fit)


@dataclass(frozen=True)
class TurningSearch:
    """Fit `model` under the constraints `known`, and under `shape` at its best place."""

    model: Any
    sample: Sample
    known: tuple[Constraint, ...]
    shape: Turning
    _conflicts: list[str] = field(default_factory=list)

    def fit(self) -> Fit:
        """Find the place. Objectives compare only at one smoothing, which is chosen in between."""
        free = self.model._fit_with_doubts(self.sample, self.known)
        if as_trial(free).has(self.shape):
            return free
        if free.selection is None:
            return self._best(free)
        if free.selection.criterion == AVERAGED:
            values = free.space.curve(free.solution.z)(self.sample.x).reshape(len(self.sample), -1)
            places = [nearest_place(self.sample, curve, self.shape) for curve in values.T]
            return self._near(places, free) or self._retuned(free)
        return self._retuned(free)

    def _retuned(self, free: Fit) -> Fit:
        """Find a place at the free fit's smoothing, choose that anew there, and search again."""
        first = self._pinned(free)._best()
        tuned = self._near(as_trial(first).places(self.shape).tolist(), free)
        if tuned is None:
            return first._replace(selection=free.selection, doubts=free.doubts)
        if tuned.selection is None or tuned.selection.criterion == AVERAGED:
            return tuned
        unchanged = np.array_equal(tuned.lam, first.lam) and np.array_equal(
            tuned.knots, first.knots
        )
        best = first if unchanged else self._pinned(tuned)._best()
        if not np.array_equal(best.knots, tuned.knots):  # The rule added knots, which lam does not.
            return tuned
        return best._replace(selection=tuned.selection, doubts=tuned.doubts)

    def _near(self, places: list[float], free: Fit) -> Fit | None:
        """Fit with the curves free between the knots around `places`, or else at their median.

        A single place forces a derivative to be zero, which leaves a conic solver no interior.
        """
        span = as_trial(free).span(self.shape)
        middle = float(np.median(places))
        left = free.knots[free.knots <= min(places)].max(initial=span[0])
        right = free.knots[free.knots >= max(places)].min(initial=span[1])
        for window in dict.fromkeys([(left, right), (middle, middle)]):
            trial = self._solve(outside(self.shape, window, span))
            if trial is not None and trial.has(self.shape):
                return trial.record
        return None

    def _pinned(self, fit: Fit) -> "TurningSearch":
        model = copy.copy(self.model)
        vars(model).update(model._pinned(fit.lam, self.sample.scale.from_axis(fit.knots)))
        return replace(self, model=model)

    def _best(self, free: Fit | None = None) -> Fit:
        free = free or self.model._fit_with_doubts(self.sample, self.known)
        best = best_turn(self._solve, self.shape, as_trial(free))
        if best is None:
            named = dict.fromkeys(map(repr, (*self.known, self.shape)))
            guilty = [name for name in named if any(name in text for text in self._conflicts)]
            raise ValueError(
                f"contradictory constraints: wherever it turns, no spline of degree "
                f"{free.space.mesh.degree} on these knots satisfies {' and '.join(guilty)}"
            )
        return best.record

    def _solve(self, more: tuple[Constraint, ...]) -> Trial | None:
        shapes = tuple(dict.fromkeys((*self.known, *more)))
        try:
            return as_trial(self.model._fit_with_doubts(self.sample, shapes))
        except ValueError as error:
            if not str(error).startswith("contradictory constraints"):
                raise
            self._conflicts.append(str(error))
            return None
