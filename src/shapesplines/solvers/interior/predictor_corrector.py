"""Mehrotra's (1992) predictor-corrector method, for splines with any number of knots.

Every term is a function of a row r = a @ z - b, and has a multiplier y:

- a piecewise linear term splits r = u - v, with u * (above - y) = v * (y + below) = mu;
- an inequality is such a term without v, and an equality has neither u nor v;
- a square has y = 2 r.

mu is driven to zero. Eliminating u, v and y from Newton's equations leaves a weighted least-squares
problem for the step in z, with weights 1 / (u / (above - y) + v / (y + below)). See `riccati`.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shapesplines.compiling import kernel, subroutine
from shapesplines.solvers.interior import antiderivative, riccati
from shapesplines.solvers.interior.riccati import Factor
from shapesplines.solvers.interior.stages import (
    Counts,
    Stages,
    localise,
    to_coefficients,
    to_stages,
)
from shapesplines.solvers.problem import (
    TARGET,
    TOLERANCE,
    PiecewiseLinear,
    Problem,
    Solution,
    SolverFailure,
)

_MOST_ITERATIONS = 300
# The largest gap that is returned; the rest of the tolerance is left for what callers add.
_ACCEPTABLE = 0.8 * TOLERANCE
# An equality is a heavy square whose target moves with each step: the method of multipliers.
# This is the inverse of its weight, on the row's own scale.
_EQUALITY_REGULARISATION = 1e-15
# The weight of an inequality in the starting fit. A near interpolant would break shapes by too
# much to start from; a linear program only needs its rows to be determined.
_START_WEIGHT_WITH_SQUARES = 1e-3
_START_WEIGHT = 1e-12
# The share of a squared breach that counts towards the first mu.
_BREACH_SHARE = 1e-4
# The least first mu, and the least first slack of an inequality. On exact data that break the
# shape, a linear program takes a tenth of the iterations from the second, which needs scaled rows.
_WIDE_START = (1e-8, 1.0)
_LINEAR_START = (0.05, 0.005)
# The share of the way to the boundary that a step may go (Mehrotra 1992, section 6).
_STEP_FRACTION = 0.995
# mu is not driven below this share of the gap that is wanted: weights would overflow for nothing.
_LEAST_MU = 0.02
# Below this relative gap, an iterate is worth the extra solve that certifies it.
_NEARLY_DONE = 1e-6
# The search ends after so many iterations in which the gap has not shrunk by `_PROGRESS`.
_PROGRESS = 0.7
_PATIENCE = 15
_PATIENCE_WHEN_GOOD = 3
# Multipliers this large, relative to the objective, mean that nothing is feasible.
_DIVERGED = 1e30


class _Terms(NamedTuple):
    """For each row, b and the two slopes. The first `squares` rows are squares."""

    offset: np.ndarray
    below: np.ndarray
    above: np.ndarray
    squares: int
    #: What each row has been divided by.
    scale: np.ndarray


class _Iterate(NamedTuple):
    """One entry for each row. `u_slack` is ``above - y``, and `v_slack` is ``y + below``.

    A part that a row lacks is zero, with a slack of one and a mask, `has_u` or `has_v`, of zero.
    """

    y: np.ndarray
    u: np.ndarray
    v: np.ndarray
    u_slack: np.ndarray
    v_slack: np.ndarray
    has_u: np.ndarray
    has_v: np.ndarray


class _Step(NamedTuple):
    """A change of the stages' variables, and of each row's y, u and v."""

    variables: np.ndarray
    y: np.ndarray
    u: np.ndarray
    v: np.ndarray


def solve_interior(problem: Problem, start: np.ndarray | None = None) -> Solution:
    """Solve a problem that has no polynomial conditions; `start` is of no use to this method."""
    if antiderivative.has_long_rows(problem):
        solution = _solve(antiderivative.for_antiderivative(problem))
        return replace(solution, z=solution.z[antiderivative.own_columns(problem.layout)])
    return _solve(problem)


def _solve(problem: Problem) -> Solution:
    stages, counts, terms = _staged(problem)
    factor = Factor.empty(stages, counts)
    # Extra numbers bear the penalty through constraints, so a fit without those shows no scale.
    if not problem.layout.extra:
        _equilibrate(stages, factor, terms, counts)
    is_scaled_linear = not (terms.squares or problem.layout.extra)
    least = _LINEAR_START if is_scaled_linear else _WIDE_START
    variables, y, gap = _iterate(stages, factor, terms, problem.floor, least, counts)
    if not gap < _ACCEPTABLE:
        raise SolverFailure(f"the interior-point method stalled at a gap of {gap:.1e}")
    z = to_coefficients(variables, problem.layout)
    squares = terms.squares
    leverage = 2 * riccati.variances(stages, factor, counts)[:squares] if squares else np.zeros(0)
    return Solution(z, gap, "interior point", duals=(y / terms.scale)[squares:], leverage=leverage)


def _staged(problem: Problem) -> tuple[Stages, Counts, _Terms]:
    conditions = problem.conditions
    terms = PiecewiseLinear.stack(
        [
            PiecewiseLinear.uniform(problem.squares, np.inf, np.inf),
            problem.loss,
            problem.penalty,
            PiecewiseLinear.uniform(conditions.inequalities, np.inf, 0.0),
            PiecewiseLinear.uniform(conditions.equalities, np.inf, np.inf),
        ]
    )
    rows, ties, layout = localise(terms.rows, problem.layout)
    if ties.size:
        terms = PiecewiseLinear.stack(
            [terms._replace(rows=rows), PiecewiseLinear.uniform(ties, np.inf, np.inf)]
        )
    numbers = _Terms(
        terms.rows.offset, terms.below, terms.above, problem.squares.size, np.ones(terms.rows.size)
    )
    return to_stages(terms.rows, layout), Counts.of(layout), numbers


def _equilibrate(stages: Stages, factor: Factor, terms: _Terms, counts: Counts) -> None:
    """Divide each constraint by its standard error in the fit without constraints, if above one.

    Under a small lam a curvature may be 1e10 times a value, and no one start would suit both.
    """
    constraint = np.isinf(terms.below)
    constraint[: terms.squares] = False
    if constraint.any():
        riccati.factorise(stages, _start_weights(terms) * ~constraint, factor, counts)
        variances = riccati.variances(stages, factor, counts)
        terms.scale[constraint] = np.sqrt(np.maximum(variances[constraint], 1.0))
        stages.value[constraint] /= terms.scale[constraint, None]
        terms.offset[constraint] /= terms.scale[constraint]


@kernel
def _start_weights(terms: _Terms) -> np.ndarray:
    """Give the weights of a least-squares problem whose solution is a fair start."""
    weight = np.zeros(terms.offset.size)
    for i in range(weight.size):
        kink = terms.below[i] + terms.above[i]
        if i < terms.squares:
            weight[i] = 2.0
        elif kink < np.inf:
            weight[i] = kink * max(kink, 1.0)
        elif terms.above[i] == 0.0 and terms.squares:
            weight[i] = _START_WEIGHT_WITH_SQUARES / (1.0 + terms.offset[i] ** 2)
        elif terms.above[i] == 0.0:
            weight[i] = _START_WEIGHT
    return weight


@kernel
def _iterate(
    stages: Stages,
    factor: Factor,
    terms: _Terms,
    floor: float,
    least: tuple[float, float],
    counts: Counts,
) -> tuple[np.ndarray, np.ndarray, float]:
    """Give the stages' variables, the multipliers and the relative gap of the best iterate."""
    count = terms.offset.size
    shape = (stages.gaps.size, stages.value.shape[1])
    variables = np.zeros(shape)
    step = _Step(np.empty(shape), np.empty(count), np.empty(count), np.empty(count))
    r = np.empty(count)
    force = np.empty(count)

    weight = _start_weights(terms)
    for i in range(count):
        force[i] = -weight[i] * terms.offset[i]
    riccati.factorise(stages, weight, factor, counts)
    riccati.gather(stages, force, variables, counts)
    riccati.newton_step(stages.gaps, factor, variables, counts)
    riccati.evaluate(stages, variables, r, counts)
    at, pairs = _start(r, terms, least[0], least[1])

    best_variables = variables.copy()
    best_y = at.y.copy()
    best_gap = np.inf
    since_progress = 0
    for iteration in range(_MOST_ITERATIONS):
        riccati.evaluate(stages, variables, r, counts)
        objective, gap, violation = _measure(r, terms, at.y)
        scale = max(objective, floor)
        complementarity = _linearise(at, terms.squares, r, weight, force)
        if not complementarity < _DIVERGED * scale:
            break
        riccati.factorise(stages, weight, factor, counts)
        if gap < _NEARLY_DONE * scale:
            # What the multipliers lack of stationarity could hide this much more.
            riccati.gather(stages, at.y, step.variables, counts)
            decrement = riccati.newton_step(stages.gaps, factor, step.variables, counts)
            gap += decrement + np.sqrt(decrement * gap)
            gap = max(gap / scale, violation)
            since_progress = 0 if gap < _PROGRESS * best_gap else since_progress + 1
            if gap < best_gap:
                best_variables = variables.copy()
                best_y = at.y.copy()
                best_gap = gap
            patience = _PATIENCE_WHEN_GOOD if best_gap < 10 * TARGET else _PATIENCE
            if (gap < TARGET and iteration > 0) or since_progress > patience:
                break
        # The predictor aims at mu = 0.
        step.u[:] = 0.0
        step.v[:] = 0.0
        primal, dual = _direction(stages, factor, at, weight, force, step, counts)
        if pairs:
            # The corrector aims at mu times the cube of the share that the predictor would leave.
            left = min(_complementarity_after(at, step, primal, dual) / complementarity, 1.0)
            mu = max(left**3 * complementarity, _LEAST_MU * TARGET * scale) / pairs
            _centre(at, mu, r, weight, force, step)
            primal, dual = _direction(stages, factor, at, weight, force, step, counts)
        if terms.squares:  # Squares tie y to r, so both must move by the same share.
            primal = dual = min(primal, dual)
        _move(variables, at, step, primal, dual)
        if best_gap == np.inf:  # The early steps can be huge, and their rounding leaves jumps.
            riccati.reconnect(stages.gaps, factor, variables, counts)
    return best_variables, best_y, best_gap


