"""Every distinct quantile spline as lam or tau moves: parametric linear programming."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.interpolate import PPoly

from shapesplines.errors import ConvergenceError
from shapesplines.programs.quantile import Measures, QuantileFit, QuantileProgram
from shapesplines.solvers.dispatch import badly_scaled, has_a_short_piece
from shapesplines.solvers.linear.envelope import completed
from shapesplines.solvers.linear.parametric import Trace, trace
from shapesplines.solvers.problem import (
    TOLERANCE,
    PiecewiseLinear,
    Problem,
    Solution,
    SolverFailure,
)

# In the units of `path_work`, about half a minute.
_MOST_WORK = 4e9
# At tau = 0 or 1 any curve beyond the data is optimal, so the path stops this far short of them.
_TAU_MARGIN = 1e-7
# Losses that differ by less than this share of the largest are equal but for rounding.
_SAME_LOSS = 1e-12
# A pivot's passes over the rows cost about as much as this many entries of the tableau for each.
_WORK_PER_ROW = 8
# With more parameters, solving at each doubtful breakpoint takes ten times as long as the path.
_MOST_CHECKED = 64
#: In standard units, a residual below this is rounding, and must not decide between exact fits.
NEGLIGIBLE_RESIDUAL = 1e-9


@dataclass(frozen=True)
class ExactPath:
    """The distinct solutions along lam or tau, in ascending order of that parameter.

    Attributes
    ----------
    parameter : {"lam", "tau"}
    lower, upper : ndarray
        Solution i is optimal for every value of the parameter from ``lower[i]`` to ``upper[i]``.
    loss, penalty : ndarray
        The two parts of the objective. Along tau, the loss is that at the interval's middle.
    interpolated : ndarray
        The number of distinct observations on each curve.
    dimension, sic : ndarray
        The count p, and ``log(mean loss) + p log(n) / (2 n)`` as in the papers. A fit's
        `selection_` has the scores that were minimised, which differ on plateaus and near
        interpolation.
    """

    parameter: str
    lower: np.ndarray = field(repr=False)
    upper: np.ndarray = field(repr=False)
    loss: np.ndarray = field(repr=False)
    penalty: np.ndarray = field(repr=False)
    interpolated: np.ndarray = field(repr=False)
    dimension: np.ndarray = field(repr=False)
    sic: np.ndarray = field(repr=False)
    _program: QuantileProgram = field(repr=False)
    _trace: Trace = field(repr=False)

    def __len__(self) -> int:
        return self.lower.size

    def spline(self, index: int) -> PPoly:
        """Give the curve at a position in the path."""
        return self._program.space.certified_curve(self._trace.z[index])[0]

    def at(self, value: float) -> PPoly:
        """Give the curve that is optimal at a value of the parameter."""
        index = min(int(self.upper.searchsorted(value)), len(self) - 1)
        if not self.lower[index] <= value <= self.upper[index]:
            raise ValueError(f"{self.parameter}={value} is not on this path")
        return self.spline(index)


def fit_on(path: ExactPath, index: int, lam: float) -> QuantileFit:
    """Give the solution of a path for `lam`, in standard units, as if it had been found alone.

    Raises
    ------
    SolverFailure
        If it breaks a shape, or proves not to be optimal on very uneven knots.
    """
    found = path._trace
    program = path._program
    if not program.space.violation(found.z[index]) <= TOLERANCE:
        raise SolverFailure("the parametric simplex method broke a shape along the path")
    solution = Solution(found.z[index], found.gap[index], "parametric simplex", vertex=True)
    layout = program.space.mesh.layout
    if has_a_short_piece(layout) and badly_scaled(problem := program.problem([lam])):
        optimum = problem.objective(program.express(program.solve([lam]), problem))
        if problem.objective(solution.z) - optimum > 2 * TOLERANCE * max(optimum, problem.floor):
            raise SolverFailure("the parametric simplex method missed an optimum")
    return QuantileFit(program, solution)


def log_mean_loss(program: QuantileProgram, loss: Any) -> Any:
    """Give the first term of AIC and SIC, for a loss in the user's units."""
    units = program.sample.units
    mean = loss / (len(program.sample) * units.weight)
    return np.log(np.maximum(mean, NEGLIGIBLE_RESIDUAL * units.y_scale))


def schwarz_price(n: Any) -> Any:
    """Give the factor of p / n in SIC (Koenker, Ng & Portnoy 1994, equation 2.4)."""
    return np.log(n) / 2


def path_work(program: QuantileProgram) -> float:
    """Estimate a path's cost: about a breakpoint for each row, times the cost of a pivot."""
    if program.space.conditions.segments.size:
        return np.inf
    rows = len(program.sample.merged[0])
    layout = program.space.mesh.layout
    return float(rows) * (_WORK_PER_ROW * rows + layout.size * layout.dimension)


