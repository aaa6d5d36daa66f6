"""The hand-vectorised products against NumPy's, at every remainder of the number of lanes."""

import numpy as np
import pytest

from shapesplines.compiling import padded, scalar_kernel
from shapesplines.compiling.lanes import LANES


@scalar_kernel
def products(matrix, count, width, vector, amounts, results, square):
    padded.dot_rows(results[0], matrix, count, vector)
    padded.add_rows(results[1], width, vector, amounts, matrix, count)
    padded.combine_rows(results[2, : vector.size], amounts, matrix, count)
    padded.multiply(results[3, : vector.size], vector, matrix[0])
    padded.add_outer(square, width, -0.5, vector)


@pytest.mark.parametrize("width", [1, 7, 8, 9, 31, 32, 33, 50, 70])
@pytest.mark.parametrize("count", [0, 1, 3, 4, 6])
def test_products_are_those_of_numpy(width, count):
    rng = np.random.default_rng(width)
    matrix = padded.stack(rng.normal(size=(7, width)))
    [vector] = padded.stack(rng.normal(size=(1, width)))
    amounts = rng.normal(size=7)
    results, square = padded.zeros(4, 80), padded.zeros(width, width)
    products(matrix, count, width, vector, amounts, results, square)
    combined = amounts[:count] @ matrix[:count]
    expected = [matrix[:count] @ vector, vector + combined, combined, vector * matrix[0]]
    for result, wanted in zip(results, expected, strict=True):
        assert result[: wanted.size] == pytest.approx(wanted)
        assert not result[wanted.size :].any()
    assert square == pytest.approx(-0.5 * np.outer(vector[:width], vector))


def test_rows_start_on_lines_of_the_cache():
    for width in range(1, 20):
        matrix = padded.zeros(3, width)
        assert matrix[1].ctypes.data % (8 * LANES) == 0
