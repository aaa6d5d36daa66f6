import numpy as np
import pytest
from methods import oracles
from numpy.testing import assert_allclose
from sklearn.base import clone

from shapesplines import SCSS, Point, TurlachSpline
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.sample import Sample
from shapesplines.selection import automatic, averaging
from shapesplines.selection.likelihood import smoothness
from shapesplines.selection.priors import priors
from shapesplines.shapes import parse_shape
from shapesplines.splines.knots import natural_mesh
from shapesplines.splines.space import Space

# Many of these fits have a wrong shape on purpose.
pytestmark = pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")


def draw(n, seed=0, sigma=0.3):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-1, 1, n)
    return x, np.tanh(4 * x) / 2 + sigma * rng.normal(size=n)


def error(model, x):
    return np.mean((model.predict(x) - np.tanh(4 * x) / 2) ** 2)


def test_the_posterior_is_that_of_the_integrated_wiener_process():
    sample = Sample.checked(*draw(15))
    decomposition = LeastSquares(
        sample, Space(natural_mesh(sample.x, 2, sample.units, ()), ())
    ).decomposition
    models = smoothness(decomposition, 15)
    t = (sample.x - sample.x[0]) / np.ptp(sample.x)
    low, high = np.minimum.outer(t, t), np.maximum.outer(t, t)
    contrasts = np.linalg.svd(np.vander(t, 2))[0][:, 2:]
    kernel, y = contrasts.T @ (low**2 * (3 * high - low) / 6) @ contrasts, sample.y @ contrasts
    expected = []
    for lam in models.lams:
        covariance = np.eye(13) + kernel / lam
        df = 13 - np.trace(np.linalg.inv(covariance))
        likelihood = (y @ np.linalg.solve(covariance, y)) ** -6.5 / np.linalg.det(covariance) ** 0.5
        expected.append(likelihood * df * (1 - df / 13))
    assert_allclose(models.probabilities, expected / np.sum(expected), rtol=1e-5)


@pytest.mark.parametrize("shape", [None, "increasing"])
def test_it_beats_cross_validation(shape):
    samples = [draw(40, seed) for seed in range(80)]
    auto, cv = (
        np.mean([error(SCSS(shape, lam).fit(x, y), x) for x, y in samples])
        for lam in ("auto", "cv")
    )
    assert auto < cv


@pytest.mark.parametrize(
    ("truth", "shape"),
    [(np.zeros_like, "increasing"), (lambda x: np.sin(12 * np.pi * x), None)],
    ids=["flat", "six swings"],
)
def test_it_beats_cross_validation_at_both_extremes(truth, shape):
    errors = {"auto": 0.0, "cv": 0.0}
    for seed in range(60):
        rng = np.random.default_rng(seed)
        x, noise = rng.uniform(size=100), rng.normal(0, 0.3, 100)
        for lam in errors:
            fit = SCSS(shape, lam).fit(x, truth(x) + noise).predict(x)
            errors[lam] += np.mean((fit - truth(x)) ** 2)
    assert errors["auto"] < errors["cv"]


def test_a_true_point_helps():
    errors = np.zeros(2)
    for seed in range(40):
        rng = np.random.default_rng(seed)
        x = rng.uniform(size=50)
        truth = 1 - np.exp(-15 * x)
        y = truth + rng.normal(0, 0.2, 50)
        for k, points in enumerate([[], [Point(0, 0)]]):
            fit = SCSS(["increasing", "concave", *points]).fit(x, y).predict(x)
            errors[k] += np.mean((fit - truth) ** 2)
    assert errors[1] < errors[0]


def mean_error(model, truth, design, noise, n=100, samples=10):
    errors = []
    for seed in range(samples):
        rng = np.random.default_rng(seed)
        x = design(rng, n)
        y = truth(x) + noise(rng, x)
        errors.append(np.mean((model.fit(x, y).predict(x) - truth(x)) ** 2))
    return np.mean(errors)


def uniform(rng, n):
    return rng.uniform(size=n)


