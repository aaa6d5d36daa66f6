"""The cases. Each is a function from a list of sizes to the rows of the table."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from benchmarks.cases import additive, cliffs, cobs, defaults, pipeline, quantile, scss, start_up
from benchmarks.data import HARD
from benchmarks.results import Result


class Case(NamedTuple):
    """`run` takes the `sizes`, and then the `hard_sizes` with the hard data."""

    run: Callable[..., Iterator[Result]]
    sizes: Sequence[int] = ()
    hard_sizes: Sequence[int] = ()
    by_default: bool = True

    def results(self, largest: float) -> Iterator[Result]:
        yield from self.run([n for n in self.sizes if n <= largest])
        if hard_sizes := [n for n in self.hard_sizes if n <= largest]:
            for result in self.run(hard_sizes, HARD):
                yield replace(result, work=result.work + HARD.suffix)


CASES = {
    "cv": Case(scss.cross_validation, [50], [50]),
    "quantile": Case(quantile.fixed_lam, [10**3, 10**4, 10**5, 10**6], [10**3, 10**4]),
    "path": Case(quantile.exact_path, hard_sizes=[107]),
    "cobs": Case(cobs.three_settings, [10**4, 10**5, 10**6], [10**4]),
    "scss": Case(scss.default_settings, [10**3, 10**4, 10**5, 10**6], [10**3, 10**4]),
    "all-knots": Case(scss.all_knots, [10**4, 10**5], [10**4]),
    "additive": Case(additive.against_peers, [10**3], [10**3]),
    "additive-large": Case(additive.against_bam, [10**5], [10**5]),
    "additive-rows": Case(additive.ten_terms, [10**5, 10**6]),
    "defaults": Case(defaults.beside_r, [10**3], [10**3]),
    "ties": Case(cliffs.ties, [5 * 10**4]),
    "joint": Case(cliffs.joint_levels, [4 * 10**3], [4 * 10**3]),
    "long": Case(cliffs.long_problems, [2 * 10**3], [2 * 10**3]),
    "first-use": Case(start_up.first_use),
    "import": Case(start_up.installed),
    "read-only": Case(start_up.read_only),
    "last-make": Case(pipeline.recorded),
    "make": Case(pipeline.measured, by_default=False),
}
