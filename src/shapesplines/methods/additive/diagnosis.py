"""Warn where one amount of smoothing does not suit a very unevenly spread column."""

import warnings

import numpy as np

from shapesplines.errors import SelectionWarning
from shapesplines.methods.additive.terms import SmoothTerm
from shapesplines.sample import Sample
from shapesplines.scales import LINEAR
from shapesplines.selection.diagnosis import diagnose

# A term is examined if half of its knots lie within this share of its range, at either end.
_CROWDED = 0.02


def warn_of_poor_fit(term: SmoothTerm, weights: np.ndarray, tau: float | None) -> None:
    """Judge a term by its partial residuals, as a single curve is judged by its data."""
    knots = term.knots_
    middle = (knots[knots.size // 2] - knots[0]) / np.ptp(knots)
    if term.axis_ is not LINEAR or knots.size <= 2 or _CROWDED < middle < 1 - _CROWDED:
        return
    evidence = term.require_evidence()
    partial = term.predict(evidence.x) + evidence.residuals
    sample = Sample.checked(evidence.x, partial, weights)
    taus = None if tau is None else (tau,)
    fault = diagnose(sample, term.spline_, taus, (), "try more knots (n_knots) or a smaller lam")
    if fault is not None:
        warnings.warn(f"the term for {term.name!r}: {fault}", SelectionWarning, stacklevel=3)
