"""How far a complete sample lies from a distribution."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from compoundlife.data.survival_data import as_survival_data, numbers
from compoundlife.distributions.lifetime import LifetimeDistribution


@dataclass(frozen=True, kw_only=True)
class GoodnessOfFit:
    """The p-values take the distribution as given; they are too large if it was fitted."""

    ks: float
    ks_p_exact: float
    ks_p_asymptotic: float
    anderson_darling: float
    cramer_von_mises: float


def goodness_of_fit(times: ArrayLike, distribution: LifetimeDistribution) -> GoodnessOfFit:
    """Kolmogorov-Smirnov (two-sided), Anderson-Darling and Cramer-von Mises statistics."""
    from scipy.stats import kstwo

    x = np.sort(as_survival_data(numbers("times", times)).lower)
    found = distances(x, distribution)
    return GoodnessOfFit(
        ks=found["ks"],
        ks_p_exact=float(kstwo.sf(found["ks"], x.size)),
        ks_p_asymptotic=float(special.kolmogorov(math.sqrt(x.size) * found["ks"])),
        anderson_darling=found["ad"],
        cramer_von_mises=found["cm"],
    )


def distances(ordered: np.ndarray, distribution: LifetimeDistribution) -> dict[str, float]:
    """The three statistics, and the one-sided and mid-step relatives of Kolmogorov's."""
    n, log_cdf = ordered.size, distribution.logcdf(ordered)
    middle = (np.arange(n) + 0.5) / n
    above, half = middle - np.exp(log_cdf), 0.5 / n
    found = {
        "ks": np.abs(above).max() + half,
        "ad": -n - 2 * middle @ (log_cdf + distribution.logsf(ordered[::-1])),
        "cm": 1 / (12 * n) + above @ above,
        "ks_above": above.max() + half,
        "ks_below": half - above.min(),
        "ks_at_tops": np.abs(above + half).max(),
        "ks_at_values": np.abs(
            np.searchsorted(ordered, ordered, "right") / n - np.exp(log_cdf)
        ).max(),
        "ks_at_feet": np.abs(above - half).max(),
        "ks_at_middles": np.abs(above).max(),
    }
    return {name: float(value) for name, value in found.items()}


def modified(ad: float, cm: float, n: int) -> dict[str, float]:
    """With Stephens's factors for the sample size."""
    return {"ad": ad * (1 + 0.75 / n + 2.25 / n**2), "cm": cm * (1 + 0.5 / n)}


def corrected(log_cdf: np.ndarray) -> dict[str, float]:
    """A* and W* of Chen and Balakrishnan (1995): a test of normality on the normal scores."""
    if (n := log_cdf.size) < 2:
        return {}
    z = special.ndtri_exp(log_cdf)
    z, middle = (z - z.mean()) / z.std(ddof=1), (np.arange(n) + 0.5) / n
    ad = -n - 2 * middle @ (special.log_ndtr(z) + special.log_ndtr(-z[::-1]))
    return modified(ad, ((special.ndtr(z) - middle) ** 2).sum() + 1 / (12 * n), n)
