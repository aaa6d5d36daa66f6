"""A test of monotonicity or convexity, by a bootstrap from the constrained fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from shapesplines.inference.contrasts import local_contrasts
from shapesplines.inference.spread import relative_spread
from shapesplines.methods.scss import SCSS
from shapesplines.methods.settings import whole_number
from shapesplines.methods.uncertainty import quiet_fit
from shapesplines.sample import Sample
from shapesplines.shapes import Bounds, Constraint, Shape, parse_shape

# Fewer rows leave the free fit too few residuals to resample.
_FEWEST_ROWS = 8
# Below so many rows SCSS has a knot at every x, which would only slow the fits.
_KNOTS = 40
_DEFAULT_KNOTS_FROM = 250
# Noise alone tilts a constrained fit to flat data, and a bootstrap from the tilted fit would
# reject too often. So each of its contrasts is lowered by this many standard errors.
_DISCOUNT = 1.5
# In standard units: errors smaller than this are rounding.
_LEAST_SIGMA = 1e-7
# For a smoothing spline's hat matrix H, tr(2 H - H H) is about this times tr(H)
# (Hastie & Tibshirani 1990, appendix B). The residuals lose that many degrees of freedom.
_RESIDUAL_DF_PER_DF = 1.25
# Standardised residuals that spread less than this are the rounding of an exact fit.
_LEAST_SPREAD = 0.01
# A sum of more resampled residuals than this is as good as normal.
_MOST_TERMS = 32
# The `sides` of a derivative that must not be negative, and of one that must not be positive.
_SIGNS = [(1.0, 0.0)], [(-1.0, 0.0)]


@dataclass(frozen=True)
class ShapeTest:
    """The outcome of `shape_test`.

    Attributes
    ----------
    statistic : float
        By how many standard errors the worst window breaks the shape, less its handicap.
    pvalue : float
        Small values are evidence against the shape; large ones do not prove it.
    shape : constraint
        The shape that the worst window is about.
    interval : (float, float)
        That window's smallest and largest x.
    """

    statistic: float
    pvalue: float
    shape: Constraint
    interval: tuple[float, float]


def shape_test(
    x: ArrayLike,
    y: ArrayLike,
    shape: Shape,
    sample_weight: ArrayLike | None = None,
    n_resamples: int = 1999,
    seed: int = 0,
) -> ShapeTest:
    """Test the hypothesis that the mean of y has a shape, which Turlach (1997) leaves open.

    The statistic is the largest standardised slope or curvature of the wrong sign, over windows
    of every size (Hall & Heckman 2000; Dümbgen & Spokoiny 2001). Its null distribution comes from
    adding resampled residuals to the `SCSS` fit of that shape. The errors must be independent.
    ``docs/testing-a-shape.md`` gives the size and the power.

    Parameters
    ----------
    x, y : array-like of shape (n,)
    shape : str, constraint, or list of these
        `Increasing`, `Decreasing`, `Convex` or `Concave`, everywhere or on an interval. A list is
        the hypothesis that all of them hold.
    sample_weight : array-like of shape (n,), optional
        Inverse variances, up to a factor that may change along x.
    n_resamples : int, default 1999
        The smallest possible p-value is ``1 / (n_resamples + 1)``.
    seed : int, default 0

    Examples
    --------
    >>> x = np.linspace(-1, 1, 60)
    >>> y = x**2 + np.random.default_rng(0).normal(0, 0.1, 60)
    >>> shape_test(x, y, "increasing").pvalue < 0.01, shape_test(x, y, "convex").pvalue < 0.05
    (True, False)
    """
    shapes = _testable(shape)
    sample = Sample.checked(x, y, sample_weight)
    count = whole_number(n_resamples, "n_resamples", 1)
    rng = np.random.default_rng(whole_number(seed, "seed", 0))
    n = len(sample)
    if n < _FEWEST_ROWS:
        raise ValueError(f"a test of shape needs at least {_FEWEST_ROWS} rows, not {n}")
    xs = sample.x
    ys = sample.standard_y
    weights = sample.standard_weights

    # Residuals of the free fit, since those of a wrong shape would hide the evidence against it.
    knots = _KNOTS if n < _DEFAULT_KNOTS_FROM else None
    # It is refitted at one lam, so that its degrees of freedom are known.
    lam = quiet_fit(SCSS(n_knots=knots), xs, ys, weights).lam_
    free = SCSS(lam=lam, n_knots=knots).fit(xs, ys, weights)
    residuals = ys - free.predict(xs)
    freedom = max(n - _RESIDUAL_DF_PER_DF * free.df_, 1.0)
    weights = weights / relative_spread(xs, residuals * np.sqrt(weights)) ** 2
    variance = max(weights @ residuals**2 / freedom, _LEAST_SIGMA**2)
    precisions = weights / variance
    contrasts = local_contrasts(xs, precisions, shapes)
    totals = np.add.reduceat(precisions, contrasts.starts)

    def cell_means(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(precisions * values, contrasts.starts) / totals

    violations = -contrasts.matrix @ cell_means(ys) - contrasts.handicaps

    # The bootstrap: contrasts of the constrained fit, plus those of resampled errors.
    null = quiet_fit(SCSS(shapes, n_knots=knots), xs, ys, weights).predict(xs)
    margins = np.maximum(contrasts.matrix @ cell_means(null) - _DISCOUNT, 0.0)
    errors = _resampled(residuals * np.sqrt(precisions), contrasts.starts, count, rng)
    # As in a t test, each resample has its own error in the estimate of sigma.
    errors *= np.sqrt(freedom / rng.chisquare(freedom, (count, 1)) / totals)
    simulated = (-errors @ contrasts.matrix.T - margins - contrasts.handicaps).max(axis=1)
    worst = int(violations.argmax())
    pvalue = (1 + int(np.sum(simulated >= violations[worst]))) / (count + 1)
    start, end = contrasts.intervals[worst].tolist()
    return ShapeTest(float(violations[worst]), pvalue, contrasts.shapes[worst], (start, end))


def _resampled(
    residuals: np.ndarray, starts: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Draw `count` errors of variance 1 for each cell, each from a sum of resampled residuals."""
    if not residuals.std() > _LEAST_SPREAD:
        return rng.standard_normal((count, starts.size))
    pool = (residuals - residuals.mean()) / residuals.std()
    terms = min(residuals.size // starts.size, _MOST_TERMS)
    draws = (rng.choice(pool, (count, starts.size)) for _ in range(terms))
    return sum(draws) / np.sqrt(terms)


def _testable(shape: Shape) -> list[Bounds]:
    shapes = []
    for item in parse_shape(shape):
        if not (isinstance(item, Bounds) and item.nu in (1, 2) and item.sides in _SIGNS):
            raise ValueError(
                f"only increasing, decreasing, convex and concave can be tested, not {item!r}"
            )
        shapes.append(item)
    if not shapes:
        raise ValueError("give a shape to test, such as 'increasing'")
    return shapes
