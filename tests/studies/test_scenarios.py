import numpy as np
import pytest
from scipy import stats

from shapesplines.studies import load_study
from shapesplines.studies.data.designs import DESIGNS
from shapesplines.studies.data.laws import LAWS
from shapesplines.studies.data.truths import TRUTHS


def residuals(scenario):
    data = scenario.draw(0)
    return data.x, data.y - data.target(data.x)


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        ("normal", stats.norm()),
        ("t", stats.t(10)),
        ("beta", stats.beta(3, 2)),
        ("skewed", stats.expon()),
    ],
)
def test_errors_are_centred_and_scaled_to_sigma(write_study, law, reference):
    [scenario] = load_study(write_study({"error": law, "n": 100_000})).scenarios
    unscaled = residuals(scenario)[1] / 0.4 * reference.std() + reference.mean()
    assert stats.kstest(unscaled, reference.cdf).pvalue > 1e-3


@pytest.mark.parametrize("law", LAWS)
def test_a_quantile_target_is_the_conditional_quantile(write_study, law):
    study = load_study(write_study({"error": law, "n": 60_000, "tau": [0.1, 0.75]}))
    for scenario in study.scenarios:
        x, errors = residuals(scenario)
        for part in (x < -4, abs(x) <= 4, x > 4):
            assert np.mean(errors[part] < 0) == pytest.approx(scenario.tau, abs=0.013)


@pytest.mark.parametrize("name", TRUTHS)
def test_true_functions_have_the_shapes_they_state(name):
    truth = TRUTHS[name]
    for constraint in truth.shape:
        x = np.linspace(*np.clip(constraint.interval, -10, 10), 400)
        [(sign, _)] = constraint.sides
        assert (sign * np.diff(truth.function(x), constraint.nu)).min() >= -1e-15


def test_true_functions_take_the_papers_values():
    ends = np.array([-10.0, 10.0])
    np.testing.assert_allclose(TRUTHS["cubic"].function(ends), [-1, 1])
    np.testing.assert_allclose(TRUTHS["dip"].function(ends), [1 / 3, 1])
    np.testing.assert_allclose(TRUTHS["exponential"].function(ends), [0, 1])
    steps = TRUTHS["step"].function(np.array([-3, -2.9, 0, 0.1, 5, 8, 8.1]))
    assert steps.tolist() == [0, 0.2, 0.2, 0.5, 0.5, 0.8, 1]


def test_designs_fill_the_domain(write_study):
    factors = {"truth": {"use": "cubic", "domain": [2, 6]}, "design": list(DESIGNS), "n": 5000}
    x = {s.labels["design"]: s.draw(0).x for s in load_study(write_study(factors)).scenarios}
    assert stats.kstest(x["uniform"], stats.uniform(2, 4).cdf).pvalue > 1e-3
    assert stats.kstest(x["beta"], stats.beta(2, 5, loc=2, scale=4).cdf).pvalue > 1e-3
    np.testing.assert_allclose(x["equispaced"], np.linspace(2, 6, 5000))
    assert np.unique(x["tied"], return_counts=True)[1].tolist() == [500] * 10


def test_truth_law_and_design_come_from_a_users_file(write_study):
    factors = {
        "truth": {"use": "mine.py:line", "slope": 3, "domain": [1, 2]},
        "error": {"use": "mine.py:coin", "quantile": "mine.py:coin_quantile"},
        "design": "mine.py:ends",
        "tau": 0.9,
    }
    data = load_study(write_study(factors)).scenarios[0].draw(0)
    assert data.labels["truth"] == "line(slope=3)"
    assert data.x.tolist() == [1, 2] * 10
    np.testing.assert_allclose(abs(data.y - 3 * data.x), 0.4)
    np.testing.assert_allclose(data.target(data.grid), 3 * data.grid + 0.4)


def test_data_depend_on_the_seed_the_scenario_and_the_replicate_only(write_study):
    def last_y(replicate=3, **changes):
        return load_study(write_study(**changes)).scenarios[-1].draw(replicate).y.tolist()

    others = {"truth": ["step", "logistic"], "n": [10, 20], "tau": [0.1, 0.9]}
    assert last_y() == last_y(name="other", replicates=99, factors=others)
    assert last_y() != last_y(seed=2)
    assert last_y() != last_y(replicate=4)
    first, second = load_study(write_study({"truth": ["step", "cubic"]})).scenarios
    assert not np.isin(first.draw(0).x, second.draw(0).x).any()
