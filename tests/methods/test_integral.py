"""The integral as a constraint, against SciPy's integration and a cvxpy statement."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from shapesplines import COBS, SCSS, Bounds, Integral, QuantileSpline, TurlachSpline, load
from shapesplines.baselines import RegressionSpline
from shapesplines.sample import Sample
from shapesplines.splines.mesh import Mesh
from shapesplines.splines.space import Space

pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")


def density(n=40):
    rng = np.random.default_rng(0)
    x = np.sort(rng.uniform(0.1, 9.9, n))
    return x, 0.25 * np.exp(-(((x - 4) / 2) ** 2)) + rng.normal(0, 0.02, n)


@pytest.mark.parametrize("others", [[], ["positive"], ["positive", "unimodal"]], ids=str)
@pytest.mark.parametrize("method", [SCSS, TurlachSpline, COBS, QuantileSpline, RegressionSpline])
def test_the_area_is_exact(method, others):
    model = method(shape=[*others, Integral(1, on=(0, 10))]).fit(*density())
    assert model.spline_.integrate(0, 10) == pytest.approx(1, abs=1e-7)
    assert not others or model.predict(np.linspace(0, 10, 2000)).min() > -1e-7


def test_least_squares_reaches_the_optimum():
    x, y = density(25)
    basis = CubicSpline(x, np.eye(x.size), bc_type="natural")
    nodes = (x[:-1, None] + np.outer(np.diff(x), 1 + np.array([-1, 1]) / np.sqrt(3)) / 2).ravel()
    bends = np.sqrt(np.repeat(np.diff(x), 2) / 2)[:, None] * basis(nodes, 2)
    g = cp.Variable(x.size)
    objective = cp.sum_squares(y - g) + 0.3 * cp.sum_squares(bends @ g)
    best = cp.Problem(cp.Minimize(objective), [basis.integrate(2, 7) @ g == 1]).solve(cp.CLARABEL)
    model = SCSS(Integral(1, on=(2, 7)), lam=0.3).fit(x, y)
    assert model.objective_ == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("n", [30, 150, 600])
def test_a_quantile_reaches_the_optimum(n):
    x, y = density(n)
    g = cp.Variable(n)
    objective = cp.norm1(y - g) + 2 * cp.norm1(cp.diff(cp.diff(g) / np.diff(x)))
    area = np.diff(x) @ (g[1:] + g[:-1]) / 2
    best = cp.Problem(cp.Minimize(objective), [area == 1.2]).solve(cp.CLARABEL)
    model = QuantileSpline(shape=Integral(1.2), lam=2).fit(x, y)
    assert model.objective_ == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("method", [COBS, QuantileSpline])
def test_every_level_has_the_area(method, tmp_path):
    model = method([0.25, 0.75], Integral(0.5, on=(3, 5))).fit(*density())
    model.save(tmp_path / "fit.json")
    loaded = load(tmp_path / "fit.json")
    assert loaded.shape == Integral(0.5, on=(3, 5))
    np.testing.assert_allclose(loaded.spline_.integrate(3, 5), 0.5, atol=1e-7)


def test_on_a_log_axis_the_area_is_over_log_x():
    x, y = density()
    model = SCSS(Integral(0.3, on=(1, 8)), x_scale="log").fit(x, y)
    assert model.spline_.integrate(0, np.log(8)) == pytest.approx(0.3)


def test_a_conflict_is_named():
    with pytest.raises(ValueError, match=r"satisfies Bounds\(upper=0.05\) and Integral"):
        SCSS(["concave", Bounds(upper=0.05), Integral(1)]).fit(*density())


def test_the_certificate_sees_a_wrong_area():
    units = Sample.checked([0, 2], [0, 1]).units
    mesh = Mesh(np.array([0.0, 2.0]), 1, replace(units, y_centre=0.0, y_scale=1.0))
    line = np.array([0.0, 1.0])  # From 0 to 1, so the area is 1.
    assert Space(mesh, (Integral(1),)).violation(line) < 1e-14
    assert Space(mesh, (Integral(1.001),)).violation(line) > 1e-4


def test_a_band_is_narrower_where_the_area_is_known():
    x, y = density()
    free = SCSS().fit(x, y)
    known = SCSS(Integral(free.spline_.integrate(3.8, 4.2), on=(3.8, 4.2))).fit(x, y)
    assert np.ptp(known.band([4])) < np.ptp(free.band([4])) / 3
