"""What the data say without a model: their distribution function, and their failure rate."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from compoundlife.data.survival_data import SurvivalData, as_survival_data

_TINY = 1e-300  # keeps a denominator from being 0


class StepEstimate(NamedTuple):
    """A nonparametric estimate of a distribution function, and the name of its estimator.

    It rises to cdf[i] somewhere between start[i] and end[i], which are often equal.
    """

    start: np.ndarray
    end: np.ndarray
    cdf: np.ndarray
    name: str

    @property
    def masses(self) -> np.ndarray:
        """Return the probability by which the estimate rises at each step."""
        return np.diff(self.cdf, prepend=0.0)


def estimate_cdf(data: SurvivalData) -> StepEstimate:
    """Return the nonparametric maximum-likelihood estimate of the distribution function.

    It is Kaplan and Meier's where that applies, and otherwise Turnbull's. It is conditional on
    survival to the earliest entry, and on failure by the last cutoff.
    """
    data = data.rows(data.count > 0)
    if data.is_right_censored and data.cutoff is None:
        return product_limit(data)
    return turnbull(data)


class _RiskTable(NamedTuple):
    """Each distinct failure time, with the number of units that failed and that were at risk."""

    times: np.ndarray
    failures: np.ndarray
    at_risk: np.ndarray


def _risk_table(data: SurvivalData) -> _RiskTable:
    """Return the risk table of data that may be right-censored and left-truncated."""
    failed = data.upper < np.inf
    times, time_index = np.unique(data.lower[failed], return_inverse=True)
    failures = np.bincount(time_index, data.count[failed], times.size)

    def count_before(ages: np.ndarray) -> np.ndarray:
        """Return, for each failure time, the number of units whose age is below it."""
        places = np.searchsorted(times, ages, "right")
        return np.bincount(places, data.count, times.size + 1).cumsum()[:-1]

    # A unit that fails as it enters was at risk at that moment.
    fails_on_entry = failed & (data.entry == data.lower)
    entry = np.where(fails_on_entry, np.nextafter(data.entry, -1), data.entry)
    return _RiskTable(times, failures, count_before(entry) - count_before(data.lower))


def product_limit(data: SurvivalData) -> StepEstimate:
    """Return the Kaplan-Meier estimate of the distribution function, allowing for late entries."""
    times, failures, at_risk = _risk_table(data)
    all_fail = failures > at_risk - 1e-12 * data.count.sum()  # sums of weights are inexact
    hazards = np.where(all_fail, 1.0, failures / at_risk)
    return StepEstimate(times, times, 1 - np.cumprod(1 - hazards), "Kaplan-Meier")


class KaplanMeier(NamedTuple):
    """Survival at time 0 and at each distinct failure time, with pointwise 95% limits."""

    time: np.ndarray
    survival: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @property
    def failure_rates(self) -> np.ndarray:
        """Return the fraction of survivors lost at each failure, over the time since the last."""
        return (1 - self.survival[1:] / self.survival[:-1]) / np.diff(self.time)


@np.errstate(divide="ignore", invalid="ignore")
def kaplan_meier(times: np.ndarray) -> KaplanMeier:
    """Return a complete sample's survival curve, with Greenwood's limits on the log-log scale."""
    # Every unit is at risk from before time 0, at which some may fail.
    sample = replace(as_survival_data(times), entry=np.full(times.size, -np.inf))
    time, failures, at_risk = _risk_table(sample)
    remaining = at_risk - failures
    # A sum of logs, as in lifelines. A product would move the papers' figures by a last bit.
    survival = np.exp((np.log(remaining) - np.log(at_risk)).cumsum())
    variance = np.where(remaining > 0, failures / (at_risk * remaining), 0.0).cumsum()  # of log S
    cumhazard = -np.log(survival)
    half_width = special.ndtri(0.975) * np.sqrt(variance) / cumhazard
    lower = np.exp(-np.exp(np.log(cumhazard) + half_width))
    upper = np.exp(-np.exp(np.log(cumhazard) - half_width))
    if time[0] == 0:
        return KaplanMeier(time, survival, lower, upper)
    curves = (np.append(1.0, curve) for curve in (survival, lower, upper))
    return KaplanMeier(np.append(0.0, time), *curves)


def turnbull(data: SurvivalData, max_iterations: int = 5000) -> StepEstimate:
    """Return Turnbull's estimate of the distribution function, for any censoring and truncation.

    The self-consistency algorithm shares the probability among the innermost intervals. Each
    iteration takes time in proportion to the rows.
    """
    data = data.grouped()
    # Each row is an interval (lower, upper], so an exact time begins just before itself.
    lower = np.where(data.lower == data.upper, np.nextafter(data.lower, -1), data.lower)
    cutoff = np.full(lower.size, np.inf) if data.cutoff is None else data.cutoff
    is_truncated = (data.entry > 0) | (cutoff < np.inf)
    start, end = _innermost_intervals(
        np.append(lower, cutoff[cutoff < cutoff.max()]),
        np.append(data.upper, data.entry[data.entry > 0]),
    )
    # A row failed in one of the innermost intervals from first to stop, and could be seen only
    # in those from window_first to window_stop.
    first = np.searchsorted(start, lower)
    stop = np.searchsorted(end, data.upper, "right")
    window_first = np.searchsorted(start, np.minimum(data.entry, lower)[is_truncated])
    window_stop = np.searchsorted(end, cutoff[is_truncated], "right")
    mass = np.full(start.size, 1 / start.size)
    for _ in range(max_iterations):
        cdf = np.append(0.0, mass.cumsum())
        share = data.count / np.maximum(cdf[stop] - cdf[first], _TINY)
        change = np.bincount(first, share, cdf.size) - np.bincount(stop, share, cdf.size)
        # Each truncated unit stands for others that failed unseen, before its entry or too late.
        unseen = data.count[is_truncated] / np.maximum(cdf[window_stop] - cdf[window_first], _TINY)
        after_window = np.bincount(window_stop, unseen, cdf.size)
        within_window = np.bincount(window_first, unseen, cdf.size)
        change[0] += unseen.sum()
        change += after_window - within_window
        mass = mass * np.maximum(change.cumsum()[:-1], 0.0)
        mass /= mass.sum()
        if np.abs(mass.cumsum() - cdf[1:]).max() < 1e-8:
            break
    kept = (end < np.inf) & (mass > 1e-7 / data.n)
    cdf = np.minimum(mass.cumsum(), 1.0)
    return StepEstimate(np.maximum(start, 0.0)[kept], end[kept], cdf[kept], "Turnbull")


def _innermost_intervals(lefts: np.ndarray, rights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the ends of the intervals from a left end to a right end with no other between."""
    edges = np.unique(np.append(lefts, rights))
    is_innermost = np.isin(edges[:-1], lefts) & np.isin(edges[1:], rights)
    return edges[:-1][is_innermost], edges[1:][is_innermost]


