from pathlib import Path

import pytest
import yaml

from shapesplines.studies import load_study
from shapesplines.studies.reporting.collecting import summarise_study
from shapesplines.studies.running.jobs import fit_batches
from shapesplines.studies.running.planning import borrow, plan_study

USER_CODE = '''
import os
import signal
import time
import warnings

import numpy as np


class Polynomial:
    def __init__(self, degree=1):
        self.degree = degree

    def fit(self, X, y, sample_weight=None):
        weights = None if sample_weight is None else np.sqrt(sample_weight)
        self.coefficients = np.polyfit(X[:, 0], y, self.degree, w=weights)
        return self

    def predict(self, X):
        return np.polyval(self.coefficients, X[:, 0])


class Fragile(Polynomial):
    """Goes wrong when the first x is positive."""

    def __init__(self, trouble):
        super().__init__()
        self.trouble = trouble

    def fit(self, X, y):
        super().fit(X, y)
        if X[0, 0] > 0:
            if self.trouble == "raise":
                raise RuntimeError("the first x is positive")
            if self.trouble == "exit":
                raise SystemExit(3)
            if self.trouble == "hang":
                time.sleep(600)
            if self.trouble == "crash":
                os.kill(os.getpid(), signal.SIGKILL)
            if self.trouble == "quit":
                os._exit(0)
            if self.trouble == "warn":
                warnings.warn("the first x is positive")
            if self.trouble == "nan":
                self.coefficients[0] = np.nan
        return self


class Keeper(Polynomial):
    def __init__(self, shape=None, tau=None, other=None):
        super().__init__()
        self.shape, self.tau, self.other = shape, tau, other


def line(x, slope=2):
    return slope * x


def coin(rng, x):
    return rng.choice([-1.0, 1.0], x.size)


def coin_quantile(tau, x):
    return np.sign(tau - 0.5)


def ends(rng, n):
    return np.arange(n) % 2


def slope(model, replicate):
    return model.coefficients[0]
'''


@pytest.fixture
def write_study(tmp_path):
    """Write a small study, with these keys and factors replaced, beside the user's mine.py."""
    folder = tmp_path / "my studies"
    folder.mkdir()
    (folder / "mine.py").write_text(USER_CODE)

    def write(factors=None, **changes):
        settings = {
            "name": "mine",
            "seed": 1,
            "replicates": 6,
            "scenarios": {"truth": ["logistic"], "n": [20], "sigma": [0.4], **(factors or {})},
            "methods": {"line": {"use": "mine.py:Polynomial"}},
            **changes,
        }
        settings = {key: value for key, value in settings.items() if value is not None}
        path = folder / "study.yaml"
        path.write_text(yaml.safe_dump(settings, sort_keys=False))
        return path

    return write


@pytest.fixture
def run(tmp_path):
    """Do a study's jobs as the workflow would, without Snakemake, and return its plan."""

    def run_jobs(source, size=100, results="results"):
        plan = plan_study(load_study(source), tmp_path / results, size)
        for method in plan.methods.values():
            for file in method.damaged:
                Path(file).unlink()
        borrow(plan)
        for method in plan.methods.values():
            for file in method.new:
                fit_batches([plan], [Path(file)], None)
        summarise_study(plan)
        return plan

    return run_jobs
