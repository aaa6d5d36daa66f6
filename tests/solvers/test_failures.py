"""A solver that fails, or that claims too much, never gives the user its curve."""

from dataclasses import replace

import numpy as np
import pytest
from methods import oracles
from methods.oracles import noisy

from shapesplines import COBS, SCSS, ConvergenceError, QuantileSpline, TurlachSpline
from shapesplines.programs import least_squares, path, quantile
from shapesplines.solvers import dispatch
from shapesplines.solvers.problem import SolverFailure


def give_up(solution):
    raise SolverFailure("it gave up")


FAULTS = {
    "gives up": give_up,
    "stops early": lambda solution: replace(solution, gap=1e-5),
    "has no gap": lambda solution: replace(solution, gap=np.nan),
    "breaks the shape": lambda solution: replace(solution, z=-solution.z),
    "gives NaN": lambda solution: replace(solution, z=solution.z * np.nan),
}
every_fault = pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
every_method = pytest.mark.parametrize("method", [SCSS, TurlachSpline, QuantileSpline, COBS])


@pytest.fixture
def spoil(monkeypatch):
    """Pass a solver's answers through a fault."""

    def spoiled(module, name, fault):
        solver = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, **k: fault(solver(*a, **k)))

    return spoiled


def spoil_fast(spoil, fault):
    spoil(least_squares, "solve_once", fault)
    spoil(dispatch, "solve_linear", fault)


def spoil_compiled(spoil, fault):
    spoil_fast(spoil, fault)
    spoil(dispatch.rescaled_simplex, "solve_rescaled", fault)
    spoil(dispatch.rescaled_active_set, "solve_rescaled", fault)


@every_fault
@every_method
def test_the_rescaled_solvers_take_over(method, fault, spoil):
    expected = method(shape="concave", lam=0.1).fit(*noisy(20))
    spoil_fast(spoil, fault)
    model = method(shape="concave", lam=0.1).fit(*noisy(20))
    assert "clarabel" not in model.solver_
    assert model.objective_ == pytest.approx(expected.objective_, rel=2e-7)


@every_fault
@every_method
def test_clarabel_takes_over(method, fault, spoil):
    expected = method(shape="concave", lam=0.1).fit(*noisy(20))
    spoil_compiled(spoil, fault)
    model = method(shape="concave", lam=0.1).fit(*noisy(20))
    assert model.solver_.startswith("clarabel") and "clarabel" not in expected.solver_
    assert model.objective_ == pytest.approx(expected.objective_, rel=2e-7)


@every_fault
@every_method
def test_if_clarabel_fails_too_there_is_no_curve(method, fault, spoil):
    spoil_compiled(spoil, fault)
    spoil(dispatch, "solve_reference", fault)
    model = method(shape="concave", lam=0.1)
    with pytest.raises(ConvergenceError, match="no solver reached the optimum"):
        model.fit(*noisy(20))
    assert not hasattr(model, "spline_")


@pytest.mark.parametrize("rule", ["cv", "gcv"])
def test_a_failed_sweep_over_lam_is_replaced_by_single_fits(rule, monkeypatch):
    model = SCSS("convex", rule, lam_grid=[0.01, 1], folds=5)
    expected = model.fit(*noisy(20)).selection_.scores
    monkeypatch.setattr(least_squares, "solve_for_each_lam", lambda *arguments: give_up(None))
    unknown = np.full((5, 2), np.nan)
    monkeypatch.setattr(least_squares, "held_out_sums_of_squares", lambda *arguments: unknown)
    assert model.fit(*noisy(20)).selection_.scores == pytest.approx(expected, rel=1e-3)


def test_a_failed_path_leaves_sic_to_a_grid_and_is_itself_an_error(spoil):
    spoil(path, "trace", give_up)
    model = QuantileSpline().fit(*noisy(60))
    assert model.path_ is None
    oracles.assert_quantile_optimal(model, *noisy(60))
    with pytest.raises(ConvergenceError):
        model.lam_path(*noisy(60))


def test_failed_knot_generation_leaves_the_fit_to_all_the_knots(spoil):
    expected = QuantileSpline(lam=3).fit(*noisy(3050)).objective_
    spoil(quantile, "solve_on_few_knots", give_up)
    assert QuantileSpline(lam=3).fit(*noisy(3050)).objective_ == pytest.approx(expected, rel=2e-7)
