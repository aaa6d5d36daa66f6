"""Choose the smoothing, solve under the shapes, and name the terms that stand in the way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shapesplines.errors import ConvergenceError
from shapesplines.losses.families import Family
from shapesplines.losses.smoothed_check import SmoothedCheckLoss
from shapesplines.methods.additive.building import BuiltTerm, Response, require_few
from shapesplines.methods.additive.columns import listing
from shapesplines.methods.additive.specification import Smooth
from shapesplines.programs.additive.blocks import LinearBlock, SplineBlock
from shapesplines.programs.additive.design import Design
from shapesplines.programs.additive.identifiability import dependent_blocks, separating_blocks
from shapesplines.programs.additive.penalised import Penalised, Uncertainty
from shapesplines.programs.additive.total_variation import TotalVariation
from shapesplines.programs.conflicts import conflicts_named
from shapesplines.selection.additive_priors import adapt_penalties
from shapesplines.selection.additive_quantile import lams_by_sic, smooth_quantile
from shapesplines.selection.additive_turning import solve_with_turns
from shapesplines.selection.reml import choose_lams
from shapesplines.shapes import Turning, turning
from shapesplines.solvers.problem import Solution, SolverFailure


class AdditiveFit(NamedTuple):
    """What was found. `lams`, `loss` and `penalties` are in the user's units; the rest is not.

    The intercept is the design's first block.
    """

    design: Design
    #: The same, without the conditions that only hold a turning point in its place.
    loose: Design
    solution: Solution
    lams: np.ndarray
    loss: float
    penalties: np.ndarray
    uncertainty: Uncertainty
    #: The working residuals, on the scale of the link.
    residuals: np.ndarray
    #: The place of each block's turning point on its axis, if it has one.
    places: dict[int, float]
    #: The smoothed check loss and its weights, if that is what was minimised.
    smoothed: tuple[SmoothedCheckLoss, np.ndarray] | None = None


def fit_terms(
    terms: Sequence[BuiltTerm], response: Response, family: Family, tau: float | None, solver: str
) -> AdditiveFit:
    """Fit the model, or raise an error that names the terms at fault."""
    intercept = LinearBlock(np.eye(1), 0)
    design = Design(
        [intercept, *(term.block for term in terms)],
        [intercept.rows(np.ones(response.y.size)), *(term.rows for term in terms)],
    )
    require_few(design.size, f"the terms have {design.size:,} coefficients")
    exact = _is_exact(terms, tau)
    y_scale = response.units.y_scale
    loss_unit = y_scale if tau is not None else y_scale**2
    penalty_units = np.array([1.0, *(_penalty_unit(term, y_scale) for term in terms)])
    given = np.array([0.0, *map(_given_lam, terms)]) * penalty_units / loss_unit
    free = _unpenalised(design, given, exact)
    _refuse_collinear(terms, design, response.weights, free)
    try:
        if tau is not None and exact:
            program = TotalVariation(design, tau, response.y, response.weights)
            fit = _fit_exactly(terms, program, given, solver)
        else:
            data = (response.y, response.weights, response.offset)
            squares = Penalised(design, family, *data, family.known_dispersion)
            fit = _fit_smooth_loss(terms, squares, family, tau, given, solver)
    except (SolverFailure, ConvergenceError, np.linalg.LinAlgError) as failure:
        _refuse_conflicts(terms, failure)
        raise ConvergenceError(str(failure)) from None
    return fit._replace(
        lams=fit.lams * loss_unit / penalty_units,
        loss=fit.loss * loss_unit,
        penalties=fit.penalties * penalty_units,
    )


def _fit_smooth_loss(
    terms: Sequence[BuiltTerm],
    program: Penalised,
    family: Family,
    tau: float | None,
    given: np.ndarray,
    solver: str,
) -> AdditiveFit:
    expected = program
    smoothed = None
    smoothing = None
    if tau is not None:
        expected, loss, smoothing = smooth_quantile(program, tau, given)
        program = replace(expected, loss=loss)
        smoothed = (loss, program.weights)
    elif np.isnan(given).any():
        # Squared error is its own working problem.
        rounds = {"rounds": 1} if family.link == "identity" else {}
        smoothing = choose_lams(program, given, None, **rounds)
    lams = given
    start = None
    if smoothing is not None:
        lams = smoothing.lams
        program, b = adapt_penalties(program, smoothing, _adaptive(terms))
        # A fit that ran away without its shapes is no start for one with them.
        start = b if smoothing.settled or family.link == "identity" else None
    solution, places, held, loose = solve_with_turns(program, _turns(terms), lams, start, solver)
    b = solution.z
    free = _unpenalised(program.design, lams, exact=False)
    if separating := separating_blocks(program, b, family.on_boundary(program.y), free):
        raise ValueError(
            f"separation: {_names(terms, separating)} can fit some rows perfectly, so a "
            "coefficient would be infinite. Merge or drop the levels or the column at fault, or "
            "give a smooth term a larger lam"
        )
    fitted = program.fitted(b)
    uncertainty = replace(expected, design=loose).uncertainty(b, lams)
    residuals = program.working(fitted)[0] if tau is None else program.y - fitted
    parts = (program.total_loss(fitted), program.penalties(b))
    return AdditiveFit(
        held, loose, solution, lams, *parts, uncertainty, residuals, places, smoothed
    )


def _fit_exactly(
    terms: Sequence[BuiltTerm], program: TotalVariation, given: np.ndarray, solver: str
) -> AdditiveFit:
    lams, start = lams_by_sic(program, given)
    solution, places, held, loose = solve_with_turns(program, _turns(terms), lams, start, solver)
    b = solution.z
    parts = (program.total_loss(program.fitted(b)), program.penalties(b))
    uncertainty = program.uncertainty(b, lams)
    residuals = program.y - program.fitted(b)
    return AdditiveFit(held, loose, solution, lams, *parts, uncertainty, residuals, places)


def _adaptive(terms: Sequence[BuiltTerm]) -> list[int]:
    return [
        j
        for j, term in enumerate(terms, start=1)
        if isinstance(term.term, Smooth) and term.term.lam == "auto" and term.block.penalised
    ]


def _turns(terms: Sequence[BuiltTerm]) -> dict[int, Turning]:
    found = {j: turning(term.shapes) for j, term in enumerate(terms, start=1)}
    return {j: turn for j, turn in found.items() if turn is not None}


def _is_exact(terms: Sequence[BuiltTerm], tau: float | None) -> bool:
    """Tell whether the model is a linear program; refuse one that is only partly so."""
    smooths = {term.key: term.term for term in terms if isinstance(term.term, Smooth)}
    linear = [key for key, smooth in smooths.items() if smooth.penalty == "tv"]
    exact = tau is not None and 0 < len(linear) == len(smooths)
    for key in linear:
        if not exact and smooths[key].lam != 0:
            raise ValueError(
                f"the term for {key!r} has penalty='tv', which needs tau and the same penalty on "
                "every smooth term, or else lam=0"
            )
    return exact


def _given_lam(term: BuiltTerm) -> float:
    """Give a term's lam, NaN if that is to be chosen, or zero if there is nothing to penalise."""
    if not isinstance(term.term, Smooth):
        return 0.0
    if not isinstance(term.term.lam, str):
        return float(term.term.lam)
    can_bend = term.block.penalised or (term.term.penalty == "tv" and term.block.bends().size)
    return np.nan if can_bend else 0.0


