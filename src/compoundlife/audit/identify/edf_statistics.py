"""The statistics of the empirical distribution function in the forms that tables give them.

These are the Kolmogorov-Smirnov (K-S), Anderson-Darling (AD) and Cramér-von Mises (CM) statistics.
Most are computed in `inference.goodness`. Here are Minitab's form of AD, and the p-values.
"""

import functools
import math

import numpy as np

from compoundlife.audit.conventions import Convention
from compoundlife.audit.quantities import Quantity
from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.inference.goodness import ks_asymptotic_p_value

_STARRED = (Convention.CHEN_BALAKRISHNAN, Convention.STEPHENS_FACTOR)
# The forms that each statistic may take besides its plain one.
FORMS = {Quantity.CM: _STARRED, Quantity.AD: (*_STARRED, Convention.MINITAB_ADJUSTED)}


def heading_allows(heading: str, form: Convention) -> bool:
    """Return whether AD or CM may be in this form under this heading, as under W* or A*."""
    if form is Convention.MINITAB_ADJUSTED:  # Minitab heads it plainly
        return True
    return "*" in heading or "star" in heading.casefold() or heading in ("W", "A")


def median_ranks(data: SurvivalData) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the failure times, and Benard's plotting positions for them with Johnson's ranks.

    Return None unless the data are whole units, not truncated, and censored on the right at most.
    """
    if data.is_truncated or data.is_weighted or not data.is_right_censored:
        return None
    is_running = data.upper == np.inf
    order = np.lexsort((is_running, data.lower))
    order = order.repeat(data.count[order].astype(int))
    n = order.size
    failed = np.flatnonzero(~is_running[order])
    ranks = (n + 1) * (1 - np.cumprod((n - failed) / (n - failed + 1)))
    return data.lower[order[failed]], (ranks - 0.3) / (n + 0.4)


def adjusted_anderson_darling(
    times: np.ndarray, positions: np.ndarray, fitted: LifetimeDistribution
) -> float:
    """Return Minitab's adjusted AD, from the failure times and their plotting positions.

    It is the number of failures times the integral of (P − u)² / (u (1 − u)) up to u = 1 − 1e-12,
    where u is the fitted distribution function and P the step function of the positions.
    """
    log_u = np.append(fitted.logcdf(times), -1e-12)
    log_s = np.append(fitted.logsf(times), math.log(1e-12))
    steps = positions**2 * np.diff(log_u) - (1 - positions) ** 2 * np.diff(log_s)
    return float(times.size * (steps.sum() - log_s[0] - 1))


@functools.lru_cache(maxsize=1024)
def _exact_p(ks: float, n: int) -> float:
    from scipy.stats import kstwo  # slow to import

    return float(kstwo.sf(ks, n))


def exact_p(ks: float, n: int) -> float:
    """Return the exact two-sided p-value of a K-S statistic from n observations.

    It is slow and is asked for at many close values, so its logarithm is interpolated.
    """
    if not 1e-100 < ks_asymptotic_p_value(ks, n) < 0.9999 or n < 20 or ks > 0.9:
        return _exact_p(ks, n)
    step = 2.0**-12
    node = round(ks / step)
    share = ks / step - node
    before, here, after = (math.log(_exact_p((node + at) * step, n) or 1e-308) for at in (-1, 0, 1))
    return math.exp(
        here + share * (after - before) / 2 + share**2 * (after - 2 * here + before) / 2
    )


def stephens_p(ks: float, n: float) -> float:
    """Return the limiting p-value of a K-S statistic after Stephens's correction for a finite n."""
    return ks_asymptotic_p_value(ks, (math.sqrt(n) + 0.12 + 0.11 / math.sqrt(n)) ** 2)


def p_value(test: Quantity, statistic: float, n: int, is_exact: bool = False) -> float:
    """Return the p-value of K-S, AD or CM, as if the distribution had not been fitted to the data.

    It is the large-sample one. Only K-S has another, which `is_exact` asks for.
    """
    if test == Quantity.KS:
        return exact_p(statistic, n) if is_exact else ks_asymptotic_p_value(statistic, n)
    is_ad = test == Quantity.AD
    if math.isnan(statistic):
        return math.nan
    if statistic <= (0.03 if is_ad else 0.003):
        return 1.0
    # Smirnov's series for a weighted sum of chi-squares, whose weights' reciprocals are the roots
    # of a determinant. Each term is an integral between two roots, by Gauss and Chebyshev's rule.
    j = np.arange(1.0, 61.0).reshape(-1, 2)
    roots = j * (j + 1) if is_ad else (math.pi * j) ** 2
    low, high = roots.T[:, :, None]
    angle = (np.arange(64) + 0.5) * math.pi / 64
    u = (low + high) / 2 - (high - low) / 2 * np.cos(angle)
    if is_ad:
        determinant = -np.cos(math.pi / 2 * (1 + 4 * u) ** 0.5) / (math.pi * u)
    else:
        determinant = np.sin(u**0.5) / u**0.5
    integrand = np.exp(-statistic * u / 2) / u * np.sqrt((u - low) * (high - u) / -determinant)
    terms = integrand.mean(axis=1)
    return float(np.clip(terms[::2].sum() - terms[1::2].sum(), 0.0, 1.0))
