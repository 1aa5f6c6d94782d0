"""Diagnostic plots of one fit without covariates, each against the fit's own data."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from compoundlife.distributions.counts import CountLaw
from compoundlife.distributions.distribution import Distribution
from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import regions
from compoundlife.inference.nonparametric import StepEstimate
from compoundlife.report.figures import house_style
from compoundlife.report.observed import ObservedCurves, observed_window
from compoundlife.report.panels import BLUE, Panel, new_figure, weibull_ordinate

CAPTIONS = {
    "survival": "The fitted survival function beside the estimate that needs no model.",
    "hazard": "The fitted failure rate, and the data's own average rate in successive periods.",
    "density": "The fitted density over a histogram that allows for censoring.",
    "probability": (
        "Weibull paper, on which a Weibull is straight. The points should follow the curve."
    ),
    "qq": "Observed against fitted quantiles. The points should follow the diagonal.",
    "ttt": (
        "Total time on test. Above the diagonal means a rising failure rate; below, a falling one."
    ),
    "profile": (
        "The best log-likelihood at each theta. Values above the dashed line "
        "are in the 95% interval."
    ),
}
_DROP_AT_95 = 1.9207  # in log-likelihood: half the 95% point of chi-squared on 1 degree of freedom


class _FitAndData(NamedTuple):
    """What a diagnostic plot compares."""

    fit: Fit
    distribution: Distribution
    observed: ObservedCurves
    entered: float  # the fitted survival to the earliest entry, on which the data are conditional
    time_label: str

    @property
    def times(self) -> np.ndarray:
        """Return the times at which a fitted curve is drawn, to a little beyond the data."""
        first, last = self.observed.first, self.observed.last
        return np.linspace(first, last + 0.05 * (last - first), 400)


def diagnostic_plot(fit: Fit, kind: str, time_label: str, steps: StepEstimate) -> Figure:
    """Return a figure of one of the kinds in `CAPTIONS`.

    `steps` is the nonparametric estimate from the fit's data, which several plots can share.
    """
    with house_style(), np.errstate(all="ignore"):
        figure, (panel,) = new_figure(1, 1, 3.3, width=4.2)
        _DRAWERS[kind](panel, _fit_and_data(fit, steps, time_label))
        panel.legend_below(2)
    return figure


def _fit_and_data(fit: Fit, steps: StepEstimate, time_label: str) -> _FitAndData:
    """Return the fit and its data's curves, made comparable if the data are truncated."""
    distribution, data = fit.distribution, solution(fit).data
    first, cutoff = observed_window(data)
    entered = float(distribution.sf(first))
    if data.cutoff is not None:  # the data cannot show how many fail later, so the fit says
        later = float(distribution.sf(cutoff)) / entered
        steps = steps._replace(cdf=steps.cdf * (1 - later), name=f"{steps.name}, scaled to the fit")
    return _FitAndData(fit, distribution, ObservedCurves(data, steps), entered, time_label)


def _draw_survival(panel: Panel, shown: _FitAndData) -> None:
    observed, x = shown.observed, shown.times
    corners, cdf = observed.cdf_line()
    panel.steps(corners, 1 - cdf, observed.steps.name)
    panel.curve(x, shown.distribution.sf(x) / shown.entered, shown.fit.model)
    panel.axes.set(xlabel=shown.time_label, ylabel=observed.conditional("Survival"))


def _draw_hazard(panel: Panel, shown: _FitAndData) -> None:
    """Draw the fitted failure rate over the data's average rate in each bin."""
    edges = shown.observed.bin_edges()
    rates = shown.observed.rates(edges)
    hazard = shown.distribution.hazard(shown.times)
    panel.binned_rates(edges, rates)
    panel.curve(shown.times, hazard, shown.fit.model)
    label = "Failure rate, per unit of time"
    panel.axes.set(xlabel=shown.time_label, ylabel=label, ylim=(0, _top(hazard, rates)))


def _draw_density(panel: Panel, shown: _FitAndData) -> None:
    """Draw the fitted density over the data's histogram."""
    edges = shown.observed.bin_edges()
    heights = shown.observed.densities(edges)
    density = shown.distribution.pdf(shown.times) / shown.entered
    panel.histogram(edges, heights)
    panel.curve(shown.times, density, shown.fit.model)
    label = shown.observed.conditional("Density")
    panel.axes.set(xlabel=shown.time_label, ylabel=label, ylim=(0, _top(density, heights)))


def _top(curve: np.ndarray, bins: np.ndarray) -> float:
    """Return the top of the vertical axis, ignoring the curve's start, which may be a pole."""
    heights = np.concatenate([curve[8:], bins])
    return 1.15 * heights[np.isfinite(heights)].max(initial=1e-300)


