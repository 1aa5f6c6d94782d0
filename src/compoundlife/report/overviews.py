"""The picture that comes first: survival with its confidence band, beside the data."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from scipy.interpolate import PchipInterpolator

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.competing import FirstOf
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import nonparametric
from compoundlife.inference.forecasts import Forecast
from compoundlife.inference.nonparametric import Steps
from compoundlife.inference.uncertainty import Unit
from compoundlife.report.diagnostics import DOTS, weibull_paper
from compoundlife.report.figures import (
    GREY,
    drawable,
    house_style,
    legend_below,
    panels,
    stroke,
)
from compoundlife.report.sections import unit_text

_MOST_RIVALS, _MOST_BANDS, _MOST_CURVES, _MOST_POINTS = 3, 4, 12, 600
_KNOTS = 9


class _Canvas(NamedTuple):
    """Survival on the left, and the same on Weibull paper on the right."""

    figure: Figure
    left: Axes
    right: Axes
    times: np.ndarray

    def curve(self, fitted: Any, label: str, **style: Any) -> None:
        self.left.plot(self.times, fitted.sf(self.times), label=label, **style)
        self.right.plot(self.times, fitted.logcumhazard(self.times), **style)

    def band(self, forecast: Forecast, unit: Unit, colour: str, label: str = "") -> None:
        if not forecast.uncertainty(forecast.best).exists:
            return
        first, last = self.times[[0, -1]]
        knots = np.union1d(np.geomspace(first, last, _KNOTS)[:-2], np.linspace(first, last, 6))
        each, depths = [forecast.average.predict("survival", time, unit) for time in knots], []
        for survival in np.array([(one.lower, one.upper) for one in each], float).T:
            own = np.log(-np.log(survival)).clip(-30, 5)
            if (known := ~np.isnan(own)).sum() < 2:
                return
            depths.append(
                PchipInterpolator(np.log(knots[known]), own[known], extrapolate=False)(
                    np.log(self.times)
                )
            )
        style: dict[str, Any] = {"color": colour, "alpha": 0.16, "linewidth": 0}
        self.left.fill_between(self.times, *np.exp(-np.exp(depths)), label=label or None, **style)
        self.right.fill_between(self.times, *depths, **style)

    def data(self, data: SurvivalData, fitted: Any, colour: str, is_named: bool) -> np.ndarray:
        """Truncated data cannot show how many failed unseen, so the fit says."""
        if not data.failures:
            return np.zeros(0)
        steps, seen = nonparametric.estimate(data), data.count > 0
        first = data.entry[seen].min()
        before = fitted.cdf(first) if first else 0.0
        by_then = 1.0 if data.cutoff is None else fitted.cdf(data.cutoff[seen].max())
        kept = np.unique(np.linspace(0, steps.end.size - 1, _MOST_POINTS).round().astype(int))
        middles, cdf = (
            before + (by_then - before) * own[kept]
            for own in (steps.cdf - steps.masses / 2, steps.cdf)
        )
        steps = Steps(steps.start[kept], steps.end[kept], cdf, steps.name)
        times = np.concatenate([[first], np.column_stack(steps[:2]).ravel(), [data.last_seen]])
        label = (
            f"Data ({steps.name}{', scaled to the fit' * data.is_truncated})" if is_named else None
        )
        self.left.plot(
            times,
            1 - np.append([before] * 2, cdf.repeat(2)),
            color=colour,
            linewidth=0.8,
            label=label,
        )
        depths = np.log(-np.log1p(-middles))
        dots: dict[str, Any] = DOTS | {"color": colour}
        self.right.plot(steps.end, depths, **dots)
        return depths

    def finish(self, depths: np.ndarray, time_label: str) -> Figure:
        depths = depths[np.isfinite(depths)]
        low, high = (depths.min(), depths.max()) if depths.size else (-5.0, -1.0)
        self.right.set(ylim=(low - 1.0, high + 0.9), xlim=self.times[[0, -1]])
        weibull_paper(self.right, time_label, "Failed, on Weibull paper")
        self.left.set(xlabel=time_label, ylabel="Still working", xlim=(0, self.times[-1]))
        self.left.set_ylim(
            max(self.left.get_ylim()[0], -0.01), 1 + 0.01 * np.ptp(self.left.get_ylim())
        )
        self.left.yaxis.set_major_formatter(PercentFormatter(1))
        longest = max(map(len, self.left.get_legend_handles_labels()[1]))
        legend_below(self.left, int(np.clip(105 // (longest + 8), 1, 4)))
        return self.figure


def _canvas(data: SurvivalData) -> _Canvas:
    figure, axes = panels(1, 2, 3.7)
    last, ends = data.last_seen * 1.1 or 1.0, data.upper[(data.upper > 0) & (data.count > 0)]
    first = max(
        min(ends.min(initial=np.inf) / 1.5, last / (3 if data.failures else 20)), last * 1e-7
    )
    return _Canvas(
        figure, *axes, np.union1d(np.geomspace(first, last, 150), np.linspace(first, last, 150))
    )  # type: ignore[call-arg]


def _of(fit: Fit, unit: Unit) -> Any:
    if unit is None:
        return fit.distribution
    from compoundlife.estimation.regression.results import regressed

    likelihood, point, _ = regressed(fit)
    return likelihood.layout.unit(unit).distribution(point)


@np.errstate(all="ignore")
def overview(forecast: Forecast, time_label: str) -> Figure:
    best, data = forecast.best, solution(forecast.best).data
    with house_style():
        canvas = _canvas(data)
        if forecast.design:
            return canvas.finish(_units(canvas, forecast), time_label)
        depths, colour = canvas.data(data, best.distribution, GREY, True), stroke(0)["color"]
        canvas.band(forecast, None, colour, f"{100 * forecast.request.level:g}% confidence band")
        for at, member in enumerate(
            forecast.average.members[: 1 + _MOST_RIVALS] if best.failures else ()
        ):
            width = {"linewidth": 1.0 if at else 1.8}
            canvas.curve(
                member.fit.distribution,
                member.fit.model + " (best)" * (not at),
                **stroke(at) | width,
            )
        return canvas.finish(depths, time_label)


def _units(canvas: _Canvas, forecast: Forecast) -> np.ndarray:
    """Each with the data of the units that are just like it, if there are enough."""
    assert forecast.design
    data, units, depths = solution(forecast.best).data, forecast.units[:_MOST_CURVES], []
    for at, unit in enumerate(units):
        assert unit
        fitted, style = _of(forecast.best, unit), stroke(at)
        alike = np.logical_and.reduce(
            [own == unit[name] for name, own in forecast.design.covariates.items()]
        )
        if data.rows(alike).failures >= 3:
            depths.append(canvas.data(data.rows(alike), fitted, style["color"], False))
        else:
            depths.append(fitted.logcumhazard(canvas.times[[0, -1]]).clip(-5, 1))
        if len(units) <= _MOST_BANDS:
            canvas.band(forecast, unit, style["color"])
        canvas.curve(fitted, drawable(unit_text(unit), f"Unit {at + 1}"), **style)
    return np.concatenate(depths)


@np.errstate(all="ignore")
def together(each: Mapping[str, Forecast], whole: Fit, are_modes: bool, time_label: str) -> Figure:
    """Each group or mode in a colour: its data, its best fit and, if there are few, its band."""
    data, lives, depths = solution(whole).data, [], [np.zeros(0)]
    with house_style():
        canvas = _canvas(data)
        for at, (name, own) in enumerate(each.items()):
            style, unit = stroke(at), own.units[0]
            lives.append(fitted := _of(own.best, unit))
            if unit is None:
                depths.append(canvas.data(solution(own.best).data, fitted, style["color"], False))
            if len(each) <= _MOST_BANDS:
                canvas.band(own, unit, style["color"])
            model = own.best.model if own.best.failures else "no failures"
            label = f"{drawable(name, f'Number {at + 1}')}: {model}"
            canvas.curve(
                fitted, label + f" ({drawable(unit_text(unit), '')})" * bool(unit), **style
            )
        if are_modes and lives and not whole.coefficients:
            depths.append(canvas.data(data, FirstOf(lives), GREY, False))
            canvas.curve(FirstOf(lives), "All modes combined", color="black")
        return canvas.finish(np.concatenate(depths), time_label)
