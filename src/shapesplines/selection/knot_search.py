"""Stepwise choice of a regression spline's knots (He & Ng 1999, section 3)."""

import heapq
import math
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from shapesplines.errors import ConvergenceError, SelectionWarning
from shapesplines.programs.knot_subsets import Knots
from shapesplines.programs.path import NEGLIGIBLE_RESIDUAL
from shapesplines.programs.quantile import QuantileProgram
from shapesplines.programs.regression_splines import Regression, RegressionSplines
from shapesplines.selection import Selection
from shapesplines.selection.search import Search
from shapesplines.solvers.linear.aggregation import Outclassed
from shapesplines.solvers.problem import Infeasible

# Scores this close are equal but for rounding, and the fewer knots win.
_TIE = 1e-9
# A fit is abandoned only if it misses the best score by clearly more than a tie.
_CLEAR_MISS = 10 * _TIE
# Each number of knots is this multiple of the last, so that eight steps reach the most.
_GROWTH = 1.3
# One number of knots can score badly by where they happen to fall, so growth survives one miss.
_MISSES = 2
# The criterion falls without limit towards interpolation. A mesh is saturated if its curve could
# pass through more than this share of the rows.
_SATURATED_SHARE = 0.5
# The criterion sees a curve at the data only. It swings if, between knots, it leaves the range of y
# by more than this share of that range; a peak between two observations stays well short of it.
_SWING = 0.5
# The price of a parameter in AIC (He & Ng 1999, section 3).
_AIC_PRICE = 2.0
# Deleting knots one by one costs at least the third power of their number.
_MOST_KNOTS = 45
#: So a mesh that has grown beyond so many knots loses several at a time.
MANY_KNOTS = 20
# Knots so many places apart have no B-spline in common but at its tails, and hardly interact. On
# nearly exact data, 3 came within 0.001 of the criterion of one-by-one deletion on average.
_APART = 3