@kernel
def _start(
    fitted: np.ndarray, terms: _Terms, least_mu: float, least_slack: float
) -> tuple[_Iterate, float]:
    """Start near the central path, and count the complementary pairs."""
    offset, below, above, squares, _ = terms
    count = offset.size
    parts = np.zeros((7, count))
    parts[3:5] = 1.0
    at = _Iterate(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], parts[6])
    mu = 0.0
    for i in range(count):
        r = fitted[i] - offset[i]
        if i < squares:
            at.y[i] = 2.0 * r
            mu += r * r
        elif below[i] < np.inf:
            mu += max(above[i] * r, -below[i] * r)
        elif above[i] == 0.0:
            mu += _BREACH_SHARE * min(r, 0.0) ** 2
    mu = max(mu / count, least_mu)
    pairs = 0.0
    for i in range(count):
        r = fitted[i] - offset[i]
        if below[i] < np.inf:
            at.has_u[i] = at.has_v[i] = 1.0
            at.u_slack[i] = above[i]
            at.v_slack[i] = below[i]
            at.u[i] = max(r, 0.0) + mu / above[i]
            at.v[i] = max(-r, 0.0) + mu / below[i]
        elif above[i] == 0.0:
            at.has_u[i] = 1.0
            at.u[i] = abs(r) + least_slack
            at.u_slack[i] = mu / at.u[i]
            at.y[i] = -at.u_slack[i]
        pairs += at.has_u[i] + at.has_v[i]
    return at, pairs


