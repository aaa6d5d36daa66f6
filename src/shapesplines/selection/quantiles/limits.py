"""A floor or a ceiling on which y piles up, such as zero or an instrument's limit.

Quantiles commute with cutting off (Powell 1986). So the rows on a limit may be moved to any values
beyond it: the quantile curves of those data, cut off at the limit, are the curves of y. Values that
continue the curve and its noise leave no corner to be smoothed, and no stretch without noise. They
come from a rough censored regression (Tobin 1958), whose errors cost precision but bring no bias.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from shapesplines.programs.least_squares import LeastSquares, residual_rows
from shapesplines.sample import Sample
from shapesplines.selection.likelihood import smoothness
from shapesplines.selection.quantiles.outliers import running_median
from shapesplines.solvers.quadratic.demmler_reinsch import decompose
from shapesplines.splines.knots import natural_mesh, quantile_knots
from shapesplines.splines.space import Space

# The least or greatest y is a floor or a ceiling if this many rows, and this share, lie on it.
_ROWS_ON_A_LIMIT = 3
_SHARE_ON_A_LIMIT = 0.02
# Fewer rows between the limits show neither a curve nor a noise that could be continued.
_FEWEST_BETWEEN = 5
# The others are then moved by this share of the range of y, so that ripples are cut off too.
_JUST_BEYOND = 0.05
# The rough curve has so many knots among the rows between the limits, and so many among all rows.
_KNOTS_BETWEEN = 20
_KNOTS_OVERALL = 8
_STEPS = 6
# Keeps the weights within what the solvers resolve.
_LEAST_WEIGHT = 1e-6
# Of m rows between the limits, ``m**_WINDOW_POWER`` on each side give the scale of the noise.
_WINDOW_POWER = 0.7
# Chance seldom makes those scales scatter by more than this many times its expected variance.
_CHANCE = 2.0
# One step shrinks the scale by at most this factor, and it stays above this share of y's scale.
_MOST_SHRINKING = 3.0
_LEAST_SCALE = 1e-8
# The continued curve starts to level off this many ranges of y beyond a limit, since x may go far.
_FAR_BEYOND = 5.0
# Multiples of this, modulo 1, are spread evenly over every stretch of rows, with no seed to choose.
_GOLDEN_RATIO = (1 + 5**0.5) / 2


class Limits(NamedTuple):
    """The floor and the ceiling of y; an infinity where there is none."""

    floor: float
    ceiling: float

    @classmethod
    def of(cls, x: np.ndarray, y: np.ndarray) -> "Limits":
        """Find the values at the ends of its range on which y piles up."""

        def piles_up(value: float) -> bool:
            places = x[y == value]
            # Replicates that all agree, at one x, show only that there is little noise.
            replicates = np.array_equal(y == value, x == places[0])
            enough = max(_ROWS_ON_A_LIMIT, _SHARE_ON_A_LIMIT * y.size)
            return enough <= places.size < y.size and not replicates

        low = float(y.min())
        high = float(y.max())
        return cls(low if piles_up(low) else -np.inf, high if piles_up(high) else np.inf)

    @property
    def finite(self) -> list[float]:
        """The limits that there are."""
        return [limit for limit in self if np.isfinite(limit)]


def uncensored(sample: Sample, limits: Limits) -> Sample:
    """Move the rows that lie on a limit to values that they might have had without it."""
    # 1 on the ceiling, -1 on the floor, and 0 between them.
    side = (sample.y == limits.ceiling).astype(float) - (sample.y == limits.floor)
    if not side.any():
        return sample
    if np.sum(side == 0) < _FEWEST_BETWEEN:
        return replace(sample, y=sample.y + side * _JUST_BEYOND * sample.units.y_range)
    curve, scale = _censored_regression(sample, side)
    far = _FAR_BEYOND * sample.units.y_range
    near = np.clip(curve, sample.y.min() - far, sample.y.max() + far)
    curve = near + far * np.tanh((curve - near) / far)
    shares = (np.arange(1, len(sample) + 1) * _GOLDEN_RATIO) % 1
    # Each row goes to a quantile of the part of its logistic law that is beyond the limit.
    depth = side * (curve - sample.y) / scale
    beyond = np.logaddexp(0, depth + np.log1p(-shares)) - np.log(shares)
    y = sample.y + side * scale * beyond
    return Sample.checked(sample.x, y, sample.weights)


def _censored_regression(sample: Sample, side: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the centre and the scale of logistic noise at each row, by reweighted least squares."""
    between = side == 0
    medians, reach = running_median(sample.take(between))
    y = sample.y.copy()
    y[between] = np.clip(y[between], medians - reach, medians + reach)
    knots = quantile_knots(sample.distinct, _KNOTS_OVERALL)
    inner = np.unique(sample.x[between])
    knots = np.union1d(knots, quantile_knots(inner, _KNOTS_BETWEEN) if inner.size > 1 else inner)
    program = LeastSquares(sample, Space(natural_mesh(knots, 2, sample.units, ()), ()))
    least = _LEAST_SCALE * sample.units.y_scale
    curve = _smooth(program, y, between.astype(float), between.sum())
    scale = _local_scale(sample.x, between * np.abs(y - curve), between) + least
    for _ in range(_STEPS):
        errors = (y - curve) / scale
        # At the maximum of the likelihood, errors times scores add up to 1 for each row between.
        wanted = _local_scale(sample.x, scale * errors * _scores(errors, side), between)
        scale = np.maximum(wanted, scale / _MOST_SHRINKING) + least
        errors = (y - curve) / scale
        scores = _scores(errors, side)
        # A row on a limit asks for one scale more than it takes to bring the curve to that limit.
        steps = np.where(between, errors, side * (1 + np.logaddexp(0, side * errors)))
        weights = np.divide(scores, steps, out=np.full(y.size, 0.5), where=steps != 0)
        precisions = (weights + _LEAST_WEIGHT) * (scale.mean() / scale) ** 2
        rows = np.where(between, 1, np.abs(scores)).sum()
        curve = _smooth(program, curve + scale * steps, precisions, rows)
    return curve, scale


