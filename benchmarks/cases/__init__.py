"""The cases. Each is a function from a list of sizes to the rows of the table."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from benchmarks.cases import additive, cliffs, cobs, defaults, pipeline, quantile, scss, start_up
from benchmarks.results import Result


class Case(NamedTuple):
    run: Callable[[Sequence[int]], Iterator[Result]]
    sizes: Sequence[int] = ()
    by_default: bool = True


CASES = {
    "cv": Case(scss.cross_validation, [50]),
    "quantile": Case(quantile.fixed_lam, [10**3, 10**4, 10**5, 10**6]),
    "path": Case(quantile.mammal_path),
    "cobs": Case(cobs.three_settings, [10**4, 10**5, 10**6]),
    "scss": Case(scss.default_settings, [10**3, 10**4, 10**5, 10**6]),
    "all-knots": Case(scss.all_knots, [10**4, 10**5]),
    "additive": Case(additive.against_peers, [10**3]),
    "additive-large": Case(additive.against_bam, [10**5]),
    "additive-rows": Case(additive.ten_terms, [10**5, 10**6]),
    "defaults": Case(defaults.beside_r, [10**3]),
    "ties": Case(cliffs.ties, [5 * 10**4]),
    "joint": Case(cliffs.joint_levels, [4 * 10**3]),
    "long": Case(cliffs.long_problems, [2 * 10**3]),
    "first-use": Case(start_up.first_use),
    "import": Case(start_up.installed),
    "read-only": Case(start_up.read_only),
    "last-make": Case(pipeline.recorded),
    "make": Case(pipeline.measured, by_default=False),
}
