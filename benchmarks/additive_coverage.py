"""The coverage of an additive model's 95% bands, as a table for ``docs/additive-models.md``."""

from dataclasses import replace

import numpy as np

from benchmarks.additive_data import CURVES, SLOPE, TERMS, draw
from shapesplines import AdditiveSpline

SAMPLES = 40
ROWS = 1000
_LINEAR_SPLINES = {name: replace(TERMS[name], penalty="tv", n_knots=15) for name in CURVES}
MODELS = {
    **{name: (name, AdditiveSpline(TERMS, name)) for name in ("gaussian", "binomial", "poisson")},
    "gamma": ("gamma", AdditiveSpline(TERMS, "gamma")),
    "median, t(2) noise": ("0.5", AdditiveSpline(TERMS, tau=0.5)),
    "the same by total variation, 15 knots": (
        "0.5",
        AdditiveSpline(TERMS | _LINEAR_SPLINES, tau=0.5),
    ),
}


def covered(response: str, model: AdditiveSpline, seed: int) -> list[float]:
    """Give the share inside its band of each curve, of the slope, and of the linear predictor."""
    frame = draw(response, ROWS, seed)
    model.fit(frame, frame["y"])
    pairs = []
    for name, curve in CURVES.items():
        truth = curve(frame[name].to_numpy())
        pairs.append((model.terms_[name].band(frame[name]), truth - truth.mean()))
    pairs.append((model.terms_["z"].band([1.0]), SLOPE))
    pairs.append((model.band(frame, scale="link"), frame["truth"].to_numpy()))
    return [np.mean((lower <= truth) & (truth <= upper)) for (lower, upper), truth in pairs]


if __name__ == "__main__":
    print("| Response | Increasing | Convex | Free | Slope | Linear predictor |")
    print("|---" * 6 + "|")
    for label, (response, model) in MODELS.items():
        shares = np.mean([covered(response, model, seed) for seed in range(SAMPLES)], axis=0)
        print(f"| {label} | " + " | ".join(f"{share:.2f}" for share in shares) + " |")
