"""Data that once made a fit slow. Work is counted in solves and pivots, not in seconds."""

import numpy as np
import ordinary
import pytest
from methods import oracles
from scipy.interpolate import BSpline
from scipy.optimize import linprog

from benchmarks.data import hard_sample
from benchmarks.stress.cases import case
from shapesplines import COBS, Bounds, Integral, QuantileSpline
from shapesplines.methods import cobs
from shapesplines.programs import knot_generation, least_squares, quantile
from shapesplines.programs.knot_subsets import KnotSubsets
from shapesplines.selection import automatic
from shapesplines.solvers import dispatch
from shapesplines.solvers.linear import simplex, tableau

pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")


@pytest.fixture
def calls(monkeypatch):
    """Record the arguments and the result of each call of a function."""

    def watch(owner, name):
        seen, original = [], getattr(owner, name)

        def recorded(*arguments, **options):
            seen.append([arguments, None])
            entry = seen[-1]
            entry[1] = original(*arguments, **options)
            return entry[1]

        monkeypatch.setattr(owner, name, recorded)
        return seen

    return watch


def rising(n, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.uniform(size=n)
    return x, np.tanh(8 * x - 4) + rng.normal(0, 0.2, n)


def program_of(model, x, y):
    return model._single_level(x, y, None).program


def test_a_start_at_the_optimum_takes_no_pivot(calls):
    problem = program_of(COBS(lam=1), *rising(200)).problem([0.0])
    z = simplex.solve_simplex(problem).z
    solves = calls(simplex, "_solve")
    assert simplex.solve_simplex(problem, z).z == pytest.approx(z)
    assert [result[0] for _, result in solves] == [0]


@pytest.mark.parametrize("spread", [1, 12])
@pytest.mark.parametrize("shape", [None, "increasing", "concave"])
@pytest.mark.parametrize("degree", [1, 2])
def test_a_subset_of_the_knots_has_the_loss_of_its_own_fit(degree, shape, spread):
    x, y = rising(120)
    x = x**spread
    knots = np.sort(x)[::17]
    program = program_of(COBS(0.3, shape, degree, knots=knots), x, y)
    knots = tuple(knots)
    subsets = KnotSubsets(program, knots, None)
    for k in range(1, len(knots) - 1):
        fewer = knots[:k] + knots[k + 1 :]
        own = COBS(0.3, shape, degree, knots=fewer).fit(x, y).loss_
        assert subsets.bound(fewer, knots) * program.sample.units.y_scale == pytest.approx(own)


@pytest.mark.parametrize("seed", range(6))
def test_a_regression_spline_on_doses_over_nine_powers_of_ten_is_optimal(seed):
    x = np.repeat(np.append(0, 10.0 ** np.arange(-9, 1)), 3)
    y = np.arange(x.size) // 3 + np.random.default_rng(seed).normal(size=x.size)
    knots = np.array([0, 1e-7, 1])
    basis = BSpline.design_matrix(x, np.r_[0, 0, knots, 1, 1], 2).toarray()
    # A quadratic spline rises exactly if its B-spline coefficients do.
    equalities = np.hstack([basis, np.eye(x.size), -np.eye(x.size)])
    falls = -np.diff(np.eye(4, equalities.shape[1]), axis=0)
    costs = np.append(np.zeros(4), np.ones(2 * x.size))
    bounds = [(None, None)] * 4 + [(0, None)] * (2 * x.size)
    best = linprog(costs, falls, np.zeros(3), equalities, y, bounds).fun
    assert COBS(shape="increasing", knots=knots).fit(x, y).loss_ == pytest.approx(best, rel=1e-5)


def test_deleting_from_many_knots_takes_a_few_trials_for_each(calls):
    x = np.linspace(0, 1, 300)
    alone = calls(quantile.QuantileProgram, "solve")
    solves = calls(simplex, "_solve")
    model = COBS(shape="concave").fit(x, np.sqrt(x))
    assert model.selection_.values.max() == 45 and model.knots_.size < 40
    assert not alone and len(solves) < 120


def test_an_integral_far_from_the_data_takes_about_one_solve_for_each_knot(calls):
    alone = calls(quantile.QuantileProgram, "solve")
    model = COBS(shape=Integral(5.0)).fit(*rising(1600))
    assert model.spline_.integrate(model.x_[0], model.x_[-1]) == pytest.approx(5)
    assert len(alone) < 70


def test_bounds_take_few_rounds_of_cuts(calls):
    x, y = rising(60)
    rounds = calls(simplex, "optimise")
    COBS(0.9, Bounds(-0.8, 0.8), knots=np.linspace(0, 1, 6)).fit(x, np.clip(y, -0.8, 0.8))
    assert 1 < len(rounds) <= 6


def test_only_levels_that_cross_are_fitted_jointly(calls):
    x, y = rising(80)
    solves = calls(quantile.QuantileProgram, "solve")
    model = QuantileSpline([0.1, 0.12, 0.5, 0.9], lam=[0.01, 0.3, 0.1, 0.1]).fit(x, y)
    assert [arguments[0].taus for arguments, _ in solves[4:]] == [(0.1, 0.12)]
    oracles.assert_quantile_optimal(model, x, y, np.ones(80))


def test_a_shape_that_the_data_contradict_ends_the_search_soon(calls):
    x = np.linspace(0, 1, 600)
    y = np.random.default_rng(0).normal(-x, 0.01)
    solves = calls(quantile.QuantileProgram, "solve")
    rounds = calls(knot_generation, "_price")
    model = QuantileSpline(shape="increasing").fit(x, y)
    assert model.predict([0, 1]) == pytest.approx(np.median(y), abs=0.01)
    assert len(solves) <= 12 and len(rounds) <= 2 * len(solves)


def test_data_on_a_line_take_one_step_of_the_grid(calls):
    x = np.linspace(0, 1, 400)
    solves = calls(quantile.QuantileProgram, "solve")
    assert QuantileSpline(shape="convex").fit(x, 3 * x).predict([2]) == pytest.approx(6)
    assert len(solves) == 1


def test_a_plateau_does_not_draw_in_knot_after_knot(calls):
    x, y, _ = ordinary.turbine(n=2000)
    rounds = calls(knot_generation, "_price")
    QuantileSpline().fit(x, y)
    tied = len(rounds)
    QuantileSpline().fit(x, y + np.random.default_rng(0).normal(size=y.size))
    assert tied <= 2 * (len(rounds) - tied)


def test_leaps_along_the_grid_change_no_score():
    x, y = rising(400)
    grid = 100 / 2.0 ** np.arange(14)
    scores = QuantileSpline(shape="increasing", lam_grid=grid).fit(x, y).selection_.scores
    alone = [
        QuantileSpline(shape="increasing", lam_grid=[lam]).fit(x, y).selection_.scores[0]
        for lam in grid[::-1]
    ]
    assert scores == pytest.approx(alone, abs=1e-9)


@pytest.mark.parametrize("seed", [1842, 4186, 5582, 9518, 12542, 12942, 24018])
def test_a_path_through_tied_or_exact_data_is_not_given_up_for_a_grid(seed):
    drawn = case(seed)
    model = drawn.model.set_params(tau=np.median(drawn.model.tau)).fit(drawn.x, drawn.y)
    assert model.path_ is not None
    objective = model.objective_
    alone = model.set_params(lam=model.lam_).fit(drawn.x, drawn.y).objective_
    assert objective == pytest.approx(alone, rel=1e-6, abs=1e-9 * np.ptp(drawn.y))


def test_the_gap_shows_edges_that_rounding_has_spoiled():
    problem = program_of(COBS(lam=1), *rising(200)).problem([0.0])
    terms = tableau.all_terms(problem)
    state = tableau.new_tableau(problem, terms, None)
    best = simplex.optimise(terms, state)
    # An error that causes no pivot, but leaves a multiplier in doubt.
    order = np.abs(state.multipliers[0]).argsort()
    small, large = state.multipliers[0, order[[0, -1]]]
    state.edges[order[0]] += 0.8 * (np.sign(small) - small) / large * state.edges[order[-1]]
    assert not simplex.descend(terms, state.copy(), 0.0, afresh=False).is_close()
    mended = simplex.optimise(terms, state)
    assert mended.is_close() and mended.objective == pytest.approx(best.objective)


@pytest.mark.parametrize("seed", [2487, 4887, 8427, 9035, 11627, 12119, 17599, 17995])
def test_knots_on_very_uneven_x_are_scored_rightly_without_the_rescaled_solver(seed, calls):
    drawn = case(seed)
    rescaled = calls(dispatch.rescaled_simplex, "solve_rescaled")
    model = drawn.model.set_params(tau=np.median(drawn.model.tau)).fit(drawn.x, drawn.y)
    assert not rescaled
    problem = program_of(COBS(model.tau, model.shape, knots=model.knots_), drawn.x, drawn.y)
    careful = dispatch.solve_with_cuts(
        dispatch.rescaled_simplex.solve_rescaled, problem.problem([0.0]), None
    )
    loss = problem.loss(careful.z[None], model.tau)[0].item()
    n = drawn.x.size
    score = model.selection_.scores[model.selection_.values == model.knots_.size]
    assert score == pytest.approx(np.log(loss / n) + 2 * (model.knots_.size + 1) / n, abs=1e-4)


@pytest.mark.parametrize("seed", [843, 5527, 9531, 19503])
def test_deletion_in_rounds_scores_about_as_well_as_one_by_one(seed, calls, monkeypatch):
    drawn = case(seed)
    solves = calls(simplex, "_solve")
    in_rounds = drawn.model.fit(drawn.x, drawn.y).selection_.scores.min()
    work = len(solves)
    monkeypatch.setattr(cobs, "MANY_KNOTS", 45)
    one_by_one = drawn.model.fit(drawn.x, drawn.y).selection_.scores.min()
    price_of_a_knot = 2 / drawn.x.size
    assert in_rounds <= one_by_one + 2 * price_of_a_knot
    assert work < 0.75 * (len(solves) - work)


def test_knots_that_the_user_offers_are_deleted_one_by_one(calls):
    x = np.linspace(0, 1, 300)
    rounds = calls(cobs.KnotSearch, "delete_in_rounds")
    sizes = COBS(n_knots=30).fit(x, np.sqrt(x)).selection_.values
    assert not rounds and list(sizes) == list(range(2, 31))


def test_the_interior_point_method_copes_with_exact_data_that_break_the_shape():
    x = np.linspace(0, 1, 300)
    model = QuantileSpline(0.9, ["increasing", "concave"])
    problem = program_of(model, x, 1 / (1 + np.exp(6 - 12 * x))).problem([1e-4])
    vertex = simplex.solve_simplex(problem).z
    found = dispatch.solve_interior(problem).z
    assert problem.objective(found) == pytest.approx(problem.objective(vertex), rel=1e-7)


def test_a_plateau_takes_few_interior_solves_for_each_lam(calls):
    interior = calls(knot_generation, "solve_interior")
    model = QuantileSpline(shape="increasing").fit(*hard_sample(3000))
    rows = sum(arguments[0].loss.rows.size for arguments, _ in interior)
    assert 0 < rows < 3000 * model.selection_.values.size


@pytest.mark.parametrize("seed", [43, 307, 955, 1379, 1515, 2827])
def test_a_path_on_very_uneven_knots_misses_no_optimum(seed):
    drawn = case(seed)
    penalty = "1991" if seed == 1379 else "linf"
    model = QuantileSpline(np.ravel(drawn.model.tau)[0], drawn.model.shape, penalty=penalty)
    path = model.lam_path(drawn.x, drawn.y)
    assert path.lower[0] == 0 and np.array_equal(path.lower[1:], path.upper[:-1])
    for k in range(min(len(path), 4)):
        alone = model.set_params(lam=path.lower[k]).fit(drawn.x, drawn.y).objective_
        on_path = path.loss[k] + path.lower[k] * path.penalty[k]
        assert on_path == pytest.approx(alone, rel=1e-6, abs=1e-9 * np.ptp(drawn.y))


@pytest.mark.parametrize("seed", [4520, 17868, 18868])
def test_curvature_on_doses_over_many_decades_needs_no_reference_solver(seed, calls):
    drawn = case(seed, 5000)
    solves = calls(dispatch, "solve_reference")
    assert drawn.model.fit(drawn.x, drawn.y).gap_ <= 1e-7
    assert not solves


@pytest.mark.parametrize("seed", [4305, 11129, 16441])
def test_strides_find_the_lam_of_the_whole_grid_in_half_its_fits(seed, calls, monkeypatch):
    drawn = case(seed, 5000)
    sweeps = calls(least_squares.LeastSquares, "fit_each")
    strided = drawn.model.fit(drawn.x, drawn.y).selection_
    fits = sum(lams.size for (_, lams), _ in sweeps)
    monkeypatch.setattr(automatic, "_ABOVE", 1000)
    monkeypatch.setattr(automatic, "_BELOW", 1000)
    whole = drawn.model.fit(drawn.x, drawn.y).selection_
    assert strided.scores.min() == pytest.approx(whole.scores.min(), rel=1e-3)
    assert fits <= whole.values.size / 2


@pytest.mark.parametrize("shape", [None, "increasing"])
def test_a_long_linf_fit_to_skewed_x_needs_no_reference_solver(shape, calls):
    solves = calls(dispatch, "solve_reference")
    QuantileSpline(shape=shape, lam=0.1, penalty="linf").fit(*hard_sample(1000))
    assert not solves
