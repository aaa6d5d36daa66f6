"""Section 5: the five true functions, Fig. 1."""

import numpy as np

from paper_replication.chan_2020.monte_carlo import EXAMPLES
from paper_replication.results import Results
from shapesplines.plots import style
from shapesplines.studies.data.truths import TRUTHS
from shapesplines.studies.definition.scores import violation

# In units of y, what rounding can leave of an exact shape.
ROUNDING = 1e-12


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
    values = {"violation": max(violations), "shaped": max(violations) < ROUNDING}
    return Results(values, {"1": figure})
