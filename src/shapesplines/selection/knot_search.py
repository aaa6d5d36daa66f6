"""Stepwise choice of a regression spline's knots (He & Ng 1999, section 3)."""

import heapq
import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from shapesplines.errors import ConvergenceError, SelectionWarning
from shapesplines.programs.knot_subsets import KnotSubsets, Trial
from shapesplines.programs.path import NEGLIGIBLE_RESIDUAL
from shapesplines.programs.quantile import QuantileFit, QuantileProgram
from shapesplines.selection import Selection
from shapesplines.selection.search import Search
from shapesplines.solvers.linear.aggregation import FEWEST_ROWS, Outclassed
from shapesplines.solvers.problem import TOLERANCE, Infeasible
from shapesplines.splines.knots import quantile_knots
from shapesplines.splines.mesh import Mesh
from shapesplines.splines.space import Space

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


class KnotSearch:
    """The best knots so far, by ``log(mean loss) + price * parameters / n``.

    `program` is stated on any knots that have the same two ends as all that are tried. The price
    is 2 for "aic" and log(n) for "sic". Losses are in standard units.
    """

    def __init__(self, program: QuantileProgram, criterion: str) -> None:
        self._program = program
        self._sample = sample = program.sample
        self._many_rows = len(sample.merged[0]) >= FEWEST_ROWS
        self._criterion = criterion
        self._price = (_AIC_PRICE if criterion == "aic" else np.log(len(sample))) / len(sample)
        self._scores: dict[int, float] = {}
        self._score = np.inf
        self._loss = np.inf
        low = sample.standard_y.min()
        high = sample.standard_y.max()
        allowance = _SWING * (high - low) + NEGLIGIBLE_RESIDUAL
        self._allowed_range = (low - allowance, high + allowance)
        self._saturated = False
        self._subsets: KnotSubsets | None = None
        # A lower bound on the loss, for all knots that had to be solved for alone.
        self._least: dict[bytes, float] = {}
        self.knots = np.zeros(0)
        self.fit: QuantileFit | None = None

    def program_on(self, knots: np.ndarray) -> QuantileProgram:
        """State the program on other knots; its end pieces still reach every constraint."""
        space = self._program.space
        stretched = knots.copy()
        stretched[0] = space.mesh.knots[0]
        stretched[-1] = space.mesh.knots[-1]
        mesh = Mesh(stretched, space.mesh.degree, space.mesh.units)
        return self._program.with_space(Space(mesh, space.shapes))

    def result(self) -> Search:
        """Give the best fit, certified, and the lowest score seen for each number of knots."""
        fit = self.fit
        if fit is None or not fit.program.space.violation(fit.solution.z) <= TOLERANCE:
            fit = self.program_on(self.knots).solve([0.0])
        scores = self._scores | {self.knots.size: self._score}
        sizes = sorted(scores)
        lowest = np.array([scores[size] for size in sizes])
        return Search(
            Selection("knots", self._criterion, np.array(sizes), lowest, self.knots.size), fit
        )

    def choose_number(self, knots: np.ndarray) -> None:
        """Step 1: try evenly ranked subsets of `knots`, of every size."""
        if not self._many_rows:
            self._subsets = KnotSubsets(self.program_on(knots), knots, None)
        self.consider(quantile_knots(knots, size) for size in range(knots.size, 1, -1))

    def grow(self, size: int, most: int, place: Callable[[int], np.ndarray]) -> int:
        """Go on from `size` knots towards `most`, until twice running they score no better.

        Returns the largest number that was tried.
        """
        misses = min(size - self.knots.size, 1)
        while misses < _MISSES and size < min(most, _MOST_KNOTS):
            size = min(int(np.ceil(size * _GROWTH)), most)
            misses = 0 if self.consider([place(size)]) else misses + 1
        return size

    def warn_if_all(self, offered: int) -> None:
        """Warn if the best knots are as many as were `offered`, and more could be had."""
        if self.fit is None:
            return
        if 2 < self.knots.size == offered < self.fit.program.sample.distinct.size:
            message = (
                f"the criterion chose all {offered} knots on offer; a larger n_knots may fit better"
            )
            warnings.warn(message, SelectionWarning, stacklevel=2)

    def delete(self) -> None:
        """Step 2: remove the knot whose loss helps most, while any does."""
        least_without = dict.fromkeys(self.knots[1:-1], 0.0)
        while self.knots.size > 2 and self.consider(self._deletions(least_without)):
            pass

    def _deletions(self, least_without: dict[float, float]) -> Iterator[np.ndarray]:
        """Give the knots less one, from the most promising, until none can beat the best.

        `least_without` has a lower bound on the loss without each knot. Deleting other knots can
        only raise that loss, so a bound is renewed only when it is the lowest (Minoux 1978).
        """
        if self.fit is None:
            return
        knots = self.knots
        unused = self._unused()
        # No other knot can go at less cost, though one may at none.
        if unused.any() and self._many_rows:
            yield np.delete(knots, unused.argmax())
            return
        subsets = self._subsets
        # Merged rows give good bounds only near the fit that they were merged for.
        if subsets is None or not subsets.has_every_row or not subsets.includes(knots):
            program = self.program_on(knots)
            z = self.fit.program.space.express(self.fit.solution.z, program.space.mesh)
            self._subsets = subsets = KnotSubsets(program, knots, z)
        parameters = knots.size - 2 + self.fit.program.space.mesh.degree
        loss = self._loss

        def entry(k: int, renewed: bool) -> tuple[int, int, bool, float]:
            score = self._score_of(max(least_without[knots[k]], loss), parameters)
            return round(score / _CLEAR_MISS), k, renewed, score

        queue = sorted(entry(k, unused[k]) for k in range(1, knots.size - 1))
        # In small samples the best of these is scored even if it loses.
        wanted = subsets.has_every_row
        while queue:
            _, k, renewed, score = heapq.heappop(queue)
            margin = _TIE if self.knots is knots else -_TIE
            if score >= self._score + margin and not wanted:
                continue
            fewer = np.concatenate([knots[:k], knots[k + 1 :]])
            if renewed:
                wanted = False
                yield fewer
                bound = self._least.get(fewer.tobytes(), 0.0)
            else:
                bound = subsets.trial(fewer, knots).loss
            least_without[knots[k]] = max(least_without[knots[k]], bound)
            if not renewed:
                heapq.heappush(queue, entry(k, True))

    def _unused(self) -> np.ndarray:
        """Tell at which knots the best curve is one polynomial, as it is on a plateau."""
        unused = np.zeros(self.knots.size, np.bool_)
        if self.fit is not None and self.fit.program.space.mesh.knots.size == unused.size:
            tops = self.fit.solution.z.reshape(unused.size - 1, -1)[:, -1]
            unused[1:-1] = np.abs(tops[1:] - tops[:-1]) <= NEGLIGIBLE_RESIDUAL
        return unused

    def add(self, x: np.ndarray) -> None:
        """Step 3: add the midpoint that helps most, while any does and has data on both sides."""
        while True:
            knots = self.knots
            middles = knots[:-1] + (knots[1:] - knots[:-1]) / 2
            left = x.searchsorted(middles) - x.searchsorted(knots[:-1], "right")
            right = x.searchsorted(knots[1:]) - x.searchsorted(middles, "right")
            places = np.flatnonzero((left > 0) & (right > 0))
            if not self.consider(np.insert(knots, k + 1, middles[k]) for k in places):
                return

    def consider(self, candidates: Iterable[np.ndarray]) -> bool:
        """Keep the best of `candidates` if it beats the best so far; tell whether it did.

        A fit that takes several solves is abandoned, unscored, once its loss is known to be too
        large.
        """
        before = self.fit
        sample = self._sample
        for knots in candidates:
            program = self.program_on(knots)
            parameters = knots.size - 1 + program.space.mesh.degree
            # Replicates that differ cannot all be interpolated, however many the parameters.
            saturated = min(parameters, sample.distinct.size) > _SATURATED_SHARE * len(sample)
            if saturated and self.fit is not None and knots.size >= self.knots.size:
                continue
            cutoff = np.inf if self._saturated else self._cutoff(parameters)
            try:
                fit, loss = self._solve(program, knots, cutoff)
            except (Infeasible, Outclassed, ConvergenceError):
                continue
            score = self._score_of(loss, parameters)
            if not saturated:
                self._scores[knots.size] = min(score, self._scores.get(knots.size, np.inf))
            margin = _TIE if knots.size < self.knots.size else -_TIE
            better = score < self._score + margin and not self._starts_to_swing(fit)
            if better or self._saturated:
                self._score = score
                self._loss = loss
                self._saturated = saturated
                self.knots = knots
                self.fit = fit
        return self.fit is not before

    def _solve(
        self, program: QuantileProgram, knots: np.ndarray, cutoff: float
    ) -> tuple[QuantileFit, float]:
        if self.fit is not None and knots.size == self.knots.size - 1:
            needed = self.knots[~self._unused()]
            if needed.size <= knots.size and set(needed) <= set(knots) <= set(self.knots):
                z = self.fit.program.space.express(self.fit.solution.z, program.space.mesh)
                return QuantileFit(program, replace(self.fit.solution, z=z)), self._loss
        subsets = self._subsets
        loss, solution = subsets.trial(knots, self.knots) if subsets else Trial(0.0)
        if solution is not None:
            return QuantileFit(program, solution), loss
        key = knots.tobytes()
        if max(loss, self._least.get(key, 0.0)) > cutoff:
            raise Outclassed
        if not (program.space.conditions.segments.size or self._many_rows):
            cutoff = np.inf  # One solve finds the loss, so nothing is saved by giving up.
        self._least[key] = cutoff if cutoff < np.inf else 0.0  # It stands if the solve raises.
        fit = program.solve([0.0], near=self.fit, cutoff=cutoff)
        units = self._sample.units
        loss = fit.program.loss(fit.solution.z[None], program.taus[0])[0][0]
        self._least[key] = loss / (units.weight * units.y_scale)
        return fit, self._least[key]

    def _starts_to_swing(self, fit: QuantileFit) -> bool:
        return self.fit is not None and self._swings(fit) and not self._swings(self.fit)

    def _swings(self, fit: QuantileFit) -> bool:
        """Tell whether the curve strays far from the data, as parabolas do on very uneven knots."""
        x = self._sample.x
        mesh = fit.program.space.mesh
        middles = mesh.knots[:-1] + (mesh.knots[1:] - mesh.knots[:-1]) / 2
        values = mesh.rows(np.minimum(np.maximum(middles, x[0]), x[-1]))(fit.solution.z).tolist()
        low, high = self._allowed_range
        return bool(min(values) < low or max(values) > high)

    def _score_of(self, loss: float, parameters: int) -> float:
        mean = max(loss / len(self._sample), NEGLIGIBLE_RESIDUAL)
        return math.log(mean * self._sample.units.y_scale) + self._price * parameters

    def _cutoff(self, parameters: int) -> float:
        """Give the loss above which a fit cannot be the best."""
        mean = math.exp(self._score + _CLEAR_MISS - self._price * parameters)
        return len(self._sample) * mean / self._sample.units.y_scale
