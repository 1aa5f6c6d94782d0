"""The distribution function that censored data give without a model."""

from typing import NamedTuple

import numpy as np

from compoundlife.data.survival_data import SurvivalData


class Steps(NamedTuple):
    """The estimate rises to cdf[i] somewhere between start[i] and end[i], which are often equal."""

    start: np.ndarray
    end: np.ndarray
    cdf: np.ndarray
    name: str

    @property
    def masses(self) -> np.ndarray:
        return np.diff(self.cdf, prepend=0.0)


def estimate(data: SurvivalData) -> Steps:
    """It is conditional on survival to the earliest entry, and on failure by the last cutoff."""
    data = data.rows(data.count > 0)
    return product_limit(data) if data.is_right_censored and data.cutoff is None else turnbull(data)


def product_limit(data: SurvivalData) -> Steps:
    failed = data.upper < np.inf
    times, which = np.unique(data.lower[failed], return_inverse=True)
    deaths = np.bincount(which, data.count[failed], times.size)

    def passed(ages: np.ndarray) -> np.ndarray:
        return np.bincount(
            np.searchsorted(times, ages, "right"), data.count, times.size + 1
        ).cumsum()[:-1]

    # A unit that fails as it enters was at risk at that moment.
    entered = np.where(
        failed & (data.entry == data.lower), np.nextafter(data.entry, -1), data.entry
    )
    at_risk = passed(entered) - passed(data.lower)
    hazards = np.where(deaths > at_risk - 1e-12 * data.count.sum(), 1.0, deaths / at_risk)
    return Steps(times, times, 1 - np.cumprod(1 - hazards), "Kaplan-Meier")


def turnbull(data: SurvivalData, most_steps: int = 5000) -> Steps:
    """Self-consistency on the innermost intervals. Each step is linear in the rows."""
    data = data.grouped()
    opens = np.where(data.lower == data.upper, np.nextafter(data.lower, -1), data.lower)
    cutoff = np.full(opens.size, np.inf) if data.cutoff is None else data.cutoff
    is_cut = (data.entry > 0) | (cutoff < np.inf)
    lefts = np.append(opens, cutoff[cutoff < cutoff.max()])
    rights = np.append(data.upper, data.entry[data.entry > 0])
    edges = np.unique(np.append(lefts, rights))
    inner = np.isin(edges[:-1], lefts) & np.isin(edges[1:], rights)
    start, end = edges[:-1][inner], edges[1:][inner]
    first, stop = np.searchsorted(start, opens), np.searchsorted(end, data.upper, "right")
    entered = np.searchsorted(start, np.minimum(data.entry, opens)[is_cut])
    left = np.searchsorted(end, cutoff[is_cut], "right")
    mass = np.full(start.size, 1 / start.size)
    for _ in range(most_steps):
        total = np.append(0.0, mass.cumsum())
        share = data.count / np.maximum(total[stop] - total[first], 1e-300)
        change = np.bincount(first, share, total.size) - np.bincount(stop, share, total.size)
        # Each truncated unit stands for others that failed unseen, before its entry or too late.
        unseen = data.count[is_cut] / np.maximum(total[left] - total[entered], 1e-300)
        change[0] += unseen.sum()
        change += np.bincount(left, unseen, total.size) - np.bincount(entered, unseen, total.size)
        mass = mass * np.maximum(change.cumsum()[:-1], 0.0)
        mass /= mass.sum()
        if np.abs(mass.cumsum() - total[1:]).max() < 1e-8:
            break
    kept = (end < np.inf) & (mass > 1e-7 / data.n)
    return Steps(
        np.maximum(start, 0.0)[kept], end[kept], np.minimum(mass.cumsum(), 1.0)[kept], "Turnbull"
    )


class KaplanMeier(NamedTuple):
    """At time 0 and at each distinct failure time."""

    time: np.ndarray
    survival: np.ndarray
    lower: np.ndarray  # pointwise 95% limits
    upper: np.ndarray

    @property
    def failure_rates(self) -> np.ndarray:
        """The fraction of survivors lost at each failure time, over the time since the last."""
        return (1 - self.survival[1:] / self.survival[:-1]) / np.diff(self.time)


def kaplan_meier(times: np.ndarray) -> KaplanMeier:
    from lifelines import KaplanMeierFitter

    fitted = KaplanMeierFitter().fit(times)
    survival = fitted.survival_function_.to_numpy()[:, 0]
    return KaplanMeier(fitted.timeline, survival, *fitted.confidence_interval_.to_numpy().T)


class SmoothRate(NamedTuple):
    rate: np.ndarray
    lower: np.ndarray  # pointwise 95% limits, which ignore the smoothing's bias
    upper: np.ndarray


def smooth_failure_rate(times: np.ndarray, at: np.ndarray, bandwidth: float) -> SmoothRate:
    """A local log-linear likelihood estimate, with a Gaussian kernel.

    It weighs failures against time at risk and allows a slope, so unlike a kernel average of the
    increments it is not halved at the ends of the data.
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
