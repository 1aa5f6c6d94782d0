"""The simulation's tables."""

from typing import Any

from compoundlife.papers.manuscript import wording
from compoundlife.report.tables import Column, Row, Table, number
from compoundlife.simulation.design import truth_text
from compoundlife.simulation.summaries import OUTCOMES

_MEASURES = {
    "bias": ("Bias", "#.3g"),
    "mse": ("Mean squared error", "#.3g"),
    "median_absolute_error": ("Median absolute error", "#.3g"),
    "coverage": ("Coverage", ".3f"),
}
_LEADING = [
    Column("n", "n", "d"),
    Column("estimator", "Estimator", lambda row: wording.short(row["estimator"])),
]


def _with_error(key: str) -> list[Column]:
    label, form = _MEASURES[key]
    error = Column(f"{key}_mcse", "MCSE", form.replace("3g", "2g"), label)
    return [Column(key, "Value", form, label), error]


def rows_of(summary: list[Row], truth: dict[str, float]) -> list[Row]:
    return [row for row in summary if row["truth"] == truth_text(truth)]


def measures(summary: list[Row], design: dict[str, Any]) -> Table:
    rows = [
        {**row, "block": f"Estimates of {wording.symbol(name)}, when {wording.setting(truth)}"}
        for truth in design["truths"]
        for name in truth
        for row in rows_of(summary, truth)
        if str(row["parameter"]) == name
    ]
    lost = max((row["no_maximum"] + row["failed"]) / row["replicates"] for row in summary)
    notes = [
        f"{wording.key_to(design['estimators'])} MCSE is the Monte Carlo standard error.",
        "Coverage is that of the estimate ± 1.96 standard errors. An estimate without a standard "
        "error, such as one on an edge, covers only its own value.",
        "Fits on an edge enter at their values. "
        + (
            f"Those with no maximum, and failed ones, are left out: up to {number(lost, '.1%')} "
            "of a row. The next table counts them."
            if lost
            else "No fit is left out."
        ),
    ]
    if any(row["mse_mcse"] > 0.3 * row["mse"] for row in summary):
        notes.append(
            "Where the mean squared error is uncertain by a third or more, a few wild estimates "
            "make it and the bias. The median absolute error is steady."
        )
    caption = f"The estimators of {design['model']}, from {wording.study(design)}"
    columns = [*_LEADING, *(one for key in _MEASURES for one in _with_error(key))]
    return Table(caption, [Column("truth"), Column("parameter"), *columns], rows, notes, "block")


def outcomes(summary: list[Row], design: dict[str, Any]) -> Table:
    rows = [
        {**row, "block": wording.setting(truth)}
        for truth in design["truths"]
        for row in rows_of(summary, truth)
        if str(row["parameter"]) == next(iter(truth))
    ]
    labels = ("Inside", "On an edge", "No maximum", "Failed")
    columns = [Column(key, label, "d") for key, label in zip(OUTCOMES, labels, strict=True)]
    columns += [Column("censored", "Units censored", ".1%")] * bool(design["censored"])
    note = "With no maximum, the objective keeps rising towards a limit of the parameters."
    caption = f"How the {design['replicates']:,} fits of each row ended."
    return Table(caption, [Column("truth"), *_LEADING, *columns], rows, [note], "block")
