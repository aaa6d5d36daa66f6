"""Products of small matrices and vectors whose rows are padded with zeros to whole `lanes`."""

import numpy as np

from shapesplines.compiling import inlined, scalar_kernel
from shapesplines.compiling.lanes import LANES, add_product, load, repeat, store, total


def zeros(rows: int, width: int) -> np.ndarray:
    """Make a matrix with padded rows, each of which starts on a line of the processor's cache."""
    width += -width % LANES
    memory = np.zeros(rows * width + LANES)
    start = _first_on_a_line(memory)
    return memory[start : start + rows * width].reshape(rows, width)


@scalar_kernel
def _first_on_a_line(memory: np.ndarray) -> int:
    """NumPy's own way to an array's address is slower than making the array."""
    return int(-np.int64(memory.ctypes.data) // memory.itemsize % LANES)


def stack(*matrices: np.ndarray) -> np.ndarray:
    """Copy matrices below one another into a padded one."""
    width = matrices[0].shape[1]
    result = zeros(sum(map(len, matrices)), width)
    np.concatenate(matrices, out=result[:, :width])
    return result


@inlined
def multiply(result: np.ndarray, first: np.ndarray, second: np.ndarray) -> None:
    """Set `result` to ``first * second``."""
    for j in range(0, result.size, LANES):
        store(result, j, add_product(repeat(0.0), load(first, j), load(second, j)))


@inlined
def add_outer(matrix: np.ndarray, count: int, amount: float, vector: np.ndarray) -> None:
    """Add ``amount * outer(vector, vector)``, for a vector that is zero from `count` on."""
    for j in range(0, count, LANES):
        part = add_product(repeat(0.0), repeat(amount), load(vector, j))
        for i in range(count):
            at = i * matrix.shape[1] + j
            store(matrix, at, add_product(load(matrix, at), repeat(vector[i]), part))


@inlined
def combine_rows(result: np.ndarray, amounts: np.ndarray, matrix: np.ndarray, count: int) -> None:
    """Set `result` to ``amounts[:count] @ matrix[:count]``, for a few rows."""
    for j in range(0, result.size, LANES):
        part = repeat(0.0)
        for k in range(count):
            part = add_product(part, repeat(amounts[k]), load(matrix, k * result.size + j))
        store(result, j, part)


# The next two keep four sums going. Where fewer are left, the last stands in for the missing ones.


@inlined
def dot_rows(result: np.ndarray, matrix: np.ndarray, count: int, vector: np.ndarray) -> None:
    """Set ``result[:count]`` to ``matrix[:count] @ vector``."""
    width = vector.size
    last = count - 1
    for a in range(0, count, 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        sum_a = sum_b = sum_c = sum_d = repeat(0.0)
        for j in range(0, width, LANES):
            part = load(vector, j)
            sum_a = add_product(sum_a, part, load(matrix, a * width + j))
            sum_b = add_product(sum_b, part, load(matrix, b * width + j))
            sum_c = add_product(sum_c, part, load(matrix, c * width + j))
            sum_d = add_product(sum_d, part, load(matrix, d * width + j))
        result[np.uint64(a)], result[np.uint64(b)] = total(sum_a), total(sum_b)
        result[np.uint64(c)], result[np.uint64(d)] = total(sum_c), total(sum_d)


@inlined
def add_rows(
    result: np.ndarray,
    width: int,
    start: np.ndarray,
    amounts: np.ndarray,
    matrix: np.ndarray,
    count: int,
) -> None:
    """Set `result` to ``start + amounts[:count] @ matrix[:count]``, at least up to `width`."""
    last = (width - 1) // LANES * LANES
    for a in range(0, width, 4 * LANES):
        b, c, d = min(a + LANES, last), min(a + 2 * LANES, last), min(a + 3 * LANES, last)
        sum_a, sum_b, sum_c, sum_d = load(start, a), load(start, b), load(start, c), load(start, d)
        for k in range(count):
            amount = repeat(amounts[k])
            row = k * matrix.shape[1]
            sum_a = add_product(sum_a, amount, load(matrix, row + a))
            sum_b = add_product(sum_b, amount, load(matrix, row + b))
            sum_c = add_product(sum_c, amount, load(matrix, row + c))
            sum_d = add_product(sum_d, amount, load(matrix, row + d))
        store(result, a, sum_a)
        store(result, b, sum_b)
        store(result, c, sum_c)
        store(result, d, sum_d)
