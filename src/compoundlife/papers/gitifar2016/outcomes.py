"""How the fits behind Figures 6 and 7 ended."""

from typing import Any

from compoundlife.papers.gitifar2016.study import ESTIMATORS, SAME_PEAK, SYMBOLS
from compoundlife.report.tables import Column, Row, Table, number

GREEK = {"lambda": "λ", "beta": "β", "gamma": "γ"}
TITLES = {"climb": "Climb from the start", "highest": "Highest peak"}
COUNTS = ("replicates", "interior", "boundary", "no_maximum", "failed")


def outcomes(summary: list[Row], design: dict[str, Any]) -> Table:
    sizes, gap = sorted(design["sizes"]), number(SAME_PEAK, ".0e")
    shown = {*sizes[:: max(len(sizes) // 9, 1)], sizes[-1]}
    rows = [
        {**row, "estimator": TITLES[name]}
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
            for symbol, letter in GREEK.items()
        ),
        Column("no_maximum", "No maximum", "d"),
        Column("failed", "Failed", "d"),
    ]
    return Table(
        f"How the fits of Figures 6 and 7 ended. {describe_design(design)}",
        columns,
        rows,
        [
            f"The two differ when their log-likelihoods are more than {gap} apart. MCSE is "
            "the Monte Carlo standard error. The study's summary file has every sample size.",
            account_for_fits(summary),
        ],
        section="estimator",
    )


def describe_design(design: dict[str, Any]) -> str:
    truth, start = (
        ", ".join(f"{design[point][name]:g}" for name in SYMBOLS) for point in ("truth", "start")
    )
    return (
        f"{design['replicates']:,} samples of each size from series LFRP at (λ, β, γ) = ({truth}); "
        f"the climb starts at ({start})."
    )


def account_for_fits(summary: list[Row]) -> str:
    fits, lost = (
        sum(row[key] for row in summary for key in keys)
        for keys in (["replicates"], ["no_maximum", "failed"])
    )
    left_out = f" {lost:,} of {fits:,} fits failed or had no maximum, and are left out."
    return "Fits on an edge enter at their values." + (left_out if lost else " None is left out.")
