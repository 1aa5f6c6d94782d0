"""The forms in which tables give the Anderson-Darling and Cramér-von Mises statistics; p-values."""

import functools
import math

import numpy as np
from scipy import special

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.lifetime import LifetimeDistribution

CORRECTED, MODIFIED, ADJUSTED = "corrected", "modified", "adjusted"
CENSORED = "censored"  # against the Kaplan-Meier estimate
_EITHER = {
    CORRECTED: "The statistic has Chen and Balakrishnan's correction, as in R's AdequacyModel.",
    MODIFIED: "The statistic has Stephens's factor for the sample size.",
}
FORMS = {"cm": _EITHER, "ad": _EITHER | {ADJUSTED: "The statistic is Minitab's adjusted one."}}


def heading_allows(heading: str, form: str) -> bool:
    return (
        form == ADJUSTED or "*" in heading or "star" in heading.casefold() or heading in ("W", "A")
    )


def median_ranks(data: SurvivalData) -> tuple[np.ndarray, np.ndarray] | None:
    """The failure times, and Benard's positions with Johnson's ranks. For right censoring only."""
    is_running = data.upper == np.inf
    if data.entry.any() or not (is_running | (data.lower == data.upper)).all():
        return None
    order = np.lexsort((is_running, data.lower))
    order = order.repeat(data.count[order].astype(int))
    n, failed = order.size, np.flatnonzero(~is_running[order])
    ranks = (n + 1) * (1 - np.cumprod((n - failed) / (n - failed + 1)))
    return data.lower[order[failed]], (ranks - 0.3) / (n + 0.4)


def adjusted(
    times: np.ndarray, positions: np.ndarray, fitted: LifetimeDistribution
) -> dict[str, float]:
    """r times the integral of (P - u)^2 / (u (1 - u)) up to 1 - 1e-12, for the step function P."""
    log_u = np.append(fitted.logcdf(times), -1e-12)
    log_s = np.append(fitted.logsf(times), math.log(1e-12))
    steps = positions**2 * np.diff(log_u) - (1 - positions) ** 2 * np.diff(log_s)
    return {"ad": float(times.size * (steps.sum() - log_s[0] - 1))}


@functools.lru_cache(maxsize=1024)
def _exact_p(ks: float, n: int) -> float:
    from scipy.stats import kstwo

    return float(kstwo.sf(ks, n))


def exact_p(ks: float, n: int) -> float:
    """It is slow and is asked for at many close values, so its logarithm is interpolated."""
    if not 1e-100 < asymptotic_p(ks, n) < 0.9999 or n < 20 or ks > 0.9:
        return _exact_p(ks, n)
    step = 2.0**-12
    node, share = round(ks / step), ks / step - round(ks / step)
    before, here, after = (math.log(_exact_p((node + at) * step, n) or 1e-308) for at in (-1, 0, 1))
    return math.exp(
        here + share * (after - before) / 2 + share**2 * (after - 2 * here + before) / 2
    )


def asymptotic_p(ks: float, n: float) -> float:
    return float(special.kolmogorov(math.sqrt(n) * ks))


def stephens_p(ks: float, n: float) -> float:
    return asymptotic_p(ks, (math.sqrt(n) + 0.12 + 0.11 / math.sqrt(n)) ** 2)


def p_value(test: str, statistic: float, n: int, is_exact: bool = False) -> float:
    """For a distribution that was not fitted. It is the large-sample one unless `is_exact`."""
    if test == "ks":
        return exact_p(statistic, n) if is_exact else asymptotic_p(statistic, n)
    if not statistic > (0.03 if test == "ad" else 0.003):
        return math.nan if math.isnan(statistic) else 1.0
    # Smirnov's series for a weighted sum of chi-squares, whose weights' reciprocals are the roots
    # of D. Each term is an integral between two roots, by Gauss and Chebyshev's rule.
    j = np.arange(1.0, 61.0).reshape(-1, 2)
    low, high = (j * (j + 1) if test == "ad" else (math.pi * j) ** 2).T[:, :, None]
    angle = (np.arange(64) + 0.5) * math.pi / 64
    u = (low + high) / 2 - (high - low) / 2 * np.cos(angle)
    d = np.sin(u**0.5) / u**0.5
    d = -np.cos(math.pi / 2 * (1 + 4 * u) ** 0.5) / (math.pi * u) if test == "ad" else d
    terms = (np.exp(-statistic * u / 2) / u * np.sqrt((u - low) * (high - u) / -d)).mean(axis=1)
    return float(np.clip(terms[::2].sum() - terms[1::2].sum(), 0.0, 1.0))