@pytest.mark.parametrize(
    ("truth", "design", "sigma"),
    [
        (lambda x: 1.0 * (x > 0.5), uniform, 0.05),
        (np.log, lambda rng, n: rng.lognormal(0, 1.5, n), 0.3),
        (lambda x: np.exp(40 * (x - 1)) - np.exp(-40 * x), uniform, 0.01),
    ],
    ids=["jump", "skewed x", "steep ends"],
)
def test_an_adaptive_penalty_beats_one_lam_where_smoothness_varies(truth, design, sigma):
    case = truth, design, lambda rng, x: rng.normal(0, sigma, x.size)
    assert mean_error(SCSS(), *case) < 0.8 * mean_error(SCSS(lam="gcv"), *case)


@pytest.mark.parametrize(
    "spread",
    [lambda x: np.exp(3 * x - 2), lambda x: np.where(np.arange(x.size) == 0, 15, 1)],
    ids=["growing", "outlier"],
)
def test_uneven_noise_is_not_taken_for_detail(spread, monkeypatch):
    case = np.sqrt, uniform, lambda rng, x: rng.normal(0, 0.1 * spread(x))
    adaptive = mean_error(SCSS(), *case, samples=20)
    monkeypatch.setattr(averaging, "adapted", lambda *_: [])
    assert adaptive < 1.3 * mean_error(SCSS(), *case, samples=20)


def test_noise_that_grows_along_x_gets_weights(monkeypatch):
    case = np.sqrt, uniform, lambda rng, x: rng.normal(0, 0.1 * np.exp(3 * x - 2))
    weighted = mean_error(SCSS(), *case, samples=20)
    monkeypatch.setattr(automatic, "precisions", lambda *_: None)
    assert weighted < 0.9 * mean_error(SCSS(), *case, samples=20)


def test_the_loss_keeps_the_users_weights_when_the_noise_grows():
    x = np.linspace(0, 1, 150)
    y = x + np.random.default_rng(0).normal(0, 0.01 + 0.3 * x)
    model = SCSS("increasing").fit(x, y)
    assert model.loss_ == pytest.approx(np.sum((y - model.predict(x)) ** 2))


def test_a_rising_curve_can_pass_through_rising_means_at_a_few_doses():
    doses = np.array([0, 1, 2, 5, 10, 20, 50, 100])
    means = doses**4 / (12**4 + doses**4)
    x = np.repeat(doses, 4)
    y = np.repeat(means, 4) + np.tile([-1e-3, 1e-3], 16)
    assert_allclose(SCSS("increasing").fit(x, y).predict(doses), means, atol=1e-3)
    at_the_doses = SCSS("increasing", n_knots="all").fit(x, y)
    assert_allclose(at_the_doses.knots_, doses)
    assert np.abs(at_the_doses.predict(doses) - means).max() > 0.01


@pytest.mark.parametrize("end", [0, -1])
def test_an_outlier_at_an_end_is_not_followed_if_there_are_others(end):
    rng = np.random.default_rng(0)
    x = np.sort(rng.uniform(size=600))
    y = np.tanh(4 * x) + rng.normal(0, 0.1, x.size)
    y[[100, 300, 450, end]] += [2, -2, 2, -2]
    assert SCSS().fit(x, y).predict(x)[end] == pytest.approx(np.tanh(4 * x[end]), abs=0.5)


@pytest.mark.parametrize("truth", [np.cbrt, lambda x: np.cbrt(1 - x)], ids=["left", "right"])
def test_a_root_is_fitted_far_better_than_by_one_lam(truth):
    case = truth, uniform, lambda rng, x: rng.normal(0, 0.05, x.size), 500
    assert mean_error(SCSS(), *case) < 0.5 * mean_error(SCSS(lam="gcv"), *case)


def test_a_last_row_against_the_shape_does_not_push_the_curve_up():
    x = np.linspace(0, 1, 100)
    y = x + np.random.default_rng(0).normal(0, 0.3, x.size)
    y[-1] -= 1
    assert SCSS("increasing").fit(x, y).predict([1])[0] < 1.2


