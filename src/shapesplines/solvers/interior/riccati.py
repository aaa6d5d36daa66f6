"""Weighted least squares over `stages`, in time linear in their number.

A backward sweep rotates each stage's rows into a small triangle, eliminates the controls, and
carries what is left through the Taylor step. A forward sweep then reads off each control as
``feedforward - gain @ state``. This is the square-root form of the Riccati recursion, as used in
interior-point methods for optimal control (Rao, Wright & Rawlings 1998).
"""

from typing import NamedTuple

import numpy as np

from shapesplines.compiling import inlined, kernel, subroutine
from shapesplines.solvers.givens import absorb
from shapesplines.solvers.interior.stages import Counts, Stages, pull_back, push_forward, stage_size


class Factor(NamedTuple):
    """The Hessian as ``U.T @ D @ U``, with U unit upper triangular.

    ``gains[k, c]`` is the row of U for control c of stage k, with 1 / D in place of its diagonal.
    `upper` and `diagonal` hold the triangle that is left for the first state.
    """

    gains: np.ndarray
    upper: np.ndarray
    diagonal: np.ndarray

    @classmethod
    def empty(cls, stages: Stages, counts: Counts) -> "Factor":
        """Make room for a factor."""
        size = stages.value.shape[1]
        gains = np.empty((stages.gaps.size, len(counts.curves), size))
        return cls(gains, np.empty((size, size)), np.empty(size))


@inlined
def _inverse(pivot: float) -> float:
    """A variable that no row sees is left where it is."""
    return 1.0 / pivot if pivot > 0.0 else 0.0


@inlined
def _apply_feedback(gains: np.ndarray, k: int, variables: np.ndarray, counts: Counts) -> None:
    """Back-substitute: subtract ``gain @ state`` from the controls of stage k."""
    for c in range(len(counts.curves) - 1, -1, -1):
        control = variables[c]
        for j in range(c + 1, stage_size(counts)):
            control -= gains[k, c, j] * variables[j]
        variables[c] = control


@kernel
def factorise(stages: Stages, weight: np.ndarray, factor: Factor, counts: Counts) -> None:
    """Factorise the Hessian of ``sum(weight * rows**2) / 2``."""
    size = stage_size(counts)
    controls = len(counts.curves)
    gains, upper, diagonal = factor
    carried = np.zeros((size, size))
    carried_weight = np.zeros(size)
    row = np.empty(size)
    for k in range(stages.gaps.size - 1, -1, -1):
        for i in range(size):
            diagonal[i] = 0.0
            for j in range(size):
                upper[i, j] = i == j
        # The cost of all later stages, as a function of this one.
        for i in range(size - 1, controls - 1, -1):
            pull_back(carried[i], stages.gaps[k], row, counts)
            absorb(upper, diagonal, row, carried_weight[i], size)
        for position in range(stages.starts[k], stages.starts[k + 1]):
            i = stages.order[position]
            for j in range(size):
                row[j] = stages.value[i, j]
            absorb(upper, diagonal, row, weight[i], size)
        for c in range(controls):
            for j in range(size):
                gains[k, c, j] = upper[c, j]
            gains[k, c, c] = _inverse(diagonal[c])
        for i in range(controls, size):
            carried_weight[i] = diagonal[i]
            for j in range(controls, size):
                carried[i, j] = upper[i, j]


@subroutine
def gather(stages: Stages, force: np.ndarray, gradient: np.ndarray, counts: Counts) -> None:
    """Sum ``force * rows`` stage by stage."""
    gradient[:] = 0.0
    for i in range(force.size):
        k = stages.stage[i]
        for j in range(stage_size(counts)):
            gradient[k, j] += force[i] * stages.value[i, j]


@subroutine
def evaluate(stages: Stages, variables: np.ndarray, result: np.ndarray, counts: Counts) -> None:
    """Apply the rows to the variables of every stage."""
    for i in range(result.size):
        k = stages.stage[i]
        total = 0.0
        for j in range(stage_size(counts)):
            total += stages.value[i, j] * variables[k, j]
        result[i] = total