@subroutine
def _measure(r: np.ndarray, terms: _Terms, y: np.ndarray) -> tuple[float, float, float]:
    """Subtract the offsets from `r`; give the objective, its gap, and the worst violation."""
    offset, below, above, squares, _ = terms
    objective = gap = violation = 0.0
    for i in range(r.size):
        r[i] -= offset[i]
        # Each term's gap is that of the Fenchel-Young inequality: f(r) + f*(y) - y r.
        if i < squares:
            objective += r[i] * r[i]
            gap += (r[i] - 0.5 * y[i]) ** 2
        elif below[i] < np.inf:
            cost = max(above[i] * r[i], -below[i] * r[i])
            objective += cost
            gap += cost - y[i] * r[i]
        else:
            gap += abs(y[i] * r[i])
            violation = max(violation, -r[i] if above[i] == 0.0 else abs(r[i]))
            if above[i] == 0.0:
                # In its own units a breach is worth more iterations, but rounding may keep it.
                unscaled = max(-r[i], 0.0) * terms.scale[i]
                violation = max(violation, _ACCEPTABLE * unscaled / (unscaled + _ACCEPTABLE))
    return objective, gap, violation


@subroutine
def _linearise(
    at: _Iterate, squares: int, r: np.ndarray, weight: np.ndarray, force: np.ndarray
) -> float:
    """Fill in the predictor's least-squares problem; give the sum of the complementary products."""
    complementarity = 0.0
    for i in range(r.size):
        complementarity += at.u[i] * at.u_slack[i] + at.v[i] * at.v_slack[i]
        of_square = 0.5 if i < squares else 0.0
        dr_by_dy = at.u[i] / at.u_slack[i] + at.v[i] / at.v_slack[i] + of_square
        weight[i] = 1.0 / (dr_by_dy if dr_by_dy > 0.0 else _EQUALITY_REGULARISATION)
        r[i] -= of_square * at.y[i]
        force[i] = at.y[i] + weight[i] * r[i]
    return complementarity