@pytest.mark.parametrize("n", [150, 2000])
def test_nearly_exact_data_are_followed_beyond_five_digits(n):
    x = np.linspace(0, 1, n)
    assert_allclose(SCSS().fit(x, np.exp(3 * x)).predict(x), np.exp(3 * x), atol=3e-6 * np.exp(3))


def test_many_knots_are_used_for_fine_detail():
    rng = np.random.default_rng(0)
    x = rng.uniform(size=3000)
    y = np.exp(-(((x - 0.5) / 0.003) ** 2)) + rng.normal(0, 0.02, x.size)
    assert SCSS(n_knots="all").fit(x, y).predict([0.5]) == pytest.approx(1, abs=0.1)


def test_df_is_a_little_below_the_trace_of_the_derivative_of_the_fit():
    # The trace also counts the response of the priors' weights to the data, which df_ leaves out.
    shortfalls = []
    for seed in range(6):
        x, y = draw(30, seed, sigma=0.1)
        model = SCSS().fit(x, y)
        at_columns = [SCSS().fit(x, y + 1e-5 * unit).predict(x) @ unit for unit in np.eye(30)]
        shortfalls.append(np.sum(at_columns - model.predict(x)) / 1e-5 - model.df_)
    assert 0 < np.median(shortfalls) < 2


@pytest.mark.parametrize("group", priors())
def test_each_prior_gives_the_mean_and_likelihood_of_its_dense_model(group):
    rng, n = np.random.default_rng(0), 60
    design = rng.normal(size=(*group.rises.shape, n - 1))
    design[group.bends_only, :, 0] = 0.0
    target = rng.normal(size=n - 1) + design[0, 0]
    logs, means, _ = averaging._evidence(group, design, target, 0.0, n)
    for k in (0, len(design) - 1):
        first = int(group.bends_only[k])
        t, kernel = target[first:], (design[k].T @ design[k])[first:, first:]
        m, kernel = t.size, kernel / np.linalg.eigvalsh(kernel)[-1]
        weights, fits = [], []
        for signal in averaging._SIGNALS:
            covariance = np.eye(m) + signal * kernel
            hat = np.eye(m) - np.linalg.inv(covariance)
            prior = (hat.trace() * (1 - hat.trace() / m) / 4) ** group.power[k]
            likelihood = m * np.log(t @ (t - hat @ t)) + np.linalg.slogdet(covariance)[1]
            weights.append(group.weight[k] * prior * np.exp(-likelihood / 2) / 2)
            fits.append(hat @ t)
        assert logs[k] == pytest.approx(np.log(sum(weights)), abs=1e-5)
        assert_allclose(means[k, first:], np.average(fits, 0, weights), atol=1e-6)


@pytest.mark.parametrize("solver", ["auto", "clarabel"])
@pytest.mark.parametrize("shape", ["increasing", "convex", ["decreasing", "positive"]])
def test_the_default_is_the_nearest_spline_of_the_shape_to_the_free_one(shape, solver):
    x = np.linspace(0, 5, 30)
    y, w = np.sin(3 * x) + np.random.default_rng(0).normal(0, 0.2, 30), np.ones(30)
    free, model = SCSS().fit(x, y), SCSS(shape, solver=solver).fit(x, y)
    # The data of which the free curve is the smoothing spline; lam is too small to be limited.
    third = np.r_[0, free.predict((x[1:] + x[:-1]) / 2, nu=3), 0]
    pseudo, shapes = free.predict(x) + free.lam_ * np.diff(third), parse_shape(shape)
    curve = oracles.between(model.spline_, x)
    oracles.assert_is_shaped_spline(curve, x, shapes)
    best = oracles.least_squares(x, pseudo, w, free.lam_, x, shapes, curve, natural=x[[0, -1]])[0]
    reached = oracles.squares_objective(curve, x, pseudo, w, free.lam_)
    assert reached == pytest.approx(best, rel=2e-7)


