"""k-fold and generalised cross-validation for penalised least squares."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from shapesplines.programs.least_squares import LeastSquares, residual_rows
from shapesplines.sample import Sample
from shapesplines.selection import Selection, first_best
from shapesplines.sharing import shared
from shapesplines.solvers.problem import GAP_FLOOR
from shapesplines.splines.mesh import Mesh
from shapesplines.splines.rows import Rows

# Each value of lam costs a fit for every fold, but only one for GCV, whose grid can be finer.
_CV_GRID_SIZE = 20
_GCV_GRID_SIZE = 80
# The grids end near a degree of freedom for this share of the x values; rougher fits seldom win.
_CV_SHARE = 0.2
_GCV_SHARE = 0.5
# At this multiple of the strongest direction's lam, the fit is within 1% of a polynomial.
_STIFFEST = 100
# The last singular value over the first: enough span on few knots, yet clear of rounding.
_WEAKEST_RANGE = (1e-7, 0.1)
# Keeps GCV finite at interpolation.
_LEAST_RESIDUAL_DF = 1e-3
# Scores within this share of the best are tied, as the solvers' tolerance cannot tell them apart.
_TIE = 1e-7
# Below this many rows for each knot, compressing a fold saves less than it costs.
_COMPRESS_FROM = 10


def default_grid(program: LeastSquares, size: int, share: float = _GCV_SHARE) -> np.ndarray:
    """Span, falling, from nearly a polynomial to a degree of freedom for a `share` of the x values.

    A direction of singular value s keeps half its size at lam = s**2, so the grid follows the
    design and is free of units.
    """
    singular_values = program.decomposition.singular_values[program.order :]
    singular_values = singular_values[singular_values > 0]
    if not singular_values.size:
        return np.ones(1)
    last = min(singular_values.size - 1, int(share * program.sample.distinct.size))
    strongest = singular_values.item(0)
    least, most = _WEAKEST_RANGE
    weakest = min(max(singular_values.item(last) / strongest, least), most)
    return _STIFFEST * strongest**2 * (weakest**2 / _STIFFEST) ** (np.arange(size) / (size - 1))


def cross_validate(
    program: LeastSquares, lams: np.ndarray | None, folds: int, seed: int
) -> Selection:
    """Minimise the mean squared error on held-out rows (Chan et al. 2020, section 4.2).

    Every fold is fitted with the shapes, on the knots of the whole sample. The default grid
    stops short of rough fits, which are slow and seldom win, unless its last value is the best.
    """
    sample = program.sample
    n = len(sample)
    rows, starts = _rows_by_fold(sample, program.space.mesh, min(folds, n), seed)

    def score(grid: np.ndarray) -> np.ndarray:
        return program.held_out_errors(grid, rows, starts) / n

    grid = default_grid(program, _CV_GRID_SIZE, _CV_SHARE) if lams is None else lams
    return _lowest(program, "cv", score, grid, may_extend=lams is None)


@shared
def _rows_by_fold(sample: Sample, mesh: Mesh, folds: int, seed: int) -> tuple[Rows, np.ndarray]:
    """Give the loss's rows fold by fold, and where each fold starts."""
    by_fold, starts = _folds(len(sample), folds, seed)
    if len(sample) > _COMPRESS_FROM * folds * mesh.knots.size:
        members = np.split(by_fold, starts[1:-1])
        parts = [residual_rows(sample.take(fold), mesh) for fold in members]
        return Rows.stack(parts), np.cumsum([0, *(part.size for part in parts)])
    rows = mesh.rows(sample.x).minus_constant(sample.standard_y)
    return rows.scaled(np.sqrt(sample.standard_weights)).take(by_fold), starts


@lru_cache(maxsize=2)  # A simulation asks for the same ones in every fit.
def _folds(n: int, folds: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Deal the rows out at random; give them fold by fold, and where each fold starts."""
    fold_of = np.random.default_rng(seed).permutation(n) % folds
    return fold_of.argsort(kind="stable"), np.append(0, np.bincount(fold_of).cumsum())


def generalised(program: LeastSquares, lams: np.ndarray | None) -> Selection:
    """Minimise ``n RSS / (n - df)**2`` (Craven & Wahba 1979), with the constrained fits' df."""
    n = len(program.sample)

    def score(grid: np.ndarray) -> np.ndarray:
        fits = program.fit_each(grid)
        residual_df = np.maximum(n - fits.df, _LEAST_RESIDUAL_DF)
        return n * program.data.sums_of_squares(fits.z) / residual_df**2

    grid = default_grid(program, _GCV_GRID_SIZE) if lams is None else lams
    return _lowest(program, "gcv", score, grid, may_extend=lams is None)


def _lowest(
    program: LeastSquares,
    name: str,
    score: Callable[[np.ndarray], np.ndarray],
    grid: np.ndarray,
    may_extend: bool,
) -> Selection:
    """Minimise over a `grid` of lam, which may be extended while its last value wins."""
    lams = grid
    scores = score(lams)
    best = _best(scores)
    while may_extend and 1 < lams.size < 2 * grid.size and best == lams.size - 1:
        further = lams[-1] * (lams[-1] / lams[-2]) ** np.arange(1, grid.size // 10 + 1)
        lams = np.append(lams, further)
        scores = np.append(scores, score(further))
        best = _best(scores)
    values = lams * program.lam_unit
    scores = scores * program.sample.units.y_scale**2
    return Selection("lam", name, values[::-1], scores[::-1], float(values[best]))


def _best(scores: np.ndarray) -> int:
    return first_best(scores, _TIE * max(scores.min(), GAP_FLOOR))
