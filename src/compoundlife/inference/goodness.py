"""Statistics of fit: how far a sample's distribution function lies from a model's.

Every form of the Kolmogorov-Smirnov, Anderson-Darling and Cramér-von Mises statistics that the
package reports is computed here: for complete, right-censored and grouped data, and with the
corrections that published tables apply.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from compoundlife.data.survival_data import SurvivalData, as_survival_data, numeric_argument
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.inference.nonparametric import product_limit

_TINY = 1e-300  # keeps a denominator from being 0


class FitStatistics(NamedTuple):
    """The three statistics that compare an empirical distribution function with a model's."""

    ks: float
    anderson_darling: float
    cramer_von_mises: float


class QuadraticStatistics(NamedTuple):
    """The two statistics that integrate a squared difference, and that tables often correct."""

    anderson_darling: float
    cramer_von_mises: float


@dataclass(frozen=True, kw_only=True)
class GoodnessOfFit:
    """A complete sample's statistics of fit, with the p-values of the Kolmogorov-Smirnov test.

    The p-values take the distribution as given, so they are too large if it was fitted.
    """

    ks: float
    ks_p_exact: float
    ks_p_asymptotic: float
    anderson_darling: float
    cramer_von_mises: float


def goodness_of_fit(times: ArrayLike, distribution: LifetimeDistribution) -> GoodnessOfFit:
    """Return the statistics that measure how far a complete sample lies from a distribution.

    Parameters
    ----------
    times : array_like
        The failure times. None may be censored.
    distribution : Distribution
        The distribution to compare them with.

    Returns
    -------
    GoodnessOfFit
        The two-sided Kolmogorov-Smirnov distance `ks`, with its `ks_p_exact` and
        `ks_p_asymptotic`, and the statistics `anderson_darling` and `cramer_von_mises`. The
        p-values are too large if the distribution was fitted to these times;
        `bootstrap_goodness_of_fit` allows for that.

    Examples
    --------
    >>> import compoundlife
    >>> exponential = compoundlife.distribution("exponential", rate=1)
    >>> round(compoundlife.goodness_of_fit([0.2, 0.7, 1.1, 2.5], exponential).ks, 3)
    0.253
    """
    from scipy.stats import kstwo

    ordered = np.sort(as_survival_data(numeric_argument("times", times)).lower)
    statistics = complete_statistics(ordered, distribution)
    return GoodnessOfFit(
        ks=statistics.ks,
        ks_p_exact=float(kstwo.sf(statistics.ks, ordered.size)),
        ks_p_asymptotic=ks_asymptotic_p_value(statistics.ks, ordered.size),
        anderson_darling=statistics.anderson_darling,
        cramer_von_mises=statistics.cramer_von_mises,
    )


def ks_asymptotic_p_value(ks: float, n: float) -> float:
    """Return the p-value of a distance by Kolmogorov's limit, for a distribution not fitted."""
    return float(special.kolmogorov(math.sqrt(n) * ks))


def complete_statistics(ordered: np.ndarray, distribution: LifetimeDistribution) -> FitStatistics:
    """Return K-S, Anderson-Darling and Cramér-von Mises for a complete, ascending sample."""
    n = ordered.size
    log_cdf = distribution.logcdf(ordered)
    midpoints = _step_midpoints(n)
    gaps = midpoints - np.exp(log_cdf)
    return FitStatistics(
        ks=float(np.abs(gaps).max() + 0.5 / n),
        anderson_darling=float(-n - 2 * midpoints @ (log_cdf + distribution.logsf(ordered[::-1]))),
        cramer_von_mises=float(1 / (12 * n) + gaps @ gaps),
    )


def ks_variants(ordered: np.ndarray, distribution: LifetimeDistribution) -> dict[str, float]:
    """Return the relatives of the Kolmogorov-Smirnov distance that a table may print in its place.

    `ks_above` and `ks_below` are the one-sided distances. The others compare the model with only
    one height of each step of the empirical function: its top, its foot, its middle, or its value,
    which differs from the top where times are tied.
    """
    n = ordered.size
    cdf = np.exp(distribution.logcdf(ordered))
    gaps = _step_midpoints(n) - cdf
    half_step = 0.5 / n
    empirical = np.searchsorted(ordered, ordered, "right") / n
    return {
        "ks_above": float(gaps.max() + half_step),
        "ks_below": float(half_step - gaps.min()),
        "ks_at_tops": float(np.abs(gaps + half_step).max()),
        "ks_at_values": float(np.abs(empirical - cdf).max()),
        "ks_at_feet": float(np.abs(gaps - half_step).max()),
        "ks_at_middles": float(np.abs(gaps).max()),
    }


def _step_midpoints(n: int) -> np.ndarray:
    """Return the height of the middle of each step of an empirical distribution function."""
    return (np.arange(n) + 0.5) / n


def stephens_modified(
    anderson_darling: float, cramer_von_mises: float, n: int
) -> QuadraticStatistics:
    """Return the two statistics multiplied by Stephens's factors for the sample size."""
    return QuadraticStatistics(
        anderson_darling * (1 + 0.75 / n + 2.25 / n**2), cramer_von_mises * (1 + 0.5 / n)
    )


