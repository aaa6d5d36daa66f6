"""Ordinary tables on which scaling is poor: each gets a curve, and that curve has its shapes."""

import numpy as np
import ordinary
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import BSpline
from scipy.optimize import linprog, lsq_linear

from benchmarks.stress.__main__ import attempt
from benchmarks.stress.judge import ALLOWED, worst_breach
from shapesplines import COBS, SCSS, Bounds, Increasing, Point, QuantileSpline, TurlachSpline
from shapesplines.baselines import RegressionSpline

pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")

HALF_LOGS = np.array([0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100])
SINGLE = HALF_LOGS[:-1], [0.3, 35.1, 44.1, 80.3, 96.4, 87.5, 97.8, 103.2, 112.5, 98.3, 104.7]
DUPLICATES = (
    np.repeat(HALF_LOGS, 2),
    np.ravel(
        [
            [1.4, 0.2, 23.5, 25.1, 50.1, 49.4, 75.3, 76.9, 89, 90.7, 97.1, 99.5],
            [100.1, 99.9, 100.2, 99.5, 99.6, 99.4, 100.8, 101.4, 99.7, 99.9, 100.7, 101.5],
        ]
    ),
)
# Each of these once raised, for a reason of its own.
HARD_SEEDS = [
    58,
    80,
    292,
    455,
    571,
    1319,
    1331,
    1801,
    1910,
    2334,
    2489,
    2743,
    2827,
    4917,
    5997,
    7804,
]


def ten_decades(seed):
    x = np.repeat(np.append(0, 10 ** np.arange(-6, 4.1)), 2)
    return x, 100 * x / (x + 1e-4) + np.random.default_rng(seed).normal(0, 3, x.size)


def assert_sound(model, x, y):
    model.fit(x, y)
    assert worst_breach(model, np.asarray(x), np.asarray(y)) <= ALLOWED
    assert model.violation_ <= 1e-7 and model.gap_ <= 1e-7
    return model


@pytest.mark.parametrize("data", [SINGLE, ordinary.incomes()[:2]], ids=["doses", "incomes"])
@pytest.mark.parametrize("method", [COBS, QuantileSpline])
def test_quantile_curves_do_not_cross_on_uneven_x(method, data):
    assert_sound(method([0.1, 0.5, 0.9], ["increasing", "concave"]), *data)


@pytest.mark.parametrize("method", [SCSS, TurlachSpline])
def test_half_log_doses_are_fitted(method):
    x, y = DUPLICATES
    assert np.abs(assert_sound(method("increasing"), x, y).predict(x) - y).max() < 10


@pytest.mark.parametrize("shape", [None, "increasing"])
@pytest.mark.parametrize("method", [SCSS, TurlachSpline])
def test_incomes_are_fitted(method, shape):
    x, y, truth = ordinary.incomes()
    assert np.median(np.abs(assert_sound(method(shape), x, y).predict(x) - truth)) < 0.01


@pytest.mark.parametrize(
    "model",
    [
        TurlachSpline("decreasing"),
        SCSS("decreasing", n_knots=400),
        SCSS("decreasing", n_knots="all"),
    ],
    ids=str,
)
def test_steep_ends_with_little_noise_and_many_knots(model):
    x, y, truth = ordinary.battery()
    assert np.abs(assert_sound(model, x, y).predict(x) - truth).max() < 0.008
    assert "clarabel" not in model.solver_


@pytest.mark.parametrize(
    "model", [COBS(), QuantileSpline(0.9, "increasing"), COBS([0.1, 0.9], "convex")], ids=str
)
@pytest.mark.parametrize("n", [3, 6, 11])
def test_constant_y_gives_a_flat_line(model, n):
    assert_allclose(model.fit(np.arange(1, n + 1), np.full(n, 5)).predict([0, 2.5, 20]), 5)


def monotone_design(x, knots):
    """Quadratic B-splines summed from the right: the curve rises if later coefficients are >= 0."""
    sequence = np.concatenate([knots[:1], knots[:1], knots, knots[-1:], knots[-1:]])
    return BSpline.design_matrix(x, sequence, 2).toarray()[:, ::-1].cumsum(axis=1)[:, ::-1]


