"""The tables of a manuscript's simulation study."""

from typing import Any

from compoundlife.papers.manuscript import wording
from compoundlife.report.csv_files import Row
from compoundlife.report.number_formats import number
from compoundlife.report.tables import Column, Table
from compoundlife.simulation.sampling_plan import truth_text
from compoundlife.simulation.summaries import OUTCOMES

_SIZE_AND_ESTIMATOR = [
    Column("n", "n", "d"),
    Column("estimator", "Estimator", lambda row: wording.abbreviation(row["estimator"])),
]


def rows_of(summary: list[Row], truth: dict[str, float], parameter: str) -> list[Row]:
    """Return the summary's rows for one parameter, at one setting of the true values."""
    return [
        row
        for row in summary
        # CSV gives back a parameter called "inf" or "nan" as a number.
        if row["truth"] == truth_text(truth) and str(row["parameter"]) == parameter
    ]


def measures(summary: list[Row], design: dict[str, Any]) -> Table:
    """Return the table of each estimator's bias, errors and coverage, in a block per parameter."""
    rows = [
        {
            **row,
            "block": f"Estimates of {wording.symbol(parameter)}, "
            f"when {wording.describe_setting(truth)}",
        }
        for truth in design["truths"]
        for parameter in truth
        for row in rows_of(summary, truth, parameter)
    ]
    columns = [
        Column("truth"),
        Column("parameter"),
        *_SIZE_AND_ESTIMATOR,
        *_with_error("bias", "Bias"),
        *_with_error("mse", "Mean squared error"),
        *_with_error("median_absolute_error", "Median absolute error"),
        *_with_error("coverage", "Coverage", ".3f", ".3f"),
    ]
    notes = [
        f"{wording.abbreviations_key(design['estimators'])} "
        "MCSE is the Monte Carlo standard error.",
        "Coverage is that of the estimate ± 1.96 standard errors. An estimate without a standard "
        "error, such as one on an edge, covers only its own value.",
        f"Fits on an edge enter at their values. {_left_out(summary)}",
    ]
    if any(row["mse_mcse"] > 0.3 * row["mse"] for row in summary):
        notes.append(
            "Where the mean squared error is uncertain by a third or more, a few wild estimates "
            "make it and the bias. The median absolute error is steady."
        )
    caption = f"The estimators of {design['model']}, from {wording.describe_study(design)}"
    return Table(caption, columns, rows, notes, section="block")


def outcomes(summary: list[Row], design: dict[str, Any]) -> Table:
    """Return the table that counts the fits by their status, in a block for each true setting."""
    rows = [
        {**row, "block": wording.describe_setting(truth)}
        for truth in design["truths"]
        for row in rows_of(summary, truth, next(iter(truth)))  # every parameter has the same counts
    ]
    labels = ("Inside", "On an edge", "No maximum", "Failed")
    columns = [Column("truth"), *_SIZE_AND_ESTIMATOR]
    columns += [Column(key, label, "d") for key, label in zip(OUTCOMES, labels, strict=True)]
    if design["censored"]:
        columns.append(Column("censored", "Units censored", ".1%"))
    note = "With no maximum, the objective keeps rising towards a limit of the parameters."
    caption = f"How the {design['replicates']:,} fits of each row ended."
    return Table(caption, columns, rows, [note], section="block")


def _with_error(
    key: str, heading: str, form: str = "#.3g", error_form: str = "#.2g"
) -> list[Column]:
    """Return the columns of a measure and of its Monte Carlo error, under one heading."""
    return [Column(key, "Value", form, heading), Column(f"{key}_mcse", "MCSE", error_form, heading)]


def _left_out(summary: list[Row]) -> str:
    """Return the sentences that say how many fits the measures leave out."""
    most = max((row["no_maximum"] + row["failed"]) / row["replicates"] for row in summary)
    if not most:
        return "No fit is left out."
    return (
        f"Those with no maximum, and failed ones, are left out: up to {number(most, '.1%')} "
        "of a row. The next table counts them."
    )
