"""Figures 6 and 7, and their companions."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from compoundlife.papers.builders import trends
from compoundlife.papers.gitifar2016.outcomes import (
    COUNTS,
    GREEK,
    TITLES,
    account_for_fits,
    describe_design,
)
from compoundlife.papers.gitifar2016.study import ESTIMATORS, PERCENTS
from compoundlife.report.figures import COLOURS, Plate, legend_below, panels, stroke
from compoundlife.report.tables import Row, to_csv

_NOUNS = {"bias": "Bias", "mse": "Mean squared error"}


def by_size(statistic: str, summary: list[Row], design: dict[str, Any]) -> Plate:
    figure, grid = panels(1, 3, 2.6)
    for axes, symbol, letter in zip(grid, GREEK, "abc", strict=True):
        trends.trend(axes, summary, "climb", f"{symbol}_{statistic}", _NOUNS[statistic])
        trends.aim(axes, 0)
        axes.set(title=f"({letter})", ylabel=f"{_NOUNS[statistic]} of {GREEK[symbol]}")
    keys = [f"{symbol}_{statistic}{end}" for symbol in GREEK for end in ("", "_mcse")]
    return Plate(
        figure,
        f"{_NOUNS[statistic]} of the maximum-likelihood estimates of (a) λ, (b) β and (c) γ, each "
        f"found by climbing to the nearest peak, with 95% Monte Carlo limits. "
        f"{describe_design(design)} "
        f"{account_for_fits(summary)} The companion figure shows the highest peak.",
        to_csv(["n", "estimator", *keys, "differ", "differ_mcse", *COUNTS], summary),
    )


def error_quantiles(summary: list[Row], design: dict[str, Any]) -> Plate:
    figure, grid = panels(3, 2, 7.0)
    for pair, symbol in zip(grid.reshape(3, 2), GREEK, strict=True):
        pair[1].sharey(pair[0])
        for axes, estimator in zip(pair, ESTIMATORS, strict=True):
            keys = [f"{symbol}_error_q{percent}" for percent in PERCENTS]
            n, lowest, low, median, high, highest = trends.by_size(summary, estimator, *keys)
            axes.plot(n, median, label="Median", **stroke(0))
            shade = {"color": COLOURS[0], "lw": 0}
            axes.fill_between(n, low, high, alpha=0.35, label="Middle half", **shade)
            axes.fill_between(n, lowest, highest, alpha=0.15, label="5% to 95%", **shade)
            trends.aim(axes, 0)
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
                columns = trends.by_size(summary, estimator, f"{symbol}_squared_error_q{percent}")
                axes.plot(*columns, label=TITLES[estimator], **stroke(index))
            axes.set(
                title=measure, xlabel="Sample size n", ylabel=f"Squared error of {GREEK[symbol]}"
            )
            axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    keys = [f"{symbol}_squared_error_q{percent}" for symbol in GREEK for percent in measures]
    return _companion(figure, grid[0], "squared errors", keys, summary, design)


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
