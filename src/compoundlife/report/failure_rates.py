"""Plots of what the data alone say about the failure rate."""

import numpy as np
from matplotlib.figure import Figure

from compoundlife.inference.nonparametric import kaplan_meier, smooth_failure_rate
from compoundlife.report.curves import time_label
from compoundlife.report.figures import (
    COLOURS,
    LIGHT_GREY,
    legend_below,
    panels,
    stroke,
)


def failure_rate(times: np.ndarray, unit: str, bandwidth: float, run: int) -> Figure:
    """Up to the last `run` failures, where too few are left at risk."""
    figure, (axes,) = panels(1, 1, 3.9, width=5.6)
    estimate = kaplan_meier(times)
    kept = np.searchsorted(estimate.time, np.append(0, np.sort(times)[run - 1 : -1 : run]))
    edges, survival = estimate.time[kept], estimate.survival[kept]
    rates = -np.diff(np.log(survival)) / np.diff(edges)
    axes.stairs(rates, edges, baseline=None, color="black", linewidth=0.9, label="Kaplan-Meier")
    at = np.linspace(0, edges[-1], 200)
    smooth = smooth_failure_rate(times, at, bandwidth)
    axes.plot(at, smooth.rate, label="Smoothed", **stroke(0))
    band = {"color": COLOURS[0], "alpha": 0.2, "lw": 0, "label": "95% limits"}
    axes.fill_between(at, smooth.lower, smooth.upper, **band)
    axes.set(xlabel=time_label(unit), ylabel=f"Failure rate (per {unit})")
    axes.set(xlim=(0, edges[-1]), ylim=(0, None))
    legend_below(axes, 3)
    return figure


def survival_and_increments(times: np.ndarray, unit: str) -> Figure:
    figure, (survival, raw) = panels(1, 2, 3.2)
    estimate = kaplan_meier(times)
    survival.fill_between(
        estimate.time, estimate.lower, estimate.upper, step="post", color=LIGHT_GREY
    )
    survival.step(estimate.time, estimate.survival, where="post", color="black", linewidth=1)
    survival.set(title="(a)", ylabel="Survival function", ylim=(0, 1.02))
    raw.plot(estimate.time[1:], estimate.failure_rates, "o", markersize=2.5, color=COLOURS[0])
    raw.set(title="(b)", ylabel=f"Failure rate (per {unit})", yscale="log")
    raw.yaxis.set_major_formatter("{x:g}")
    for axes in (survival, raw):
        axes.set(xlabel=time_label(unit), xlim=(0, times.max() * 1.03))
    return figure