def _penalty_unit(term: BuiltTerm, y_scale: float) -> float:
    if not isinstance(term.block, SplineBlock):
        return 1.0
    mesh = term.block.space.mesh
    x_scale = mesh.units.x_scale
    return y_scale / x_scale if mesh.degree == 1 else y_scale**2 / x_scale**3


def _unpenalised(design: Design, lams: np.ndarray, exact: bool) -> np.ndarray:
    """Mark the coefficients that only the data can determine."""
    free = design.membership @ (lams != 0) == 0
    if exact:
        for own, lam in zip(design.slices, lams, strict=True):
            # A linear spline's first coefficient is that of the straight line.
            free[own.start + 1 : own.stop] = lam == 0
    return free


def _refuse_collinear(
    terms: Sequence[BuiltTerm], design: Design, weights: np.ndarray, free: np.ndarray
) -> None:
    if free.sum() > weights.size:
        raise ValueError(
            f"{weights.size} rows cannot determine {free.sum()} unpenalised coefficients; "
            "use fewer terms, levels or knots"
        )
    dependent = [j for j in dependent_blocks(design, weights, free) if j]
    if len(dependent) == 1:
        raise ValueError(
            f"the knots of {_names(terms, dependent)} are too many or too uneven for lam=0"
        )
    if dependent:
        raise ValueError(
            f"{_names(terms, dependent)} are collinear, so their effects cannot be told apart; "
            "drop one of them"
        )


def _refuse_conflicts(terms: Sequence[BuiltTerm], failure: Exception) -> None:
    for term in terms:
        if isinstance(term.block, SplineBlock) and term.shapes:
            try:
                with conflicts_named(term.block.space):
                    raise ConvergenceError from failure
            except ConvergenceError:
                continue
            except ValueError as conflict:
                raise ValueError(f"the term for {term.key!r}: {conflict}") from None


def _names(terms: Sequence[BuiltTerm], blocks: Sequence[int]) -> str:
    keys = [terms[j - 1].key for j in blocks if j]
    return f"the term{'s' * (len(keys) > 1)} {listing(keys)}" if keys else "the intercept"
