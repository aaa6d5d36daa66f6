"""Constrained B-spline smoothing (He & Ng 1999)."""

import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from shapesplines.errors import SelectionWarning
from shapesplines.methods import settings
from shapesplines.methods.quantile_base import Design, QuantileEstimator
from shapesplines.methods.registry import registered
from shapesplines.programs.conflicts import conflicts_named
from shapesplines.programs.quantile import QuantileProgram
from shapesplines.sample import Sample, as_vector
from shapesplines.selection.knot_search import MANY_KNOTS, KnotSearch
from shapesplines.selection.search import Search
from shapesplines.selection.sic import choose_lam
from shapesplines.shapes import Constraint, Shape
from shapesplines.splines.knots import quantile_knots, stretched_mesh
from shapesplines.splines.space import Space

# The paper's default numbers of knots, without a penalty and with one (section 3).
_REGRESSION_KNOTS = 6
_SMOOTHING_KNOTS = 20
# The paper's default of six knots stops a fit from improving with the data.
_GROW_FROM = 200
# With so many rows for each x no curve comes near interpolation, so more knots are safe to try.
_REPLICATES = 2
# Section 4.1: above so many rows, lam is chosen on 670 + log(n)**3 of them and grows as n**(1/5).
_SUBSAMPLE_FROM = 1000
_SUBSAMPLE_BASE = 670
_LAM_EXPONENT = 1 / 5
# lstart must be positive; this is about the smallest such float.
_SMALLEST_START = 1e-300


