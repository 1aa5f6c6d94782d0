"""Goodness of fit with p-values that allow for estimation, and for times that were rounded."""

import contextlib
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compoundlife.data.survival_data import SurvivalData, as_survival_data
from compoundlife.distributions.distribution import Distribution
from compoundlife.distributions.domains import whole_number
from compoundlife.errors import FitError, InputError
from compoundlife.estimation.batches import portions
from compoundlife.estimation.diagnosis import FAILED, NO_MAXIMUM
from compoundlife.estimation.methods import ML
from compoundlife.estimation.mle import fit_without_covariates
from compoundlife.estimation.read_only import FrozenDict
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.goodness import (
    FitStatistics,
    kaplan_meier_statistics,
    life_table_statistics,
)
from compoundlife.inference.nonparametric import product_limit
from compoundlife.inference.rounded_times import RoundingDirection, RoundingGrid, detect_rounding

_MAX_UNITS = 10**6
_UNITS_PER_BATCH = 20_000
_TIE = 1e-7  # a simulated statistic this close to the observed one counts as reaching it


@dataclass(frozen=True, kw_only=True)
class BootstrapTest:
    """The statistics of a fit and their bootstrap p-values, by the names in `FitStatistics`."""

    statistics: dict[str, float]
    p_values: dict[str, float]
    replicates: int  # the samples that could be refitted, and so count
    left_out: int  # the samples that could not
    resolution: float  # the step that was allowed for: 0 for none, nan for uneven inspections
    message: str  # how any rounding was allowed for


class BootstrapProcedure(NamedTuple):
    """The fit under test, and how each sample simulated from it is refitted and measured."""

    fit: Fit
    # Whether to test the statistics that a table of fits prints: A* and W* if the data are
    # complete, with rounded times taken as they stand. The many refits then start from the fit.
    is_as_printed: bool = False

    @property
    def is_corrected(self) -> bool:
        """Return whether the quadratic statistics are Chen and Balakrishnan's."""
        return self.is_as_printed and solution(self.fit).data.is_complete

    def refit(self, sample: SurvivalData, method: str) -> Fit:
        """Return the model's fit to a sample, with the same parameters held fixed."""
        model, fixed = solution(self.fit).model, self.fit.fixed
        if self.is_as_printed:
            # The start may leave a time outside the support.
            with contextlib.suppress(InputError, FitError):
                nearest = fit_without_covariates(
                    sample, model, self.fit.parameters, fixed, method=method
                )
                if nearest.status != FAILED:
                    return nearest
        return fit_without_covariates(sample, model, None, fixed, method=method)

    def comparable(self, statistics: FitStatistics) -> np.ndarray:
        """Return the statistics as an array. An A* or W* that does not exist is infinite."""
        values = np.array(statistics)
        if self.is_corrected:
            values[1:] = np.where(values[1:] >= 0, values[1:], np.inf)
        return values


def bootstrap_goodness_of_fit(fit: Fit, *, replicates: int = 999, seed: int = 0) -> BootstrapTest:
    """Return tests of a fit whose p-values come from a parametric bootstrap.

    Samples are simulated from the fit, censored and rounded as the data were, and refitted. A
    survivor keeps its censoring time. A failed unit draws one from the Kaplan-Meier estimate of
    the censoring times beyond its failure (Davison and Hinkley 1997, section 3.5).

    Parameters
    ----------
    fit : Fit
        A fit to complete or right-censored data, without covariates or fractional weights.
    replicates : int
        The number of samples to simulate.
    seed : int
        The seed of the random numbers.

    Returns
    -------
    BootstrapTest
        Its `statistics` and `p_values` have the keys `ks`, `anderson_darling` and
        `cramer_von_mises`. `replicates` counts the samples that could be refitted, and `left_out`
        the rest. If ties show that the times were rounded, `resolution` is the step and `message`
        says how that was allowed for.

    Examples
    --------
    >>> import compoundlife
    >>> fit = compoundlife.fit([1.2, 2.9, 3.4, 4.8, 5.5, 7.1, 9.3], "weibull")
    >>> compoundlife.bootstrap_goodness_of_fit(fit, replicates=19).p_values["ks"] > 0.05
    True
    """
    return parametric_bootstrap(BootstrapProcedure(fit), replicates, seed)


