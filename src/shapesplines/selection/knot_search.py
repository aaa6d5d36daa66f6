"""Stepwise choice of a regression spline's knots (He & Ng 1999, section 3)."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from shapesplines.errors import ConvergenceError, SelectionWarning
from shapesplines.programs.path import NEGLIGIBLE_RESIDUAL, log_mean_loss
from shapesplines.programs.quantile import QuantileFit, QuantileProgram
from shapesplines.selection import Selection
from shapesplines.solvers.linear.aggregation import Outclassed, is_small, relaxation
from shapesplines.solvers.linear.simplex import solve_simplex
from shapesplines.solvers.problem import Infeasible, SolverFailure
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.knots import quantile_knots
from shapesplines.splines.rows import Rows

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
# Deleting knots one by one costs the fourth power of their number.
_MOST_KNOTS = 45


class KnotSearch:
    """The best knots so far, by ``log(mean loss) + price * parameters / n``.

    `build` gives the program on any knots. The price is 2 for "aic" and log(n) for "sic".
    """

    def __init__(self, build: Callable[[np.ndarray], QuantileProgram], criterion: str) -> None:
        self._build = build
        self._criterion = criterion
        self._scores: dict[int, float] = {}
        self._score = np.inf
        self._saturated = False
        self.knots = np.zeros(0)
        self.fit: QuantileFit | None = None

    @property
    def selection(self) -> Selection:
        """The lowest score seen for each number of knots."""
        scores = self._scores | {self.knots.size: self._score}
        sizes = np.array(sorted(scores))
        lowest = np.array([scores[size] for size in sizes])
        return Selection("knots", self._criterion, sizes, lowest, self.knots.size)

    def choose_number(self, knots: np.ndarray) -> None:
        """Step 1: try evenly ranked subsets of `knots`, of every size."""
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
        while self.consider([np.delete(self.knots, k) for k in self._dispensable()]):
            pass

    def _dispensable(self) -> list[int]:
        """List the inner knots, less those that a cheap lower bound shows to be needed."""
        inner = range(1, self.knots.size - 1)
        if self.fit is None:
            return []
        program = self.fit.program
        z = self.fit.solution.z
        problem = program.problem([0.0])
        if is_small(problem) or program.space.mesh.knots.size != self.knots.size:
            return list(inner)
        jumps = program.space.mesh.jump_rows()
        # The curve does not use such a knot, as on a plateau, so no other can go at less cost.
        unused = np.flatnonzero(np.abs(jumps(z)) <= NEGLIGIBLE_RESIDUAL)
        if unused.size:
            return [int(unused[0]) + 1]
        relaxed = relaxation(problem, z)
        inequalities = problem.conditions.inequalities
        equalities = problem.conditions.equalities
        cutoff = self._cutoff(program, problem.layout.dimension - 1)

        def needed(k: int) -> bool:
            smooth = Rows.stack([equalities, jumps.take(np.array([k - 1]))])
            without = replace(relaxed, conditions=Conditions(inequalities, smooth))
            try:
                return without.objective(solve_simplex(without, z).z) > cutoff
            except SolverFailure:
                return False

        return [k for k in inner if not needed(k)]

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

        In large samples a fit is abandoned, unscored, once its loss is known to be too large.
        """
        before = self.fit
        for knots in candidates:
            program = self._build(knots)
            parameters = program.space.mesh.layout.dimension
            n = len(program.sample)
            # Replicates that differ cannot all be interpolated, however many the parameters.
            saturated = min(parameters, program.sample.distinct.size) > _SATURATED_SHARE * n
            if saturated and self.fit is not None and knots.size >= self.knots.size:
                continue
            cutoff = np.inf if self._saturated else self._cutoff(program, parameters)
            try:
                fit = program.solve([0.0], near=self.fit, cutoff=cutoff)
            except (Infeasible, Outclassed, ConvergenceError):
                continue
            loss = fit.program.loss(fit.solution.z[None], program.taus[0])[0][0]
            score = float(log_mean_loss(program, loss)) + self._price(n) * parameters / n
            if not saturated:
                self._scores[knots.size] = min(score, self._scores.get(knots.size, np.inf))
            margin = _TIE if knots.size < self.knots.size else -_TIE
            better = score < self._score + margin and not self._starts_to_swing(fit)
            if better or self._saturated:
                self._score = score
                self._saturated = saturated
                self.knots = knots
                self.fit = fit
        return self.fit is not before

    def _starts_to_swing(self, fit: QuantileFit) -> bool:
        return self.fit is not None and _swings(fit) and not _swings(self.fit)

    def _price(self, n: int) -> float:
        return _AIC_PRICE if self._criterion == "aic" else float(np.log(n))

    def _cutoff(self, program: QuantileProgram, parameters: int) -> float:
        """Give the loss, in standard units, above which a fit cannot be the best."""
        n = len(program.sample)
        mean = np.exp(self._score + _CLEAR_MISS - self._price(n) * parameters / n)
        return n * mean / program.sample.units.y_scale


def _swings(fit: QuantileFit) -> bool:
    """Tell whether the curve strays far from the data, as parabolas do on very uneven knots."""
    sample = fit.program.sample
    mesh = fit.program.space.mesh
    middles = np.clip(mesh.knots[:-1] + np.diff(mesh.knots) / 2, sample.x[0], sample.x[-1])
    values = mesh.rows(middles)(fit.solution.z)
    low = sample.standard_y.min()
    high = sample.standard_y.max()
    allowance = _SWING * (high - low) + NEGLIGIBLE_RESIDUAL
    return bool(values.min() < low - allowance or values.max() > high + allowance)