def _draw_weibull_plot(panel: Panel, shown: _FitAndData) -> None:
    """Draw the data and the fit as log cumulative hazard against log time."""
    observed, distribution = shown.observed, shown.distribution
    is_positive = observed.steps.end > 0
    times = observed.steps.end[is_positive]
    panel.dots(times, weibull_ordinate(observed.probabilities[is_positive]), observed.steps.name)
    start = max(times.min(initial=observed.last) / 1.3, observed.first * 1.01)
    x = np.geomspace(start, observed.last * 1.3, 200)
    since_entry = distribution.cumhazard(x) - distribution.cumhazard(observed.first)
    panel.curve(x, np.log(since_entry), shown.fit.model)
    panel.weibull_paper(shown.time_label, observed.conditional("Failed"))


def _draw_quantiles(panel: Panel, shown: _FitAndData) -> None:
    observed = shown.observed
    quantiles = shown.distribution.isf((1 - observed.probabilities) * shown.entered)
    panel.dots(quantiles, observed.times, "Data")
    panel.axes.axline((observed.first, observed.first), slope=1, color=BLUE, label=shown.fit.model)
    panel.axes.set(xlabel="Fitted quantile", ylabel=f"Observed: {shown.time_label}")


def _draw_time_on_test(panel: Panel, shown: _FitAndData) -> None:
    """Draw the scaled total time on test of the data and of the fit, up to the last failure."""
    observed = shown.observed
    panel.dots(*observed.time_on_test(), "Data")
    x = np.linspace(observed.first, observed.steps.end[-1], 2000)
    survival = shown.distribution.sf(x) / shown.entered
    total = np.append(0.0, (survival[1:] + survival[:-1]).cumsum())  # by the trapezoidal rule
    panel.curve((1 - survival) / (1 - survival[-1]), total / total[-1], shown.fit.model)
    panel.diagonal_guide()
    panel.axes.set(xlabel="Share of the failures", ylabel="Scaled total time on test")


def _draw_profile(panel: Panel, shown: _FitAndData) -> None:
    """Draw theta's profile log-likelihood, against log(1 + c) for theta's coordinate c."""
    fit = shown.fit
    floor = fit.loglik - _DROP_AT_95
    coordinates, logliks = _theta_profile(fit, floor)
    drops = logliks - fit.loglik
    panel.curve(np.log1p(coordinates), drops, fit.model)
    panel.level_guide(floor - fit.loglik, "95% limit")
    law = solution(fit).model.count
    assert law is not None
    ticks = np.expm1(np.linspace(np.log1p(coordinates[0]), np.log1p(coordinates[-1]), 5))
    axes = panel.axes
    axes.set_xticks(np.log1p(ticks), [_theta_text(law, tick) for tick in ticks])
    axes.set(
        xlabel="theta (more components to the right)", ylabel="Log-likelihood, less its highest"
    )
    axes.set_ylim(max(min(drops.min(), -2.2), -8) - 0.2, 0.3)


def _theta_profile(fit: Fit, floor: float) -> tuple[np.ndarray, np.ndarray]:
    """Return values of theta's coordinate around the estimate, and the profile likelihood at each.

    The trace of the profile search is cut to the part worth showing, and filled in five times over.
    """
    trace = regions.profile_trace(fit, THETA_COORDINATE, floor)
    near_top = np.flatnonzero(trace.logliks > fit.loglik - 6)
    sloping = np.flatnonzero(np.abs(np.diff(trace.logliks)) > 1e-3)
    # The far end is often level. It is left out, but not before the coordinate reaches 10.
    end = max(sloping.max(initial=0) + 2, trace.points[:, THETA_COORDINATE].searchsorted(10))
    knots = trace.points[max(near_top[0] - 1, 0) : max(min(near_top[-1], end), near_top[0]) + 2]
    between = np.linspace(0, len(knots) - 1, max(5 * len(knots) - 4, 25))
    starts = np.column_stack([np.interp(between, np.arange(len(knots)), axis) for axis in knots.T])
    logliks = [
        regions.profile_point(fit, THETA_COORDINATE, start[THETA_COORDINATE], [start])[1]
        for start in starts
    ]
    return starts[:, THETA_COORDINATE], np.array(logliks)


def _theta_text(law: CountLaw, coordinate: float) -> str:
    """Return theta at a coordinate as text, by its distance from 1 if that is small."""
    if law.domain.upper == 1 and 5 < coordinate < 700:
        return f"1−{np.exp(-coordinate):.0e}"
    return f"{law.theta(coordinate):.2g}"


_DRAWERS: dict[str, Callable[[Panel, _FitAndData], None]] = {
    "survival": _draw_survival,
    "hazard": _draw_hazard,
    "density": _draw_density,
    "probability": _draw_weibull_plot,
    "qq": _draw_quantiles,
    "ttt": _draw_time_on_test,
    "profile": _draw_profile,
}
