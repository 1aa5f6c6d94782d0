"""How the simulated fits of Figures 6 and 7 ended: a table, and sentences for the captions."""

from typing import Any

from compoundlife.papers.gitifar2016.study import SAME_PEAK, SEARCHES, SYMBOLS
from compoundlife.report.csv_files import Row
from compoundlife.report.number_formats import number
from compoundlife.report.tables import Column, Table

GREEK = {"lambda": "λ", "beta": "β", "gamma": "γ"}
TITLES = {"climb": "Climb from the start", "highest": "Highest peak"}
COUNTS = ("replicates", "interior", "boundary", "no_maximum", "failed")


def outcomes(summary: list[Row], design: dict[str, Any]) -> Table:
    """Return the table of the fits' outcomes, for both estimators at about ten sample sizes."""
    sizes = sorted(design["sizes"])
    gap = number(SAME_PEAK, ".0e")
    shown_sizes = {*sizes[:: max(len(sizes) // 9, 1)], sizes[-1]}
    rows = [
        {**row, "estimator": TITLES[name]}
        for name in SEARCHES
        for row in summary
        if row["estimator"] == name and row["n"] in shown_sizes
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
    """Return a sentence that gives the study's replicates, true values and starting values."""
    truth, start = (
        ", ".join(f"{design[point][name]:g}" for name in SYMBOLS) for point in ("truth", "start")
    )
    return (
        f"{design['replicates']:,} samples of each size from series LFRP at (λ, β, γ) = ({truth}); "
        f"the climb starts at ({start})."
    )


def account_for_fits(summary: list[Row]) -> str:
    """Return the sentences that say which fits enter the summaries, and how many do not."""
    fits = sum(row["replicates"] for row in summary)
    lost = sum(row["no_maximum"] + row["failed"] for row in summary)
    if lost:
        left_out = f"{lost:,} of {fits:,} fits failed or had no maximum, and are left out."
    else:
        left_out = "None is left out."
    return f"Fits on an edge enter at their values. {left_out}"