def lam_path(program: QuantileProgram, count: str, start: float | None, factor: float) -> ExactPath:
    """Trace lam from `start` down to zero, skipping ahead by `factor` after each solution."""
    _refuse_if_long(program, "use lam='sic' with lam_grid=[...]")
    first = min(program.largest_lam, np.inf if start is None else start / program.lam_unit)
    at_one = program.problem([1.0])
    at_zero = replace(at_one, penalty=PiecewiseLinear.uniform(at_one.penalty.rows, 0.0, 0.0))
    found = trace(at_zero, at_one, first, 0.0, factor)
    found = _checked(found, at_one, lambda lam: (program, lam))
    found, measures = _distinct(found, program.measure(found.z, program.taus[0]))
    lower = found.lower * program.lam_unit
    upper = found.upper * program.lam_unit
    upper[-1] = np.inf if start is None else start
    return _described(program, "lam", found, lower, upper, measures, count)


def tau_path(program: QuantileProgram, count: str, lam: float) -> ExactPath:
    """Trace tau from 0 to 1."""
    _refuse_if_long(program, "fit a list of levels, tau=[...]")
    lams = [min(lam / program.lam_unit, program.largest_lam)]
    at_zero = program.with_levels([0.0]).problem(lams)
    at_one = program.with_levels([1.0]).problem(lams)
    found = trace(at_zero, at_one, 1 - _TAU_MARGIN, _TAU_MARGIN)
    found = _checked(found, at_one, lambda tau: (program.with_levels([tau]), lams[0]))
    lower = np.append(0.0, found.lower[1:])
    upper = np.append(found.upper[:-1], 1.0)
    measures = program.measure(found.z, (lower + upper) / 2)
    return _described(program, "tau", found, lower, upper, measures, count)


def _checked(
    found: Trace, problem: Problem, at: Callable[[float], tuple[QuantileProgram, float]]
) -> Trace:
    """Complete a path where its gaps can be blind; `at` gives the program and lam for each t."""
    layout = problem.layout
    if layout.degree == 1 or layout.dimension > _MOST_CHECKED or not has_a_short_piece(layout):
        return found

    def lines(zs: np.ndarray) -> np.ndarray:
        # Loss and penalty are taken apart, since either can be lost in the rounding of the other.
        ends = []
        for program, lam in map(at, (0.0, 1.0)):
            units = program.sample.units
            loss, penalty, *_ = program.measure(zs, program.taus[0])
            ends.append(np.array([loss, lam * program.lam_unit * penalty]))
        return np.array([ends[0], ends[1] - ends[0]]).sum(axis=1) / (units.weight * units.y_scale)

    def solve(t: float) -> Solution:
        program, lam = at(t)
        try:
            fit = program.solve([lam])
        except ConvergenceError as error:
            raise SolverFailure("the path could not be checked on its closest knots") from error
        return replace(fit.solution, z=program.express(fit, problem))

    def in_doubt(t: float) -> bool:
        program, lam = at(t)
        return badly_scaled(program.problem([lam]))

    return completed(found, lines, solve, in_doubt, problem.floor)


def _distinct(found: Trace, measures: Measures) -> tuple[Trace, Measures]:
    """Of neighbours with the same loss keep the smoothest: it is optimal wherever they are."""
    loss = measures.loss
    changes = np.abs(loss[1:] - loss[:-1]) > _SAME_LOSS * loss[-1]
    if changes.all():
        return found, measures
    first = np.flatnonzero(np.append(True, changes))
    last = np.flatnonzero(np.append(changes, True))
    distinct = Trace(found.z[last], found.lower[first], found.upper[last], found.gap[last])
    return distinct, Measures(*(part[last] for part in measures))


def _refuse_if_long(program: QuantileProgram, remedy: str) -> None:
    if program.space.conditions.segments.size:
        raise ValueError(
            "a bound on the values of a quadratic spline is not a linear constraint, "
            f"so the solutions form no finite path; for a grid instead, {remedy}"
        )
    if path_work(program) > _MOST_WORK:
        raise ValueError(
            f"the exact path would be too long for {len(program.sample)} rows and "
            f"{program.space.mesh.knots.size} knots; for a grid instead, {remedy}"
        )


def _described(
    program: QuantileProgram,
    parameter: str,
    found: Trace,
    lower: np.ndarray,
    upper: np.ndarray,
    measures: Measures,
    count: str,
) -> ExactPath:
    dimension = getattr(measures, count)
    n = len(program.sample)
    return ExactPath(
        parameter=parameter,
        lower=lower,
        upper=upper,
        loss=measures.loss,
        penalty=measures.penalty,
        interpolated=measures.interpolated,
        dimension=dimension,
        sic=log_mean_loss(program, measures.loss) + schwarz_price(n) * dimension / n,
        _program=program,
        _trace=found,
    )