@registered("cobs")
class COBS(QuantileEstimator):
    """Linear or quadratic quantile splines on a few knots, with or without a penalty.

    Minimises ``sum(w * 2 * r * (tau - (r < 0))) + lam * P(g)`` with ``r = y - g(x)`` (He & Ng
    1999, equation 1). P is the total variation of g' for degree 1 (equation 2) and ``max |g''|``
    for degree 2 (equation 3).

    Parameters
    ----------
    tau : float or ascending list of float, default 0.5
        Several levels are fitted jointly, so that no two curves cross anywhere (the open problem
        of section 4.5). They share the knots chosen for the level nearest to 0.5.
    shape : str, constraint, or list of these, optional
    degree : {1, 2}, default 2
    lam : float, "sic", or a list with one of these for each level, default 0
        0 gives a regression spline, whose knots are selected (sections 2.3 and 3).
    knots : array-like, optional
        Used as they are, with the ends of the data added if they lie outside. If `n_knots` is
        given too and is another number, a regression spline selects among them.
    n_knots : int, optional
        The number of knots, ends included; for a regression spline, the most that step 1 tries.
        The default is 20 with a penalty and 6 without, as in the paper. The 6 grow for as long
        as the criterion improves, up to 45, if there are more than 200 rows, or if x is replicated
        and step 1 takes all 6. From more than 20 of those, step 2 deletes several at a time.
    knot_rule : {"quantile", "uniform"}, default "quantile"
    ic : {"aic", "sic"}, default "aic"
        The criterion for knots: ``log(mean loss) + c * coefficients / n``, with c = 2 or log(n).
    add_knots : bool, default False
        Run step 3, which adds midpoints.
    solver : {"auto", "clarabel"}, default "auto"
        For the final fit. Searches always start on the compiled path.
    lstart : float, optional
        The largest lam that "sic" considers.
    factor : float, default 1
        After each solution on the path, skip to its smallest lam divided by this.
    subsample : bool, default False
        With more than 1000 rows, choose lam on ``m = 670 + log(n)**3`` of them, evenly spread in
        x, and multiply it by ``(n / m)**0.2`` (section 4.1). `lam_grid`, `lstart`, `lam_`,
        `selection_` and `path_` all hold lam after that multiplication.
    dimension : {"active", "interpolated"}, default "active"
        The p in SIC: interpolated points plus active constraints, which gives the paper's
        numbers, with a plateau of the data counted as one piece; or every interpolated point and
        nothing else, as its text says.
    lam_grid : array-like, optional
        The values of lam for "sic" to choose from.
    x_scale : {"linear", "log"}, default "linear"
        "log" fits a spline in log x, and allows zeros. Places stay in the units of x; slopes,
        curvature and lam refer to the natural logarithm. See ``docs/shapes.md``.

    Warns
    -----
    SelectionWarning
        If all the knots on offer are chosen, if SIC is lowest at an end of its range, or if y
        takes only two values (section 4.4).

    Notes
    -----
    ``docs/methods.md`` lists the attributes of a fit.
    """

    def __init__(
        self,
        tau: Any = 0.5,
        shape: Shape = None,
        degree: int = 2,
        lam: Any = 0,
        knots: Any = None,
        n_knots: int | None = None,
        knot_rule: str = "quantile",
        ic: str = "aic",
        add_knots: bool = False,
        solver: str = "auto",
        lstart: float | None = None,
        factor: float = 1,
        subsample: bool = False,
        dimension: str = "active",
        lam_grid: Any = None,
        x_scale: str = "linear",
    ) -> None:
        self.tau = tau
        self.shape = shape
        self.degree = degree
        self.lam = lam
        self.knots = knots
        self.n_knots = n_knots
        self.knot_rule = knot_rule
        self.ic = ic
        self.add_knots = add_knots
        self.solver = solver
        self.lstart = lstart
        self.factor = factor
        self.subsample = subsample
        self.dimension = dimension
        self.lam_grid = lam_grid
        self.x_scale = x_scale

    def _count(self) -> str:
        return settings.one_of(self.dimension, "dimension", ("active", "interpolated"))

    def _path_settings(self) -> tuple[float | None, float]:
        start = self.lstart
        start = None if start is None else settings.real_number(start, "lstart", _SMALLEST_START)
        return start, settings.real_number(self.factor, "factor", 1)

    def _pinned(self, lam: Any, knots: np.ndarray) -> dict[str, Any]:
        return {"lam": lam, "knots": knots, "n_knots": None, "add_knots": False}

    def _design(self, sample: Sample, shapes: tuple[Constraint, ...], tau: float) -> Design:
        degree = settings.one_of(self.degree, "degree", (1, 2))
        settings.one_of(self.knot_rule, "knot_rule", ("quantile", "uniform"))
        search_by = settings.one_of(self.ic, "ic", ("aic", "sic"))
        _warn_if_binary(sample.y)

        regression = all(lam == 0 for lam in self._lams(np.size(self.tau)))
        knots = self._first_knots(sample, _REGRESSION_KNOTS if regression else _SMOOTHING_KNOTS)
        space = Space(stretched_mesh(knots, degree, sample.units, shapes), shapes)
        first = QuantileProgram(sample, space, "tv" if degree == 1 else "linf", (tau,))
        as_given = self.knots is not None and self.n_knots in (None, np.size(self.knots))
        if not regression or (as_given and not self.add_knots):
            return Design(first, knots)

        search = KnotSearch(first, search_by)
        with conflicts_named(first.space):
            if as_given:
                search.consider([tuple(knots.tolist())])
            else:
                self._select(search, sample, knots)
            if search.best and self.add_knots:
                search.add(sample.distinct)
            if search.best is None:
                return Design(first, knots)  # Its solve names the conflict.
            found = search.result(search.best)
        return Design(found.fit.program, np.array(search.knots), found)

    def _select(self, search: KnotSearch, sample: Sample, knots: np.ndarray) -> None:
        """Choose the number of knots, and then delete some."""
        search.choose_number(tuple(knots.tolist()))
        offered = knots.size
        if self._grows(sample, took_all=len(search.knots) == offered):
            x = sample.distinct
            offered = search.grow(offered, x.size, partial(self._placed, x))
        search.warn_if_all(offered)
        if len(search.knots) > max(knots.size, MANY_KNOTS):
            search.delete_in_rounds()
        else:
            search.delete()

    def _grows(self, sample: Sample, took_all: bool) -> bool:
        """Tell whether to go beyond the paper's six knots; `took_all` is step 1's verdict."""
        if self.knots is not None or self.n_knots is not None:
            return False
        replicated = len(sample) >= _REPLICATES * sample.distinct.size
        return len(sample) > _GROW_FROM or (replicated and took_all)

    def _first_knots(self, sample: Sample, default: int) -> np.ndarray:
        x = sample.distinct
        count = default if self.n_knots is None else settings.knot_count(self.n_knots)
        if self.knots is not None:
            knots = sample.scale.to_axis(as_vector(self.knots, "knots"))
            settings.knot_count(max(knots.size, 2), "the number of knots")
            return np.union1d(knots, [knots.min(initial=x[0]), knots.max(initial=x[-1])])
        knots = self._placed(x, count)
        empty = x.searchsorted(knots[1:], "right") == x.searchsorted(knots[:-1])
        if empty.any():
            k = np.argmax(empty)
            knots = sample.scale.from_axis(knots)
            raise ValueError(
                f"no observation lies between the uniform knots {knots[k]:g} and "
                f"{knots[k + 1]:g}; use fewer knots or knot_rule='quantile'"
            )
        return knots

    def _placed(self, x: np.ndarray, count: int) -> np.ndarray:
        if self.knot_rule == "uniform":
            return np.linspace(x[0], x[-1], count)
        return quantile_knots(x, count)

    def _choose_lam(self, program: QuantileProgram) -> Search:
        if self.subsample and len(program.sample) > _SUBSAMPLE_FROM:
            program = replace(program, sample=_subsample(program.sample))
        grid = settings.falling_grid(self.lam_grid)
        return choose_lam(program, self._count(), grid, *self._path_settings())


def _subsample(sample: Sample) -> Sample:
    """Take the rows of section 4.1, weighted so that their lam is that of the whole sample."""
    n = len(sample)
    size = min(n, round(_SUBSAMPLE_BASE + np.log(n) ** 3))
    rows = sample.take(quantile_knots(np.arange(n), size))
    # Multiplying the weights and lam by one number leaves the curve as it is.
    growth = (n / size) ** _LAM_EXPONENT
    units = replace(rows.units, weight=rows.units.weight * growth)
    return replace(rows, weights=rows.weights * growth, units=units)


def _warn_if_binary(y: np.ndarray) -> None:
    low = y.min()
    high = y.max()
    if y.size > 2 and low < high and not ((y > low) & (y < high)).any():
        warnings.warn(
            "y takes only two values, so its quantiles are one or the other; "
            "for a probability use SCSS with Bounds(0, 1), or smooth y first",
            SelectionWarning,
            stacklevel=2,
        )
