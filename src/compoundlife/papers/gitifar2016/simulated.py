"""Figures 6 and 7 and their companions: the errors of LFRP's estimates as the sample grows."""

from itertools import product
from typing import Any

from matplotlib.figure import Figure

from compoundlife.papers.builders import trends
from compoundlife.papers.gitifar2016.outcomes import (
    COUNTS,
    GREEK,
    TITLES,
    account_for_fits,
    describe_design,
)
from compoundlife.papers.gitifar2016.study import PERCENTS, SEARCHES
from compoundlife.report.csv_files import Row, to_csv
from compoundlife.report.figures import CaptionedFigure
from compoundlife.report.panels import new_figure

_STATISTIC_NAMES = {"bias": "Bias", "mse": "Mean squared error"}
_PERCENTILE_NAMES = {50: "Median", 90: "90% point"}


def errors_by_size(statistic: str, summary: list[Row], design: dict[str, Any]) -> CaptionedFigure:
    """Return Figure 6 ("bias") or 7 ("mse"), with a panel for each parameter."""
    name = _STATISTIC_NAMES[statistic]
    figure, panels = new_figure(1, 3, 2.6)
    for panel, symbol, letter in zip(panels, GREEK, "abc", strict=True):
        trends.draw_trend(panel, summary, "climb", f"{symbol}_{statistic}", name)
        panel.level_guide(0)
        panel.axes.set(title=f"({letter})", ylabel=f"{name} of {GREEK[symbol]}")
    caption = (
        f"{name} of the maximum-likelihood estimates of (a) λ, (b) β and (c) γ, each found by "
        f"climbing to the nearest peak, with 95% Monte Carlo limits. {describe_design(design)} "
        f"{account_for_fits(summary)} The companion figure shows the highest peak."
    )
    keys = [f"{symbol}_{statistic}{suffix}" for symbol in GREEK for suffix in ("", "_mcse")]
    csv = to_csv(["n", "estimator", *keys, "differ", "differ_mcse", *COUNTS], summary)
    return CaptionedFigure(figure, caption, csv)


def error_quantiles(summary: list[Row], design: dict[str, Any]) -> CaptionedFigure:
    """Return Figure 6's companion: quantiles of the errors, by parameter and by estimator."""
    figure, panels = new_figure(3, 2, 7.0)
    plotted = []
    for left, right, symbol in zip(panels[::2], panels[1::2], GREEK, strict=True):
        right.axes.sharey(left.axes)
        keys = [f"{symbol}_error_q{percent}" for percent in PERCENTS]
        plotted += keys
        for panel, estimator in zip((left, right), SEARCHES, strict=True):
            sizes, q5, q25, median, q75, q95 = trends.by_size(summary, estimator, *keys)
            panel.curve(sizes, median, "Median")
            panel.band(sizes, q25, q75, "Middle half", alpha=0.35)
            panel.band(sizes, q5, q95, "5% to 95%", alpha=0.15)
            panel.level_guide(0)
            panel.axes.set(title=TITLES[estimator], xlabel=trends.SIZE_LABEL)
        left.axes.set_ylabel(f"Estimate less true {GREEK[symbol]}")
    panels[0].legend_below(3)
    return _companion(figure, "errors", plotted, summary, design)


def squared_error_quantiles(summary: list[Row], design: dict[str, Any]) -> CaptionedFigure:
    """Return Figure 7's companion: two quantiles of the squared errors, for each parameter."""
    figure, panels = new_figure(3, 2, 7.0)
    plotted = []
    for panel, (symbol, percent) in zip(panels, product(GREEK, _PERCENTILE_NAMES), strict=True):
        key = f"{symbol}_squared_error_q{percent}"
        plotted.append(key)
        for index, estimator in enumerate(SEARCHES):
            sizes, quantiles = trends.by_size(summary, estimator, key)
            panel.curve(sizes, quantiles, TITLES[estimator], index)
        panel.axes.set(
            title=_PERCENTILE_NAMES[percent],
            xlabel=trends.SIZE_LABEL,
            ylabel=f"Squared error of {GREEK[symbol]}",
        )
        panel.axes.set_ylim(0, 1.05 * panel.axes.get_ylim()[1])
    panels[0].legend_below(3)
    return _companion(figure, "squared errors", plotted, summary, design)


def _companion(
    figure: Figure, subject: str, plotted: list[str], summary: list[Row], design: dict[str, Any]
) -> CaptionedFigure:
    """Return a companion figure with its caption, and with the summary's `plotted` keys as CSV."""
    caption = (
        f"Quantiles of the {subject} of the estimates, for the climb and for the highest peak. "
        "That peak is now and then at a very large λ, so its means are those of a few samples, and "
        f"are not shown. {describe_design(design)}"
    )
    return CaptionedFigure(figure, caption, to_csv(["n", "estimator", *plotted], summary))
