"""The dual active-set method of Goldfarb & Idnani (1983), along a sequence of lam.

Scaled by the root of its diagonal Hessian, the problem is to find the point p nearest to a
centre with ``normal_i @ p >= level_i``. The method starts at the centre and repeatedly takes
the most violated condition. It moves along the part of that normal which is orthogonal to the
active ones, until the condition holds or an active multiplier reaches zero and is dropped.
Every iterate minimises a relaxation, so its objective is a lower bound.

A polynomial condition is a continuum of linear ones, and its most violated point is known in
closed form. With `freeze`, that point is instead fixed once as the polynomial's minimum
(Turlach 1997, equations 2.10 and 2.12). Each lam starts from the last one's active set.

Leaving out a row takes a matrix of rank one from the Hessian, and adds a factor of rank one to
the scaling. So the folds of cross-validation share one decomposition.
"""

from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, kernel, subroutine
from shapesplines.solvers.demmler_reinsch import Diagonalised
from shapesplines.solvers.freezing import (
    FREEZE_DEPTH,
    NOT_FROZEN,
    STATIONARY,
    freeze_dips,
    orders_imposed,
)
from shapesplines.solvers.problem import TARGET, Problem, Solution, SolverFailure
from shapesplines.splines.chain import Chain, take_steps
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.polynomials import derivative_at
from shapesplines.splines.rows import Rows
from shapesplines.splines.segments import Segments, coefficient_of, dip_of


class Fits(NamedTuple):
    """For each lam: the solution, a lower bound on its objective, its degrees of freedom."""

    z: np.ndarray
    bound: np.ndarray
    df: np.ndarray


class _Active(NamedTuple):
    """The active conditions, whose normals are the columns of ``Q.T @ R.T``."""

    Q: np.ndarray
    R: np.ndarray
    multiplier: np.ndarray
    level: np.ndarray
    source: np.ndarray  # a row, or a segment counted after the rows
    place: np.ndarray  # where on the segment


class _Metric(NamedTuple):
    """The map ``b = scale * T @ p``; T multiplies ``I + outer(v, v)`` over the corrections."""

    scale: np.ndarray
    corrections: np.ndarray


def solve_along(
    form: Diagonalised,
    chain: Chain,
    conditions: Conditions,
    lams: np.ndarray,
    freeze: bool = False,
    tolerance: float = TARGET,
    folds: tuple[Rows, np.ndarray] | None = None,
) -> Fits:
    """Minimise a diagonalised objective under the conditions, for each of `lams` in turn.

    `tolerance` is the violation allowed. `folds` has the data's rows, sorted into groups, and
    where each group starts and the last ends. All of `lams` are then fitted once without each
    group, and the bounds and df mean nothing.
    """
    data, starts = folds or (Rows.empty(), np.zeros(2, np.int64))
    left_out = data.times(form.directions), data.offset, starts
    layout = form.directions[chain.free()] if form.by_steps else form.directions, chain.gaps
    walls = conditions.one_sided(), conditions.segments
    *fits, solved = _sweep(form, *left_out, *layout, *walls, lams, freeze, tolerance)
    if not solved:
        raise SolverFailure("the active-set method found no feasible point")
    return Fits(*fits)


def solve_once(
    form: Diagonalised, problem: Problem, conditions: Conditions, lam: float
) -> Solution:
    """Solve `problem`, given as its `form` at `lam` and the `conditions` that the form lacks."""
    z, bound, df = solve_along(form, problem.chain, conditions, np.array([lam]))
    objective = problem.objective(z[0])
    gap = abs(objective - bound[0]) / max(objective, problem.floor)
    return Solution(z[0], gap, "active set", leverage=df)


