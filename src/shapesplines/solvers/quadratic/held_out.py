"""The errors of cross-validation, for every fold and lam, from one decomposition.

To leave out a row is to give it a weight of -1 beside its own. In the dual problem that row is an
equality condition, with 1 taken from its entry on the Gram matrix's diagonal, and its multiplier is
its error of prediction. So the held-out rows stand first in the working set, and the method is that
of `active_set` on a `BorderedSet`. Each answer is checked, since that set loses more digits.
"""

from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, padded, scalar_kernel
from shapesplines.compiling.vectors import add_multiple, dot, set_multiple
from shapesplines.sharing import shared
from shapesplines.solvers.quadratic import bordering, screening
from shapesplines.solvers.quadratic.bordering import BorderedSet
from shapesplines.solvers.quadratic.demmler_reinsch import DemmlerReinsch
from shapesplines.solvers.quadratic.screening import Screen, screen_of
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.rows import Rows

#: The violation allowed in fits that only rank values of lam; it saves four steps in five.
SEARCH_TOLERANCE = 1e-3
# The working set's equations must hold to this, in sum.
_ACCURACY = SEARCH_TOLERANCE / 100
# A row whose leverage is closer to one than this cannot be left out in this way.
_LEAST_ONE_MINUS_LEVERAGE = 1e-6
# A condition depends on the others if they leave it less than this share of its variance.
_DEPENDENT = 1e-12
# A solve takes a few iterations for each parameter, so these only end one that cycles.
_MOST_ITERATIONS_EACH = 20
# Rounding builds up in the inverse. A solve refines its multipliers, and then tries a new inverse.
_MOST_REFINEMENTS = 3
_ATTEMPTS = 2


class _Folds(NamedTuple):
    """The loss's rows ``design @ b - y``, and for each lam its `DemmlerReinsch.free_fits`.

    Rows of zeros bring every fold to the same size. `b` is scratch.
    """

    design: np.ndarray
    y: np.ndarray
    variances: np.ndarray
    centres: np.ndarray
    b: np.ndarray


def held_out_sums_of_squares(
    decomposition: DemmlerReinsch,
    conditions: Conditions,
    lams: np.ndarray,
    rows: Rows,
    starts: np.ndarray,
    freeze: bool,
) -> np.ndarray:
    """Give the sum of squared errors of each fold (a row) at each lam; NaN where it is unknown.

    `rows` are those of the loss, sorted into folds that begin at `starts`. With `freeze`,
    segments follow the rule of `freezing`.
    """
    folds = _folds_of(decomposition, lams, rows, starts)
    count, held = folds.y.shape
    p = decomposition.target.size
    errors = np.empty((count, lams.size))
    screen = screen_of(conditions, decomposition.directions)
    _sweep(folds, screen, freeze, BorderedSet.make(held + p + 1, p), errors)
    return errors


@shared
def _folds_of(
    decomposition: DemmlerReinsch, lams: np.ndarray, rows: Rows, starts: np.ndarray
) -> _Folds:
    places = starts[:-1, None] + np.arange((starts[1:] - starts[:-1]).max())
    is_present = places < starts[1:, None]
    even = rows.take(places.ravel() * is_present.ravel()).scaled(is_present.ravel())
    design = padded.stack(even.times(decomposition.directions)).reshape(*places.shape, -1)
    variances, centres = map(padded.stack, decomposition.free_fits(lams))
    y = even.offset.reshape(places.shape)
    return _Folds(design, y, variances, centres, np.empty(design.shape[2]))


@scalar_kernel
def _sweep(
    folds: _Folds, screen: Screen, freeze: bool, active: BorderedSet, errors: np.ndarray
) -> None:
    """Fill in the `errors`, starting each solve from the last one's working set."""
    lams = errors.shape[1]
    count = held = folds.y.shape[1]
    for fold in range(len(errors)):
        for k in range(held):
            set_multiple(active.normals[k], 1.0, folds.design[fold, k])
            active.level[k] = folds.y[fold, k]
        for step in range(lams):
            # Every other fold goes backwards, and so starts at the lam where the last one ended.
            at = lams - 1 - step if fold % 2 else step
            variance, centre = folds.variances[at], folds.centres[at]
            errors[fold, at] = np.nan
            for _ in range(_ATTEMPTS):
                # Each lam freezes points of its own.
                sources = screen.fixed if freeze else screen.fixed + 1
                count = _rebuild(active, count, held, variance, sources)
                if count < held:
                    break
                count, solved = _solve(
                    screen, freeze, active, count, held, variance, centre, folds.b
                )
                if solved:
                    errors[fold, at] = dot(active.multiplier[:held], active.multiplier)
                    break


