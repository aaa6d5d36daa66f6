"""The smoothed check loss, against its definition as an average of check losses."""

import numpy as np
import pytest
from methods.oracles import noisy
from scipy.special import ndtr, ndtri

from shapesplines.losses.check import CheckLoss
from shapesplines.losses.smoothed_check import SmoothedCheckLoss
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.programs.reweighted import Reweighted
from shapesplines.sample import Sample
from shapesplines.shapes import Increasing
from shapesplines.splines.knots import natural_mesh
from shapesplines.splines.space import Space

Y = np.array([-40, -1, 0, 0.3, 2])
BANDWIDTHS = np.array([0.1, 1, 2, 0.5, 3])


def test_it_is_the_mean_check_loss_of_blurred_data():
    noise = ndtri((np.arange(100_000) + 0.5) / 100_000)[:, None]
    expected = CheckLoss(0.8).value(Y + BANDWIDTHS * noise, 0.2).mean(axis=0)
    assert SmoothedCheckLoss(0.8, BANDWIDTHS).value(Y, 0.2) == pytest.approx(expected, rel=1e-4)


def test_the_derivatives_are_those_of_the_value():
    loss = SmoothedCheckLoss(0.8, BANDWIDTHS)
    before, at, after = (loss.value(Y, 0.2 + step) for step in (-1e-3, 0, 1e-3))
    gradient, curvature = loss.derivatives(Y, 0.2)
    assert gradient == pytest.approx((after - before) / 2e-3, abs=1e-6)
    assert curvature[1:] == pytest.approx((after - 2 * at + before)[1:] / 1e-6, rel=1e-4)
    assert curvature[0] > 0


@pytest.mark.parametrize("tau", [0.03, 0.5, 0.9])
def test_a_fit_leaves_a_share_tau_of_the_blurred_data_below_it(tau):
    sample, shapes = Sample.checked(*noisy(60)), (Increasing(),)
    space = Space(natural_mesh(sample.distinct, 2, sample.units, shapes), shapes)
    program = Reweighted(LeastSquares(sample, space), SmoothedCheckLoss(tau, 0.05))
    below = ndtr((program.fitted(program.solve(0.1).z) - sample.y) / 0.05)
    assert np.average(below, weights=sample.weights) == pytest.approx(tau, abs=1e-4)
