"""What simulated and real data have in common: scenarios, and the replicates that they give."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from shapesplines.shapes import Bounds, without_place

SEEDS = 2**31  # R's set.seed takes none larger


class HeldOut(NamedTuple):
    """Rows that the method has not seen."""

    x: Any
    y: np.ndarray
    weights: np.ndarray | None


@dataclass(frozen=True)
class Replicate:
    """One data set, as a score function receives it.

    Attributes
    ----------
    x, y : ndarray
        The rows that were fitted, in the order drawn. Several columns of x are a DataFrame.
    grid : ndarray
        Equally spaced points over the true function's domain, or over the range of real x.
        It is empty if x is a DataFrame.
    target : callable
        The curve to be estimated: the true function, or the true conditional quantile.
        For real data it returns NaN.
    shape : tuple or None
        The true function's constraints, if it states them.
    labels : dict
        The scenario's truth, error, design, n, sigma and tau; or its data, n and tau.
    index : int
        The replicate's number, from 0.
    seed : int
        A seed of this replicate's own, for bootstraps and other random steps.
    weights : ndarray or None
        Those of the fitted rows, if real data have any.
    held_out : callable
        Returns ``x, y, weights`` of unseen rows: the fold that was left out, or at least 1,000
        fresh rows of a simulation. They are the same for every method.
    """

    x: Any
    y: np.ndarray
    grid: np.ndarray
    target: Callable[[np.ndarray], np.ndarray]
    shape: tuple[Any, ...] | None
    labels: dict[str, Any]
    index: int
    seed: int
    weights: np.ndarray | None = None
    held_out: Callable[[], HeldOut] = lambda: HeldOut(np.empty(0), np.empty(0), None)


@dataclass(frozen=True)
class Scenario(ABC):
    """A source of replicates. All its random numbers come from `entropy`."""

    number: int
    labels: dict[str, Any]
    shape: tuple[Any, ...] | None
    grid_size: int
    entropy: int

    @property
    def tau(self) -> float | None:
        """The quantile level that is the target, or None for the mean."""
        return None if self.labels["tau"] == "mean" else self.labels["tau"]

    @cached_property
    def bounds(self) -> list[Bounds]:
        """The `Bounds` that the true shape implies."""
        return [item for item in without_place(self.shape or ()) if isinstance(item, Bounds)]

    @property
    @abstractmethod
    def grid(self) -> np.ndarray:
        """The points at which fitted curves are kept."""

    @abstractmethod
    def target(self, x: np.ndarray) -> np.ndarray:
        """Return the curve that the methods estimate."""

    @cached_property
    def target_on_grid(self) -> np.ndarray:
        """The target at the points of the `grid`."""
        return self.target(self.grid)

    @abstractmethod
    def draw(self, index: int) -> Replicate:
        """Return the data set with this number."""

    def generator(self, *stream: int) -> np.random.Generator:
        """Return a generator that is independent of those of all other streams."""
        return np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=stream))


def read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array


def as_columns(x: Any) -> Any:
    """Return a copy of x as `fit` and `predict` take it: one column, or a DataFrame."""
    return x[:, None].copy() if isinstance(x, np.ndarray) else x.copy()