@kernel
def newton_step(gaps: np.ndarray, factor: Factor, step: np.ndarray, counts: Counts) -> float:
    """Overwrite the gradient g in `step` by ``-inverse(Hessian) @ g``; return ``-g @ step``."""
    size = stage_size(counts)
    controls = len(counts.curves)
    gains, upper, diagonal = factor
    later = np.zeros(size)
    row = np.empty(size)
    decrement = 0.0
    # Backwards: solve with U.T and D, which gives the feedforward of each control.
    for k in range(gaps.size - 1, -1, -1):
        pull_back(later, gaps[k], row, counts)
        for j in range(size):
            later[j] = row[j] + step[k, j]
        for c in range(controls):
            for j in range(c + 1, size):
                later[j] -= gains[k, c, j] * later[c]
            step[k, c] = -later[c] * gains[k, c, c]
            decrement -= later[c] * step[k, c]
    # The first state is free, and is solved for with the triangle that is left.
    for i in range(controls, size):
        for j in range(i + 1, size):
            later[j] -= upper[i, j] * later[i]
        later[i] *= -_inverse(diagonal[i])
        decrement += diagonal[i] * later[i] ** 2
    for i in range(size - 1, controls - 1, -1):
        for j in range(i + 1, size):
            later[i] -= upper[i, j] * later[j]
    # Forwards: solve with U.
    for k in range(gaps.size):
        for j in range(size):
            row[j] = step[k, j] if j < controls else later[j]
        _apply_feedback(gains, k, row, counts)
        for j in range(size):
            step[k, j] = row[j]
        push_forward(row, gaps[k], later, counts)
    return decrement


@kernel
def reconnect(gaps: np.ndarray, factor: Factor, variables: np.ndarray, counts: Counts) -> None:
    """Close the jumps that rounding has left at the knots.

    Each control answers the change of its state. Without that feedback, a jump in a huge
    derivative between close knots would grow over all the pieces that follow.
    """
    size = stage_size(counts)
    controls = len(counts.curves)
    change = np.empty(size)
    for k in range(1, gaps.size):
        push_forward(variables[k - 1], gaps[k - 1], change, counts)
        for j in range(size):
            change[j] = 0.0 if j < controls else change[j] - variables[k, j]
        _apply_feedback(factor.gains, k, change, counts)
        for j in range(size):
            variables[k, j] += change[j]


@kernel
def variances(stages: Stages, factor: Factor, counts: Counts) -> np.ndarray:
    """Give ``row @ inverse(Hessian) @ row`` for every row, by a forward sweep."""
    size = stage_size(counts)
    controls = len(counts.curves)
    gains, upper, diagonal = factor
    result = np.zeros(stages.stage.size)
    row = np.zeros(size)
    # The covariance of a stage is the sum of the outer products of `modes`, weighted by `spread`.
    modes = np.zeros((size, size))
    spread = np.zeros(size)
    for i in range(controls, size):
        modes[i, i] = 1.0
        spread[i] = _inverse(diagonal[i])
        for lower in range(i - 1, controls - 1, -1):
            for j in range(lower + 1, i + 1):
                modes[i, lower] -= upper[lower, j] * modes[i, j]
    next_modes = np.zeros((size, size))
    next_spread = np.zeros(size)
    for k in range(stages.gaps.size):
        for i in range(size):
            for c in range(controls):
                modes[i, c] = i == c
            _apply_feedback(gains, k, modes[i], counts)
        for c in range(controls):
            spread[c] = gains[k, c, c]
        for position in range(stages.starts[k], stages.starts[k + 1]):
            r = stages.order[position]
            for i in range(size):
                total = 0.0
                for j in range(size):
                    total += stages.value[r, j] * modes[i, j]
                result[r] += spread[i] * total * total
        # Rotate the modes of the next state into a triangle, so that their number stays the same.
        for i in range(size):
            next_spread[i] = 0.0
            for j in range(size):
                next_modes[i, j] = i == j and i >= controls
        for i in range(size):
            row[:controls] = 0.0
            push_forward(modes[i], stages.gaps[k], row, counts)
            absorb(next_modes, next_spread, row, spread[i], size)
        modes, next_modes = next_modes, modes
        spread, next_spread = next_spread, spread
    return result
