"""Figures 6 and 7, and their companions."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from compoundlife.papers.gitifar2016.outcomes import (
    COUNTS,
    GREEK,
    TITLES,
    account_for_fits,
    describe_design,
)
from compoundlife.papers.gitifar2016.study import ESTIMATORS, PERCENTS
from compoundlife.presentation.figures import COLOURS, GREY, Plate, legend_below, panels, stroke
from compoundlife.presentation.tables import Row, to_csv

_NOUNS = {"bias": "Bias", "mse": "Mean squared error"}


def by_size(statistic: str, summary: list[Row], design: dict[str, Any]) -> Plate:
    figure, grid = panels(2, 2, 5.2)
    for axes, symbol, letter in zip(grid, GREEK, "abc", strict=False):
        key = f"{symbol}_{statistic}"
        n, value, error = _columns(summary, "climb", key, f"{key}_mcse")
        axes.plot(n, value, label=_NOUNS[statistic], **stroke(0))
        band = {"color": COLOURS[0], "alpha": 0.25, "lw": 0, "label": "95% Monte Carlo limits"}
        axes.fill_between(n, value - 1.96 * error, value + 1.96 * error, **band)
        axes.axhline(0, color=GREY, dashes=(4, 2), linewidth=0.8, label="Zero")
        axes.set(title=f"({letter})", ylabel=f"{_NOUNS[statistic]} of {GREEK[symbol]}")
        axes.set_xlabel("Sample size n")
    grid[3].axis("off")
    grid[3].legend(*grid[0].get_legend_handles_labels(), loc="center")
    keys = [f"{symbol}_{statistic}{end}" for symbol in GREEK for end in ("", "_mcse")]
    return Plate(
        figure,
        f"{_NOUNS[statistic]} of the maximum-likelihood estimates of (a) λ, (b) β and (c) γ, each "
        f"found by climbing to the nearest peak. {describe_design(design)} "
        f"{account_for_fits(summary)} The companion figure shows the highest peak.",
        to_csv(["n", "estimator", *keys, "differ", "differ_mcse", *COUNTS], summary),
    )


def error_quantiles(summary: list[Row], design: dict[str, Any]) -> Plate:
    figure, grid = panels(3, 2, 7.0)
    for pair, symbol in zip(grid.reshape(3, 2), GREEK, strict=True):
        pair[1].sharey(pair[0])
        for axes, estimator in zip(pair, ESTIMATORS, strict=True):
            keys = [f"{symbol}_error_q{percent}" for percent in PERCENTS]
            n, lowest, low, median, high, highest = _columns(summary, estimator, *keys)
            axes.plot(n, median, label="Median", **stroke(0))
            shade = {"color": COLOURS[0], "lw": 0}
            axes.fill_between(n, low, high, alpha=0.35, label="Middle half", **shade)
            axes.fill_between(n, lowest, highest, alpha=0.15, label="5% to 95%", **shade)
            axes.axhline(0, color=GREY, dashes=(4, 2), linewidth=0.8)
            axes.set(title=TITLES[estimator], xlabel="Sample size n")
        pair[0].set_ylabel(f"Estimate less true {GREEK[symbol]}")
    keys = [f"{symbol}_error_q{percent}" for symbol in GREEK for percent in PERCENTS]
    return _companion(figure, grid[0], "errors", keys, summary, design)


def squared_error_quantiles(summary: list[Row], design: dict[str, Any]) -> Plate:
    figure, grid = panels(3, 2, 7.0)
    measures = {50: "Median", 90: "90% point"}
    for pair, symbol in zip(grid.reshape(3, 2), GREEK, strict=True):
        for axes, (percent, measure) in zip(pair, measures.items(), strict=True):
            for index, estimator in enumerate(ESTIMATORS):
                columns = _columns(summary, estimator, f"{symbol}_squared_error_q{percent}")
                axes.plot(*columns, label=TITLES[estimator], **stroke(index))
            axes.set(
                title=measure, xlabel="Sample size n", ylabel=f"Squared error of {GREEK[symbol]}"
            )
            axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    keys = [f"{symbol}_squared_error_q{percent}" for symbol in GREEK for percent in measures]
    return _companion(figure, grid[0], "squared errors", keys, summary, design)


def _columns(summary: list[Row], estimator: str, *keys: str) -> np.ndarray:
    rows = sorted((row for row in summary if row["estimator"] == estimator), key=lambda r: r["n"])
    return np.array([[row[key] for row in rows] for key in ("n", *keys)])


def _companion(
    figure: Figure, first: Axes, what: str, keys: list[str], summary: list[Row], design: dict
) -> Plate:
    legend_below(first, 3)
    return Plate(
        figure,
        f"Quantiles of the {what} of the estimates, for the climb and for the highest peak. That "
        "peak is now and then at a very large λ, so its means are those of a few samples, and are "
        f"not shown. {describe_design(design)}",
        to_csv(["n", "estimator", *keys], summary),
    )
