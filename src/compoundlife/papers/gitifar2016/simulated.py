"""Figures 6 and 7."""

from typing import Any

import numpy as np

from compoundlife.papers.gitifar2016.outcomes import (
    COUNTS,
    GREEK,
    TITLES,
    account_for_fits,
    describe_design,
)
from compoundlife.papers.gitifar2016.study import ESTIMATORS
from compoundlife.presentation.figures import COLOURS, GREY, Plate, panels
from compoundlife.presentation.tables import Row, to_csv


def by_size(statistic: str, summary: list[Row], design: dict[str, Any]) -> Plate:
    figure, grid = panels(3, 2, 7.0)
    noun = {"bias": "Bias", "mse": "Mean squared error"}[statistic]
    places = [(symbol, estimator) for symbol in GREEK for estimator in ESTIMATORS]
    for index, (axes, (symbol, estimator)) in enumerate(zip(grid, places, strict=True)):
        key, colour = f"{symbol}_{statistic}", COLOURS[ESTIMATORS.index(estimator)]
        rows = sorted(
            (row for row in summary if row["estimator"] == estimator), key=lambda r: r["n"]
        )
        n, value, error = (np.array([row[k] for row in rows]) for k in ("n", key, f"{key}_mcse"))
        axes.fill_between(
            n, value - 1.96 * error, value + 1.96 * error, color=colour, alpha=0.25, lw=0
        )
        axes.plot(n, value, ".-", markersize=2, linewidth=0.9, color=colour)
        axes.set(xlabel="Sample size n", ylabel=f"{noun} of {GREEK[symbol]}")
        if value.min() > 0 and value.max() > 30 * value.min():
            axes.set(yscale="log", ylim=(value.min() / 3, (value + 1.96 * error).max() * 1.5))
            axes.yaxis.set_major_formatter("{x:g}")
        else:
            axes.axhline(0, color=GREY, dashes=(4, 2), linewidth=0.8)
        axes.set_title(f"({'abcdef'[index]}) {TITLES[estimator]}")
    for left, right in grid.reshape(-1, 2):
        if left.get_yscale() == right.get_yscale() == "linear" and left is not grid[0]:
            (low, _), (_, high) = np.sort([left.get_ylim(), right.get_ylim()], axis=0)
            left.set_ylim(low, high)
            right.set_ylim(low, high)
    keys = [f"{symbol}_{statistic}{end}" for symbol in GREEK for end in ("", "_mcse")]
    return Plate(
        figure,
        f"{noun} of the maximum-likelihood estimates. {describe_design(design)} Bands are 1.96 "
        f"Monte Carlo standard errors to each side. {account_for_fits(summary)} The highest peak "
        "is now and then at a very large λ, "
        "so a few samples dominate λ's bias and mean squared error, and "
        "those bands understate the uncertainty.",
        to_csv(["n", "estimator", *keys, "differ", "differ_mcse", *COUNTS], summary),
    )
