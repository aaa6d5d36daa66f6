"""Cross-validation by negative weights, against exact fits to each fold's own rows."""

import numpy as np
import pytest

from shapesplines import Bounds, Convex, Increasing, Periodic, Point
from shapesplines.programs.least_squares import LeastSquares
from shapesplines.sample import Sample
from shapesplines.selection.cross_validation import _rows_by_fold, default_grid
from shapesplines.shapes import parse_shape
from shapesplines.solvers.quadratic.held_out import held_out_sums_of_squares
from shapesplines.splines.knots import natural_mesh
from shapesplines.splines.space import Space

DESIGNS = {
    "uniform": lambda rng, n: rng.random(n),
    "skewed": lambda rng, n: rng.lognormal(0, 1.5, n),
    "nearly tied": lambda rng, n: np.round(rng.random(n), 1) + 1e-9 * rng.random(n),
}
SHAPES = [
    None,
    Increasing(),
    "decreasing",
    ["increasing", "concave"],
    [Increasing(), Convex(on=(None, 0.5))],
    [Bounds(0.35, 0.9), Point(0.5, 0.6)],
    Periodic(),
]


def stated(design, shape, n=43, freeze=False):
    """A floor and a ceiling, uneven weights, and folds of two sizes."""
    rng = np.random.default_rng(n)
    x = DESIGNS[design](rng, n)
    y = np.clip(1.5 * x.argsort().argsort() / n, 0.3, 1) + 0.1 * rng.standard_normal(n)
    sample = Sample.checked(x, y, rng.uniform(0.5, 2, n))
    shapes = parse_shape(shape)
    mesh = natural_mesh(sample.distinct, 2, sample.units, shapes)
    program = LeastSquares(sample, Space(mesh, shapes), freeze=freeze)
    return program, default_grid(program, 8, 0.2), *_rows_by_fold(sample, mesh, 10, 0)


def exact_errors(program, lams, rows, starts):
    fold_of = np.arange(starts.size - 1).repeat(np.diff(starts))
    fits = {k: program.fit_each(lams, rows.take(fold_of != k)).z for k in np.unique(fold_of)}
    return sum(rows.take(fold_of == k).sums_of_squares(z) for k, z in fits.items())


@pytest.mark.parametrize("shape", SHAPES, ids=repr)
@pytest.mark.parametrize("design", DESIGNS)
def test_the_errors_are_those_of_exact_fits_to_the_other_folds(design, shape):
    program, *folds = stated(design, shape)
    tolerance = 5e-3 if shape else 1e-7
    assert program.held_out_errors(*folds) == pytest.approx(
        exact_errors(program, *folds), tolerance
    )


@pytest.mark.parametrize("shape", ["increasing", ["increasing", Bounds(upper=0.9)]], ids=repr)
def test_turlachs_rule_gives_the_errors_of_its_own_fits(shape):
    program, *folds = stated("uniform", shape, freeze=True)
    assert program.held_out_errors(*folds) == pytest.approx(exact_errors(program, *folds), 5e-3)


@pytest.mark.parametrize("freeze", [False, True])
@pytest.mark.parametrize("shape", SHAPES[:5], ids=repr)
def test_on_even_x_no_fold_needs_a_decomposition_of_its_own(shape, freeze):
    program, *folds = stated("uniform", shape)
    conditions = program.space.conditions
    errors = held_out_sums_of_squares(program.decomposition, conditions, *folds, freeze)
    assert np.isfinite(errors).all()


def test_a_row_that_alone_fixes_a_direction_is_not_left_out_by_a_weight():
    program, _, rows, starts = stated("uniform", None)
    conditions = program.space.conditions
    interpolating = np.array([1e-24])
    errors = held_out_sums_of_squares(
        program.decomposition, conditions, interpolating, rows, starts, False
    )
    assert np.isnan(errors).all()
