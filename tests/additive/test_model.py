"""What a user does with an additive model."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from shapesplines import AdditiveSpline, Bounds, Integral, Point, SelectionWarning, Smooth, load

TERMS = {"a": Smooth("increasing"), "b": Smooth("convex"), "z": "linear", "g": "factor"}
FAMILIES = ["gaussian", "binomial", "poisson", "gamma"]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_truth_is_recovered_by_centred_terms_of_the_right_shape(draw, family):
    frame, y, truth = draw(family, n=3000)
    model = AdditiveSpline(TERMS, family).fit(frame, y)
    assert np.mean((model.predict(frame, scale="link") - truth) ** 2) < 0.04
    far = np.linspace(-100, 100, 20001)
    assert model.terms_["a"].predict(far, nu=1).min() > -1e-8
    assert np.diff(model.terms_["b"].predict(far, nu=1)).min() > -1e-8
    assert model.terms_["a"].predict(frame.a).mean() == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("tau", [0.05, 0.5, 0.9])
def test_a_quantile_covers_its_share_of_new_rows(draw, tau):
    frame, y, _ = draw(n=8000)
    model = AdditiveSpline(TERMS, tau=tau).fit(frame[:2000], y[:2000])
    assert np.mean(y[2000:] < model.predict(frame[2000:])) == pytest.approx(tau, abs=0.025)


@pytest.mark.parametrize("tau", [None, 0.7])
def test_units_do_not_matter(draw, tau):
    frame, y, _ = draw()
    plain = AdditiveSpline(TERMS, tau=tau).fit(frame, y).predict(frame)
    other = frame.assign(a=frame.a * 1e-7, b=1e6 + 1e3 * frame.b, z=frame.z * 1e9)
    model = AdditiveSpline(TERMS, tau=tau).fit(other, 1e-9 * y, np.full(y.size, 1e6))
    assert 1e9 * model.predict(other) == pytest.approx(plain, abs=1e-4)


@pytest.mark.parametrize("tau", [None, 0.7])
def test_the_chosen_lams_repeat_the_fit(draw, tau):
    frame, y, _ = draw()
    model = AdditiveSpline(TERMS, tau=tau).set_params(terms__a__lam="reml", terms__b__lam="reml")
    model.fit(frame, 3 * y)
    chosen = {f"terms__{name}__lam": model.terms_[name].lam_ for name in "ab"}
    again = AdditiveSpline(TERMS, tau=tau).set_params(**chosen).fit(frame, 3 * y)
    assert again.objective_ == pytest.approx(model.objective_, rel=1e-7)
    assert TERMS["a"].lam == "auto"


def test_linear_terms_and_factors_give_the_table_of_least_squares(draw):
    frame, y, _ = draw()
    model = AdditiveSpline({"z": "linear", "g": "factor"}).fit(frame, y)
    X = np.column_stack([np.ones(y.size), frame.z, frame.g == "north", frame.g == "west"])
    coef, (squares,), *_ = np.linalg.lstsq(X, y)
    errors = np.sqrt(np.linalg.inv(X.T @ X).diagonal() * squares / (y.size - 4))
    z, g = model.terms_.values()
    assert [model.intercept_, z.coef_, *g.coef_[1:]] == pytest.approx(coef)
    found = [model.intercept_error_, z.standard_error_, *g.standard_error_[1:]]
    assert found == pytest.approx(errors)
    assert f"{errors[3]:.4g}" in model.summary()


def test_a_term_of_the_wrong_shape_is_flat_and_has_no_degrees_of_freedom(draw):
    frame, y, _ = draw()
    term = AdditiveSpline(TERMS | {"a": Smooth("decreasing")}).fit(frame, y).terms_["a"]
    assert np.ptp(term.predict(frame.a)) < 1e-6
    assert term.df_ < 0.5


def test_bands_cover_the_truth(draw):
    covered = []
    for seed in range(15):
        frame, y, truth = draw("poisson", n=400, seed=seed)
        lower, upper = AdditiveSpline(TERMS, "poisson").fit(frame, y).band(frame, scale="link")
        covered.append(np.mean((lower < truth) & (truth < upper)))
    assert 0.9 < np.mean(covered) < 0.995


def test_doses_with_a_zero_go_on_a_log_axis():
    dose = np.tile([0, *np.logspace(-9, -3, 7)], 4)
    plate = np.repeat([1, 2, 3, 4], 8)
    y = 100 / (1 + dose / 1e-6) + plate + np.random.default_rng(0).normal(0, 0.01, 32)
    terms = {0: Smooth("decreasing", x_scale="log"), 1: "factor"}
    X = np.column_stack([dose, plate])
    assert AdditiveSpline(terms).fit(X, y).predict(X) == pytest.approx(y, abs=0.1)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_saved_fit_predicts_and_describes_itself_alike(draw, family, tmp_path):
    frame, y, _ = draw(family)
    terms = TERMS | {"a": Smooth(["increasing", Bounds(upper=30, nu=1)], x_scale="log")}
    model = AdditiveSpline(terms, family).fit(frame, y)
    model.save(tmp_path / "fit.json")
    for copy in (load(tmp_path / "fit.json"), pickle.loads(pickle.dumps(model))):
        assert (copy.predict(frame[frame.columns[::-1]]) == model.predict(frame)).all()
        assert copy.summary() == model.summary()
    with pytest.raises(ValueError, match="does not hold its data"):
        load(tmp_path / "fit.json").band(frame)


def test_a_damaged_fit_is_refused(draw, tmp_path):
    path = tmp_path / "fit.json"
    AdditiveSpline(TERMS).fit(*draw()[:2]).save(path)
    document = json.loads(path.read_text())
    document["terms"][3]["coef"].pop()
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match=r"damaged.*one coefficient for each level"):
        load(path)


def test_each_term_gets_a_labelled_panel_with_a_band(draw):
    axes = AdditiveSpline(TERMS).fit(*draw()[:2]).plot(Figure().subplots(2, 2))
    assert [ax.get_xlabel() for ax in axes] == list(TERMS)
    assert all(len(ax.collections) == 1 and len(ax.lines) == 2 for ax in axes)


@pytest.mark.filterwarnings("ignore:.*rows determine", "ignore:.*(inherit|Skipping)")
def test_scikit_learn_accepts_it():
    check_estimator(AdditiveSpline())


def test_a_search_in_a_pipeline_finds_the_right_shape(draw):
    frame, y, _ = draw()
    pipeline = make_pipeline(StandardScaler(), AdditiveSpline({0: Smooth(), 1: "linear"}))
    grid = {"additivespline__terms__0__shape": ["decreasing", "increasing"]}
    search = GridSearchCV(pipeline, grid, cv=3).fit(frame[["a", "z"]], y)
    assert [*search.best_params_.values()] == ["increasing"]


@pytest.mark.parametrize("shape", ["positive", Bounds(0, 1), Point(15, 0), Integral(1)])
def test_a_constraint_on_the_level_is_refused_by_name(draw, shape):
    with pytest.raises(ValueError, match=r"'a': (Positive|Bounds|Point|Integral)\(.*centred"):
        AdditiveSpline({"a": Smooth(shape)}).fit(*draw()[:2])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda f: f.assign(z=3 * f.a + 1), "'a', 'z' are collinear"),
        (lambda f: f.assign(z=1.0 * (f.g == "west")), "'z', 'g' are collinear"),
        (lambda f: f.assign(b=2.0), "'b' is constant"),
        (lambda f: f.assign(g="east"), "'g' is constant"),
        (lambda f: f.assign(a=f.a.mask(f.index == 7)), "'a' contains NaN at position 7"),
        (lambda f: f.assign(g=f.g.mask(f.index == 7)), "'g' has a missing value"),
        (lambda f: f.assign(z=f.g), "'z' must hold real numbers"),
        (lambda f: f.drop(columns="b"), "no column 'b'"),
        (lambda f: f[:-1], "unequal lengths"),
    ],
)
def test_bad_columns_get_their_cause(draw, change, cause):
    frame, y, _ = draw()
    with pytest.raises(ValueError, match=cause):
        AdditiveSpline(TERMS).fit(change(frame), y)


@pytest.mark.parametrize(("family", "value"), [("binomial", 2), ("poisson", -1), ("gamma", 0)])
def test_a_response_outside_the_range_is_refused(draw, family, value):
    frame, y, _ = draw(family)
    y[3] = value
    with pytest.raises(ValueError, match=f"position 3, but for the {family} family"):
        AdditiveSpline(TERMS, family).fit(frame, y)


def test_an_unseen_level_is_named(draw):
    frame, y, _ = draw()
    with pytest.raises(ValueError, match="'g' has the unseen level 'south'"):
        AdditiveSpline(TERMS).fit(frame, y).predict(frame.assign(g="south"))


@pytest.mark.parametrize(
    ("family", "separated", "name"),
    [
        ("binomial", lambda f, y: f.z > 50, "z"),
        ("binomial", lambda f, y: f.a > 20, "a"),
        ("binomial", lambda f, y: y * (f.g != "west"), "g"),
        ("poisson", lambda f, y: y * (f.g != "east"), "g"),
    ],
)
def test_separation_names_its_term(draw, family, separated, name):
    frame, y, _ = draw(family)
    with pytest.raises(ValueError, match=f"separation: .*'{name}'"):
        AdditiveSpline(TERMS, family).fit(frame, separated(frame, y))


def test_a_shape_can_prevent_separation(draw):
    frame = draw()[0]
    model = AdditiveSpline({"a": Smooth("decreasing")}, "binomial").fit(frame, frame.a > 20)
    assert model.predict(frame) == pytest.approx(np.mean(frame.a > 20), abs=1e-4)


def test_contradictory_shapes_are_named(draw):
    shapes = ["decreasing", Bounds(lower=1, nu=1, on=(12, 15))]
    with pytest.raises(ValueError, match=r"'a': contradictory constraints.*Decreasing"):
        AdditiveSpline(TERMS | {"a": Smooth(shapes)}).fit(*draw()[:2])


def test_labels_become_factors_by_default_and_keep_their_order(draw):
    frame, y, _ = draw()
    frame["g"] = pd.Categorical(frame.g, ["west", "unused", "north", "east"])
    assert AdditiveSpline().fit(frame, y).terms_["g"].levels_ == ["west", "north", "east"]


@pytest.mark.parametrize("tau", [0.5, 0.95])
def test_a_quantile_of_data_without_noise_is_their_curve(tau):
    X = np.random.default_rng(0).random((300, 2))
    y = 3 * np.maximum(X[:, 0] - 0.6, 0) + X[:, 1]
    model = AdditiveSpline(dict.fromkeys([0, 1], Smooth("increasing")), tau=tau).fit(X, y)
    assert model.predict(X) == pytest.approx(y, abs=0.05)


def test_gamma_responses_may_be_nearly_zero(draw):
    frame, _, truth = draw(n=1000)
    y = np.random.default_rng(0).gamma(0.1, 10 * np.exp(truth))
    assert AdditiveSpline(TERMS, "gamma").fit(frame, y).dispersion_ == pytest.approx(10, rel=0.3)


def test_total_variation_takes_nearly_tied_values(draw):
    frame, y, _ = draw()
    close = frame.assign(b=frame.b.round(1) + 1e-14 * frame.a)
    model = AdditiveSpline({"b": Smooth("convex", penalty="tv"), "g": "factor"}, tau=0.5)
    assert np.mean(y < model.fit(close, y).predict(close)) == pytest.approx(0.5, abs=0.05)


def test_doses_on_a_linear_axis_get_advice():
    dose = np.tile(np.logspace(-9, 0, 10), 10)
    y = dose / (dose + 1e-6) + np.random.default_rng(0).normal(0, 0.02, 100)
    with pytest.warns(SelectionWarning, match="x_scale='log'"):
        AdditiveSpline({0: Smooth()}).fit(dose, y)


def test_adapting_the_penalty_helps_a_saturating_curve():
    rng = np.random.default_rng(0)
    errors = {"auto": 0.0, "reml": 0.0}
    for x in rng.random((20, 400)):
        truth = 2 * (1 - np.exp(-8 * x))
        y = truth + rng.normal(0, 0.5, x.size)
        for lam in errors:
            fitted = AdditiveSpline({0: Smooth("increasing", lam)}).fit(x, y).predict(x)
            errors[lam] += np.mean((fitted - truth) ** 2)
    assert errors["auto"] < 0.95 * errors["reml"]


def test_a_peak_that_the_data_have_anyway_costs_no_degree_of_freedom(draw):
    frame, y, _ = draw()
    y = y - 8 * (frame.b - 0.5) ** 2
    free, peaked = (
        AdditiveSpline(TERMS | {"b": Smooth(shape)}).fit(frame, y).terms_["b"]
        for shape in (None, "unimodal")
    )
    assert peaked.df_ == pytest.approx(free.df_)
    assert not peaked.active_constraints_
    assert peaked.predict([peaked.turning_point_], nu=1) == pytest.approx(0, abs=1e-6)
