"""Write the fits of this folder and their predictions. Run it with release 0.2.0 on the path."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from shapesplines import (
    COBS,
    SCSS,
    Bounds,
    Convex,
    Periodic,
    Point,
    QuantileSpline,
    TurlachSpline,
    load,
)
from shapesplines.cli import main

HERE = Path(__file__).parent
x = np.arange(24.0)
noise = np.random.default_rng(0).normal(0, 0.2, x.size)
rising = np.sqrt(x) + noise
wave = np.sin(x * np.pi / 12) + noise
mixed = ["increasing", Convex(on=(None, 3)), Bounds(0, 6), Point(0, 0)]
fits = {
    "scss_periodic": (SCSS(Periodic(on=(0, 24)), n_knots=8), wave),
    "turlach_mixed": (TurlachSpline(mixed, lam=2), rising),
    "quantile_levels": (QuantileSpline([0.2, 0.5, 0.8], "increasing", lam=[3, 2, 3]), rising),
    "cobs_periodic_levels": (COBS([0.25, 0.75], Periodic(on=(0, 24)), knots=[6, 12, 18]), wave),
}
for name, (model, y) in fits.items():
    model.fit(pd.Series(x, name="hour"), y).save(HERE / f"{name}.json")

table = HERE / "dates.csv"
days = pd.date_range("2024-03-01", periods=x.size, freq="7D")
pd.DataFrame({"day": days, "height": rising}).to_csv(table, index=False)
options = ["--method", "cobs", "--shape", "increasing", "--point", "2024-02-20=0"]
main(["fit", str(table), *options, "--save", str(HERE / "cobs_dates.json")])
table.unlink()

expected = {}
for name in [*fits, "cobs_dates"]:
    model = load(HERE / f"{name}.json")
    at = model.knots_[0] + np.ptp(model.knots_) * np.array([-0.4, 0.1, 0.55, 1.3])
    expected[name] = {
        "at": at.tolist(),
        "values": [model.predict(at, nu).tolist() for nu in (0, 1)],
        "parameters": {key: repr(value) for key, value in model.get_params().items()},
        "active": repr(model.active_constraints_),
        "objective": model.objective_,
    }
lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in expected.items())
(HERE / "expected.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
