"""One lam for each term, by restricted maximum likelihood (Wood 2011).

The criterion is that of the working least-squares problem, and is minimised afresh at each step of
reweighting (Gu 1992; Wood, Goude & Shaw 2015). The shapes play no part in it.
"""

from typing import NamedTuple

import numpy as np

from shapesplines.programs.additive.design import factorise
from shapesplines.programs.additive.penalised import Penalised

# Relative to the data's information on a term: the first lam, which leaves some seven degrees of
# freedom; the least that the cross-products resolve; and one that leaves a straight line.
_FIRST_LAM = 1e-3
_LAM_RANGE = (1e-12, 1e5)
# In log lam. The criterion is flat towards a line, where a full Newton step would go astray.
_LONGEST_STEP = 3.0
_LEAST_CURVATURE = 1e-3
# The criterion is -2 log likelihood, in which a gain of this much means nothing.
_NEGLIGIBLE_GAIN = 0.01
_MOST_NEWTON_STEPS = 50
_MOST_HALVINGS = 12
# Reweighting has settled when a step moves the fit by this many squared standard errors.
_SETTLED = 0.5
_MOST_ROUNDS = 40
# A residual sum of squares is a difference, and is rounding below this share of the total.
_ROUNDING = 1e-13


class Trial(NamedTuple):
    """The criterion at some lams, with its derivatives in the logarithms of those to be chosen."""

    lams: np.ndarray
    b: np.ndarray
    #: Times its transpose, the covariance of b over the dispersion.
    inverse: np.ndarray
    dispersion: float
    score: float
    gradient: np.ndarray
    hessian: np.ndarray


class Smoothing(NamedTuple):
    """Each block's lam, the fit without shapes at those, and whether reweighting had settled."""

    lams: np.ndarray
    b: np.ndarray
    settled: bool
    #: The optimum of the last working problem.
    trial: Trial


def choose_lams(
    program: Penalised,
    given: np.ndarray,
    start: Smoothing | None = None,
    rounds: int = _MOST_ROUNDS,
) -> Smoothing:
    """Fill in the lams that are NaN in `given`, starting from any similar choice."""
    lams = given if start is None else start.lams
    b = None if start is None else start.b
    fitted = program.loss.start(program.y) if b is None else program.fitted(b)
    for _ in range(rounds):
        criterion = Criterion(program, fitted, np.isnan(given))
        best = criterion.minimise(lams)
        lams = best.lams
        if b is None:
            b = best.b
            fitted = program.fitted(b)
            continue
        step = best.b - b
        settled = step @ criterion.gram @ step < _SETTLED * best.dispersion
        b, fitted = _downhill(program, lams, b, fitted, step)
        if settled:
            return Smoothing(lams, b, True, best)
    assert b is not None
    return Smoothing(lams, b, False, best)


def _downhill(
    program: Penalised, lams: np.ndarray, b: np.ndarray, fitted: np.ndarray, step: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Shorten a step until it lowers the objective; give the new b and its fitted values."""
    objective = program.total_loss(fitted) + lams @ program.penalties(b)
    change = program.design.times(step)
    for length in 0.5 ** np.arange(_MOST_HALVINGS):
        trial = b + length * step
        moved = fitted + length * change
        if program.total_loss(moved) + lams @ program.penalties(trial) <= objective:
            return trial, moved
    return b, fitted


class Criterion:
    """Minus twice the restricted log likelihood of the working problem about `fitted`."""

    def __init__(self, program: Penalised, fitted: np.ndarray, chosen: np.ndarray) -> None:
        residuals, weights = program.working(fitted)
        response = fitted - program.offset + residuals
        self.program = program
        self.chosen = chosen
        self.members = program.design.membership[:, chosen]
        self.gram = program.design.gram(weights)
        self.moments = program.design.moments(weights * response)
        self.total = max(float(weights @ response**2), _ROUNDING * float(weights.sum()))

    def minimise(self, lams: np.ndarray) -> Trial:
        """Use Newton's method on log lam, from `lams` where they are known."""
        information = self.gram.diagonal() @ self.members
        least, most = np.outer(_LAM_RANGE, information)

        def trial_at(values: np.ndarray) -> Trial:
            every = lams.copy()
            every[self.chosen] = np.clip(values, least, most)
            return self.at(every)

        known = lams[self.chosen]
        best = trial_at(np.where(np.isnan(known), _FIRST_LAM * information, known))
        for _ in range(_MOST_NEWTON_STEPS):
            now = best.lams[self.chosen]
            free = np.where(best.gradient > 0, now > least, now < most)
            step = np.zeros(now.size)
            values, vectors = np.linalg.eigh(best.hessian[np.ix_(free, free)])
            along = best.gradient[free] @ vectors / np.maximum(np.abs(values), _LEAST_CURVATURE)
            step[free] = -vectors @ np.clip(along, -_LONGEST_STEP, _LONGEST_STEP)
            if -step @ best.gradient < _NEGLIGIBLE_GAIN:
                break
            trials = (trial_at(now * np.exp(step / 2**k)) for k in range(_MOST_HALVINGS))
            better = next((trial for trial in trials if trial.score < best.score), None)
            if better is None:
                break
            best = better
        return best

    def at(self, lams: np.ndarray) -> Trial:
        """Evaluate the criterion and its derivatives."""
        ridge = self.program.design.membership @ lams
        root, inverse = factorise(self.gram + np.diag(ridge))
        whitened = self.moments @ inverse
        b = inverse @ whitened
        members = self.members
        ranks = members.sum(axis=0)
        scaled = np.sqrt(ridge)[:, None] * inverse
        shrinkage = scaled @ scaled.T
        rough = members * (np.sqrt(ridge) * b)[:, None]

        # The log determinants of the Hessian and of the penalty.
        traces = shrinkage.diagonal() @ members
        score = 2 * np.log(root.diagonal()).sum() - ranks @ np.log(lams[self.chosen])
        gradient = traces - ranks
        hessian = np.diag(traces) - members.T @ shrinkage**2 @ members

        # The penalised sum of squares, whose derivatives are the penalties themselves.
        penalties = np.square(rough).sum(axis=0)
        curvature = np.diag(penalties) - 2 * rough.T @ shrinkage @ rough
        if self.program.known_dispersion:
            dispersion = 1.0
            score -= whitened @ whitened
        else:
            left = max(self.program.y.size - int(np.sum(ridge == 0)), 1)
            squares = max(self.total - whitened @ whitened, 0.0) + _ROUNDING * self.total
            dispersion = squares / left
            score += left * np.log(squares)
            curvature -= np.outer(penalties, penalties) / squares
        gradient += penalties / dispersion
        hessian += curvature / dispersion
        return Trial(lams, b, inverse, dispersion, score, gradient, hessian)
