"""Plots of what the data alone say about the failure rate."""

import numpy as np
from matplotlib.figure import Figure

from compoundlife.estimation.empirical import kaplan_meier, smooth_failure_rate, total_time_on_test
from compoundlife.presentation.curves import time_label
from compoundlife.presentation.figures import GREY, LIGHT_GREY, legend_below, panels, stroke


def kaplan_meier_rate(times: np.ndarray, unit: str, bandwidth: float) -> Figure:
    figure, (survival, raw, smooth) = panels(1, 3, 2.9)
    estimate = kaplan_meier(times)
    survival.fill_between(
        estimate.time, estimate.lower, estimate.upper, step="post", color=LIGHT_GREY
    )
    survival.step(estimate.time, estimate.survival, where="post", color="black", linewidth=1)
    survival.set(title="(a) Kaplan-Meier estimate", ylabel="Survival function", ylim=(0, 1.02))
    at = np.linspace(0, times.max(), 200)
    rate, label = smooth_failure_rate(times, at, bandwidth), f"Failure rate (per {unit})"
    raw.plot(
        estimate.time[1:],
        estimate.failure_rates,
        "o",
        markersize=2,
        color=GREY,
        label="Raw increments",
    )
    raw.plot(at, rate, label="Smoothed failure rate", **stroke(0))
    raw.set(title="(b) Its increments", ylabel=label, yscale="log")
    raw.yaxis.set_major_formatter("{x:g}")
    smooth.plot(at, rate, **stroke(0))
    smooth.set(title="(c) Smoothed", ylabel=label, ylim=(0, None))
    for axes in (survival, raw, smooth):
        axes.set(xlabel=time_label(unit), xlim=(0, times.max() * 1.03))
    legend_below(raw, 2)
    return figure


def time_on_test(times: np.ndarray) -> Figure:
    figure, (axes,) = panels(1, 1, 3.9, width=3.8)
    axes.plot(
        *total_time_on_test(times), "o-", markersize=2.5, label="Data", color=stroke(0)["color"]
    )
    axes.plot(
        [0, 1], [0, 1], color=GREY, dashes=(4, 2), linewidth=0.8, label="Constant failure rate"
    )
    axes.set(xlabel="Fraction failed, r / n", ylabel="Scaled total time on test", aspect="equal")
    legend_below(axes, 2)
    return figure
