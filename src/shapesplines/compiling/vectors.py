"""Long loops that kernels share, each compiled once. BLAS is slower at these sizes."""

import numpy as np

from shapesplines.compiling import vector_subroutine


@vector_subroutine
def dot(a: np.ndarray, b: np.ndarray) -> float:
    """Give the inner product."""
    total = 0.0
    for j in range(a.size):
        total += a[j] * b[j]
    return total


@vector_subroutine
def set_multiple(vector: np.ndarray, amount: float, other: np.ndarray) -> None:
    """Set `vector` to ``amount * other``."""
    for j in range(vector.size):
        vector[j] = amount * other[j]


@vector_subroutine
def add_multiple(vector: np.ndarray, amount: float, other: np.ndarray) -> None:
    """Add ``amount * other`` to `vector`."""
    for j in range(vector.size):
        vector[j] += amount * other[j]


@vector_subroutine
def multiply(vector: np.ndarray, factors: np.ndarray) -> None:
    """Multiply each entry by its factor."""
    for j in range(vector.size):
        vector[j] *= factors[j]


# The next two take four rows at a time, which reads the vector a quarter as often. Where fewer are
# left, the last row stands in for the missing ones.


@vector_subroutine
def dot_rows(matrix: np.ndarray, count: int, vector: np.ndarray, result: np.ndarray) -> None:
    """Set ``result[:count]`` to ``matrix[:count] @ vector``."""
    last = count - 1
    for a in range(0, count, 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        sum_a = sum_b = sum_c = sum_d = 0.0
        for j in range(vector.size):
            entry = vector[j]
            sum_a += matrix[a, j] * entry
            sum_b += matrix[b, j] * entry
            sum_c += matrix[c, j] * entry
            sum_d += matrix[d, j] * entry
        result[a], result[b], result[c], result[d] = sum_a, sum_b, sum_c, sum_d


@vector_subroutine
def add_rows(vector: np.ndarray, amounts: np.ndarray, matrix: np.ndarray) -> None:
    """Add ``amounts @ matrix`` to `vector`."""
    last = amounts.size - 1
    for a in range(0, amounts.size, 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        of_a = amounts[a]
        of_b = amounts[b] * (b > a)
        of_c = amounts[c] * (c > b)
        of_d = amounts[d] * (d > c)
        for j in range(vector.size):
            first_pair = of_a * matrix[a, j] + of_b * matrix[b, j]
            vector[j] += first_pair + of_c * matrix[c, j] + of_d * matrix[d, j]


@vector_subroutine
def rotate(first: np.ndarray, second: np.ndarray, cosine: float, sine: float) -> None:
    """Apply a Givens rotation to two vectors."""
    for j in range(first.size):
        one = first[j]
        other = second[j]
        first[j] = cosine * one + sine * other
        second[j] = cosine * other - sine * one
