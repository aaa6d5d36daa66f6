import numpy as np
import pandas as pd
import pytest
from scipy.special import expit


@pytest.fixture
def draw():
    """Give a function that draws columns, a response of a family, and the true linear predictor."""

    def draw(family="gaussian", n=200, seed=0):
        rng = np.random.default_rng(seed)
        frame = pd.DataFrame(
            {
                "a": rng.uniform(10, 30, n),
                "b": rng.uniform(-1, 1, n),
                "z": rng.normal(50, 2, n),
                "g": rng.choice(["east", "north", "west"], n),
            }
        )
        truth = 2 * expit(frame.a - 20) + np.abs(frame.b) + 0.1 * (frame.z - 50) - 1.5
        truth = (truth + 0.5 * (frame.g == "west")).to_numpy()
        y = {
            "gaussian": truth + 0.5 * rng.normal(size=n),
            "binomial": rng.binomial(1, expit(truth)),
            "poisson": rng.poisson(np.exp(truth)),
            "gamma": rng.gamma(2, np.exp(truth) / 2),
        }[family]
        return frame, y.astype(float), truth

    return draw
