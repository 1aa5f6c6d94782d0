"""Goodness of fit with p-values that allow for estimation, and for times that were rounded."""

import contextlib
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compoundlife.data.survival_data import SurvivalData, as_survival_data
from compoundlife.distributions.distribution import Distribution
from compoundlife.distributions.domains import whole_number
from compoundlife.errors import InputError
from compoundlife.estimation.batches import portions
from compoundlife.estimation.methods import ML
from compoundlife.estimation.mle import fit_record
from compoundlife.estimation.newton import FAILED, NO_MAXIMUM
from compoundlife.estimation.results import Fit, FrozenDict, solution
from compoundlife.inference import rounding
from compoundlife.inference.goodness import corrected
from compoundlife.inference.nonparametric import product_limit

NAMES = ("ks", "anderson_darling", "cramer_von_mises")
_MOST_UNITS = 10**6


@dataclass(frozen=True, kw_only=True)
class BootstrapTest:
    statistics: dict[str, float]
    p_values: dict[str, float]
    replicates: int  # that could be refitted, and so count
    left_out: int
    resolution: float  # the step that was allowed for: 0 for none, nan for uneven inspections
    message: str


class Procedure(NamedTuple):
    """How each simulated sample is treated."""

    fit: Fit
    # Whether to test the statistics that a table of fits prints: A* and W* if the data are
    # complete, with rounded times taken as they stand. The many refits then climb from the fit.
    is_as_printed: bool = False

    @property
    def is_corrected(self) -> bool:
        return self.is_as_printed and solution(self.fit).data.is_complete

    def refit(self, sample: SurvivalData, method: str) -> Fit:
        model, fixed = solution(self.fit).model, self.fit.fixed
        with contextlib.suppress(ValueError):  # the start may leave a time outside the support
            if self.is_as_printed:
                near = fit_record(sample, model, self.fit.parameters, fixed, method=method)
                if near.status != FAILED:
                    return near
        return fit_record(sample, model, None, fixed, method=method)


def bootstrap_goodness_of_fit(fit: Fit, *, replicates: int = 999, seed: int = 0) -> BootstrapTest:
    """Simulate from the fit, censor and round as the data were, and refit.

    Only right censoring is allowed. A survivor keeps its censoring time. A failed unit draws one
    from the Kaplan-Meier estimate of the censoring times beyond its failure (Davison and Hinkley
    1997, section 3.5).
    """
    return simulated_test(Procedure(fit), replicates, seed)