def parametric_bootstrap(
    procedure: BootstrapProcedure, replicates: int, seed: int
) -> BootstrapTest:
    """Return the parametric bootstrap test of the procedure's fit."""
    fit = procedure.fit
    data = solution(fit).data.grouped()
    replicates = whole_number("replicates", replicates, 1)
    _check_testable(fit, data)
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    times = data.lower.repeat(data.count.astype(int))
    is_running = (data.upper == np.inf).repeat(data.count.astype(int))

    grid = detect_rounding(data, fit.distribution)
    comparison: _ByTimes | _ByCells
    if grid is None or (procedure.is_as_printed and grid.is_even):
        comparison = _ByTimes(procedure, data, grid)
    else:
        comparison = _ByCells(procedure, grid, times, is_running)
    # Failures tied with the last survivors could not have outlasted them, and no watch is endless.
    ends_at_last_time = bool(grid and is_running[-1]) or solution(fit).model.has_cure
    censoring = _ConditionalCensoring(times, is_running, ends_at_last_time)

    simulated = []
    title = f"Goodness of fit for {fit.model}"
    for batch in portions(replicates, _UNITS_PER_BATCH // data.n, title):
        for lifetimes in comparison.source.rvs((batch.stop - batch.start, data.n), rng):
            censoring_times = censoring.draw(rng)
            # A sample with no failure, or with no fit, is left out.
            with contextlib.suppress(InputError, FitError):
                simulated.append(comparison.statistics_of(lifetimes, censoring_times))
    as_extreme = (np.reshape(simulated, (-1, 3)) >= comparison.observed - _TIE).sum(axis=0)
    p_values = (1 + as_extreme) / (1 + len(simulated))
    return BootstrapTest(
        statistics=FrozenDict(
            zip(FitStatistics._fields, comparison.observed.tolist(), strict=True)
        ),
        p_values=FrozenDict(zip(FitStatistics._fields, p_values.tolist(), strict=True)),
        replicates=len(simulated),
        left_out=replicates - len(simulated),
        resolution=grid.resolution if grid else 0.0,
        message=comparison.message,
    )


def _check_testable(fit: Fit, data: SurvivalData) -> None:
    """Refuse a fit with no estimates, and data whose observation cannot be simulated."""
    if fit.status in (FAILED, NO_MAXIMUM):
        raise FitError(f"{fit.model} has no fit to test: {fit.message}")
    if not data.is_right_censored or data.is_truncated:
        raise InputError("the goodness-of-fit test takes complete or right-censored data only")
    if data.is_weighted or fit.coefficients:
        raise InputError("the goodness-of-fit test takes neither fractional weights nor covariates")
    if data.n > _MAX_UNITS:
        raise InputError(f"the goodness-of-fit test takes at most {_MAX_UNITS:,} units")


class _ConditionalCensoring:
    """The distribution of each unit's censoring time, given what was seen of that unit."""

    def __init__(self, times: np.ndarray, is_running: np.ndarray, ends_at_last_time: bool) -> None:
        self.times = times
        self.is_running = is_running
        steps = product_limit(as_survival_data(times, is_running))  # of the censoring times
        self.cdf = steps.cdf
        self.support = np.append(steps.end, times[-1] if ends_at_last_time else np.inf)
        self.cdf_before_unit = np.append(0.0, steps.cdf)[np.searchsorted(steps.end, times)]

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """Return a censoring time for each unit. A survivor's is the one that was observed."""
        drawn = self.support[np.searchsorted(self.cdf, rng.uniform(self.cdf_before_unit, 1.0))]
        return np.where(self.is_running, self.times, drawn)


class _ByTimes:
    """The comparison of a sample with its fit, taking the recorded times as exact."""

    def __init__(
        self, procedure: BootstrapProcedure, data: SurvivalData, grid: RoundingGrid | None
    ) -> None:
        self.procedure = procedure
        self.grid = grid
        self.source = procedure.fit.distribution  # of the simulated lifetimes
        self.observed = self._statistics(data, self.source)
        self.message = ""
        if grid:
            self.message = f"{grid.describe(RoundingDirection.NEAREST)}, as the samples then were"

    def statistics_of(self, lifetimes: np.ndarray, censoring_times: np.ndarray) -> np.ndarray:
        """Return the statistics of a simulated sample, once rounded, censored and refitted."""
        failed = lifetimes <= censoring_times
        recorded = self.grid.nearest(lifetimes) if self.grid else lifetimes
        sample = as_survival_data(np.where(failed, recorded, censoring_times), failed).grouped()
        refit = self.procedure.refit(sample, self.procedure.fit.method)
        return self._statistics(sample, refit.distribution)

    def _statistics(self, data: SurvivalData, fitted: Distribution) -> np.ndarray:
        statistics = kaplan_meier_statistics(data, fitted, self.procedure.is_corrected)
        return self.procedure.comparable(statistics)


class _CellFit(NamedTuple):
    """A fit to counts in cells, under the direction of rounding that suits them best."""

    direction: RoundingDirection
    distribution: Distribution
    statistics: np.ndarray


class _ByCells:
    """The comparison of a rounded sample with its fit, as counts in the cells of a grid.

    The direction of rounding is estimated with the parameters, in the simulated samples too.
    """

    def __init__(
        self,
        procedure: BootstrapProcedure,
        grid: RoundingGrid,
        times: np.ndarray,
        is_running: np.ndarray,
    ) -> None:
        self.procedure = procedure
        last_seen = times[-1] if is_running[-1] else math.inf
        self.ends = {way: grid.cell_ends(way, last_seen) for way in RoundingDirection}
        cells = grid.cells(times[~is_running])
        self.direction, self.source, self.observed = self._fit_cells(cells, times[is_running])
        self.message = (
            f"{grid.describe(self.direction)}, so the simulated samples were rounded alike, and "
            "each was fitted and compared as counts in those intervals"
        )
        if procedure.fit.method != ML:
            self.message += ", by maximum likelihood"
        if np.unique(cells).size + is_running.any() <= solution(procedure.fit).n_estimated + 1:
            self.message += "; there are too few distinct times for the test to tell much"

    def statistics_of(self, lifetimes: np.ndarray, censoring_times: np.ndarray) -> np.ndarray:
        """Return the statistics of a simulated sample, once censored, grouped and refitted."""
        failed = lifetimes <= censoring_times
        cells = self.ends[self.direction].searchsorted(lifetimes[failed])
        return self._fit_cells(cells, censoring_times[~failed]).statistics

    def _fit_cells(self, cells: np.ndarray, censored: np.ndarray) -> _CellFit:
        """Return the likeliest fit to failures in `cells` and survivors at the times `censored`."""
        censoring_times, survivors = np.unique(censored, return_counts=True)
        failures = np.bincount(cells, minlength=self.ends[RoundingDirection.NEAREST].size + 1)
        fits = {}
        for direction, ends in self.ends.items():
            lower, upper = np.append(0.0, ends), np.append(ends, np.inf)
            if failures[lower == upper].any():  # no failure can be in a cell of no width
                continue
            count = np.append(failures, survivors).astype(float)
            sample = SurvivalData(
                lower=np.append(lower, censoring_times),
                upper=np.append(upper, np.full(censoring_times.size, np.inf)),
                count=count,
                entry=np.zeros(count.size),
            )
            fit = self.procedure.refit(sample, ML)
            if fit.status != FAILED:
                fits[direction] = fit
        if not fits:
            raise FitError("the model could not be fitted to the times as intervals")
        best = max(fits, key=lambda direction: round(fits[direction].loglik, 6))
        fitted = fits[best].distribution
        corrected = self.procedure.is_corrected
        statistics = life_table_statistics(
            self.ends[best], failures, censoring_times, survivors, fitted, corrected
        )
        return _CellFit(best, fitted, self.procedure.comparable(statistics))
