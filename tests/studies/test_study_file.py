import re
import shutil
from pathlib import Path

import pytest

from shapesplines import Concave, Convex, Increasing
from shapesplines.studies import load_study
from shapesplines.studies.definition.study_file import read_yaml, study_settings

ROOT = Path(__file__).parents[2]
TEXT = """\
name: mine
replicates: 2
scenarios: {truth: logistic, n: 20, sigma: 1e-1}
methods:
  café: {use: "mine.py:Keeper", shape: {use: Convex, on: [null, 0]}}
scores:
"""
LAUGHS = b"a0: &a0 [x]\n" + b"".join(
    b"a%d: &a%d [%s]\n" % (level + 1, level + 1, b"*a%d, " % level * 9) for level in range(12)
)


def only(**entry):
    return {"methods": {"m": entry}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"replicate": 3}, "unknown key 'replicate'. Did you mean 'replicates'?"),
        ({"factors": {"errors": ["t"]}}, "scenarios: unknown key 'errors'. Did you mean 'error'?"),
        ({"factors": {"truth": ["logistc"]}}, "Did you mean 'logistic'?"),
        ({"factors": {"error": ["Normal"]}}, "Did you mean 'normal'?"),
        ({"factors": {"error": [{"use": "t", "dof": 3}]}}, "Did you mean 'df'?"),
        ({"factors": {"truth": [{"use": "step", "domian": [0, 1]}]}}, "Did you mean 'domain'?"),
        ({"factors": {"truth": [{"use": "step", "domain": [1, 0]}]}}, "from low to high"),
        ({"factors": {"error": [{"use": "t", "df": 2}]}}, "only for df > 2"),
        ({"factors": {"error": ["t", {"use": "t"}]}}, "two are called 't'"),
        ({"factors": {"error": ["mine.py:coin"], "tau": [0.9]}}, "needs the law's quantile"),
        ({"factors": {"truth": ["mine.py:coin"]}}, "missing a required argument"),
        ({"factors": {"tau": [1]}}, "a quantile level between 0 and 1"),
        ({"factors": {"n": [0]}}, "scenarios.n: 0 is less than the minimum of 1"),
        ({"name": "../up"}, "name: '../up' does not match"),
        ({"format": 2}, "format: 1 was expected"),
        (only(use="SCS"), "methods.m: unknown method 'SCS'. Did you mean 'SCSS'?"),
        (only(uses="SCSS"), "Did you mean 'use'?"),
        (only(use="SCSS", shap="convex"), "unknown argument 'shap'. Did you mean 'shape'?"),
        (only(use="SCSS", shape="increasng"), "'increasing'?"),
        (only(use="SCSS", shape="$shapes"), "Did you mean '$shape'?"),
        (only(use="SCSS", skip={"truth": "logistics"}), "Did you mean 'logistic'?"),
        (only(use="min.py:Polynomial"), "Did you mean 'mine.py'?"),
        (only(use="mine.py:Polynomal"), "Did you mean 'Polynomial'?"),
        (only(use="mine.py:Fragile"), "missing a required argument: 'trouble'"),
        (only(use="sklearn.linear_model:Rigde"), "Did you mean 'Ridge'?"),
        (only(use="sklearn.linear_model.Ridge"), '"package.module:name"'),
        (only(use="sklearn.preprocessing:StandardScaler"), "fit(X, y) and predict(X)"),
        (
            {"factors": {"truth": "mine.py:line"}, **only(use="SCSS", shape="$shape")},
            "the truth 'line' has no `shape`",
        ),
        (only(use="SCSS", lam=[0.1, 1]), "write lam: {sweep: [0.1, 1]}"),
        (only(use="QuantileSpline", tau=[0.1, 0.9], lam=1), "write tau: {sweep: [0.1, 0.9]}"),
        (only(use="mine.py:Polynomial", degree=[1, 2]), "write degree: {sweep: [1, 2]}"),
        (only(use="SCSS", lam={"sweep": 3}), "a sweep needs a list"),
        (only(use="SCSS", lam={"sweep": [1, 1]}), "two methods are called 'm[lam=1]'"),
        (only(use="__main__:Mine"), "put the code in a file"),
        ({"extends": "chann"}, "Did you mean 'chan'?"),
        ({"extends": "study.yaml"}, "cannot extend itself"),
        ({"extends": "chan", "name": "chan"}, "a `name` of its own"),
        ({"extends": "chan", "methods": {"Brunck": None}}, "Did you mean 'Brunk'?"),
        ({"scores": ["varianse"]}, "Did you mean 'variance'?"),
        ({"compare": "msep"}, "Did you mean 'mspe'?"),
        ({"scenarios": None}, "either `scenarios` to simulate, or real `data`"),
        ({"replicates": 10**12}, "too many replicates: 1,000,000,000,000"),
        ({"grid": 10**9}, "too many points in the grid"),
        ({"factors": {"n": 10**12}}, "too many rows"),
        ({"factors": {"n": [*range(1, 200)], "sigma": [*range(200)]}}, "too many scenarios"),
        ({"factors": {"n": [*range(1, 200)]}, "replicates": 10**6}, "too many fits"),
        (only(use="SCSS", **{key: {"sweep": [*range(99)]} for key in "abcd"}), "too many methods"),
        ({"scores": {"mspe": "mine.py:slope"}}, "the name 'mspe' is taken"),
    ],
)
def test_a_fault_is_named_before_anything_runs(write_study, changes, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        load_study(write_study(**changes))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "expected a mapping"),
        (b"name: &a [*a]", "an alias contains itself"),
        (b"name: &a {<<: *a}", "an alias contains itself"),
        pytest.param(b"name: " + b"[" * 5000, "nested more than 32", id="deep"),
        pytest.param(LAUGHS, "limit of 100,000 values", id="aliases"),
        pytest.param(b"#" * 300_000, "limit of 256 KiB", id="large"),
        (b"name: [", "is not valid YAML"),
        (TEXT.replace(": mine", ":\xa0mine").encode(), "no-break spaces"),
        (TEXT.encode("cp1252"), "is not UTF-8 text"),
        (TEXT.encode() + b"name: other", "the key 'name' appears twice"),
    ],
)
def test_an_unreadable_file_is_explained(write_study, content, message):
    path = write_study()
    path.write_bytes(content)
    with pytest.raises(ValueError, match=message):
        load_study(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_yaml_is_read_as_people_mean_it(write_study, encoding):
    path = write_study()
    path.write_text(TEXT, encoding=encoding, newline="\r\n")
    study = load_study(path)
    [scenario] = study.scenarios
    assert scenario.labels["sigma"] == 0.1
    assert study.methods["café"].build(scenario, 0).shape == Convex(on=(None, 0))


def test_a_method_can_ask_for_the_true_shape_and_the_level(write_study):
    entry = {"use": "mine.py:Keeper", "shape": ["positive", "$curvature"], "other": "$monotone"}
    study = load_study(write_study({"tau": ["mean", 0.9]}, **only(**entry)))
    for_mean, for_quantile = (study.methods["m"].build(s, 0) for s in study.scenarios)
    assert for_mean.shape == ["positive", Convex(on=(None, 0)), Concave(on=(0, None))]
    assert for_mean.other == [Increasing()]
    assert (for_mean.tau, for_quantile.tau) == (None, 0.9)


def test_a_level_given_in_the_file_is_kept(write_study):
    study = load_study(write_study({"tau": 0.9}, **only(use="mine.py:Keeper", tau=0.5)))
    assert study.methods["m"].build(study.scenarios[0], 0).tau == 0.5


def test_sweeps_give_a_method_or_a_scenario_for_each_value(write_study):
    shape = {"use": "Bounds", "upper": {"sweep": [1, 2]}}
    entry = only(use="mine.py:Keeper", other={"sweep": [0.1, [3, 4]]}, shape=shape)
    study = load_study(write_study({"error": {"use": "t", "df": {"sweep": [3, 5]}}}, **entry))
    assert [scenario.labels["error"] for scenario in study.scenarios] == ["t(df=3)", "t(df=5)"]
    assert list(study.methods)[:2] == ["m[other=0.1, upper=1]", "m[other=0.1, upper=2]"]
    model = study.methods["m[other=[3, 4], upper=2]"].build(study.scenarios[0], 0)
    assert (model.other, model.shape.upper) == ([3, 4], 2)


def test_a_list_is_kept_where_the_method_takes_one(write_study):
    methods = {
        "mean": {"use": "sklearn.dummy:DummyRegressor", "strategy": "constant", "constant": [2.0]},
        "scss": {"use": "SCSS", "lam": "cv", "lam_grid": [10, 1]},
    }
    study = load_study(write_study(methods=methods))
    assert study.methods["mean"].build(study.scenarios[0], 0).constant == [2.0]


def test_an_extension_of_chan_may_drop_scenarios_and_keeps_the_data_sets():
    study = load_study({"extends": "chan", "scenarios": {"truth": "cubic", "error": "t"}})
    chan = load_study(ROOT / "workflows/studies/chan.yaml")
    [same] = (item for item in chan.scenarios if item.labels == study.scenarios[0].labels)
    assert list(study.methods) == list(chan.methods)
    assert study.scenarios[0].draw(3).y.tolist() == same.draw(3).y.tolist()


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("workflows/studies/*.yaml")), ids=lambda p: p.stem
)
def test_shipped_studies_are_valid(path):
    methods = study_settings(read_yaml(path), path)["methods"]
    if ".R:" in str(methods) and not shutil.which("Rscript"):
        pytest.skip("needs R")
    assert load_study(path).name == path.stem


def test_a_truth_may_have_its_own_design_error_and_sigma():
    own = {"design": {"use": "tied", "levels": 4}, "error": "skewed", "sigma": 2}
    shared = {"n": [20, 40], "sigma": [0.1, 0.2]}

    def scenarios(**factors):
        methods = {"free": {"use": "SCSS"}}
        return load_study({"replicates": 1, "methods": methods, "scenarios": factors}).scenarios

    mixed = scenarios(truth=[{"use": "cubic", "with": own}, "dip"], **shared)
    apart = scenarios(truth="cubic", **shared | own) + scenarios(truth="dip", **shared)
    assert len(mixed) == 6
    assert [item.labels for item in mixed] == [item.labels for item in apart]
    for one, other in zip(mixed, apart, strict=True):
        assert one.draw(0).y.tolist() == other.draw(0).y.tolist()
    with pytest.raises(ValueError, match="design"):
        scenarios(truth={"use": "cubic", "with": {"desing": "tied"}}, **shared)