def simulated_test(procedure: Procedure, replicates: int, seed: int) -> BootstrapTest:
    fit = procedure.fit
    data, replicates = solution(fit).data.grouped(), whole_number("replicates", replicates, 1)
    if fit.status in (FAILED, NO_MAXIMUM):
        raise InputError(f"{fit.model} has no fit to test: {fit.message}")
    if not data.is_right_censored or data.is_truncated:
        raise InputError("the goodness-of-fit test takes complete or right-censored data only")
    if data.is_weighted or fit.coefficients:
        raise InputError("the goodness-of-fit test takes neither fractional weights nor covariates")
    if data.n > _MOST_UNITS:
        raise InputError(f"the goodness-of-fit test takes at most {_MOST_UNITS:,} units")
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    times, running = (
        column.repeat(data.count.astype(int)) for column in (data.lower, data.upper == np.inf)
    )
    grid = rounding.noticed(data, fit.distribution)
    is_counted = grid and not (procedure.is_as_printed and grid.resolution > 0)
    test = (
        _Rounded(procedure, grid, times, running)
        if grid and is_counted
        else _Exact(procedure, data, grid)
    )
    stops = product_limit(as_survival_data(times, running))
    stop_times, reached = np.append(stops.end, np.inf), np.append(0.0, stops.cdf)
    # Failures tied with the last survivors could not have outlasted them, and no watch is endless.
    if (grid and running[-1]) or solution(fit).model.has_cure:
        stop_times[-1] = times[-1]
    spent, found = reached[np.searchsorted(stops.end, times)], []
    for part in portions(replicates, 20_000 // data.n, f"Goodness of fit for {fit.model}"):
        for lives in test.source.rvs((part.stop - part.start, data.n), rng):
            drawn = stop_times[np.searchsorted(stops.cdf, rng.uniform(spent, 1.0))]
            with contextlib.suppress(ValueError):  # no failures, or no fit; counted below
                found.append(test.simulated(lives, np.where(running, times, drawn)))
    exceeded = (np.reshape(found, (-1, 3)) >= test.observed - 1e-7).sum(axis=0)
    return BootstrapTest(
        statistics=FrozenDict(zip(NAMES, test.observed.tolist(), strict=True)),
        p_values=FrozenDict(zip(NAMES, ((1 + exceeded) / (1 + len(found))).tolist(), strict=True)),
        replicates=len(found),
        left_out=replicates - len(found),
        resolution=grid.resolution if grid else 0.0,
        message=test.message,
    )


class _Exact:
    def __init__(
        self, procedure: Procedure, data: SurvivalData, grid: rounding.Rounding | None
    ) -> None:
        self.procedure, self.source, self.grid = procedure, procedure.fit.distribution, grid
        self.message = (
            f"{grid.describe('to the nearest')}, as the samples then were" if grid else ""
        )
        self.observed = self._compare(data, self.source)

    def simulated(self, lives: np.ndarray, stops: np.ndarray) -> np.ndarray:
        recorded = self.grid.nearest(lives) if self.grid else lives
        sample = as_survival_data(
            np.where(lives <= stops, recorded, stops), lives <= stops
        ).grouped()
        refit = self.procedure.refit(sample, self.procedure.fit.method)
        return self._compare(sample, refit.distribution)

    def _compare(self, data: SurvivalData, fitted: Distribution) -> np.ndarray:
        found = against_kaplan_meier(data, fitted)
        if self.procedure.is_corrected:
            found[1:] = _corrected(fitted.logcdf(data.lower), data.count)
        return found


@np.errstate(all="ignore")
def _corrected(log_cdf: np.ndarray, counts: np.ndarray) -> list[float]:
    """A sample that gives no statistic is as far from the model as can be."""
    found = corrected(log_cdf.repeat(counts.astype(int)))
    return [found[name] if found.get(name, math.nan) >= 0 else math.inf for name in ("ad", "cm")]


class _Rounded:
    """Each sample is fitted as intervals, and compared with its fit only where the cells end.

    The direction of rounding is estimated with the parameters, in the simulated samples too.
    """

    def __init__(
        self, procedure: Procedure, grid: rounding.Rounding, times: np.ndarray, running: np.ndarray
    ) -> None:
        self.procedure, fit = procedure, procedure.fit
        last_seen = times[-1] if running[-1] else math.inf
        self.ends = {way: grid.ends(way, last_seen) for way in rounding.DIRECTIONS}
        cells = grid.cells(times[~running])
        self.direction, self.source, self.observed = self._compare(cells, times[running])
        self.message = (
            f"{grid.describe(self.direction)}, so the simulated samples were rounded alike, and "
            "each was fitted and compared as counts in those intervals"
        )
        self.message += ", by maximum likelihood" * (fit.method != ML)
        if np.unique(cells).size + running.any() <= fit._size + 1:
            self.message += "; there are too few distinct times for the test to tell much"

    def simulated(self, lives: np.ndarray, stops: np.ndarray) -> np.ndarray:
        failed = lives <= stops
        return self._compare(self.ends[self.direction].searchsorted(lives[failed]), stops[~failed])[
            2
        ]

    def _compare(
        self, cells: np.ndarray, stops: np.ndarray
    ) -> tuple[str, Distribution, np.ndarray]:
        (stops, survivors), fits = np.unique(stops, return_counts=True), {}
        for way, ends in self.ends.items():
            lower, upper = np.append(0.0, ends), np.append(ends, np.inf)
            failures = np.bincount(cells, minlength=lower.size)
            if not failures[lower == upper].any():
                columns = (lower, stops), (upper, stops + np.inf), (failures, survivors)
                first, last, count = (np.concatenate(pair).astype(float) for pair in columns)
                sample = SurvivalData(first, last, count, np.zeros(count.size))
                fits[way] = self.procedure.refit(sample, ML)
        usable = [way for way, fit in fits.items() if fit.status != FAILED]
        if not usable:
            raise InputError("the model could not be fitted to the times as intervals")
        way = max(usable, key=lambda way: round(fits[way].loglik, 6))
        fitted = fits[way].distribution
        found = _cell_statistics(self.ends[way], failures, stops, survivors, fitted)
        if (
            self.procedure.is_corrected
        ):  # each failure is put at the middle of its cell's probability
            sf = np.concatenate([[1.0], fitted.sf(self.ends[way]), [0.0]])
            middles = (sf[1:] + sf[:-1])[failures > 0] / 2
            found[1:] = _corrected(np.log1p(-middles.clip(max=1 - 1e-16)), failures[failures > 0])
        return way, fitted, found


def _cell_statistics(
    ends: np.ndarray,
    failures: np.ndarray,
    stops: np.ndarray,
    survivors: np.ndarray,
    fitted: Distribution,
) -> np.ndarray:
    """The sums for grouped data, against the life-table estimate. Fine cells give the usual."""
    n, lower = failures.sum() + survivors.sum(), np.append(0.0, ends[:-1])
    within = np.searchsorted(ends, stops)
    cell = np.minimum(within, ends.size - 1)
    width = (ends - lower)[cell]
    missed = np.where(within < ends.size, (ends[cell] - stops) / np.maximum(width, 1e-300), 0.0)
    left, unwatched = (np.bincount(within, survivors * w, failures.size) for w in (1, missed))
    at_risk = (n - np.append(0, (failures + left).cumsum()[:-1]) - unwatched)[:-1]
    cdf, sf = fitted.cdf(ends), fitted.sf(ends)
    empirical = 1 - np.cumprod(1 - failures[:-1] / np.maximum(at_risk, 1e-300))
    gaps = np.where((at_risk > 0) | (empirical == 1), empirical - cdf, 0.0)
    masses = np.diff(
        cdf, prepend=0.0, append=1.0 if empirical[-1] == 1 or not stops.size else cdf[-1]
    )
    weighted = n * gaps**2 * (masses[:-1] + masses[1:]) / 2
    return np.array(
        [np.abs(gaps).max(), (weighted / np.maximum(cdf * sf, 1e-300)).sum(), weighted.sum()]
    )


def against_kaplan_meier(data: SurvivalData, fitted: Distribution) -> np.ndarray:
    """The three statistics, as far as that estimate goes. Uncensored, they are the usual."""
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