@np.errstate(all="ignore")
def chen_balakrishnan(log_cdf: np.ndarray) -> QuadraticStatistics:
    """Return A* and W* of Chen and Balakrishnan (1995), which test normal scores for normality.

    `log_cdf` has the model's log F for each unit, in ascending order. One unit gives nan.
    """
    n = log_cdf.size
    if n < 2:
        return QuadraticStatistics(math.nan, math.nan)
    scores = special.ndtri_exp(log_cdf)
    scores = (scores - scores.mean()) / scores.std(ddof=1)
    midpoints = _step_midpoints(n)
    log_tails = special.log_ndtr(scores) + special.log_ndtr(-scores[::-1])
    anderson_darling = -n - 2 * midpoints @ log_tails
    cramer_von_mises = ((special.ndtr(scores) - midpoints) ** 2).sum() + 1 / (12 * n)
    return stephens_modified(anderson_darling, cramer_von_mises, n)


def kaplan_meier_statistics(
    data: SurvivalData, distribution: LifetimeDistribution, corrected: bool = False
) -> FitStatistics:
    """Return the statistics of right-censored data, against their Kaplan-Meier estimate.

    The integrals run as far as that estimate goes, so complete data give the usual statistics.
    With `corrected`, which is for complete data in ascending order, the quadratic statistics are
    Chen and Balakrishnan's.
    """
    steps = product_limit(data)
    last = np.inf if steps.cdf[-1] == 1 else data.lower.max()
    ends = np.concatenate([[0.0], steps.end, [last]])
    empirical = np.append(0.0, steps.cdf)  # between each end and the next
    log_cdf, log_sf = distribution.logcdf(ends), distribution.logsf(ends)
    cdf = np.exp(log_cdf)
    ks = float(max(np.abs(cdf[1:] - empirical).max(), np.abs(cdf[:-1] - empirical).max()))
    if corrected:
        return _corrected(ks, distribution.logcdf(data.lower), data.count)
    with np.errstate(invalid="ignore"):
        lower_tail = np.where(empirical > 0, empirical**2 * np.diff(log_cdf), 0.0)
        upper_tail = np.where(empirical < 1, (1 - empirical) ** 2 * np.diff(log_sf), 0.0)
    squared_gap = ((cdf[1:] - empirical) ** 3 - (cdf[:-1] - empirical) ** 3).sum() / 3
    return FitStatistics(
        ks=ks,
        anderson_darling=float(data.n * (np.nansum(lower_tail - upper_tail) - cdf[-1])),
        cramer_von_mises=float(data.n * squared_gap),
    )


def life_table_statistics(
    ends: np.ndarray,
    failures: np.ndarray,
    censoring_times: np.ndarray,
    survivors: np.ndarray,
    distribution: LifetimeDistribution,
    corrected: bool = False,
) -> FitStatistics:
    """Return the statistics of grouped data, against their life-table estimate.

    `failures` counts those in the cell below each of `ends`, and then those after the last.
    `survivors` counts the units censored at each of `censoring_times`. Fine cells give the usual
    statistics. With `corrected`, the quadratic statistics are Chen and Balakrishnan's, with each
    failure at the middle of its cell's probability.
    """
    n = failures.sum() + survivors.sum()
    at_risk = _life_table_at_risk(ends, failures, censoring_times, survivors)
    cdf, sf = distribution.cdf(ends), distribution.sf(ends)
    empirical = 1 - np.cumprod(1 - failures[:-1] / np.maximum(at_risk, _TINY))
    gaps = np.where((at_risk > 0) | (empirical == 1), empirical - cdf, 0.0)
    ks = float(np.abs(gaps).max())
    if corrected:
        edges = np.concatenate([[1.0], sf, [0.0]])
        middles = (edges[1:] + edges[:-1])[failures > 0] / 2
        return _corrected(ks, np.log1p(-middles.clip(max=1 - 1e-16)), failures[failures > 0])
    reaches_the_end = empirical[-1] == 1 or not censoring_times.size
    masses = np.diff(cdf, prepend=0.0, append=1.0 if reaches_the_end else cdf[-1])
    weighted_squares = n * gaps**2 * (masses[:-1] + masses[1:]) / 2
    return FitStatistics(
        ks=ks,
        anderson_darling=float((weighted_squares / np.maximum(cdf * sf, _TINY)).sum()),
        cramer_von_mises=float(weighted_squares.sum()),
    )


def _life_table_at_risk(
    ends: np.ndarray, failures: np.ndarray, censoring_times: np.ndarray, survivors: np.ndarray
) -> np.ndarray:
    """Return the number at risk in each cell. A censored unit counts for the part that it saw."""
    n = failures.sum() + survivors.sum()
    censored_in = np.searchsorted(ends, censoring_times)
    cell = np.minimum(censored_in, ends.size - 1)
    widths = np.diff(ends, prepend=0.0)[cell]
    share_missed = np.where(
        censored_in < ends.size, (ends[cell] - censoring_times) / np.maximum(widths, _TINY), 0.0
    )
    withdrawn = np.bincount(censored_in, survivors, failures.size)
    unwatched = np.bincount(censored_in, survivors * share_missed, failures.size)
    return (n - np.append(0, (failures + withdrawn).cumsum()[:-1]) - unwatched)[:-1]


def _corrected(ks: float, log_cdf: np.ndarray, counts: np.ndarray) -> FitStatistics:
    """Return `ks` beside A* and W*, for `counts` units at each value of `log_cdf`."""
    starred = chen_balakrishnan(log_cdf.repeat(counts.astype(int)))
    return FitStatistics(ks, float(starred.anderson_darling), float(starred.cramer_von_mises))