@subroutine
def _complementarity_after(at: _Iterate, step: _Step, primal: float, dual: float) -> float:
    total = 0.0
    for i in range(at.y.size):
        total += (at.u[i] + primal * step.u[i]) * (at.u_slack[i] - dual * step.y[i])
        total += (at.v[i] + primal * step.v[i]) * (at.v_slack[i] + dual * step.y[i])
    return total


@subroutine
def _centre(
    at: _Iterate, mu: float, r: np.ndarray, weight: np.ndarray, force: np.ndarray, step: _Step
) -> None:
    """Fill in the corrector's problem, with the second-order terms of the predictor `step`."""
    for i in range(r.size):
        step.u[i] = at.has_u[i] * (mu + step.u[i] * step.y[i]) / at.u_slack[i]
        step.v[i] = at.has_v[i] * (mu - step.v[i] * step.y[i]) / at.v_slack[i]
        force[i] = at.y[i] + weight[i] * (r[i] - step.u[i] + step.v[i])


@kernel
def _direction(
    stages: Stages,
    factor: Factor,
    at: _Iterate,
    weight: np.ndarray,
    force: np.ndarray,
    step: _Step,
    counts: Counts,
) -> tuple[float, float]:
    """Solve Newton's equations, and give the longest safe primal and dual steps.

    On entry ``step.u`` and ``step.v`` hold the values of u and v that centring alone asks for.
    """
    y, u, v, u_slack, v_slack, has_u, has_v = at
    change, dy, du, dv = step
    riccati.gather(stages, force, change, counts)
    riccati.newton_step(stages.gaps, factor, change, counts)
    riccati.evaluate(stages, change, dy, counts)
    for i in range(y.size):
        dy[i] = weight[i] * dy[i] + force[i] - y[i]
    for i in range(y.size):
        du[i] += u[i] * (dy[i] / u_slack[i] - 1.0)
        dv[i] -= v[i] * (dy[i] / v_slack[i] + 1.0)
    # The ratio test: u, v and their slacks must stay positive.
    primal = dual = 1.0 / _STEP_FRACTION
    for i in range(y.size):
        if min(u[i] + primal * du[i], v[i] + primal * dv[i]) < 0.0:
            primal = 1.0 / max(-du[i] / u[i], -dv[i] / v[i] if has_v[i] else 0.0)
        if min(u_slack[i] - dual * dy[i] * has_u[i], v_slack[i] + dual * dy[i] * has_v[i]) < 0.0:
            dual = u_slack[i] / dy[i] if dy[i] > 0.0 else -v_slack[i] / dy[i]
    return _STEP_FRACTION * primal, _STEP_FRACTION * dual


@subroutine
def _move(variables: np.ndarray, at: _Iterate, step: _Step, primal: float, dual: float) -> None:
    for i in range(at.y.size):
        at.u[i] += primal * step.u[i]
        at.v[i] += primal * step.v[i]
        at.y[i] += dual * step.y[i]
    for i in range(at.y.size):
        at.u_slack[i] -= dual * step.y[i] * at.has_u[i]
        at.v_slack[i] += dual * step.y[i] * at.has_v[i]
    for k in range(variables.shape[0]):
        for j in range(variables.shape[1]):
            variables[k, j] += primal * step.variables[k, j]
