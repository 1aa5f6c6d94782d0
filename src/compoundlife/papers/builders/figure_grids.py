"""Figures that several papers share, and the grid on which a paper's plots are laid out."""

import dataclasses
import math
import string
from collections.abc import Iterable, Sequence
from typing import Literal, TypeVar

import numpy as np

from compoundlife.data.datasets import Dataset
from compoundlife.inference.nonparametric import kaplan_meier, smooth_failure_rate
from compoundlife.report.curves import Comparison, CurvePlot, Curves, DataPlot, time_label_for
from compoundlife.report.figures import CaptionedFigure
from compoundlife.report.panels import BLUE, LIGHT_GREY, TEXT_WIDTH, Panel, new_figure

_Plot = TypeVar("_Plot", CurvePlot, DataPlot)
_FAILURES_PER_STEP = 10  # of the Kaplan-Meier failure rate
_CHARACTERS_ACROSS = 112  # that a legend has room for, across the page


def grid(
    plots: Sequence[CurvePlot | DataPlot],
    caption: str,
    columns: int,
    height: float,
    legend: Literal["shared", "each", "none"] = "shared",
    width: float = TEXT_WIDTH,
    finding: str = "",
) -> CaptionedFigure:
    """Return a figure with a panel for each plot, row by row. Sizes are in inches.

    A shared legend is the last plot's. It takes a spare panel if there is one, and otherwise goes
    below. Q-Q and P-P plots share their scales.
    """
    figure, panels = new_figure(math.ceil(len(plots) / columns), columns, height, width)
    used, spare = panels[: len(plots)], panels[len(plots) :]
    for panel, plot in zip(used, plots, strict=True):
        plot.draw(panel)
        if legend == "each":
            panel.axes.set_title("")
            panel.legend_above(2, plot.title)
    for panel in spare:
        panel.axes.axis("off")
    if isinstance(plots[0], DataPlot) and plots[0].kind in ("qq", "pp"):
        end = max(max(panel.axes.get_xlim()[1], panel.axes.get_ylim()[1]) for panel in used)
        for panel in panels:
            panel.axes.set(xlim=(0, end), ylim=(0, end))
    if legend == "shared" and spare:
        spare[-1].axes.legend(*used[-1].axes.get_legend_handles_labels(), loc="center")
    elif legend == "shared":
        used[-1].legend_below(_legend_columns(used[-1], width))
    return CaptionedFigure(figure, caption, finding=finding)


def _legend_columns(panel: Panel, width: float) -> int:
    """Return the fewest columns that put the panel's legend in as few rows as fit this width."""
    labels = panel.labels
    entry = max(map(len, labels)) + 9  # its handle and gaps are about 9 characters wide
    most_columns = max(int(_CHARACTERS_ACROSS * width / TEXT_WIDTH) // entry, 1)
    rows = math.ceil(len(labels) / most_columns)
    return math.ceil(len(labels) / rows)


def lettered(plots: Iterable[_Plot]) -> list[_Plot]:
    """Return the plots with the titles (a), (b) and so on."""
    return [
        dataclasses.replace(plot, title=f"({letter})")
        for plot, letter in zip(plots, string.ascii_lowercase, strict=False)
    ]


def against(data: Dataset, kind: Comparison, curves: Curves, title: str = "") -> DataPlot:
    """Return the plot of some distributions against one of the papers' data sets, in its unit."""
    return DataPlot(kind, curves, data.lifetimes, title, data.axis_unit)


def listed_shapes(plot: CurvePlot) -> str:
    """Return each curve's shape with its label, as in "increasing (θ = 1); bathtub (θ = 2)"."""
    return "; ".join(f"{shape} ({label})" for label, shape in plot.shapes().items())


def time_on_test(data: Dataset) -> CaptionedFigure:
    """Return the figure of a data set's scaled total time on test."""
    caption = (
        f"Scaled total time on test. {data.credit} A concave curve, above the diagonal, points to "
        "an increasing failure rate."
    )
    return grid([against(data, "ttt", {})], caption, columns=1, height=3.9, width=3.8)


def failure_rate(data: Dataset) -> CaptionedFigure:
    """Return the figure of a data set's failure rate, in Kaplan-Meier steps and smoothed.

    It stops short of the last failures, where too few units are left at risk.
    """
    times, unit, run = data.times, data.axis_unit, _FAILURES_PER_STEP
    estimate = kaplan_meier(times)
    kept = np.searchsorted(estimate.time, np.append(0, np.sort(times)[run - 1 : -1 : run]))
    edges = estimate.time[kept]
    rates = -np.diff(np.log(estimate.survival[kept])) / np.diff(edges)
    bandwidth = float(times.std(ddof=1)) * times.size**-0.2
    x = np.linspace(0, edges[-1], 200)
    smooth = smooth_failure_rate(times, x, bandwidth)

    figure, (panel,) = new_figure(1, 1, 3.9, width=5.6)
    axes = panel.axes
    axes.stairs(rates, edges, baseline=None, color="black", linewidth=0.9, label="Kaplan-Meier")
    panel.curve(x, smooth.rate, "Smoothed")
    panel.band(x, smooth.lower, smooth.upper, "95% limits")
    axes.set(xlabel=time_label_for(unit), ylabel=f"Failure rate (per {unit})")
    axes.set(xlim=(0, edges[-1]), ylim=(0, None))
    panel.legend_below(3)
    return CaptionedFigure(
        figure,
        f"Kaplan-Meier estimate of the failure rate. {data.credit} Each step is the "
        f"fall in the log of the Kaplan-Meier survival over {run} failures, per unit of time. The "
        f"curve is a local log-linear likelihood estimate (Gaussian kernel, bandwidth "
        f"{bandwidth:.3f}), with pointwise 95% limits. The plot ends when {run} units are left.",
    )


def survival(data: Dataset) -> CaptionedFigure:
    """Return the figure of a data set's Kaplan-Meier survival, and of its unsmoothed increments."""
    estimate, unit = kaplan_meier(data.times), data.axis_unit
    figure, (left, right) = new_figure(1, 2, 3.2)
    left.axes.fill_between(
        estimate.time, estimate.lower, estimate.upper, step="post", color=LIGHT_GREY
    )
    left.axes.step(estimate.time, estimate.survival, where="post", color="black", linewidth=1)
    left.axes.set(title="(a)", ylabel="Survival function", ylim=(0, 1.02))
    right.dots(estimate.time[1:], estimate.failure_rates, colour=BLUE)
    right.axes.set(title="(b)", ylabel=f"Failure rate (per {unit})", yscale="log")
    right.axes.yaxis.set_major_formatter("{x:g}")
    for panel in (left, right):
        panel.axes.set(xlabel=time_label_for(unit), xlim=(0, data.times.max() * 1.03))
    return CaptionedFigure(
        figure,
        f"{data.credit} (a) The Kaplan-Meier estimate of survival, with pointwise "
        "95% limits. (b) Its increments, on a log scale: the fraction of survivors lost at each "
        "failure, over the time since the one before.",
    )
