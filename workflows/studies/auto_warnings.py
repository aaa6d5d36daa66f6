"""Print how often a fit with the right shape draws the warning of a long run or a swing.

Run ``python workflows/studies/auto_warnings.py [REPLICATES]``. The data are drawn as for Table 1 of
Chan et al. (2020): five curves, three laws of error, 50 rows.
"""

import sys
import warnings
from collections import defaultdict

import numpy as np

from shapesplines import COBS, SCSS, QuantileSpline, TurlachSpline
from shapesplines.studies.truths import TRUTHS

ROWS = 50
SIGMA = 0.4
# Each has mean 0 and variance 1.
LAWS = (
    lambda rng: rng.normal(size=ROWS),
    lambda rng: rng.standard_t(10, ROWS) * np.sqrt(0.8),
    lambda rng: (rng.beta(3, 2, ROWS) - 0.6) / 0.2,
)
MODELS = (SCSS(), SCSS(lam="cv"), TurlachSpline(lam="cv"), COBS(), QuantileSpline())


def warns(model, x, y):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.fit(x, y)
    return any("long run" in str(item.message) or "swings" in str(item.message) for item in caught)


if __name__ == "__main__":
    rng = np.random.default_rng(2020)
    outcomes = defaultdict(list)
    for _ in range(int(sys.argv[1]) if len(sys.argv) > 1 else 20):
        for truth in TRUTHS.values():
            for law in LAWS:
                x = rng.uniform(-10, 10, ROWS)
                y = truth.function(x) + SIGMA * law(rng)
                for model in MODELS:
                    name = repr(model.set_params(shape=None))
                    outcomes[name].append(warns(model, x, y))
                    outcomes[name].append(warns(model.set_params(shape=truth.shape), x, y))
    for name, fired in outcomes.items():
        print(f"{name}: {sum(fired)} of {len(fired)} fits")