@pytest.mark.parametrize("seed", range(5))
def test_regression_splines_over_ten_decades_reach_the_optimum_of_the_b_spline_problem(seed):
    x, y = ten_decades(seed)
    knots = np.unique(x)[[0, 1, 3, 5, 8, 11]]
    design, n = monotone_design(x, knots), x.size
    cost = np.append(np.zeros(design.shape[1]), np.ones(2 * n))
    bounds = [(None, None)] + [(0, None)] * (cost.size - 1)
    median = linprog(cost, None, None, np.hstack([design, np.eye(n), -np.eye(n)]), y, bounds)
    model = assert_sound(COBS(shape="increasing", knots=knots), x, y)
    assert np.abs(y - model.predict(x)).sum() == pytest.approx(median.fun, rel=1e-6)

    model = assert_sound(RegressionSpline("increasing", n_knots=8), x, y)
    design = monotone_design(x, model.knots_)
    lower = np.append(-np.inf, np.zeros(design.shape[1] - 1))
    mean = lsq_linear(design, y, (lower, np.inf), method="bvls")
    assert np.sum((y - model.predict(x)) ** 2) == pytest.approx(2 * mean.cost, rel=1e-6)


@pytest.mark.parametrize("method", [SCSS, TurlachSpline, QuantileSpline, COBS])
def test_a_small_contradiction_between_low_doses_is_named(method):
    shape = [Increasing(), Point(1e-6, 1.0), Point(1e-5, 0.99)]
    with pytest.raises(ValueError, match="contradictory"):
        method(shape=shape).fit(*ten_decades(0))


@pytest.mark.parametrize("seeds", [HARD_SEEDS, range(100_000, 100_200)], ids=["hard", "fresh"])
def test_a_slice_of_the_stress_run(seeds):
    outcomes = [attempt(seed, most_rows=120) for seed in seeds]
    assert [row for row in outcomes if not row.get("breach", np.inf) <= ALLOWED] == []


@pytest.mark.parametrize("seed", [760, 1844, 6064, 4725, 2689, 5801, 629, 373, 9289])
def test_many_nearly_dependent_conditions_stay_with_the_active_set_method(seed):
    """Nearly exact data under a curvature constraint need an orthogonal working set."""
    assert attempt(seed)["solver"] == "active set"


def eight_decades(seed, n):
    rng = np.random.default_rng(seed)
    x = np.sort(10 ** rng.uniform(-2, 6, n))
    return x, np.sin(6 * np.arange(n) / n) + 2.5 * np.arange(n) / n + rng.normal(0, 0.1, n)


def objective_by_linprog(x, y, knots, lam):
    """Solve quadratic COBS's problem in B-splines, and evaluate its objective at the answer."""
    sequence = np.pad(knots, 2, mode="edge")
    basis = BSpline(sequence, np.eye(knots.size + 1), 2)
    design = basis(x)
    bends = lam * basis((knots[1:] + knots[:-1]) / 2, 2)
    n, p = design.shape
    bound = np.zeros((len(bends), 2 * n + 1))
    bound[:, -1] = -1
    within = np.block([[bends, bound], [-bends, bound]])
    equal = np.hstack([design, np.eye(n), -np.eye(n), np.zeros((n, 1))])
    cost = np.append(np.zeros(p), np.ones(2 * n + 1))
    limits = [(None, None)] * p + [(0, None)] * (2 * n + 1)
    b = linprog(cost, within, np.zeros(len(within)), equal, y, limits).x[:p]
    return np.abs(y - design @ b).sum() + np.abs(bends @ b).max()


@pytest.mark.parametrize(("seed", "n"), [(0, 40), (2, 90), (3, 40)])
@pytest.mark.parametrize("lam", [1e-4, 0.3, "sic"])
def test_a_slight_penalty_on_very_uneven_knots_reaches_the_optimum(seed, n, lam):
    x, y = eight_decades(seed, n)
    model = assert_sound(COBS(lam=lam), x, y)
    assert model.objective_ <= objective_by_linprog(x, y, model.knots_, model.lam_) * (1 + 1e-6)


def test_many_very_uneven_knots_reach_the_optimum_under_idle_bounds():
    x, y = eight_decades(0, 160)
    knots = x[np.linspace(0, 159, 70).astype(int)]
    model = assert_sound(COBS(shape=Bounds(-1e3, 1e3), knots=knots), x, y)
    assert model.objective_ <= objective_by_linprog(x, y, knots, 0.0) * (1 + 1e-6)
