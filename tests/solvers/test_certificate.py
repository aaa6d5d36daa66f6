"""The certificate, on curves whose faults are known by construction."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import PPoly, make_interp_spline

from shapesplines import Bounds, Concave, Increasing, Periodic, Point, Positive
from shapesplines.splines.certificate import violation_of_curve
from shapesplines.splines.hierarchical import hierarchical_basis
from shapesplines.splines.mesh import Mesh
from shapesplines.splines.units import Units

UNIT_SQUARE = Units(x_scale=1.0, y_centre=0.0, y_scale=1.0, weight=1.0, y_range=1.0)


def polygon(x, y):
    x, y = np.array(x, float), np.array(y, float)
    return PPoly(np.array([(np.diff(y, axis=0).T / np.diff(x)).T, y[:-1]]), x)


def violation(curve, *shapes):
    return violation_of_curve(Mesh(curve.x, len(curve.c) - 1, UNIT_SQUARE), curve, shapes)


def test_a_steep_start_hides_no_other_breach():
    x = [0, 1e-10, 0.5, 1]
    assert violation(polygon(x, [0, 0.9, 1, 0.99]), Increasing()) == pytest.approx(0.01)
    assert violation(polygon(x, [0, 0.9, 0.9, 1]), Concave()) == pytest.approx(0.1)
    assert violation(polygon(x, [0, 0.9, 1, 1]), Bounds(upper=0.8)) == pytest.approx(0.2)
    assert violation(polygon(x, [0, 0.9, 1, 1]), Point(0.75, 0.7)) == pytest.approx(0.3)
    assert violation(polygon(x, [0, 0.9, 1, 1]), Periodic(smooth=False)) == pytest.approx(1)
    assert violation(polygon(x, [0, 0.9, 1, 1]), Increasing(), Concave(), Positive()) < 1e-15


def test_a_steep_start_hides_no_crossing():
    curves = polygon([0, 1e-10, 0.5, 1], [[0, 0], [0.8, 0.9], [0.95, 0.9], [0.95, 1]])
    assert violation(curves) == pytest.approx(0.05)


def test_a_wrong_slope_on_a_tiny_piece_counts_beside_the_other_slopes():
    curve = polygon([0, 0.5, 0.5 + 2**-40, 1], [0, 1, 1 - 2**-40, 1])
    assert violation(curve, Increasing()) == pytest.approx(0.5)


def test_a_shape_is_judged_on_its_interval_only():
    curve = polygon([0, 0.5, 1], [0, 0.5, 0])
    assert violation(curve, Increasing((None, 0.5))) == 0
    assert violation(curve, Increasing((None, 0.6))) == pytest.approx(1)


def test_a_jump_is_no_spline():
    assert violation(PPoly([[0.0, 0.0], [0.2, 0.5]], [0, 0.5, 1])) == pytest.approx(0.3)


@given(st.integers(0, 10**6), st.sampled_from([2, 3, 5, 7]))
def test_the_lowest_point_between_knots_is_found(seed, degree):
    values = np.random.default_rng(seed).uniform(0, 0.01, degree + 1)
    spline = make_interp_spline(np.linspace(0, 1, degree + 1), values, degree)
    coefs = PPoly.from_spline(spline).c[:, [degree]]
    depth = -min(spline(np.linspace(0, 1, 20_001)).min(), 0)
    assert violation(PPoly(coefs, [0, 1]), Positive()) == pytest.approx(depth, rel=2e-3, abs=1e-8)


@given(st.integers(0, 10**6), st.sampled_from([1, 2, 3]))
def test_the_hierarchical_basis_holds_independent_splines_on_any_knots(seed, degree):
    knots = np.append(0, np.cumsum(10 ** np.random.default_rng(seed).uniform(-10, 0, 9)))
    mesh = Mesh(knots, degree, UNIT_SQUARE)
    basis = hierarchical_basis(mesh.layout)
    inside = (knots[:-1, None] + np.outer(np.diff(knots), np.linspace(0, 0.99, 5))).ravel()
    values = mesh.rows(inside).times(basis.T)
    assert len(basis) == 9 + degree and np.linalg.cond(values) < 1e4
    steps = mesh.layout.continuity()
    sizes = steps._replace(value=np.abs(steps.value)).times(np.abs(basis.T))
    assert (np.abs(steps.times(basis.T)) <= 1e-9 * sizes.max(axis=0)).all()