@inlined
def _rebuild(
    active: BorderedSet, previous: int, held: int, variance: np.ndarray, sources: int
) -> int:
    """Take in the held-out rows, and the `previous` conditions from the first so many `sources`.

    Return their count, which is below `held` if a row cannot be left out.
    """
    bordering.clear(active, previous)
    count = 0
    for k in range(max(previous, held)):
        if k >= held and active.source[k] >= sources:
            continue
        if count < k:
            bordering.move(active, k, count)
        bordering.introduce(active, count, variance)
        pivot = bordering.pivot(active, count)
        if k < held:
            pivot -= 1.0
            if not pivot < -_LEAST_ONE_MINUS_LEVERAGE:
                return count
        if k < held or pivot > _DEPENDENT * active.gram[count]:
            active.multiplier[count] = 0.0
            count = bordering.append(active, count, pivot)
    return count


@inlined
def _solve(
    screen: Screen,
    freeze: bool,
    active: BorderedSet,
    count: int,
    held: int,
    variance: np.ndarray,
    centre: np.ndarray,
    b: np.ndarray,
) -> tuple[int, bool]:
    """Solve the working set's equations, and meet all conditions; give the count and success.

    The equations are the only conditions of optimality that do not hold by construction.
    """
    rows = screen.fixed
    screen.is_frozen[:] = False
    set_multiple(b, 1.0, centre)
    for refinement in range(_MOST_REFINEMENTS + 2):
        if _misfit(active, count, held, b) < _ACCURACY and refinement:
            return count, True
        bordering.solve(active, count, active.gram, active.dual_step)
        add_multiple(active.multiplier[:count], 1.0, active.dual_step)
        count = _drop_negative_multipliers(active, count, held)
        count, rows = _iterate(screen, rows, freeze, active, count, held, variance, centre, b)
        if rows < 0:
            break
    return count, False


@inlined
def _misfit(active: BorderedSet, count: int, held: int, b: np.ndarray) -> float:
    """Put what the working set's equations lack in `gram`, and give the sum of its sizes."""
    shortfall = active.gram
    padded.dot_rows(shortfall, active.normals, count, b)
    misfit = 0.0
    for k in range(count):
        shortfall[k] = active.level[k] - shortfall[k] + (active.multiplier[k] if k < held else 0.0)
        misfit += abs(shortfall[k])
    return misfit


@inlined
def _drop_negative_multipliers(active: BorderedSet, count: int, held: int) -> int:
    """Drop the conditions from which the dual method cannot go on; return the new count."""
    while True:
        leaving = -1
        lowest = 0.0
        for k in range(held, count):
            if active.multiplier[k] < lowest:
                lowest = active.multiplier[k]
                leaving = k
        if leaving < 0:
            return count
        count = bordering.drop(active, count, leaving)


@inlined
def _iterate(
    screen: Screen,
    rows: int,
    freeze: bool,
    active: BorderedSet,
    count: int,
    held: int,
    variance: np.ndarray,
    centre: np.ndarray,
    b: np.ndarray,
) -> tuple[int, int]:
    """Make the most violated condition active until there is none.

    Return the new count and the new number of the screen's `rows`, or -1 for those on failure.
    """
    for _ in range(_MOST_ITERATIONS_EACH * b.size):
        padded.add_rows(b, b.size, centre, active.multiplier, active.weighted, count)
        slack, row = screening.most_violated_row(screen, rows, b, -SEARCH_TOLERANCE)
        if not freeze:
            depth = screening.deepest_dip(screen, b, slack)
            row = screen.fixed if depth < slack else row
            slack = depth
        while freeze and row < 0:
            before = rows
            rows = screening.freeze_dips(screen, rows, b)
            if rows == before:
                break
            slack, row = screening.most_violated_point(screen, before, rows, b, slack)
        if row < 0:
            return count, rows
        set_multiple(active.normals[count], 1.0, screen.normals[row])
        active.level[count] = screen.levels[row]
        active.source[count] = row
        count, entered = _enforce(active, count, held, variance, slack)
        if not entered:
            break
    return count, -1


@inlined
def _enforce(
    active: BorderedSet, count: int, held: int, variance: np.ndarray, slack: float
) -> tuple[int, bool]:
    """Make the entering condition active, if possible (Goldfarb & Idnani 1983, step 2)."""
    bordering.introduce(active, count, variance)
    active.multiplier[count] = 0.0
    while True:
        pivot = bordering.pivot(active, count)
        independent = count + 1 < active.source.size and pivot > _DEPENDENT * active.gram[count]
        step = -slack / pivot if independent else np.inf
        leaving = -1
        for k in range(held, count):
            if active.dual_step[k] > 0.0 and active.multiplier[k] < step * active.dual_step[k]:
                step = max(active.multiplier[k] / active.dual_step[k], 0.0)
                leaving = k
        if not step < np.inf:
            return count, False
        for k in range(count):
            active.multiplier[k] -= step * active.dual_step[k]
        active.multiplier[count] += step
        slack += step * pivot
        if leaving < 0:
            return bordering.append(active, count, pivot), True
        count = bordering.drop(active, count, leaving)