def _scores(errors: np.ndarray, side: np.ndarray) -> np.ndarray:
    """Give the slope of each row's log likelihood in the centre of its standard logistic law."""
    return np.where(side == 0, np.tanh(errors / 2), side * expit(side * errors))


def _smooth(program: LeastSquares, y: np.ndarray, weights: np.ndarray, rows: float) -> np.ndarray:
    """Give a smoothing spline at the data, of which only so many `rows` tell of the noise."""
    units = program.sample.units
    sample = replace(program.sample, y=y, weights=units.weight * weights)
    decomposition = decompose(
        residual_rows(sample, program.space.mesh), program.basis, program.order
    )
    z = smoothness(decomposition, round(rows)).mean(decomposition)
    return units.y_centre + units.y_scale * program.space.mesh.rows(sample.x)(z)


def _local_scale(x: np.ndarray, sizes: np.ndarray, between: np.ndarray) -> np.ndarray:
    """Total the `sizes` near each row, for each row there that is between the limits.

    The totals are shrunk towards the overall one by the share of their scatter that is chance.
    """
    inner = x[between]
    reach = round(inner.size**_WINDOW_POWER)
    middle = (inner.searchsorted(x, "left") + inner.searchsorted(x, "right")) // 2
    edges = np.concatenate([[-np.inf], inner, [np.inf]])
    starts = x.searchsorted(edges[np.maximum(middle - reach, 0)], "left")
    stops = x.searchsorted(edges[np.minimum(middle + reach + 1, inner.size + 1)], "right")
    sums = np.append(0.0, np.cumsum(sizes))
    counts = np.append(0, np.cumsum(between))
    local = (sums[stops] - sums[starts]) / (counts[stops] - counts[starts])
    overall = sizes.sum() / inner.size
    scatter = np.mean((local[between] - overall) ** 2)
    chance = _CHANCE * np.sum((sizes - between * overall) ** 2) / inner.size / (2 * reach)
    kept = 1 - chance / scatter if scatter > chance else 0.0
    return overall + kept * (local - overall)