class KnotSearch:
    """The best knots so far, by ``log(mean loss) + price * parameters / n``.

    `program` is stated on any knots that have the same two ends as all that are tried. The price
    is 2 for "aic" and log(n) for "sic". Losses are in standard units.
    """

    def __init__(self, program: QuantileProgram, criterion: str) -> None:
        self._splines = RegressionSplines(program)
        self._sample = sample = program.sample
        self._rows = len(sample)
        self._degree = program.space.mesh.degree
        self._criterion = criterion
        self._price = (_AIC_PRICE if criterion == "aic" else math.log(self._rows)) / self._rows
        self._scores: dict[int, float] = {}
        self._score = math.inf
        self._saturated = False
        self.best: Regression | None = None

    @property
    def knots(self) -> Knots:
        """The best knots; there are none until a fit has been found."""
        return self.best.knots if self.best else ()

    def result(self, best: Regression) -> Search:
        """Give the `best` fit, certified, and the lowest score seen for each number of knots."""
        scores = self._scores | {len(best.knots): self._score}
        sizes = sorted(scores)
        lowest = np.array([scores[size] for size in sizes])
        selection = Selection("knots", self._criterion, np.array(sizes), lowest, len(best.knots))
        return Search(selection, self._splines.certified(best))

    def choose_number(self, knots: Knots) -> None:
        """Step 1: try evenly ranked subsets of `knots`, of every size."""
        if not self._splines.many_rows:
            self._splines.prepare(knots, None)
        last = len(knots) - 1
        self.consider(
            tuple(knots[k * last // pieces] for k in range(pieces + 1))
            for pieces in range(last, 0, -1)
        )

    def grow(self, size: int, most: int, place: Callable[[int], np.ndarray]) -> int:
        """Go on from `size` knots towards `most`, until twice running they score no better.

        Returns the largest number that was tried.
        """
        misses = min(size - len(self.knots), 1)
        while misses < _MISSES and size < min(most, _MOST_KNOTS):
            size = min(math.ceil(size * _GROWTH), most)
            misses = 0 if self.consider([tuple(place(size).tolist())]) else misses + 1
        return size

    def warn_if_all(self, offered: int) -> None:
        """Warn if the best knots are as many as were `offered`, and more could be had."""
        if 2 < len(self.knots) == offered < self._sample.distinct.size:
            message = (
                f"the criterion chose all {offered} knots on offer; a larger n_knots may fit better"
            )
            warnings.warn(message, SelectionWarning, stacklevel=2)

    def delete(self) -> None:
        """Step 2: remove the knot whose loss helps most, while any does."""
        least_without = dict.fromkeys(self.knots[1:-1], 0.0)
        while self.best and len(self.knots) > 2:
            if self._splines.many_rows and self._drop_unused(self.best):
                continue
            if not self.consider(self._deletions(self.best, least_without)):
                return

    def _deletions(self, best: Regression, least_without: dict[float, float]) -> Iterator[Knots]:
        """Give the knots less one, from the most promising, until none can beat the best.

        `least_without` has a lower bound on the loss without each knot. Deleting other knots can
        only raise that loss, so a bound is renewed only when it is the lowest (Minoux 1978).
        """
        knots = best.knots
        # In small samples the best of these is scored even if it loses.
        wanted = self._splines.prepare(knots, best)

        def entry(k: int, renewed: bool) -> tuple[int, int, bool, float]:
            score = self._score_of(max(least_without[knots[k]], best.loss), len(knots) - 1)
            return round(score / _CLEAR_MISS), k, renewed, score

        queue = sorted(entry(k, False) for k in range(1, len(knots) - 1))
        while queue:
            _, k, renewed, score = heapq.heappop(queue)
            margin = _TIE if self.best is best else -_TIE
            if score >= self._score + margin and not wanted:
                continue
            fewer = knots[:k] + knots[k + 1 :]
            if renewed:
                wanted = False
                yield fewer
            least_without[knots[k]] = max(least_without[knots[k]], self._splines.bound(fewer, best))
            if not renewed:
                heapq.heappush(queue, entry(k, True))

    def delete_in_rounds(self) -> None:
        """Step 2 for many knots: each round removes several, too far apart to interact."""
        rises: dict[float, float] = {}
        while (best := self.best) and len(best.knots) > 2:
            if self._drop_unused(best):
                continue
            batch = self._batch(best, rises)
            if not batch:
                return
            while batch and not self.consider([_without(best.knots, batch)]):
                if len(batch) == 1:
                    rises[batch[0]] = math.inf
                batch = batch[: len(batch) // 2]

    def _batch(self, best: Regression, rises: dict[float, float]) -> list[float]:
        """List knots that could each go, cheapest first, with none near another.

        `rises` has what each knot's removal added to the loss when that was last measured. It
        seldom falls as other knots go, so it is measured again only when the knot is next in line.
        """
        knots = best.knots
        self._splines.prepare(knots, best)

        def rise(knot: float) -> float:
            return self._splines.bound(_without(knots, [knot]), best) - best.loss

        if not rises:
            rises |= {knot: rise(knot) for knot in knots[1:-1]}
        affordable = self._cutoff(len(knots) - 1) - best.loss
        places: list[int] = []
        for k in sorted(range(1, len(knots) - 1), key=lambda k: rises[knots[k]]):
            if rises[knots[k]] < affordable and all(abs(k - other) >= _APART for other in places):
                rises[knots[k]] = rise(knots[k])
                if rises[knots[k]] < affordable:
                    places.append(k)
        return [knots[k] for k in places]

    def _drop_unused(self, best: Regression) -> bool:
        """Remove the knots that the best curve does not need; tell whether there were any."""
        unused = self._splines.unused(best)
        for size in range(len(best.knots) - len(unused), len(best.knots)):
            self._record(size, self._score_of(best.loss, size))
        if unused:
            self._keep(best._replace(knots=_without(best.knots, unused)))
        return bool(unused)

    def add(self, x: np.ndarray) -> None:
        """Step 3: add the midpoint that helps most, while any does and has data on both sides."""
        while True:
            knots = np.array(self.knots)
            middles = knots[:-1] + (knots[1:] - knots[:-1]) / 2
            left = x.searchsorted(middles) - x.searchsorted(knots[:-1], "right")
            right = x.searchsorted(knots[1:]) - x.searchsorted(middles, "right")
            places = np.flatnonzero((left > 0) & (right > 0))
            longer = (np.insert(knots, k + 1, middles[k]) for k in places)
            if not self.consider(tuple(more.tolist()) for more in longer):
                return

    def consider(self, candidates: Iterable[Knots]) -> bool:
        """Keep the best of `candidates` if it beats the best so far; tell whether it did.

        A fit that takes several solves is abandoned, unscored, once its loss is known to be too
        large.
        """
        before = self.best
        for knots in candidates:
            size = len(knots)
            if self.best and size >= len(self.knots) and self._is_saturated(size):
                continue
            cutoff = math.inf if self._saturated else self._cutoff(size)
            try:
                found = self._splines.solve(knots, self.best, cutoff)
            except (Infeasible, Outclassed, ConvergenceError):
                continue
            score = self._score_of(found.loss, size)
            self._record(size, score)
            margin = _TIE if size < len(self.knots) else -_TIE
            if self._saturated or (
                score < self._score + margin and not self._starts_to_swing(found)
            ):
                self._keep(found)
        return self.best is not before

    def _keep(self, found: Regression) -> None:
        self.best = found
        self._score = self._score_of(found.loss, len(found.knots))
        self._saturated = self._is_saturated(len(found.knots))

    def _record(self, size: int, score: float) -> None:
        if not self._is_saturated(size):
            self._scores[size] = min(score, self._scores.get(size, math.inf))

    def _is_saturated(self, size: int) -> bool:
        # Replicates that differ cannot all be interpolated, however many the parameters.
        parameters = min(self._parameters(size), self._sample.distinct.size)
        return parameters > _SATURATED_SHARE * self._rows

    def _starts_to_swing(self, found: Regression) -> bool:
        return self.best is not None and self._swings(found) and not self._swings(self.best)

    def _swings(self, found: Regression) -> bool:
        """Tell whether the curve strays far from the data, as parabolas do on very uneven knots."""
        mesh = found.program.space.mesh
        first, last = self._sample.x.item(0), self._sample.x.item(-1)
        knots = (mesh.ends[0], *found.knots[1:-1], mesh.ends[1])
        middles = [min(max(a + (b - a) / 2, first), last) for a, b in pairwise(knots)]
        values = mesh.rows(np.array(middles))(found.z).tolist()
        low, high = self._allowed_range
        return min(values) < low or max(values) > high

    @cached_property
    def _allowed_range(self) -> tuple[float, float]:
        low = float(self._sample.standard_y.min())
        high = float(self._sample.standard_y.max())
        allowance = _SWING * (high - low) + NEGLIGIBLE_RESIDUAL
        return low - allowance, high + allowance

    def _parameters(self, size: int) -> int:
        return size - 1 + self._degree

    def _score_of(self, loss: float, size: int) -> float:
        mean = max(loss / self._rows, NEGLIGIBLE_RESIDUAL)
        return math.log(mean * self._sample.units.y_scale) + self._price * self._parameters(size)

    def _cutoff(self, size: int) -> float:
        """Give the loss above which a fit on so many knots cannot be the best."""
        mean = math.exp(self._score + _CLEAR_MISS - self._price * self._parameters(size))
        return self._rows * mean / self._sample.units.y_scale


def _without(knots: Knots, gone: Collection[float]) -> Knots:
    return tuple(knot for knot in knots if knot not in gone)
