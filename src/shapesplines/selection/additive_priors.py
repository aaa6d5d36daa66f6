"""Adapt each term's penalty to the curve that REML has found.

One integral of f''**2 is a compromise. It flattens a curve that is smoother than it supposes, and
lets the plateau of a monotone curve wiggle as much as its steep part. A penalty is a normal prior,
so each term gets the average of a few priors, weighted by their restricted likelihoods.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import eigh

from shapesplines.programs.additive.blocks import SplineBlock
from shapesplines.programs.additive.design import factorise
from shapesplines.programs.additive.penalised import Penalised
from shapesplines.selection.reml import Smoothing
from shapesplines.shapes import Bounds
from shapesplines.splines.penalties import roughness_rows

# The priors penalise f''**2 + (length * f''')**2, for these lengths as shares of all the pieces.
# In simulations the longer ones gained a tenth of the error on smooth curves, and lost at kinks.
_LENGTHS = (0.0, 0.3, 2.0)
# A monotone term bends in proportion to its slope, plus this share of its mean slope.
_SLOPE_FLOOR = 0.5
# Monotonicity itself removes wiggles, so such a term does best with a prior this much wider.
_WIDER_IF_MONOTONE = 1.6
# Each prior's lam is searched on this grid, relative to the most information in any direction.
_LAM_GRID = np.geomspace(1e-12, 1e3, 150)


def adapt_penalties(
    program: Penalised, smoothing: Smoothing, blocks: list[int]
) -> tuple[Penalised, np.ndarray]:
    """Change the bases of `blocks` so that the same lams give the adapted penalties.

    The fit of `smoothing` is returned too, in the new bases.
    """
    design = program.design
    found = smoothing.trial
    b = smoothing.b.copy()
    changes = {}
    for j in blocks:
        block = design.blocks[j]
        assert isinstance(block, SplineBlock)
        own = design.slices[j]
        rough = slice(own.stop - block.penalised, own.stop)
        # What the data say of these coefficients, once all the others are integrated out.
        root = factorise(found.inverse[rough] @ found.inverse[rough].T)[1]
        precision = root @ root.T
        information = precision - smoothing.lams[j] * np.eye(block.penalised)
        moments = precision @ found.b[rough]
        penalties = _penalties(block, b[own])
        covariance = _averaged(penalties, information, moments, found.dispersion)
        if covariance is not None:
            covariance *= _WIDER_IF_MONOTONE if _is_monotone(block) else 1.0
            factor, inverse = factorise(smoothing.lams[j] * covariance)
            changes[j] = factor.T
            b[rough] = b[rough] @ inverse
    return replace(program, design=design.rebased(changes)), b


def _is_monotone(block: SplineBlock) -> bool:
    return any(isinstance(shape, Bounds) and shape.nu == 1 for shape in block.space.shapes)


def _penalties(block: SplineBlock, b: np.ndarray) -> list[np.ndarray]:
    """Give the matrix of each candidate penalty, on the block's penalised coefficients."""
    mesh = block.space.mesh
    gaps = mesh.layout.gaps
    freedom = np.ones(gaps.size)
    if _is_monotone(block):
        values = mesh.rows(mesh.knots)(block.basis @ b)
        slopes = np.abs(np.diff(values)) / gaps
        if slopes @ gaps > 0:
            freedom = slopes / (slopes @ gaps) + _SLOPE_FLOOR
    basis = block.basis[:, -block.penalised :]
    second = roughness_rows(mesh, 2).scaled(np.repeat(1 / freedom, 2)).times(basis)
    third = mesh.top_rows().scaled(gaps.size * gaps**1.5 / freedom).times(basis)
    return [second.T @ second + length**2 * third.T @ third for length in _LENGTHS]


def _averaged(
    penalties: list[np.ndarray], information: np.ndarray, moments: np.ndarray, dispersion: float
) -> np.ndarray | None:
    """Average the priors' covariances, each at its best lam; None if the data say nothing."""
    scores = []
    covariances = []
    for penalty in penalties:
        try:
            values, vectors = eigh(information, penalty, check_finite=False)
        except np.linalg.LinAlgError:  # Knots over many decades; the plain penalty stays.
            return None
        if not values[-1] > 0:
            return None
        values = np.maximum(values, 0.0)
        lams = values[-1] * _LAM_GRID[:, None]
        explained = (moments @ vectors) ** 2 / (values + lams) / dispersion
        score = (np.log1p(values / lams) - explained).sum(axis=1)
        scores.append(score.min())
        covariances.append(vectors @ vectors.T / lams[score.argmin()])
    weights = np.exp((min(scores) - np.array(scores)) / 2)
    return np.tensordot(weights / weights.sum(), covariances, 1)
