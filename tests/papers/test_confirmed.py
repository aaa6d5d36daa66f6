"""Published values that an independent solve reproduced must keep replicating.

The printed values are in each paper's published.yaml. All others come from `independent` or SciPy.
"""

import numpy as np
import pytest
from papers.independent import BESIDE, breakpoint_near, quantile_spline
from scipy.interpolate import make_smoothing_spline

from paper_replication.catalogue import PAPERS, load_paper
from paper_replication.ledger import judge
from paper_replication.report import example_claims
from shapesplines import datasets

# From cvxpy, which multiplies the infinite bounds of a free variable by zero.
pytestmark = pytest.mark.filterwarnings("ignore:invalid value encountered in matmul")

EXAMPLES = [example for paper in PAPERS for example in load_paper(paper).examples]
CONFIRMED = [
    pytest.param(example, claim, id=f"{example.paper} {claim.item}")
    for example in EXAMPLES
    for claim in example.claims
    if claim.confirmed
]
# The reports' conclusions, in published.yaml, speak of exactly these.
DIFFERING = {
    "roofs": ["Fig. 2a: lam at the SIC minimum, with p as the text defines it"],
    "wind": [
        "Fig. 3b: lam at tau = 0.1",
        "Fig. 3b: lam at tau = 0.1 (inferred settings)",
        "Fig. 3b: lam at tau = 0.5",
        "Fig. 3b: lam at tau = 0.9",
    ],
    "mammals": ["Fig. 3.2: lam that SIC selects", "Text: distinct median curves"],
    "motorcycle": ["Fig. 4.2: p at lambda = 0.5", "Fig. 4.2: p at lambda = 10"],
    "iteration": ["Fig. 2.1: a second round"],
    "olympics": ["Fig. 3.4: slopes at the knots"],
}


def columns(dataset, *names):
    return datasets.load(dataset)[list(names)].to_numpy(float).T


@pytest.mark.parametrize(("example", "claim"), CONFIRMED)
def test_a_confirmed_value_replicates(recomputed, example, claim):
    row = judge(example.paper, claim, recomputed(example.paper, example.name).values)
    assert row.verdict == "replicated", row


def test_the_temperatures_losses_and_aic(recomputed):
    values = recomputed("he_ng_1999", "temperature").values
    year, temp = columns("globtemp", "year", "temp")
    knots = [1880, 1908, 1936, 1964, 1978, 1992]
    lower, median, upper = (
        quantile_spline(year, temp, knots, 1, tau, 0, constraints=lambda g: [g(knots, 1) >= 0]).loss
        for tau in (0.1, 0.5, 0.9)
    )
    aic = np.log(median / len(year)) + 2 * len(knots) / len(year)
    found = [values[name] for name in ("lower_loss", "aic", "upper_loss")]
    assert found == pytest.approx([lower, aic, upper], rel=1e-7)


@pytest.mark.parametrize(
    ("name", "tau"),
    [("best", 0.5), ("second", 0.5), ("best_as_worded", 0.5), ("lower_quartile", 0.25)],
)
def test_the_roofs_intervals_of_lam_and_their_sic(recomputed, name, tau):
    values = recomputed("he_ng_1999", "roofs").values
    age, fci = columns("roofs", "age", "fci")
    ages = np.unique(age)
    knots = np.r_[0, ages[np.linspace(0, len(ages) - 1, 10).astype(int)][1:]]

    def solve(lam):
        return quantile_spline(
            age, fci, knots, 2, tau, lam, "max", lambda g: [g(0) == 100, g(knots, 1) <= 0]
        )

    lower, upper = values[name]
    assert [breakpoint_near(solve, end) for end in (lower, upper)] == pytest.approx([lower, upper])
    inside = solve(lower * (1 + BESIDE))
    assert solve(upper * (1 - BESIDE)).loss == pytest.approx(inside.loss)
    if name in ("best", "second"):
        # Of the 11 coefficients and the bound on |g''|, each piece at that bound fixes one.
        dimension = 12 - np.isclose(np.abs(inside.roughness), inside.penalty).sum()
        sic = np.log(inside.loss / len(age)) + dimension * np.log(len(age)) / (2 * len(age))
        assert values[f"{name}_sic"] == pytest.approx(sic)


