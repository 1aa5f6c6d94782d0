"""The figure that opens a report: fitted survival with its confidence band, beside the data."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from scipy.interpolate import PchipInterpolator

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.competing import FirstOf
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.estimation.likelihood import UnitCovariates
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import nonparametric
from compoundlife.inference.predictor import Predictor
from compoundlife.report.figures import drawable, house_style
from compoundlife.report.observed import observed_window, plotting_positions, thinned
from compoundlife.report.panels import GREY, colour_of, new_figure, weibull_ordinate
from compoundlife.report.sections import covariates_text

_MOST_RIVALS = 3  # models that are drawn besides the best
_MOST_CURVES = 12
_MOST_BANDS = 4
_MOST_POINTS = 600
_LEAST_FAILURES = 3  # among units alike, for their data to be drawn


class Overview(NamedTuple):
    """The figure, with the facts about it that its caption depends on."""

    figure: Figure
    shows_data: bool
    shows_band: bool


@np.errstate(all="ignore")
def single_overview(forecast: Predictor, time_label: str) -> Overview:
    """Return the overview of one data set: its best model with the close rivals, and the band.

    For a regression it has the best model's curve for each unit that the forecast is about.
    """
    best = forecast.best
    data = solution(best).data
    with house_style():
        plot = _SurvivalPlot(data)
        if forecast.design:
            _add_units(plot, forecast)
            return plot.finish(time_label)
        plot.add_data(data, best.distribution, GREY, is_labelled=True)
        plot.add_band(forecast, None, 0, f"{100 * forecast.request.level:g}% confidence band")
        if best.failures:
            for index, member in enumerate(forecast.average.members[: 1 + _MOST_RIVALS]):
                fit = member.fit
                if index == 0:
                    plot.add_curve(fit.distribution, f"{fit.model} (best)", index, linewidth=1.8)
                else:
                    plot.add_curve(fit.distribution, fit.model, index, linewidth=1.0)
        return plot.finish(time_label)


@np.errstate(all="ignore")
def joint_overview(
    forecasts: Mapping[str, Predictor], whole: Fit, are_modes: bool, time_label: str
) -> Overview:
    """Return the overview of several groups or modes of failure, each in a colour of its own.

    Each has its data, its best fit and, if there are few, its band. `whole` fits all the data.
    """
    data = solution(whole).data
    distributions = []
    with house_style():
        plot = _SurvivalPlot(data)
        for index, (name, forecast) in enumerate(forecasts.items()):
            best, unit = forecast.best, forecast.units[0]
            distribution = _distribution_of(best, unit)
            distributions.append(distribution)
            if unit is None:
                plot.add_data(solution(best).data, distribution, colour_of(index))
            if len(forecasts) <= _MOST_BANDS:
                plot.add_band(forecast, unit, index)
            model = best.model if best.failures else "no failures"
            label = f"{drawable(name, f'Number {index + 1}')}: {model}"
            if unit:
                label += f" ({drawable(covariates_text(unit), '')})"
            plot.add_curve(distribution, label, index)
        if are_modes and distributions and not whole.coefficients:
            combined = FirstOf(distributions)
            plot.add_data(data, combined, GREY)
            plot.add_curve(combined, "All modes combined", 0, color="black")
        return plot.finish(time_label)


class _SurvivalPlot:
    """Two panels that get the same marks: survival on the left, and Weibull paper on the right."""

    def __init__(self, data: SurvivalData) -> None:
        self._figure, (self._survival, self._weibull) = new_figure(1, 2, 3.7)
        self._times = _times_to_draw(data)
        self._ordinates: list[float] = []  # the heights that the Weibull paper must include
        self._shows_data = False
        self._shows_band = False

    def add_curve(
        self, distribution: LifetimeDistribution, label: str, index: int, **style: Any
    ) -> None:
        """Draw a distribution as the `index`-th curve of both panels."""
        times = self._times
        self._survival.curve(times, distribution.sf(times), label, index, **style)
        self._weibull.curve(times, distribution.logcumhazard(times), None, index, **style)

    def add_band(
        self, forecast: Predictor, unit: UnitCovariates, index: int, label: str | None = None
    ) -> None:
        """Shade the pointwise confidence band of a unit's survival, if there is one."""
        if limits := _log_cumhazard_limits(forecast, unit, self._times):
            lower, upper = np.exp(-np.exp(limits))
            self._survival.band(self._times, lower, upper, label, index, alpha=0.16)
            self._weibull.band(self._times, limits[0], limits[1], None, index, alpha=0.16)
            self._shows_band = True

    def add_data(
        self,
        data: SurvivalData,
        fitted: LifetimeDistribution,
        colour: str,
        is_labelled: bool = False,
    ) -> None:
        """Draw the data's nonparametric estimate, as steps on the left and dots on the right.

        Truncated data cannot show how many units failed unseen, so the fit gives that share.
        """
        if not data.failures:
            return
        steps = nonparametric.estimate_cdf(data)
        first, cutoff = observed_window(data)
        low = fitted.cdf(first) if first else 0.0
        high = 1.0 if data.cutoff is None else fitted.cdf(cutoff)
        kept = thinned(steps.end.size, _MOST_POINTS)
        cdf = low + (high - low) * steps.cdf[kept]
        corners = np.column_stack([steps.start[kept], steps.end[kept]]).ravel()
        label = None
        if is_labelled:
            scaling = ", scaled to the fit" if data.is_truncated else ""
            label = f"Data ({steps.name}{scaling})"
        self._survival.steps(
            np.concatenate([[first], corners, [data.last_seen]]),
            1 - np.append([low, low], cdf.repeat(2)),
            label,
            colour,
            linewidth=0.8,
        )
        ordinates = weibull_ordinate(low + (high - low) * plotting_positions(steps)[kept])
        self._weibull.dots(steps.end[kept], ordinates, colour=colour)
        self._ordinates.extend(ordinates)
        self._shows_data = True

    def make_room_for(self, distribution: LifetimeDistribution) -> None:
        """Make the Weibull paper tall enough for a curve that has no data to set its range."""
        self._ordinates.extend(distribution.logcumhazard(self._times[[0, -1]]).clip(-5, 1))

    def finish(self, time_label: str) -> Overview:
        """Return the overview, with its axes limited and labelled and its legend below."""
        ordinates = [ordinate for ordinate in self._ordinates if np.isfinite(ordinate)]
        heights = min(ordinates, default=-5.0) - 1.0, max(ordinates, default=-1.0) + 0.9
        self._weibull.axes.set(ylim=heights, xlim=self._times[[0, -1]])
        self._weibull.weibull_paper(time_label, "Failed, on Weibull paper")
        axes = self._survival.axes
        axes.set(xlabel=time_label, ylabel="Still working", xlim=(0, self._times[-1]))
        bottom, top = axes.get_ylim()
        axes.set_ylim(max(bottom, -0.01), 1 + 0.01 * (top - bottom))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        # About 105 characters fit across the figure, and an entry's handle takes 8 of them.
        longest = max(map(len, self._survival.labels))
        self._survival.legend_below(int(np.clip(105 // (longest + 8), 1, 4)))
        return Overview(self._figure, self._shows_data, self._shows_band)


def _add_units(plot: _SurvivalPlot, forecast: Predictor) -> None:
    """Draw a regression's curve for each unit, with the data of the units just like it."""
    assert forecast.design
    data = solution(forecast.best).data
    units = forecast.units[:_MOST_CURVES]
    for index, unit in enumerate(units):
        assert unit
        distribution = _distribution_of(forecast.best, unit)
        matches = [values == unit[name] for name, values in forecast.design.covariates.items()]
        alike = data.rows(np.logical_and.reduce(matches))
        if alike.failures >= _LEAST_FAILURES:
            plot.add_data(alike, distribution, colour_of(index))
        else:
            plot.make_room_for(distribution)
        if len(units) <= _MOST_BANDS:
            plot.add_band(forecast, unit, index)
        plot.add_curve(distribution, drawable(covariates_text(unit), f"Unit {index + 1}"), index)


def _distribution_of(fit: Fit, unit: UnitCovariates) -> LifetimeDistribution:
    """Return the fitted distribution of a unit with these covariates, if the fit has any."""
    return fit.distribution if unit is None else solution(fit).distribution(unit)


def _times_to_draw(data: SurvivalData) -> np.ndarray:
    """Return times that span the data, close enough together for both a linear and a log axis."""
    last = data.last_seen * 1.1 or 1.0
    earliest_failure = data.upper[(data.upper > 0) & (data.count > 0)].min(initial=np.inf)
    first = min(earliest_failure / 1.5, last / (3 if data.failures else 20))
    first = max(first, last * 1e-7)
    return np.union1d(np.geomspace(first, last, 150), np.linspace(first, last, 150))


def _log_cumhazard_limits(
    forecast: Predictor, unit: UnitCovariates, times: np.ndarray
) -> list[np.ndarray]:
    """Return the log cumulative hazard at survival's lower and upper confidence limits, or [].

    A limit is costly, so each is computed at a dozen times and interpolated on Weibull paper.
    """
    if not forecast.uncertainty(forecast.best).exists:
        return []
    first, last = times[[0, -1]]
    knots = np.union1d(np.geomspace(first, last, 9)[:-2], np.linspace(first, last, 6))
    intervals = [forecast.average.predict("survival", time, unit) for time in knots]
    limits = []
    for survival in np.array([(interval.lower, interval.upper) for interval in intervals], float).T:
        ordinates = np.log(-np.log(survival)).clip(-30, 5)
        is_known = ~np.isnan(ordinates)
        if is_known.sum() < 2:
            return []
        spline = PchipInterpolator(np.log(knots[is_known]), ordinates[is_known], extrapolate=False)
        limits.append(spline(np.log(times)))
    return limits
