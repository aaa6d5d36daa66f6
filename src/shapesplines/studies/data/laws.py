"""Error laws. Each has mean zero and, unless it says otherwise, standard deviation one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special


@dataclass(frozen=True)
class Law:
    """`draw(rng, x)` gives an error for each x; `quantile(tau, x)` their quantiles."""

    draw: Callable[[np.random.Generator, np.ndarray], np.ndarray]
    quantile: Callable[[float, np.ndarray], np.ndarray | float] | None


def normal() -> Law:
    return Law(lambda rng, x: rng.standard_normal(x.size), lambda tau, x: special.ndtri(tau))


def t(df: float = 10) -> Law:
    if not df > 2:
        raise ValueError("t has a standard deviation only for df > 2; use heavy_tailed.")
    return _standardised(heavy_tailed(df), 0, np.sqrt(df / (df - 2)))


def beta(a: float = 3, b: float = 2) -> Law:
    law = Law(lambda rng, x: rng.beta(a, b, x.size), lambda tau, x: special.betaincinv(a, b, tau))
    return _standardised(law, a / (a + b), np.sqrt(a * b / (a + b + 1)) / (a + b))


def skewed(skewness: float = 2) -> Law:
    """A gamma law; skewness 2 is the exponential."""
    if not skewness > 0:
        raise ValueError("skewness must be positive.")
    k = 4 / skewness**2
    law = Law(lambda rng, x: rng.gamma(k, size=x.size), lambda tau, x: special.gammaincinv(k, tau))
    return _standardised(law, k, np.sqrt(k))


def heavy_tailed(df: float = 2) -> Law:
    """Student's t, not rescaled: its variance may be infinite."""
    return Law(lambda rng, x: rng.standard_t(df, x.size), lambda tau, x: special.stdtrit(df, tau))


def contaminated(share: float = 0.1, scale: float = 10) -> Law:
    """Standard normal errors, of which a `share` is multiplied by `scale`."""
    if not (0 <= share <= 1 and scale > 0):
        raise ValueError("share must lie in [0, 1] and scale be positive.")

    def draw(rng: np.random.Generator, x: np.ndarray) -> np.ndarray:
        return rng.standard_normal(x.size) * np.where(rng.random(x.size) < share, scale, 1)

    def quantile(tau: float, x: np.ndarray) -> float:
        def excess(z: float) -> float:
            return (1 - share) * special.ndtr(z) + share * special.ndtr(z / scale) - tau

        # The mixture's quantile lies between those of its two parts.
        limit = (abs(special.ndtri(tau)) + 1) * max(1, scale)
        return optimize.brentq(excess, -limit, limit)

    return Law(draw, quantile)


def heteroscedastic(domain: tuple[float, float], ratio: float = 5) -> Law:
    """Normal errors whose s.d. grows linearly, `ratio`-fold, and is one in the middle."""
    if not ratio > 0:
        raise ValueError("ratio must be positive.")

    def spread(x: np.ndarray) -> np.ndarray:
        return np.interp(x, domain, [1, ratio]) * 2 / (1 + ratio)

    return Law(
        lambda rng, x: spread(x) * rng.standard_normal(x.size),
        lambda tau, x: spread(x) * special.ndtri(tau),
    )


def _standardised(law: Law, mean: float, deviation: float) -> Law:
    quantile = law.quantile
    assert quantile is not None
    return Law(
        lambda rng, x: (law.draw(rng, x) - mean) / deviation,
        lambda tau, x: (quantile(tau, x) - mean) / deviation,
    )


LAWS: dict[str, Callable[..., Law]] = {
    law.__name__: law
    for law in (normal, t, beta, skewed, heavy_tailed, contaminated, heteroscedastic)
}
