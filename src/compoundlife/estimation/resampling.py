"""Goodness of fit with p-values that allow for the parameters having been estimated."""

import contextlib
from dataclasses import dataclass

import numpy as np

from compoundlife.distributions.distribution import Distribution
from compoundlife.distributions.domains import whole_number
from compoundlife.estimation.batches import portions
from compoundlife.estimation.fitting import Fit, FrozenDict, fit_record
from compoundlife.estimation.maximiser import FAILED, NO_MAXIMUM
from compoundlife.estimation.nonparametric import product_limit
from compoundlife.lifetimes.record import Lifetimes, lifetimes

NAMES = ("ks", "anderson_darling", "cramer_von_mises")
_MOST_UNITS = 10**6


@dataclass(frozen=True, kw_only=True)
class BootstrapTest:
    statistics: dict[str, float]
    p_values: dict[str, float]
    replicates: int  # that could be refitted, and so count
    left_out: int


def bootstrap_goodness_of_fit(fit: Fit, *, replicates: int = 999, seed: int = 0) -> BootstrapTest:
    """Simulate from the fit, censor as the data were, and refit. Only right censoring is allowed.

    A survivor keeps its censoring time. A failed unit draws one from the Kaplan-Meier estimate of
    the censoring times beyond its failure (Davison and Hinkley 1997, section 3.5).
    """
    data, replicates = fit._data.grouped(), whole_number("replicates", replicates, 1)
    if fit.status in (FAILED, NO_MAXIMUM):
        raise ValueError(f"{fit.model} has no fit to test: {fit.message}")
    if not data.is_right_censored or data.entry.any():
        raise ValueError("the goodness-of-fit test takes complete or right-censored data only")
    if data.n > _MOST_UNITS:
        raise ValueError(f"the goodness-of-fit test takes at most {_MOST_UNITS:,} units")
    rng, fitted = np.random.default_rng(whole_number("seed", seed, 0)), fit.distribution
    times, running = (
        column.repeat(data.count.astype(int)) for column in (data.lower, data.upper == np.inf)
    )
    stops = product_limit(lifetimes(times, running))
    stop_times, reached = np.append(stops.end, np.inf), np.append(0.0, stops.cdf)
    spent = reached[np.searchsorted(stops.end, times)]
    observed, found = _statistics(data, fitted), []
    for part in portions(replicates, 20_000 // data.n, f"Goodness of fit for {fit.model}"):
        for lives in fitted.rvs((part.stop - part.start, data.n), rng):
            drawn = stop_times[np.searchsorted(stops.cdf, rng.uniform(spent, 1.0))]
            limits = np.where(running, times, drawn)
            with contextlib.suppress(ValueError):  # no failures, or no fit; counted below
                sample = lifetimes(np.minimum(lives, limits), lives <= limits).grouped()
                found.append(
                    _statistics(
                        sample, fit_record(sample, fit._model, None, fit.fixed).distribution
                    )
                )
    exceeded = (np.reshape(found, (-1, 3)) >= observed).sum(axis=0)
    return BootstrapTest(
        statistics=FrozenDict(zip(NAMES, observed.tolist(), strict=True)),
        p_values=FrozenDict(zip(NAMES, ((1 + exceeded) / (1 + len(found))).tolist(), strict=True)),
        replicates=len(found),
        left_out=replicates - len(found),
    )


def _statistics(data: Lifetimes, fitted: Distribution) -> np.ndarray:
    """Against the Kaplan-Meier estimate, as far as it goes. Uncensored, they are the usual."""
    steps = product_limit(data)
    ends = np.concatenate([[0.0], steps.end, [np.inf if steps.cdf[-1] == 1 else data.lower.max()]])
    level, log_u, log_s = np.append(0.0, steps.cdf), fitted.logcdf(ends), fitted.logsf(ends)
    u = np.exp(log_u)
    with np.errstate(invalid="ignore"):
        below = np.where(level > 0, level**2 * np.diff(log_u), 0.0)
        above = np.where(level < 1, (1 - level) ** 2 * np.diff(log_s), 0.0)
    ks = max(np.abs(u[1:] - level).max(), np.abs(u[:-1] - level).max())
    cm = ((u[1:] - level) ** 3 - (u[:-1] - level) ** 3).sum() / 3
    return np.array([ks, data.n * (np.nansum(below - above) - u[-1]), data.n * cm])
