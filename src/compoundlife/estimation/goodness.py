"""How far a complete sample lies from a distribution."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from compoundlife.distributions.lifetime import Lifetime
from compoundlife.lifetimes.record import lifetimes


@dataclass(frozen=True, kw_only=True)
class GoodnessOfFit:
    """The p-values take the distribution as given; they are too large if it was fitted."""

    ks: float
    ks_p_exact: float
    ks_p_asymptotic: float
    anderson_darling: float
    cramer_von_mises: float


def goodness_of_fit(times: ArrayLike, distribution: Lifetime) -> GoodnessOfFit:
    """Kolmogorov-Smirnov (two-sided), Anderson-Darling and Cramer-von Mises statistics."""
    from scipy.stats import kstwo

    x = np.sort(lifetimes(times).lower)
    n, cdf = x.size, distribution.cdf(x)
    middle = (np.arange(n) + 0.5) / n
    ks = float(np.abs(cdf - middle).max() + 0.5 / n)
    log_tails = distribution.logcdf(x) + distribution.logsf(x[::-1])
    return GoodnessOfFit(
        ks=ks,
        ks_p_exact=float(kstwo.sf(ks, n)),
        ks_p_asymptotic=float(special.kolmogorov(math.sqrt(n) * ks)),
        anderson_darling=float(-n - 2 * (middle * log_tails).sum()),
        cramer_von_mises=float(1 / (12 * n) + ((cdf - middle) ** 2).sum()),
    )
