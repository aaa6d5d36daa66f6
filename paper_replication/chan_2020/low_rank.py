"""Section 4.1: the low-rank form against the smoothing spline with a knot at every x."""

import numpy as np
from scipy.interpolate import BSpline

from paper_replication.results import Results
from shapesplines import SCSS
from shapesplines.studies.data.truths import TRUTHS

SEED = 2020
SIGMA = 0.4
# The largest n of Table 2, and the n of Table 1.
LARGE_N = 300
SMALL_N = 50
INTERIOR_KNOTS = 30
# K = 30 is adequate if it moves a fit, on average, by less than this share of its own error.
ADEQUATE = 0.1
# Two solves of one problem agree to this, in units of y.
SAME_CURVE = 1e-6
LAMS = (1, 100, 10_000)


def replicate(replicates: int) -> Results:
    rng = np.random.default_rng(SEED)
    shares = [_distance(truth, rng) for truth in TRUTHS.values() for _ in range(replicates)]

    x, y = _sample(TRUTHS["logistic"], SMALL_N, rng)
    gaps = [
        np.abs(SCSS(lam=lam, n_knots="all").fit(x, y).predict(x) - _b_spline_form(x, y, lam)).max()
        for lam in LAMS
    ]
    values = {
        "samples": len(shares),
        "n": LARGE_N,
        "mean_share": np.mean(shares),
        "largest_share": max(shares),
        "adequate": np.mean(shares) < ADEQUATE,
        "same": max(gaps) < SAME_CURVE,
    }
    values["gap"] = f"less than {SAME_CURVE:g}" if values["same"] else f"{max(gaps):.1g}"
    return Results(values)


def _sample(truth, n, rng):
    x = np.sort(rng.uniform(*truth.domain, n))
    return x, truth.function(x) + SIGMA * rng.normal(size=n)


def _distance(truth, rng) -> float:
    """The distance between the low-rank and the full fit, as a share of the full fit's error."""
    x, y = _sample(truth, LARGE_N, rng)
    low_rank = SCSS(truth.shape, lam="cv", n_knots=INTERIOR_KNOTS + 2).fit(x, y)
    full = SCSS(truth.shape, lam=low_rank.lam_, n_knots="all").fit(x, y).predict(x)
    return np.linalg.norm(low_rank.predict(x) - full) / np.linalg.norm(full - truth.function(x))


def _b_spline_form(x, y, lam):
    """The fitted values of the paper's construction with K = n - 2, for sorted x."""
    knots = np.r_[[x[0]] * 3, x, [x[-1]] * 3]
    basis = BSpline(knots, np.eye(len(x) + 2), 3)
    # Equation (10). Two Gauss points in each piece integrate the square of a line exactly.
    nodes, _ = np.polynomial.legendre.leggauss(2)
    half_widths = np.diff(x)[:, None] / 2
    points = x[:-1, None] + half_widths * (1 + nodes)
    root_of_omega = np.sqrt(half_widths[..., None]) * basis(points, nu=2)
    design = np.vstack([basis(x), np.sqrt(lam) * root_of_omega.reshape(points.size, -1)])
    coefficients = np.linalg.lstsq(design, np.r_[y, np.zeros(points.size)], rcond=None)[0]
    return basis(x) @ coefficients