class SmoothRate(NamedTuple):
    """A smoothed failure rate, with pointwise 95% limits that ignore the smoothing's bias."""

    rate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


def smooth_failure_rate(times: np.ndarray, at: np.ndarray, bandwidth: float) -> SmoothRate:
    """Return a complete sample's failure rate at the times `at`, by local log-linear likelihood.

    The kernel is Gaussian. The estimate weighs failures against time at risk and allows a slope,
    so unlike a kernel average of the increments it is not halved at the ends of the data.
    """
    edges = np.linspace(0, times.max(), 1001)
    ordered = np.sort(times)
    failed = np.searchsorted(ordered, edges)
    exposure = np.diff(np.append(0, ordered.cumsum())[failed] + (times.size - failed) * edges)
    to_failure = (times - at[:, None]) / bandwidth
    to_bin = ((edges[1:] + edges[:-1]) / 2 - at[:, None]) / bandwidth
    kernel = np.exp(-(to_failure**2) / 2)
    centre = np.average(to_failure, weights=kernel, axis=1)
    slope = np.zeros((at.size, 1))
    for _ in range(60):  # Newton's method; the level is profiled out
        expected = exposure * np.exp(slope * to_bin - to_bin**2 / 2)
        mean = np.average(to_bin, weights=expected, axis=1)
        variance = np.average((to_bin - mean[:, None]) ** 2, weights=expected, axis=1)
        slope[:, 0] += np.clip((centre - mean) / variance, -0.5, 0.5)
    rate = kernel.sum(axis=1) / expected.sum(axis=1)
    # The sandwich variance of the log rate: each failure's influence, squared, at the fitted rate.
    influence = 1 - (mean / variance)[:, None] * (to_bin - mean[:, None])
    squares = rate * (expected * np.exp(-(to_bin**2) / 2) * influence**2).sum(axis=1)
    factor = np.exp(1.96 * np.sqrt(squares) / kernel.sum(axis=1))
    return SmoothRate(rate, rate / factor, rate * factor)
