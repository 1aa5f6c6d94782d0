"""Figures of distributions and data, as a grid of panels."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

from compoundlife.data.datasets import Dataset
from compoundlife.report import failure_rates
from compoundlife.report.curves import Curves, Panel
from compoundlife.report.figures import WIDTH, Plate, legend_above, legend_below, panels
from compoundlife.report.shapes import shape

_RUN = 10
_LINE = 112  # characters of a legend across the page


def grid(
    each: Sequence[Panel],
    caption: str,
    columns: int,
    height: float,
    legend: Literal["shared", "own", "none"] = "shared",
    width: float = WIDTH,
) -> Plate:
    """A shared legend takes a spare place, or goes below. Q-Q and P-P plots share their scales."""
    figure, places = panels(math.ceil(len(each) / columns), columns, height, width)
    for axes, panel in zip(places, each, strict=False):
        panel.draw(axes)
        if legend == "own":
            axes.set_title("")
            legend_above(axes, 2, panel.title)
    for axes in places[len(each) :]:
        axes.axis("off")
    if each[0].kind in ("qq", "pp"):
        reach = max(max(axes.get_xlim()[1], axes.get_ylim()[1]) for axes in places[: len(each)])
        for axes in places:
            axes.set(xlim=(0, reach), ylim=(0, reach))
    handles, labels = places[len(each) - 1].get_legend_handles_labels()
    if legend == "shared" and len(places) > len(each):
        places[-1].legend(handles, labels, loc="center")
    elif legend == "shared":
        most = max(int(_LINE * width / WIDTH) // (max(map(len, labels)) + 9), 1)
        legend_below(places[-1], math.ceil(len(labels) / math.ceil(len(labels) / most)))
    return Plate(figure, caption)


def lettered(kinds: Sequence[str], curves: Curves, **shared: object) -> list[Panel]:
    return [
        Panel(kind, curves, f"({letter})", **shared)  # type: ignore[arg-type]
        for kind, letter in zip(kinds, "abcd", strict=False)
    ]


def against(data: Dataset, kind: str, curves: Curves, title: str = "") -> Panel:
    return Panel(kind, curves, title, data=data.lifetimes, unit=data.axis_unit)


def shapes(panel: Panel) -> Mapping[str, str]:
    """Each curve's, over the range shown."""
    return {label: shape(curve, panel.kind, panel.until) for label, curve in panel.curves.items()}


def time_on_test(data: Dataset) -> Plate:
    caption = (
        f"Scaled total time on test. {data.credit} A concave curve, above the diagonal, points to "
        "an increasing failure rate."
    )
    return grid([against(data, "ttt", {})], caption, 1, 3.9, width=3.8)


def failure_rate(data: Dataset) -> Plate:
    bandwidth = float(data.times.std(ddof=1)) * data.times.size**-0.2
    return Plate(
        failure_rates.failure_rate(data.times, data.axis_unit, bandwidth, _RUN),
        f"Kaplan-Meier estimate of the failure rate. {data.credit} Each step is the "
        f"fall in the log of the Kaplan-Meier survival over {_RUN} failures, per unit of time. The "
        f"curve is a local log-linear likelihood estimate (Gaussian kernel, bandwidth "
        f"{bandwidth:.3f}), with pointwise 95% limits. The plot ends when {_RUN} units are left.",
    )


def survival(data: Dataset) -> Plate:
    return Plate(
        failure_rates.survival_and_increments(data.times, data.axis_unit),
        f"{data.credit} (a) The Kaplan-Meier estimate of survival, with pointwise "
        "95% limits. (b) Its increments, on a log scale: the fraction of survivors lost at each "
        "failure, over the time since the one before.",
    )