@pytest.mark.parametrize("shape", [None, "increasing", "convex"])
def test_a_knot_at_each_of_many_rows_changes_little(shape):
    x, y = draw(2000)
    few, all_ = SCSS(shape).fit(x, y), SCSS(shape, n_knots="all").fit(x, y)
    assert all_.solver_ != "clarabel"
    assert_allclose(all_.predict(x), few.predict(x), atol=0.02)


@pytest.mark.parametrize("model", [SCSS(refine=True), TurlachSpline()], ids=repr)
@pytest.mark.parametrize("shape", [None, "increasing", "convex"])
def test_refined_and_turlachs_fits_are_those_of_one_lam(model, shape):
    x, y = draw(40)
    model = clone(model).set_params(shape=shape).fit(x, y)
    again = clone(model).set_params(lam=model.lam_).fit(x, y)
    assert_allclose(again.predict(x), model.predict(x), atol=1e-9)


@pytest.mark.parametrize("method", [SCSS, TurlachSpline])
@pytest.mark.parametrize("shape", [None, "increasing", "decreasing", "convex", "periodic"])
def test_lam_follows_the_units(method, shape):
    x, y = draw(40)
    model, other = method(shape).fit(x, y), method(shape).fit(1e-6 * x[::-1], 1e8 * y[::-1])
    assert other.lam_ == pytest.approx(1e-18 * model.lam_, rel=1e-4, abs=0)


def test_mirrored_data_give_the_mirrored_curve():
    x, y = draw(40)
    mirrored = SCSS("decreasing").fit(-x, y).predict(-x)
    assert_allclose(mirrored, SCSS("increasing").fit(x, y).predict(x), atol=1e-5)


def test_lam_moves_smoothly_with_the_data():
    (x, y), (_, other) = draw(50), draw(50, 1)
    lams = [SCSS("increasing").fit(x, y + t * other).lam_ for t in np.linspace(0, 0.02, 21)]
    assert 0 < np.abs(np.diff(np.log(lams))).max() < 0.05


@pytest.mark.parametrize("shape", [None, "increasing", "convex"])
def test_the_short_search_finds_the_minimum_of_a_long_one(shape):
    for seed in range(5):
        x, y = draw(50, seed)
        model = SCSS(shape, refine=True).fit(x, y)
        grid = model.lam_ * np.logspace(-4, 4, 161)
        scores = SCSS(shape, lam_grid=grid).fit(x, y).selection_.scores
        assert scores[80] - scores.min() < 1e-3 * 0.3**2


def test_it_beats_the_best_lam_in_hindsight_with_many_rows():
    averaged, best = [], []
    for seed in range(5):
        x, y = draw(20_000, seed)
        model = SCSS("increasing").fit(x, y)
        fits = (SCSS("increasing", model.lam_ * 3.0**k).fit(x, y) for k in range(-3, 4))
        averaged.append(error(model, x))
        best.append(min(error(fit, x) for fit in fits))
    assert np.mean(averaged) < np.mean(best)


def test_a_grid_is_obeyed():
    x, y = draw(60)
    free = SCSS("increasing").fit(x, y).lam_
    grid = [free / 100, 1.1 * free, 100 * free]
    assert SCSS("increasing", lam_grid=grid).fit(x, y).lam_ == pytest.approx(grid[1])


def test_a_curve_that_its_shape_straightens_keeps_the_df_of_a_line():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 10, 300)
    model = SCSS("concave").fit(x, np.exp(x / 3) + rng.normal(0, 1, x.size))
    assert 2 <= model.df_ < 4


@pytest.mark.filterwarnings("ignore::shapesplines.SelectionWarning")
@pytest.mark.parametrize("seed", range(3))
def test_under_a_wrong_shape_growing_noise_leaves_the_fit_as_good_as_a_line(seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 10, 300)
    y = np.maximum(0, x - 5 + rng.normal(size=x.size))
    assert SCSS("concave").fit(x, y).score(x, y) > np.corrcoef(x, y)[0, 1] ** 2 - 0.02
