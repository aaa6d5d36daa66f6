"""Smoothing splines with constraints added as they are needed (Turlach 1997)."""

from dataclasses import replace
from typing import Any

import numpy as np

from shapesplines.errors import ConvergenceError
from shapesplines.methods import settings
from shapesplines.methods.base import Fit
from shapesplines.methods.least_squares import LeastSquaresSpline
from shapesplines.methods.registry import registered
from shapesplines.programs.conflicts import conflicts_named
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.sample import Sample
from shapesplines.shapes import Constraint, Periodic, Shape
from shapesplines.solvers.problem import TOLERANCE, Infeasible, Solution
from shapesplines.solvers.quadratic import freezing
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.knots import natural_mesh
from shapesplines.splines.space import Space

_MOST_ROUNDS = 200


@registered("turlach")
class TurlachSpline(LeastSquaresSpline):
    """The smoothing spline of Turlach's iteration, with a knot at every distinct x.

    Minimises ``sum(w * (y - g(x))**2) + lam * integral(g^(order)**2)`` (Turlach 1997, equations
    1.1 and 2.6), first with the shapes imposed at the knots only (2.7 to 2.9, 2.11). Wherever the
    fit then breaks a shape between two knots, the place of the worst breach is frozen as a
    critical point at which the shape holds (2.10, 2.12), and the program is solved again.
    Freezing is sufficient but not necessary, so the objective is at or above that of `SCSS`.

    Parameters
    ----------
    shape : str, constraint, or list of these, optional
    lam : float, "auto", "cv" or "gcv", default "auto"
        As in `SCSS`, but the curve is always that of the one lam chosen.
    solver : {"auto", "clarabel"}, default "auto"
        For each quadratic program of the final fit.
    order : {1, 2, 3, 4}, default 2
        The penalised derivative, m in section 4. The spline has degree 2 m - 1.
    lam_grid, folds, seed
        As in `SCSS`.
    x_scale : {"linear", "log"}, default "linear"
        "log" fits a spline in log x, and allows zeros. Places stay in the units of x; slopes,
        curvature and lam refer to the natural logarithm. See ``docs/shapes.md``.

    Attributes
    ----------
    stages_ : list of scipy.interpolate.PPoly
        The free fit, the fit with the shapes at the knots, and one fit for each round of frozen
        points. With no shape there is only the first. `gap_` is that of the last program.

    Notes
    -----
    ``docs/methods.md`` lists the attributes of a fit.
    """

    def __init__(
        self,
        shape: Shape = None,
        lam: float | str = "auto",
        solver: str = "auto",
        order: int = 2,
        lam_grid: Any = None,
        folds: int = 10,
        seed: int = 0,
        x_scale: str = "linear",
    ) -> None:
        self.shape = shape
        self.lam = lam
        self.solver = solver
        self.order = order
        self.lam_grid = lam_grid
        self.folds = folds
        self.seed = seed
        self.x_scale = x_scale

    def _penalised_derivative(self) -> int:
        return self.order

    def _fit(self, sample: Sample, shapes: tuple[Constraint, ...]) -> Fit:
        order = settings.one_of(self.order, "order", (1, 2, 3, 4))
        knots = sample.distinct
        if knots.size < order:
            raise ValueError(f"order={order} needs {order} distinct x values, not {knots.size}")
        space = Space(natural_mesh(knots, order, sample.units, shapes), shapes)
        free = Space(space.mesh, tuple(shape for shape in shapes if isinstance(shape, Periodic)))
        program = LeastSquares(sample, space, order, freeze=True)
        with conflicts_named(space):
            lam, selection = self._choose_lam(program)
            stages = [
                program.solve(
                    lam / program.lam_unit, self.solver, free.conditions, free.shapes == shapes
                )
            ]
            if free.shapes != shapes:
                stages += self._iterate(program, lam / program.lam_unit)
        solution = stages[-1]
        curves = [*(free.curve(stage.z) for stage in stages[:-1]), space.curve(solution.z)]
        results = *program.parts(solution.z), program.degrees_of_freedom(solution)
        return Fit(space, solution, knots, lam, *results, selection, {"stages_": curves})

    def _iterate(self, program: LeastSquares, lam: float) -> list[Solution]:
        """Impose the shapes at the knots, and then at each round of frozen points."""
        space = program.space
        segments = program.space.conditions.segments
        imposed = Conditions(space.conditions.inequalities, space.conditions.equalities)
        stages = [program.solve(lam, self.solver, imposed, shaped=False)]
        frozen = np.full(segments.size, freezing.NOT_FROZEN)
        for _ in range(_MOST_ROUNDS):
            z = stages[-1].z
            breached = space.breaches_of_segments(z) > freezing.FREEZE_DEPTH
            added = freezing.next_conditions(segments, z, breached, frozen)
            if added is None:
                break
            imposed = Conditions.join([imposed, added])
            try:
                stages.append(program.solve(lam, self.solver, imposed, shaped=False))
            except Infeasible:
                raise ConvergenceError(
                    "the points that Turlach's iteration froze leave no feasible spline; "
                    "SCSS freezes none"
                ) from None
        else:
            raise ConvergenceError(f"Turlach's iteration had not ended after {_MOST_ROUNDS} rounds")
        if space.violation(stages[-1].z) > TOLERANCE:
            # The frozen points imply the shapes, so imposing these too only removes rounding.
            stages[-1] = program.solve(lam, self.solver, replace(imposed, segments=segments))
        return stages
