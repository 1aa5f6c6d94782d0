"""Plots of a fit against its data."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import regions
from compoundlife.inference.nonparametric import Steps
from compoundlife.report.figures import (
    COLOURS,
    GREY,
    LIGHT_GREY,
    house_style,
    legend_below,
    panels,
)
from compoundlife.report.observed import Observed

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
DOTS: dict[str, Any] = {"marker": "o", "markersize": 2.5, "linestyle": "", "color": GREY}


def draw(fit: Fit, kind: str, time_label: str, steps: Steps) -> Figure:
    with house_style(), np.errstate(all="ignore"):
        figure, (axes,) = panels(1, 1, 3.3, width=4.2)
        view = _View(fit, steps, axes, time_label)
        getattr(view, kind)()
        legend_below(axes, 2)
    return figure


def weibull_paper(axes: Axes, time_label: str, label: str) -> None:
    """For curves of the log cumulative hazard."""
    low, high = axes.get_ylim()
    ticks = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.03, 0.1, 0.3, 0.6, 0.9, 0.999])
    axes.set_yticks(np.log(-np.log1p(-ticks)), [f"{100 * tick:g}%" for tick in ticks])
    axes.set(xscale="log", xlabel=time_label, ylabel=label, ylim=(low, min(high, 3)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1, 0.4)))


class _View(Observed):
    def __init__(self, fit: Fit, steps: Steps, axes: Axes, time_label: str) -> None:
        self.fit, self.fitted, self.axes, self.label = fit, fit.distribution, axes, time_label
        data = solution(fit).data
        first = float(data.entry[data.count > 0].min())
        self.reached = float(self.fitted.sf(first))
        if data.cutoff is not None:  # the data cannot show how many fail later, so the fit says
            later = float(self.fitted.sf(data.cutoff[data.count > 0].max())) / self.reached
            steps = steps._replace(
                cdf=steps.cdf * (1 - later), name=f"{steps.name}, scaled to the fit"
            )
        super().__init__(data, steps)
        self.x = np.linspace(first, self.last + 0.05 * (self.last - first), 400)

    def _curve(self, x: np.ndarray, y: np.ndarray) -> None:
        self.axes.plot(x, y, color=COLOURS[0], label=self.fit.model)

    def _limit_height(self, curve: np.ndarray, bars: np.ndarray) -> None:
        """A curve that is infinite at 0 must not flatten everything else."""
        heights = np.concatenate([curve[8:], bars])
        self.axes.set(
            xlabel=self.label, ylim=(0, 1.15 * heights[np.isfinite(heights)].max(initial=1e-300))
        )

    def survival(self) -> None:
        times, cdf = self.cdf_line()
        self.axes.plot(times, 1 - cdf, color=GREY, linewidth=1, label=self.steps.name)
        self._curve(self.x, self.fitted.sf(self.x) / self.reached)
        self.axes.set(xlabel=self.label, ylabel="Survival" + self.given)

    def hazard(self) -> None:
        edges, curve = self.edges(), self.fitted.hazard(self.x)
        rates = self.rates(edges)
        self.axes.stairs(rates, edges, baseline=None, color=GREY, label="Data")
        self._curve(self.x, curve)
        self.axes.set_ylabel("Failure rate, per unit of time")
        self._limit_height(curve, rates)

    def density(self) -> None:
        edges, curve = self.edges(), self.fitted.pdf(self.x) / self.reached
        heights = self.densities(edges)
        self.axes.bar(
            edges[:-1],
            heights,
            np.diff(edges),
            align="edge",
            color=LIGHT_GREY,
            edgecolor="white",
            label="Data",
        )
        self._curve(self.x, curve)
        self.axes.set_ylabel("Density" + self.given)
        self._limit_height(curve, heights)

    def probability(self) -> None:
        shown = self.steps.end > 0
        times, depth = self.steps.end[shown], np.log(-np.log1p(-self.middles[shown]))
        self.axes.plot(times, depth, label=self.steps.name, **DOTS)
        x = np.geomspace(
            max(times.min(initial=self.last) / 1.3, self.first * 1.01), self.last * 1.3, 200
        )
        self._curve(x, np.log(self.fitted.cumhazard(x) - self.fitted.cumhazard(self.first)))
        weibull_paper(self.axes, self.label, "Failed" + self.given)

    def qq(self) -> None:
        expected = self.fitted.isf((1 - self.middles) * self.reached)
        self.axes.plot(expected, self.times, label="Data", **DOTS)
        self.axes.axline((self.first, self.first), slope=1, color=COLOURS[0], label=self.fit.model)
        self.axes.set(xlabel="Fitted quantile", ylabel=f"Observed: {self.label}")

    def ttt(self) -> None:
        self.axes.plot(*self.time_on_test(), label="Data", **DOTS)
        x = np.linspace(self.first, self.steps.end[-1], 2000)
        alive = self.fitted.sf(x) / self.reached
        spent = np.append(0.0, (alive[1:] + alive[:-1]).cumsum())
        self._curve((1 - alive) / (1 - alive[-1]), spent / spent[-1])
        self.axes.plot([0, 1], [0, 1], color=GREY, dashes=(4, 2), linewidth=0.8)
        self.axes.set(xlabel="Share of the failures", ylabel="Scaled total time on test")

    def profile(self) -> None:
        fit, floor = self.fit, self.fit.loglik - 1.9207
        path = regions.trail(fit, THETA_COORDINATE, floor)
        near = np.flatnonzero(path.logliks > fit.loglik - 6)
        moving = np.flatnonzero(np.abs(np.diff(path.logliks)) > 1e-3)  # not the level far end
        last = max(moving.max(initial=0) + 2, path.points[:, THETA_COORDINATE].searchsorted(10))
        shown = slice(max(near[0] - 1, 0), max(min(near[-1], last), near[0]) + 2)
        knots = path.points[shown]
        fine = np.linspace(0, len(knots) - 1, max(5 * len(knots) - 4, 25))
        seeds = np.column_stack([np.interp(fine, np.arange(len(knots)), axis) for axis in knots.T])
        strengths = seeds[:, THETA_COORDINATE]
        heights = [
            regions.best_holding(fit, THETA_COORDINATE, seed[THETA_COORDINATE], [seed])[1]
            for seed in seeds
        ]
        drops = np.array(heights) - fit.loglik
        self._curve(np.log1p(strengths), drops)
        self.axes.axhline(
            floor - fit.loglik, color=GREY, dashes=(4, 2), linewidth=0.8, label="95% limit"
        )
        ticks = np.expm1(np.linspace(np.log1p(strengths[0]), np.log1p(strengths[-1]), 5))
        law = solution(fit).model.count
        assert law is not None
        labels = [
            f"1−{np.exp(-at):.0e}"
            if law.domain.upper == 1 and 5 < at < 700
            else f"{law.theta(at):.2g}"
            for at in ticks
        ]
        self.axes.set_xticks(np.log1p(ticks), labels)
        self.axes.set(
            xlabel="theta (more components to the right)", ylabel="Log-likelihood, less its highest"
        )
        self.axes.set_ylim(max(min(drops.min(), -2.2), -8) - 0.2, 0.3)
