"""Find the terms that the data do not determine."""

import numpy as np

from shapesplines.programs.additive.design import Design
from shapesplines.programs.additive.penalised import Penalised
from shapesplines.solvers.problem import TOLERANCE

# Cross-products are good to about 1e-15, so an eigenvalue below this leaves under four digits.
_SINGULAR = 1e-11
# A term takes part in a dependence if it has this share of the direction.
_INVOLVED = 1e-6
# A row is fitted perfectly once its deviance is below this: a probability within 5e-6 of 0 or 1.
_PERFECT = 1e-5


def dependent_blocks(design: Design, weights: np.ndarray, free: np.ndarray) -> list[int]:
    """List the blocks of a combination of the `free` coefficients that no weighted row sees."""
    gram = design.gram(weights)[np.ix_(free, free)]
    lengths = np.sqrt(np.maximum(gram.diagonal(), np.finfo(float).tiny))
    values, vectors = np.linalg.eigh(gram / lengths / lengths[:, None])
    shares = np.zeros(design.size)
    shares[free] = np.square(vectors[:, values < _SINGULAR]).sum(axis=1)
    return np.flatnonzero(design.by_block(shares) > _INVOLVED).tolist()


def separating_blocks(
    program: Penalised, b: np.ndarray, on_boundary: np.ndarray, free: np.ndarray
) -> list[int]:
    """List the blocks whose coefficients run off to infinity (Albert & Anderson 1984).

    They are those that only rows which are fitted perfectly, with a 0 or a 1, can see.
    """
    if not on_boundary.any():
        return []
    losses = program.loss.value(program.y, program.fitted(b))
    unnoticed = program.weights * losses < TOLERANCE * (program.weights @ losses)
    perfect = on_boundary & (unnoticed | (losses < _PERFECT))
    if not perfect.any():
        return []
    if perfect.all():
        return np.flatnonzero(program.design.by_block(b**2) > _INVOLVED * (b @ b)).tolist()
    return dependent_blocks(program.design, program.weights * ~perfect, free)
