"""A user's loss and penalty over a space of splines, as a problem for Clarabel."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import cvxpy as cp
import numpy as np

from shapesplines.extend.curve import Curve
from shapesplines.sample import Sample
from shapesplines.selection import Selection, first_best
from shapesplines.solvers.problem import GAP_FLOOR, TOLERANCE, Solution, SolverFailure
from shapesplines.solvers.reference import statement
from shapesplines.solvers.reference.clarabel_runner import minimise
from shapesplines.splines.space import Space

# Each lam costs a cvxpy solve for each fold, so the grid is short. It runs from so many times the
# lam that suppresses the slowest wave to this share of the one that suppresses the fastest.
_GRID_SIZE = 15
_ABOVE_SLOWEST = 30
_BELOW_FASTEST = 0.1
# Scores closer than this share of a typical row's loss differ by Clarabel's error only.
_TIE = 1e-6


@dataclass(frozen=True)
class CustomProgram:
    """Minimise ``sum(w * loss(g(x), y)) + lam * penalty(g)``, with lam in the user's units."""

    sample: Sample
    space: Space
    loss: Callable[[Any, np.ndarray], Any]
    penalty: Callable[[Curve], Any]
    constraints: Callable[[Curve], list[Any]]

    def solve(self, lam: float) -> Solution:
        """Find the optimum, to the tolerance of every other fit."""
        z, objective, stated = self._stated(lam)
        gap = minimise(objective, stated, GAP_FLOOR * len(self.sample))
        violation = self.space.violation(z.value)
        if not violation <= TOLERANCE:
            raise SolverFailure(f"Clarabel ended with a violation of {violation:.1e}")
        return Solution(z.value, gap, "clarabel")

    def parts(self, z: np.ndarray) -> tuple[float, float]:
        """Give the loss and the penalty of a spline."""
        return self._loss_of(z), self._penalty_of(z)

    def cross_validate(self, lams: np.ndarray | None, folds: int) -> Selection:
        """Minimise the mean loss of held-out rows; fold k holds out rows k, k + folds, ... in x."""
        lams = self._default_grid() if lams is None else lams
        fold_of = np.arange(len(self.sample)) % folds
        scores = np.zeros(lams.size)
        for fold in np.unique(fold_of):
            kept = replace(self, sample=self.sample.take(fold_of != fold))
            held = replace(self, sample=self.sample.take(fold_of == fold))
            scores += [held._loss_of(z) for z in kept._along(lams)]
        scores = np.where(np.isnan(scores), np.inf, scores) / self.sample.weights.sum()
        if np.isinf(scores).all():
            raise ValueError("no lam gives the held-out rows a finite loss; set lam to a number")
        best = first_best(scores, _TIE * self._row_loss)
        return Selection("lam", "cv", lams[::-1], scores[::-1], float(lams[best]))

    def _stated(self, lam: Any) -> tuple[Any, Any, list[Any]]:
        """Give the coefficients, an objective of about 1 for each row, and the constraints."""
        layout = self.space.mesh.layout
        sample = self.sample
        z = statement.coefficients(layout)
        curve = Curve(self.space, z, sample.scale)
        fitted = curve(sample.scale.from_axis(sample.x))
        losses = _convex(self.loss(fitted, sample.y), "loss", sample.y.shape)
        penalty = _convex(self.penalty(curve), "penalty", ())
        own = list(self.constraints(curve))
        if not all(isinstance(item, cp.Constraint) and item.is_dcp() for item in own):
            raise ValueError("constraints() must list cvxpy constraints that follow the DCP rules")
        unit = sample.units.weight * self._row_loss
        objective = (sample.weights / unit) @ losses + lam * (penalty / unit)
        return z, objective, statement.constraints(layout, self.space.conditions, z) + own

    def _along(self, lams: np.ndarray) -> Iterator[np.ndarray]:
        """Fit for each lam. Stating the problem only once saves most of the time."""
        lam = cp.Parameter(nonneg=True)
        z, objective, stated = self._stated(lam)
        problem = cp.Problem(cp.Minimize(objective), stated)
        for lam.value in lams:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                try:
                    problem.solve(cp.CLARABEL, warm_start=False)
                    solved = problem.status == cp.OPTIMAL
                except cp.SolverError:
                    solved = False
            yield z.value if solved else self.solve(lam.value).z

    @cached_property
    def _row_loss(self) -> float:
        """What it typically costs to miss a row by the spread of y."""
        y = self.sample.y
        rises = np.abs(self._losses(y + self.sample.units.y_scale) - self._losses(y))
        usable = rises[np.isfinite(rises) & (rises > 0)]
        return float(np.median(usable)) if usable.size else 1.0

    def _default_grid(self) -> np.ndarray:
        """Span the lam at which a slow and a fast wave, as high as y, cost what they could gain."""
        mesh = self.space.mesh
        gain = self.sample.weights.sum() * self._row_loss
        position = (mesh.knots[:-1, None] - mesh.knots[0]) / mesh.units.x_scale
        orders = np.arange(mesh.degree + 1)
        costs = []
        for frequency in (np.pi, np.pi * max(mesh.n_pieces / 2, 2)):
            wave = frequency**orders * np.sin(frequency * position + orders * np.pi / 2 + 1)
            costs.append(self._penalty_of(wave.ravel()))
        if not min(costs) > 0:  # A straight line has no penalty for lam to weigh.
            return np.ones(1)
        return np.geomspace(
            _ABOVE_SLOWEST * gain / costs[0], _BELOW_FASTEST * gain / costs[1], _GRID_SIZE
        )

    def _losses(self, fitted: np.ndarray) -> np.ndarray:
        """Evaluate the loss of each row; NaN or infinite outside its domain."""
        y = self.sample.y
        with np.errstate(all="ignore"):
            return _convex(self.loss(cp.Constant(fitted), y), "loss", y.shape).value

    def _loss_of(self, z: np.ndarray) -> float:
        units = self.sample.units
        fitted = units.y_centre + units.y_scale * self.space.mesh.rows(self.sample.x)(z)
        return float(self.sample.weights @ self._losses(fitted))

    def _penalty_of(self, z: np.ndarray) -> float:
        curve = Curve(self.space, cp.Constant(z), self.sample.scale)
        return float(_convex(self.penalty(curve), "penalty", ()).value)


def _convex(expression: Any, name: str, shape: tuple[int, ...]) -> Any:
    if not isinstance(expression, cp.Expression):
        raise ValueError(
            f"{name}() must return a cvxpy expression, not {type(expression).__name__}"
        )
    if expression.shape != shape:
        wanted = "an entry for each row, not their sum" if shape else "a single number"
        raise ValueError(f"{name}() must return {wanted}; its shape is {expression.shape}")
    if not expression.is_convex():
        raise ValueError(f"{name}() is not convex by cvxpy's DCP rules")
    return expression
