"""The model matrix X of a sum of terms, which is formed only if it is small."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, combinations_with_replacement, pairwise

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from shapesplines.compiling import kernel
from shapesplines.programs.additive.blocks import Block, moments
from shapesplines.solvers.problem import TOLERANCE
from shapesplines.splines.conditions import Conditions
from shapesplines.splines.layout import Layout
from shapesplines.splines.rows import Rows

# Up to so many entries, products with X itself cost less than the calls for each term's rows.
_DENSE_ENTRIES = 400_000
# Weights whose ratios agree this closely share their cross-products.
_PROPORTIONAL = 1e-14
# Shares of its diagonal that are added to a Hessian, in turn, until rounding leaves it positive.
# They shorten a Newton step, and do not move the optimum.
_DAMPINGS = (1e-14, 1e-11, 1e-8)


class Design:
    """Blocks of coefficients laid end to end in b, with their rows at the data."""

    def __init__(self, blocks: Sequence[Block], rows: Sequence[Rows]) -> None:
        self.blocks = blocks
        self.rows = rows
        edges = list(accumulate((block.size for block in blocks), initial=0))
        self.slices = [slice(start, stop) for start, stop in pairwise(edges)]
        self.size = edges[-1]
        self.layout = Layout(np.zeros(0), 0, curves=0, extra=self.size)
        #: Has a one where a coefficient (row) is penalised by a block's lam (column).
        self.membership = np.zeros((self.size, len(blocks)))
        for j, (block, stop) in enumerate(zip(blocks, edges[1:], strict=True)):
            self.membership[stop - block.penalised : stop, j] = 1.0
        self._is_small = rows[0].size * self.size <= _DENSE_ENTRIES
        self._last: tuple[np.ndarray, np.ndarray] | None = None

    def with_block(self, j: int, block: Block) -> "Design":
        """Put in a block that differs only in its shapes."""
        other = Design([*self.blocks[:j], block, *self.blocks[j + 1 :]], self.rows)
        other._last = self._last
        return other

    def rebased(self, changes: Mapping[int, np.ndarray]) -> "Design":
        """Multiply the penalised part of some blocks' bases by square matrices."""
        blocks = list(self.blocks)
        whole = np.eye(self.size)
        for j, change in changes.items():
            own = self.slices[j]
            rough = slice(own.stop - len(change), own.stop)
            whole[rough, rough] = change
            blocks[j] = replace(blocks[j], basis=blocks[j].basis @ whole[own, own])
        other = Design(blocks, self.rows)
        if self._last is not None:
            other._last = (self._last[0], whole.T @ self._last[1] @ whole)
        return other

    @cached_property
    def mean_row(self) -> np.ndarray:
        """The mean of the rows of X."""
        count = self.rows[0].size
        return self.moments(np.full(count, 1 / count))

    def times(self, b: np.ndarray) -> np.ndarray:
        """Give ``X @ b``."""
        if self._is_small:
            return self.matrix @ b
        total = np.zeros(self.rows[0].size)
        for block, rows, own in zip(self.blocks, self.rows, self.slices, strict=True):
            total += rows(block.basis @ b[own])
        return total

    def moments(self, amounts: np.ndarray) -> np.ndarray:
        """Give ``X.T @ amounts``."""
        if self._is_small:
            return amounts @ self.matrix
        parts = zip(self.blocks, self.rows, strict=True)
        return np.concatenate(
            [moments(rows, amounts, len(block.basis)) @ block.basis for block, rows in parts]
        )

    def gram(self, weights: np.ndarray) -> np.ndarray:
        """Give ``X.T @ diag(weights) @ X``, exactly, in time linear in the number of rows."""
        if self._last is not None:
            known, gram = self._last
            ratio = weights.sum() / known.sum()
            if (
                weights is known
                or (np.abs(weights - ratio * known) <= _PROPORTIONAL * weights).all()
            ):
                return ratio * gram
        if self._is_small:
            weighted = np.sqrt(weights)[:, None] * self.matrix
            self._last = (weights, weighted.T @ weighted)
        else:
            self._last = (weights, self._sparse_gram(weights))
        return self._last[1]

    def _sparse_gram(self, weights: np.ndarray) -> np.ndarray:
        gram = np.empty((self.size, self.size))
        for i, j in combinations_with_replacement(range(len(self.blocks)), 2):
            left = self.blocks[i].basis
            right = self.blocks[j].basis
            products = np.zeros((len(left), len(right)))
            _add_products(*self.rows[i][:2], *self.rows[j][:2], weights, products)
            part = left.T @ products @ right
            gram[self.slices[i], self.slices[j]] = part
            gram[self.slices[j], self.slices[i]] = part.T
        return gram

    @cached_property
    def matrix(self) -> np.ndarray:
        """X itself."""
        parts = zip(self.blocks, self.rows, strict=True)
        return np.hstack([rows.times(block.basis) for block, rows in parts])

    @cached_property
    def conditions(self) -> Conditions:
        """What all the shapes ask of b."""
        parts = zip(self.blocks, self.slices, strict=True)
        return Conditions.join([block.conditions.at_columns(own.start) for block, own in parts])

    def violation(self, b: np.ndarray) -> float:
        """Give the worst violation of any term's shapes; see `certificate`."""
        parts = zip(self.blocks, self.slices, strict=True)
        return max(block.violation(b[own]) for block, own in parts)

    def binding(self, b: np.ndarray) -> np.ndarray:
        """Give the normals, one to a row, of the conditions whose limit b reaches."""
        rows = self.conditions.one_sided()
        reached = [rows.take(rows(b) < TOLERANCE)]
        segments = self.conditions.segments
        if segments.size:
            place, depth = segments.dips(b)
            touching = np.flatnonzero(depth < TOLERANCE)
            reached.append(segments.rows_at(touching, place[touching]))
        return Rows.stack(reached).times(np.eye(self.size))

    def by_block(self, values: np.ndarray) -> np.ndarray:
        """Sum a number for each coefficient over each block."""
        return np.array([values[own].sum() for own in self.slices])


def factorise(hessian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the upper triangle R with ``R.T @ R = hessian``, and its inverse."""
    for damping in _DAMPINGS:
        damped = hessian.copy()
        damped.flat[:: len(damped) + 1] *= 1 + damping
        root, failed = dpotrf(damped)
        if not failed:
            return root, dtrtri(root)[0]
    raise np.linalg.LinAlgError("the data and the penalties leave a coefficient undetermined")


@kernel
def _add_products(
    left_columns: np.ndarray,
    left_value: np.ndarray,
    right_columns: np.ndarray,
    right_value: np.ndarray,
    weights: np.ndarray,
    products: np.ndarray,
) -> None:
    for i in range(weights.size):
        for j in range(left_value.shape[1]):
            row = np.uint32(left_columns[i, j])
            amount = weights[i] * left_value[i, j]
            for k in range(right_value.shape[1]):
                products[row, np.uint32(right_columns[i, k])] += amount * right_value[i, k]