@kernel
def _sweep(
    form: Diagonalised,
    left_out: np.ndarray,
    left_out_y: np.ndarray,
    starts: np.ndarray,
    free: np.ndarray,
    gaps: np.ndarray,
    rows: Rows,
    segments: Segments,
    lams: np.ndarray,
    freeze: bool,
    tolerance: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    size, p = form.directions.shape
    steps = lams.size * (starts.size - 1)
    zs, bound, df = np.empty((steps, size)), np.empty(steps), np.empty(steps)
    active = _Active(
        np.empty((p, p)),
        np.empty((p, p)),
        np.empty(p),
        np.empty(p),
        np.empty(p, np.int64),
        np.empty(p),
    )
    scale, centre, point, normal = np.empty(p), np.empty(p), np.empty(p), np.empty(p)
    inside, shift, coordinates = np.empty(p), np.empty(p), np.empty(len(free))
    frozen, coefs = np.empty(segments.offset.size), np.empty(2 * segments.value.shape[1])
    corrections, count = np.empty(left_out.shape), 0
    depth = np.full(segments.offset.size, FREEZE_DEPTH)
    allowance = np.empty(rows.offset.size + segments.offset.size)
    for step in range(steps):
        lam, fold = (
            lams[step % lams.size],
            slice(starts[step // lams.size], starts[step // lams.size + 1]),
        )
        metric = _Metric(scale, corrections[fold])
        z, bound[step] = zs[step], form.residual
        pieces = z.reshape((gaps.size, size // gaps.size))
        for j in range(p):
            ridge = lam if j >= form.unpenalised else 0.0
            # A direction that neither data nor penalty sees is held near zero.
            scale[j] = 1.0 / np.sqrt(form.strength[j] ** 2 + ridge or 1e-20)
            centre[j] = form.strength[j] * form.target[j] + ridge * form.rest[j]
            apart = form.target[j] - form.strength[j] * form.rest[j]
            bound[step] += ridge * (apart * scale[j]) ** 2
        if not _leave_out(metric, left_out[fold], left_out_y[fold], centre):
            return zs, bound, df, False
        previous, count = count if step % lams.size else 0, 0
        for k in range(previous):
            source, place = active.source[k], active.place[k]
            if not freeze or source < rows.offset.size:
                level = _normal(form.directions, metric, rows, segments, source, place, 0, normal)
                length = _dot(normal, normal)
                if _project(active.Q, count, normal, inside) > 1e-14 * length:
                    count = _append(active, count, normal, inside, level, source, place)
        count = _restart(active, count, centre, point, inside)
        frozen[:] = NOT_FROZEN
        allowance[:] = 0.0
        moved, last_objective, last_slack, least_slack = True, -1.0, -np.inf, -np.inf
        for iteration in range(500 * p + 1):
            if iteration % (2 * p + 50) == 2 * p + 49 or iteration == 500 * p:
                objective = 0.0
                for j in range(p):
                    objective += (point[j] - centre[j]) ** 2
                stalled = objective < last_objective * (1 + 1e-9) and least_slack < last_slack / 2
                if stalled or iteration == 500 * p:
                    return zs, bound, df, False
                last_objective, last_slack = objective, least_slack
            if moved:
                _expand(free, metric, point, gaps, shift, coordinates, pieces)
            moved = False
            slack, source, place, order = _most_violated(
                rows, segments, z, freeze, frozen, allowance, coefs
            )
            if slack < -tolerance:
                least_slack = max(least_slack, slack)
                level = _normal(
                    form.directions, metric, rows, segments, source, place, order, normal
                )
                farthest = max(_dot(centre, centre), _dot(point, point))
                rounding = 1e-15 * np.sqrt(_dot(normal, normal) * farthest)
                if _dot(normal, point) - level >= -max(rounding, 0.1 * TARGET):
                    # Rounding alone breaks this condition. It must not hide one on a smaller scale.
                    allowance[source] = 2.0 * (allowance[source] - slack)
                    continue
                count = _enforce(active, count, point, normal, inside, shift, level, source, place)
                moved = True
                if count < 0:
                    return zs, bound, df, False
                continue
            if not (freeze and freeze_dips(segments, z, depth, frozen, coefs)):
                break
        df[step] = 0.0
        for j in range(p):
            bound[step] += (point[j] - centre[j]) ** 2
            shift[j] = (form.strength[j] * scale[j]) ** 2
            df[step] += shift[j]
        for k in range(0 if left_out_y.size else count):
            for j in range(p):
                df[step] -= shift[j] * active.Q[k, j] ** 2
    return zs, bound, df, True


@inlined
def _dot(a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for j in range(a.size):
        total += a[j] * b[j]
    return total


@inlined
def _correct(correction: np.ndarray, vector: np.ndarray) -> None:
    amount = _dot(correction, vector)
    for j in range(vector.size):
        vector[j] += amount * correction[j]


@subroutine
def _to_scaled(metric: _Metric, corrections: int, vector: np.ndarray) -> None:
    """Rewrite a linear function of b as one of p."""
    for j in range(vector.size):
        vector[j] *= metric.scale[j]
    for k in range(corrections):
        _correct(metric.corrections[k], vector)


@subroutine
def _leave_out(metric: _Metric, rows: np.ndarray, y: np.ndarray, centre: np.ndarray) -> bool:
    """Fill in the corrections, and turn the linear term into the centre; False if too singular."""
    for k in range(y.size):
        v = metric.corrections[k]
        for j in range(v.size):
            v[j] = rows[k, j]
            centre[j] -= y[k] * v[j]
        _to_scaled(metric, k, v)
        rest = 1.0 - _dot(v, v)
        if rest < 1e-6:
            return False
        factor = 1.0 / np.sqrt(rest + np.sqrt(rest))
        for j in range(v.size):
            v[j] *= factor
    _to_scaled(metric, y.size, centre)
    return True


@inlined
def _expand(
    free: np.ndarray,
    metric: _Metric,
    point: np.ndarray,
    gaps: np.ndarray,
    scratch: np.ndarray,
    coordinates: np.ndarray,
    pieces: np.ndarray,
) -> None:
    """Find the spline at `point`: its free coefficients by a product, the rest by Taylor steps."""
    degree = pieces.shape[1] - 1
    for j in range(point.size):
        scratch[j] = point[j]
    for k in range(len(metric.corrections) - 1, -1, -1):
        _correct(metric.corrections[k], scratch)
    for j in range(point.size):
        scratch[j] *= metric.scale[j]
    for i in range(coordinates.size):
        coordinates[i] = _dot(free[i], scratch)
    if coordinates.size == pieces.size:
        for i in range(coordinates.size):
            pieces[i // (degree + 1), i % (degree + 1)] = coordinates[i]
        return
    for nu in range(degree):
        pieces[0, nu] = coordinates[nu]
    for k in range(gaps.size):
        pieces[k, degree] = coordinates[degree + k]
    if degree == 3:  # A constant lets the compiler unroll the usual case.
        take_steps(pieces, gaps, 3, 3)
    else:
        take_steps(pieces, gaps, degree, degree)


@subroutine
def _most_violated(
    rows: Rows,
    segments: Segments,
    z: np.ndarray,
    freeze: bool,
    frozen: np.ndarray,
    allowance: np.ndarray,
    coefs: np.ndarray,
) -> tuple[float, int, float, int]:
    """Give the worst slack, its source, its place, and the derivative meant (negated if < 0)."""
    worst, source, place, order = 0.0, 0, 0.0, 0
    for i in range(rows.offset.size):
        slack = allowance[i] - rows.offset[i]
        for w in range(rows.value.shape[1]):
            slack += rows.value[i, w] * z[np.uint32(rows.columns[i, w])]
        if slack < worst:
            worst, source = slack, i
    for s in range(segments.offset.size):
        if freeze and frozen[s] == NOT_FROZEN:
            continue
        if not freeze and segments.degree[s] == 2 and coefficient_of(segments, s, 1, z) >= 0.0:
            continue  # A parabola that starts by rising has no dip.
        t, slack = dip_of(segments, s, z, coefs)
        allowed = allowance[rows.offset.size + s]
        if not freeze:
            if slack + allowed < worst:
                worst, source, place = slack + allowed, rows.offset.size + s, t
            continue
        for k in range(orders_imposed(segments.degree[s])):
            slack = derivative_at(coefs, segments.degree[s], k, frozen[s])
            sign = -1 if k == STATIONARY and slack > 0.0 else 1
            if sign * slack + allowed < worst:
                worst, source, place, order = (
                    sign * slack + allowed,
                    rows.offset.size + s,
                    frozen[s],
                    sign * k,
                )
    return worst, source, place, order


@subroutine
def _normal(
    directions: np.ndarray,
    metric: _Metric,
    rows: Rows,
    segments: Segments,
    source: int,
    place: float,
    order: int,
    normal: np.ndarray,
) -> float:
    """Write one condition's normal, and return its level."""
    normal[:] = 0.0
    s = source - rows.offset.size
    for w in range(rows.value.shape[1] if s < 0 else segments.columns.shape[1]):
        if s < 0:
            column, amount = rows.columns[source, w], rows.value[source, w]
        else:
            column = segments.columns[s, w]
            amount = derivative_at(segments.value[s, :, w], segments.degree[s], abs(order), place)
            amount = -amount if order < 0 else amount
        if amount != 0.0:
            for j in range(normal.size):
                normal[j] += amount * directions[column, j]
    _to_scaled(metric, len(metric.corrections), normal)
    return rows.offset[source] if s < 0 else segments.offset[s] * (order == 0)


@subroutine
def _project(Q: np.ndarray, count: int, normal: np.ndarray, inside: np.ndarray) -> float:
    """Split a normal by Gram-Schmidt; leave the orthogonal part, and return its squared length."""
    inside[:count] = 0.0
    length = _dot(normal, normal)
    for _ in range(3):
        for k in range(count):
            amount = 0.0
            for j in range(normal.size):
                amount += Q[k, j] * normal[j]
            inside[k] += amount
            for j in range(normal.size):
                normal[j] -= amount * Q[k, j]
        before, length = length, _dot(normal, normal)
        if length > 1e-2 * before:  # Little cancelled, so another pass would change nothing.
            break
    return length


@subroutine
def _append(
    active: _Active,
    count: int,
    normal: np.ndarray,
    inside: np.ndarray,
    level: float,
    source: int,
    place: float,
) -> int:
    length = np.sqrt(_dot(normal, normal))
    for j in range(normal.size):
        active.Q[count, j] = normal[j] * (1.0 / length)
    for k in range(count):
        active.R[count, k] = inside[k]
    active.R[count, count] = length
    active.level[count], active.source[count], active.place[count] = level, source, place
    return count + 1


@subroutine
def _drop(active: _Active, count: int, leaving: int, inside: np.ndarray) -> int:
    """Remove one active condition, restoring the triangle by rotations, which `inside` shares."""
    Q, R = active.Q, active.R
    for k in range(leaving, count - 1):
        for i in range(k + 2):
            R[k, i] = R[k + 1, i]
        active.multiplier[k], active.level[k] = active.multiplier[k + 1], active.level[k + 1]
        active.source[k], active.place[k] = active.source[k + 1], active.place[k + 1]
    for k in range(leaving, count - 1):
        inverse = 1.0 / np.sqrt(R[k, k] ** 2 + R[k, k + 1] ** 2)
        c, s = R[k, k] * inverse, R[k, k + 1] * inverse
        for i in range(k, count - 1):
            R[i, k], R[i, k + 1] = c * R[i, k] + s * R[i, k + 1], c * R[i, k + 1] - s * R[i, k]
        first, second = Q[k], Q[k + 1]
        for j in range(first.size):
            first[j], second[j] = c * first[j] + s * second[j], c * second[j] - s * first[j]
        inside[k], inside[k + 1] = (
            c * inside[k] + s * inside[k + 1],
            c * inside[k + 1] - s * inside[k],
        )
    return count - 1


@subroutine
def _back_substitute(R: np.ndarray, count: int, given: np.ndarray, result: np.ndarray) -> None:
    for k in range(count):
        result[k] = given[k]
    for k in range(count - 1, -1, -1):
        result[k] = amount = result[k] / R[k, k]
        for i in range(k):
            result[i] -= amount * R[k, i]


@subroutine
def _restart(
    active: _Active, count: int, centre: np.ndarray, point: np.ndarray, inside: np.ndarray
) -> int:
    """Move to the nearest point of the old active face, less any with a negative multiplier."""
    for j in range(point.size):
        point[j] = centre[j]
    for k in range(count):
        total = active.level[k]
        for i in range(k):
            total -= active.R[k, i] * inside[i]
        inside[k] = total / active.R[k, k]
    for k in range(count):
        inside[k] -= _dot(active.Q[k], centre)
    while count:
        _back_substitute(active.R, count, inside, active.multiplier)
        leaving = 0
        for k in range(count):
            leaving = k if active.multiplier[k] < active.multiplier[leaving] else leaving
        if active.multiplier[leaving] >= 0.0:
            break
        count = _drop(active, count, leaving, inside)
    for k in range(count):
        for j in range(point.size):
            point[j] += inside[k] * active.Q[k, j]
    return count


@subroutine
def _enforce(
    active: _Active,
    count: int,
    point: np.ndarray,
    normal: np.ndarray,
    inside: np.ndarray,
    shift: np.ndarray,
    level: float,
    source: int,
    place: float,
) -> int:
    """Make one violated condition active; return the new count, or -1 if none can satisfy it."""
    slack, negligible = _dot(normal, point) - level, 1e-26 * _dot(normal, normal)
    length, gained = _project(active.Q, count, normal, inside), 0.0
    while True:
        _back_substitute(active.R, count, inside, shift)
        independent = count < point.size and length > negligible
        step, leaving = -slack / length if independent else np.inf, -1
        for k in range(count):
            if shift[k] > 0.0 and active.multiplier[k] < step * shift[k]:
                step, leaving = active.multiplier[k] / shift[k], k
        if not step < np.inf:
            return -1
        for k in range(count):
            active.multiplier[k] = max(active.multiplier[k] - step * shift[k], 0.0)
        gained += step
        if independent:
            for j in range(point.size):
                point[j] += step * normal[j]
            slack += step * length
        if leaving < 0:
            active.multiplier[count] = gained
            return _append(active, count, normal, inside, level, source, place)
        count = _drop(active, count, leaving, inside)
        for j in range(point.size):
            normal[j] += inside[count] * active.Q[count, j]
        length = _dot(normal, normal)
