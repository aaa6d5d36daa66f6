"""The fit at given lams, against statements in B-splines that share nothing with the package."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import BSpline
from scipy.optimize import minimize
from scipy.special import xlogy
from scipy.stats import norm

from shapesplines import SCSS, AdditiveSpline, Bounds, Periodic, QuantileSpline, Smooth

LAMS = {"a": 0.5, "b": 0.002}


def terms(**settings):
    return {
        "a": Smooth("increasing", lam=LAMS["a"], n_knots=9, **settings),
        "b": Smooth("convex", lam=LAMS["b"], n_knots=9, **settings),
        "z": "linear",
        "g": "factor",
    }


def b_splines(knots, degree):
    sequence = np.r_[[knots[0]] * degree, knots, [knots[-1]] * degree]
    return BSpline(sequence, np.eye(len(knots) + degree - 1), degree)


def roughness_root(basis, knots):
    nodes, weights = np.polynomial.legendre.leggauss(2)
    gaps = np.diff(knots)[:, None]
    places = (knots[:-1, None] + gaps * (nodes + 1) / 2).ravel()
    return np.sqrt(gaps * weights / 2).reshape(-1, 1) * basis(places, 2)


def parametric(frame):
    return np.column_stack([frame.z - 50, pd.get_dummies(frame.g)]).astype(float)


def statement(frame, model, degree):
    """Give the linear predictor, the penalty and the constraints."""
    eta = parametric(frame) @ cp.Variable(4)
    penalty = 0
    constraints = []
    for name, nu in (("a", 1), ("b", 2)):
        knots = model.terms_[name].knots_
        basis = b_splines(knots, degree)
        c = cp.Variable(basis.c.shape[1])
        eta = eta + basis(frame[name]) @ c
        constraints.append(c[0] == 0)
        if degree == 1:
            slopes = basis(knots[:-1], 1) @ c
            penalty += LAMS[name] * cp.norm1(cp.diff(slopes))
            constraints.append((slopes if nu == 1 else cp.diff(slopes)) >= 0)
        else:
            penalty += LAMS[name] * cp.sum_squares(roughness_root(basis, knots) @ c)
            grid = knots[1:-1] if nu == 2 else np.linspace(knots[0], knots[-1], 1500)
            constraints += [basis(grid, nu) @ c >= 0, basis(knots[[0, -1]], 2) @ c == 0]
    return eta, penalty, constraints


def deviance(family, y, eta):
    if family == "gaussian":
        return cp.square(y - eta)
    if family == "binomial":
        return 2 * (cp.logistic(eta) - cp.multiply(y, eta) + xlogy(y, y) + xlogy(1 - y, 1 - y))
    if family == "poisson":
        return 2 * (cp.exp(eta) - cp.multiply(y, eta) + xlogy(y, y) - y)
    return 2 * (cp.multiply(y, cp.exp(-eta)) + eta - np.log(y) - 1)


@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson", "gamma"])
def test_each_family_reaches_the_optimum_of_cvxpy(draw, family):
    frame, y, _ = draw(family)
    rng = np.random.default_rng(1)
    weights = rng.integers(1, 4, y.size).astype(float)
    offset = rng.normal(0, 0.2, y.size)
    if family == "binomial":
        y = np.where(weights == 2, 0.5, y)
    model = AdditiveSpline(terms(), family).fit(frame, y, weights, offset)
    eta, penalty, constraints = statement(frame, model, 3)
    objective = weights @ deviance(family, y, eta + offset) + penalty
    best = cp.Problem(cp.Minimize(objective), constraints).solve(cp.CLARABEL)
    assert model.objective_ == pytest.approx(best, rel=1e-6)
    assert model.predict(frame, scale="link") == pytest.approx(eta.value, abs=2e-3)
    assert model.terms_["b"].active_constraints_
    assert max(model.gap_, model.violation_) <= 1e-7


@pytest.mark.parametrize("n", [200, 1800])
def test_total_variation_reaches_the_optimum_of_cvxpy(draw, n):
    frame, y, _ = draw(n=n)
    weights = np.random.default_rng(1).uniform(1, 3, n)
    model = AdditiveSpline(terms(penalty="tv"), tau=0.8).fit(frame, 7 * y, weights)
    eta, penalty, constraints = statement(frame, model, 1)
    loss = 2 * weights @ cp.maximum(0.8 * (7 * y - eta), -0.2 * (7 * y - eta))
    best = cp.Problem(cp.Minimize(loss + penalty), constraints).solve(cp.CLARABEL)
    assert model.objective_ == pytest.approx(best, rel=1e-6)


def test_the_smoothed_quantile_is_a_stationary_point_under_the_shapes(draw):
    # cvxpy has no normal distribution function; a convex loss is least where its tangent is.
    frame, y, _ = draw()
    y = 5 * y
    model = AdditiveSpline(terms(), tau=0.8).fit(frame, y)
    loss = model.smoothed_loss_
    fitted = model.predict(frame)
    gradient = 2 * model.loss_weights_ * (norm.cdf((fitted - y) / loss.bandwidth) - loss.tau)
    eta, penalty, constraints = statement(frame, model, 3)
    nearby = gradient @ (eta - fitted) + 0.1 * cp.sum_squares(eta - fitted) + penalty
    best = cp.Problem(cp.Minimize(nearby), constraints).solve(cp.CLARABEL)
    assert best + model.loss_ == pytest.approx(model.objective_, rel=1e-6)
    assert eta.value == pytest.approx(fitted, abs=5e-3)


def test_the_reference_solver_agrees(draw):
    frame, y, _ = draw("poisson")
    fast, slow = (AdditiveSpline(terms(), "poisson", solver=s) for s in ("auto", "clarabel"))
    assert slow.fit(frame, y).objective_ == pytest.approx(fast.fit(frame, y).objective_, rel=1e-7)
    assert "clarabel" in slow.solver_


@pytest.mark.parametrize(
    "shape",
    ["decreasing", "unimodal", "s-shaped", Periodic(on=(10, 30)), Bounds(0.02, 0.2, nu=1)],
)
def test_one_term_is_the_smoothing_spline(draw, shape):
    frame, y, _ = draw()
    term = Smooth(shape, lam=2.0, n_knots=12)
    model = AdditiveSpline({"a": term}).fit(frame, y)
    single = SCSS(shape, lam=2.0, n_knots=12).fit(frame.a, y)
    grid = np.linspace(0, 40, 50)
    assert model.objective_ == pytest.approx(single.objective_, rel=1e-6)
    assert model.predict({"a": grid}) == pytest.approx(single.predict(grid), abs=2e-3)


def test_one_term_with_every_knot_is_the_quantile_smoothing_spline(draw):
    frame, y, _ = draw(n=60)
    term = Smooth("increasing", lam=3.0, n_knots="all", penalty="tv")
    model = AdditiveSpline({"a": term}, tau=0.3).fit(frame, y)
    single = QuantileSpline(0.3, shape="increasing", lam=3.0).fit(frame.a, y)
    assert model.objective_ == pytest.approx(single.objective_, rel=1e-7)


def test_the_chosen_lams_maximise_the_restricted_likelihood(draw):
    frame, y, _ = draw()
    free = {"a": Smooth(lam="reml", n_knots=9), "b": Smooth(lam="reml", n_knots=9)}
    free |= {"z": "linear", "g": "factor"}
    model = AdditiveSpline(free).fit(frame, y)
    fixed = np.column_stack([parametric(frame), frame.a, frame.b])
    contrasts = np.linalg.svd(fixed)[0][:, fixed.shape[1] :]
    kernels = []
    for name in "ab":
        knots = model.terms_[name].knots_
        basis = b_splines(knots, 3)
        natural = np.linalg.svd(basis(knots[[0, -1]], 2))[2][2:].T
        prior = np.linalg.pinv(roughness_root(basis, knots) @ natural, rcond=1e-10)
        effects = contrasts.T @ basis(frame[name]) @ natural @ prior
        kernels.append(effects @ effects.T)
    seen = y @ contrasts

    def criterion(log_lams):
        covariance = np.eye(seen.size) + np.tensordot(np.exp(-log_lams), kernels, 1)
        squares = seen @ np.linalg.solve(covariance, seen)
        return seen.size * np.log(squares) + np.linalg.slogdet(covariance)[1]

    chosen = np.log([model.terms_[name].lam_ for name in "ab"])
    assert criterion(chosen) < minimize(criterion, chosen + 1).fun + 0.02
