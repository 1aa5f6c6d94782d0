"""Figures 6 and 7, and how the fits behind them ended."""

from typing import Any

import numpy as np

from compoundlife.papers.gitifar2016.study import ESTIMATORS, SAME_PEAK, SYMBOLS
from compoundlife.presentation.figures import COLOURS, GREY, Plate, panels
from compoundlife.presentation.tables import Column, Row, Table, to_csv

_GREEK = {"lambda": "λ", "beta": "β", "gamma": "γ"}
_TITLES = {"climb": "Climb from the start", "highest": "Highest peak"}
_COUNTS = ("replicates", "interior", "boundary", "no_maximum", "failed")


def by_size(statistic: str, summary: list[Row], design: dict[str, Any]) -> Plate:
    figure, grid = panels(3, 2, 7.0)
    noun = {"bias": "Bias", "mse": "Mean squared error"}[statistic]
    places = [(symbol, estimator) for symbol in _GREEK for estimator in ESTIMATORS]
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
        axes.set(xlabel="Sample size n", ylabel=f"{noun} of {_GREEK[symbol]}")
        if value.min() > 0 and value.max() > 30 * value.min():
            axes.set(yscale="log", ylim=(value.min() / 3, (value + 1.96 * error).max() * 1.5))
            axes.yaxis.set_major_formatter("{x:g}")
        else:
            axes.axhline(0, color=GREY, dashes=(4, 2), linewidth=0.8)
        axes.set_title(f"({'abcdef'[index]}) {_TITLES[estimator]}")
    for left, right in grid.reshape(-1, 2):
        if left.get_yscale() == right.get_yscale() == "linear" and left is not grid[0]:
            (low, _), (_, high) = np.sort([left.get_ylim(), right.get_ylim()], axis=0)
            left.set_ylim(low, high)
            right.set_ylim(low, high)
    keys = [f"{symbol}_{statistic}{end}" for symbol in _GREEK for end in ("", "_mcse")]
    return Plate(
        figure,
        f"{noun} of the maximum-likelihood estimates. {_design(design)} Bands are 1.96 Monte "
        f"Carlo standard errors to each side. {_accounting(summary)} The highest peak is now and "
        "then at a very large λ, so a few samples dominate λ's bias and mean squared error, and "
        "those bands understate the uncertainty.",
        to_csv(["n", "estimator", *keys, "differ", "differ_mcse", *_COUNTS], summary),
    )


def outcomes(summary: list[Row], design: dict[str, Any]) -> Table:
    sizes = sorted(design["sizes"])
    shown = {*sizes[:: max(len(sizes) // 9, 1)], sizes[-1]}
    rows = [
        {**row, "estimator": _TITLES[name]}
        for name in ESTIMATORS
        for row in summary
        if row["estimator"] == name and row["n"] in shown
    ]
    columns = [
        Column("n", "n", "d"),
        Column("differ", "Share", ".1%", "The two differ"),
        Column("differ_mcse", "MCSE", ".1%", "The two differ"),
        Column("on_edge", "Share", ".1%", "On an edge"),
        Column("on_edge_mcse", "MCSE", ".1%", "On an edge"),
        *(
            Column(f"{symbol}_zero", f"{letter} = 0", "d", "Samples with")
            for symbol, letter in _GREEK.items()
        ),
        Column("no_maximum", "No maximum", "d"),
        Column("failed", "Failed", "d"),
    ]
    return Table(
        f"How the fits of Figures 6 and 7 ended. {_design(design)}",
        columns,
        rows,
        [
            f"The two differ when their log-likelihoods are more than {SAME_PEAK:g} apart. MCSE is "
            "the Monte Carlo standard error. The study's summary file has every sample size.",
            _accounting(summary),
        ],
        section="estimator",
    )


def _design(design: dict[str, Any]) -> str:
    truth, start = (
        ", ".join(f"{design[point][name]:g}" for name in SYMBOLS) for point in ("truth", "start")
    )
    return (
        f"{design['replicates']:,} samples of each size from series LFRP at (λ, β, γ) = ({truth}); "
        f"the climb starts at ({start})."
    )


def _accounting(summary: list[Row]) -> str:
    def tally(estimator: str) -> str:
        total = {
            k: sum(row[k] for row in summary if row["estimator"] == estimator) for k in _COUNTS
        }
        return f"{total['no_maximum']:,} and {total['failed']:,} of {total['replicates']:,}"

    return (
        "Fits on an edge enter at their values. Fits with no maximum, and failed fits, have no "
        f"estimate and are left out: {tally('climb')} climbs, {tally('highest')} highest peaks."
    )
