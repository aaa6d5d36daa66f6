"""Section 5: the five true functions, Fig. 1."""

import numpy as np

from paper_replication.chan_2020.table1 import EXAMPLES
from paper_replication.results import Results
from shapesplines.plots import style
from shapesplines.studies.data.truths import TRUTHS
from shapesplines.studies.definition.scores import violation


def replicate() -> Results:
    figure, ax = style.subplots()
    violations = []
    for name, number in EXAMPLES.items():
        truth = TRUTHS[name]
        grid = np.linspace(*truth.domain, 1001)
        curve = truth.function(grid)
        ax.plot(grid, curve, **style.line(number - 1), label=f"Example {number} ({name})")
        violations.append(violation(grid, curve, truth.shape))
    ax.set(xlabel="x", ylabel="f(x)")
    ax.legend(loc="lower right")
    return Results({"violation": max(violations), "shaped": max(violations) < 1e-12}, {"1": figure})