@pytest.mark.parametrize(("name", "tau"), [("lower", 0.1), ("median", 0.5), ("upper", 0.9)])
def test_the_winds_inferred_lam_are_breakpoints(recomputed, name, tau):
    found = recomputed("he_ng_1999", "wind").values[f"stepped_from_{name}"]
    day, speed = columns("dublin_wind", "day", "speed")[:, np.linspace(0, 6573, 1349).astype(int)]
    knots = np.r_[np.linspace(1, 366, 13)[:-1], 365]

    def periodic(g):
        return [g(1) == g(365), g(1, 1) == g(365, 1)]

    def solve(lam):
        return quantile_spline(day, speed, knots, 2, tau, lam, "max", periodic)

    assert found == pytest.approx(breakpoint_near(solve, found), rel=1e-5)


def test_the_mammals_breakpoints(recomputed):
    values = recomputed("koenker_ng_portnoy_1994", "mammals").values
    x, y = np.log(columns("mammals", "weight", "speed"))

    def solve(lam):
        return quantile_spline(x, y, np.unique(x), 1, 0.5, lam)

    found = [*values["breakpoints"], *values["selected"]]
    assert found == pytest.approx([breakpoint_near(solve, lam) for lam in found])


@pytest.mark.parametrize(("name", "lam"), [("rough", 0.5), ("middle", 3), ("smooth", 10)])
def test_the_motorcycles_interpolated_points(recomputed, name, lam):
    values = recomputed("koenker_ng_1991", "motorcycle").values
    times, accel = columns("mcycle", "times", "accel")
    residuals = quantile_spline(times, accel, np.unique(times), 2, 0.5, lam, "1991").residuals
    assert values[f"least_p_{name}"] <= np.sum(np.abs(residuals) < 1e-6) <= values[f"p_{name}"]
    assert (values[f"least_p_{name}"] < values[f"p_{name}"]) == (name == "rough")


def test_turlachs_free_fits_are_scipys_smoothing_splines(recomputed):
    x, y, weight = columns("moisture", "x", "y", "weight")
    residuals = y - make_smoothing_spline(x, y, weight, lam=0.00055)(x)
    found = recomputed("turlach_1997", "moisture").values["free_rough"]
    assert found == pytest.approx(weight @ residuals**2)

    year, discus = columns("olympics", "year", "discus")
    slope = make_smoothing_spline(year[year >= 1900], discus[year >= 1900], lam=5)(1980, 1)
    assert recomputed("turlach_1997", "olympics").values["discus_least_slope"] == pytest.approx(
        slope
    )


def test_the_low_rank_form_with_every_knot_is_the_full_one(recomputed):
    assert recomputed("chan_2020", "low_rank").values["same"]


def test_the_joint_mammal_fit_removes_the_crossing_at_a_small_cost(recomputed):
    values = recomputed("koenker_ng_portnoy_1994", "mammals").values
    assert values["overshoot"] > 0.01
    assert values["joint_overshoot"] < 1e-7
    assert 0 < values["joint_cost"] < 0.01


def test_only_displacement_needs_the_monotone_constraint(recomputed):
    values = recomputed("chan_2020", "auto_mpg").values
    assert values["weight_overlap"]
    assert values["displacement_needs_constraint"]


def test_turlachs_iteration_never_beats_the_exact_optimum(recomputed):
    [rows] = recomputed("turlach_1997", "olympics").tables.values()
    assert [float(row["Turlach"]) >= float(row["SCSS"]) for row in rows] == [True] * 3


@pytest.mark.parametrize(
    "example", [e for e in EXAMPLES if not e.reads_study], ids=lambda example: example.name
)
def test_an_example_draws_its_figures_and_explains_its_differences(recomputed, example):
    results = recomputed(example.paper, example.name)
    assert results.figures.keys() == example.figures.keys()
    for figure in results.figures.values():
        assert all(ax.get_xlabel() and ax.get_xticklabels() for ax in figure.axes)
        assert figure.axes[0].get_ylabel()
    if not example.replicates:
        differing = [row for row in example_claims(example, results) if row.verdict == "differs"]
        assert [row.item for row in differing] == DIFFERING.get(example.name, [])
        assert all(
            claim.reason
            for claim in example.claims
            if claim.item in DIFFERING.get(example.name, [])
        )
