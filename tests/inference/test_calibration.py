"""Bands and p-values against cases whose answer is known.

Each test pairs or averages its noise away, so that it holds on any seed.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from shapesplines import COBS, SCSS, Convex, Increasing, shape_test
from shapesplines.inference.contrasts import local_contrasts

GROUPS = np.arange(8.0)
# So erratic that nothing is gained by smoothing: each group's estimate is its own.
MEANS = 30.0 * np.array([0, 5, 1, 7, 2, 2, 9, 0])

pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def half_width(model, at, **options):
    lower, upper = model.band(at, **options)
    return (upper - lower) / 2


def grouped(sigmas=1.0, rows=200):
    """Groups whose errors are the normal quantiles, so that sigma and the density are exact."""
    errors = stats.norm.ppf((np.arange(rows) + 0.5) / rows)
    return np.repeat(GROUPS, rows), np.ravel(MEANS[:, None] + np.outer(sigmas, errors))


@pytest.mark.parametrize(("shape", "most"), [("increasing", 0.6), (None, 0.97)])
def test_the_bias_at_a_kink_is_within_the_band(shape, most, rng):
    x = np.linspace(0, 1, 101)
    truth = 4 * x + 4 * np.maximum(x - 0.5, 0)
    errors = rng.normal(0, 0.1, (3, x.size))
    # Opposite errors cancel, and leave the bias of smoothing.
    bands = [SCSS(shape, lam=1e-3).fit(x, truth + e).band([0.5]) for e in [*errors, *-errors]]
    lower, upper = np.mean(bands, axis=0)
    assert abs((lower + upper) / 2 - 2) < most * (upper - lower) / 2


def test_few_rows_get_students_quantile(rng):
    model = SCSS().fit([0, 0, 0, 1, 1, 1], [-1, 0, 1, 4, 5, 6])
    widths = [half_width(model, [0, 1], seed=seed) for seed in rng.integers(1000, size=8)]
    assert np.mean(widths) == pytest.approx(stats.t.ppf(0.975, 4) / np.sqrt(3), rel=0.12)


@pytest.mark.parametrize("sigma", [1, 1e-3])
def test_precise_replicates_get_the_t_intervals_of_their_means(sigma, rng):
    x, y = grouped(sigma, rows=3)
    pooled = np.sqrt(y.reshape(-1, 3).var(axis=1, ddof=1).mean())
    lower, upper = SCSS().fit(x, y).band(GROUPS, seed=rng.integers(1000))
    assert_allclose((lower + upper) / 2, MEANS, atol=0.1 * sigma)
    margin = stats.t.ppf(0.975, 16) * pooled / np.sqrt(3)
    assert np.mean(upper - lower) / 2 == pytest.approx(margin, rel=0.1)


def test_independent_groups_get_sidaks_simultaneous_band(rng):
    model = SCSS(lam=0).fit(*grouped())
    widths = half_width(model, GROUPS, level=0.99, kind="simultaneous", seed=rng.integers(1000))
    sidak = stats.norm.isf((1 - 0.99 ** (1 / GROUPS.size)) / 2)
    # The curve between the groups must be held too, which takes a little more.
    assert 0.95 < widths.mean() * np.sqrt(200) / sidak < 1.15


def test_each_group_gets_the_width_of_its_own_noise(rng):
    sigmas = np.geomspace(0.3, 3, GROUPS.size)
    widths = half_width(SCSS(lam=0).fit(*grouped(sigmas)), GROUPS, seed=rng.integers(1000))
    assert_allclose(widths, 1.96 * sigmas / np.sqrt(200), rtol=0.3)


@pytest.mark.parametrize("tau", [0.5, 0.85])
def test_a_quantile_gets_the_width_of_a_sample_quantile(tau, rng):
    model = COBS(tau, degree=1, knots=GROUPS).fit(*grouped())
    error = np.sqrt(tau * (1 - tau) / 200) / stats.norm.pdf(stats.norm.ppf(tau))
    widths = half_width(model, GROUPS, seed=rng.integers(1000))
    assert widths.mean() == pytest.approx(1.96 * error, rel=0.15)


def test_wild_rows_do_not_move_the_band_of_a_median(rng):
    x = np.linspace(0, 1, 200)
    y = np.sin(4 * x) + rng.normal(0, 0.2, x.size)
    at = np.linspace(0.1, 0.9, 9)
    clean = half_width(COBS().fit(x, y), at)
    y[[50, 110, 111]] += 1e4
    assert half_width(COBS().fit(x, y), at).mean() < 1.6 * clean.mean()


def test_the_band_finds_detail_that_the_fit_has_smoothed_away(rng):
    x = np.linspace(0, 1, 400)
    truth = np.sin(24 * np.pi * x)
    model = SCSS(lam=1).fit(x, truth + rng.normal(0, 0.02, x.size))
    lower, upper = model.band(x)
    # The side away from the fit, which is near zero, is the band's own.
    margins = np.where(truth > 0, upper - truth, truth - lower)[np.abs(truth) > 0.5]
    assert np.mean(margins > 0) > 0.9
    assert margins.mean() < 0.04


def excess_of_p_values(shape, n, samples, rng):
    """On flat data, the mean of each p-value less the exact one of its statistic."""
    x = np.arange(float(n))
    contrasts = local_contrasts(x, np.ones(n), [shape])
    sigmas = np.sqrt(rng.chisquare(n - 3, (20_000, 1)) / (n - 3))
    errors = rng.normal(size=(20_000, n)) / sigmas
    exact = (errors @ contrasts.matrix.T - contrasts.handicaps).max(axis=1)
    results = [shape_test(x, rng.normal(size=n), shape) for _ in range(samples)]
    statistics = np.array([result.statistic for result in results])
    pvalues = np.array([result.pvalue for result in results])
    return np.mean(pvalues - np.mean(exact >= statistics[:, None], axis=1))


@pytest.mark.parametrize("shape", [Increasing(), Convex()])
def test_a_fit_that_noise_has_tilted_does_not_lower_the_p_value(shape, rng):
    assert abs(excess_of_p_values(shape, 40, 30, rng)) < 0.016


@pytest.mark.parametrize(("n", "most"), [(8, 0.09), (100, 0.02)])
def test_a_gentle_fall_is_found_nearly_as_well_as_by_a_t_test(n, most, rng):
    x = np.linspace(-1, 1, n)
    # Errors that alternate hold no trend and no bend, at any scale.
    y = np.resize([1.0, -1.0], n)
    y -= np.polyval(np.polyfit(x, y, 1), x)
    sigma = np.sqrt(y @ y / (n - 2))
    y -= 3 * sigma * x / np.linalg.norm(x)
    one_sided = stats.t.sf(3, n - 2)
    result = shape_test(x, y, "increasing", n_resamples=19_999, seed=rng.integers(1000))
    assert one_sided < result.pvalue < most


def test_a_stretch_of_large_noise_is_not_taken_for_a_fall(rng):
    x = np.linspace(0, 1, 300)
    sigmas = np.where(x < 0.7, 0.1, 1.0)
    pvalues = [shape_test(x, rng.normal(0, sigmas), "increasing").pvalue for _ in range(9)]
    assert np.median(pvalues) > 0.06
