"""What a manuscript's tables say, in a sentence or two each."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from compoundlife.estimation.diagnosis import BOUNDARY, INTERIOR, NO_MAXIMUM
from compoundlife.papers.manuscript import wording
from compoundlife.prose import counted, listed
from compoundlife.report.csv_files import Row
from compoundlife.report.number_formats import number

_CLOSE_AIC_GAP = 2.0
_SIGNIFICANCE = 0.05
# What became of the simulated fits that are counted in each column of a study's summary.
_OUTCOMES = {"boundary": "end on an edge", "no_maximum": "have no maximum", "failed": "fail"}


def of_study(summary: Sequence[Row]) -> Iterator[str]:
    """Yield sentences on a study: its estimators' accuracy, its coverage, and irregular fits."""
    yield from _on_accuracy(summary)
    yield from _on_coverage(summary)
    yield from _on_outcomes(summary)


def _on_accuracy(summary: Sequence[Row]) -> Iterator[str]:
    """Yield a sentence that compares each estimator with the first, if there are several.

    The measure is the median absolute error, which a few wild fits do not move.
    """
    by_setting = defaultdict(list)
    for row in summary:
        by_setting[row["truth"], row["n"], row["parameter"]].append(row)
    log_ratios = defaultdict(list)
    for rows in by_setting.values():
        errors = [row["median_absolute_error"] for row in rows]
        if all(0 < error < math.inf for error in errors):
            for row, error in zip(rows, errors, strict=True):
                log_ratios[wording.abbreviation(row["estimator"])].append(
                    math.log(error / errors[0])
                )
    if len(log_ratios) < 2:
        return
    first, *others = log_ratios
    ratios = sorted((math.exp(np.mean(log_ratios[name])), name) for name in others)
    yield (
        f"As a multiple of {first}'s, the median absolute error is on geometric average "
        f"{listed(f'{ratio:.2f} for {name}' for ratio, name in ratios)}."
    )


def _on_coverage(summary: Sequence[Row]) -> Iterator[str]:
    """Yield a sentence on the range of the intervals' coverage at the largest sample size."""
    largest = max(row["n"] for row in summary)
    rows = [row for row in summary if row["n"] == largest and not math.isnan(row["coverage"])]
    coverages = [
        row["coverage"]
        for row in rows
        if row["no_standard_error"] < row["interior"] + row["boundary"]
    ]
    if not coverages:
        return
    lowest, highest = f"{min(coverages):.0%}", f"{max(coverages):.0%}"
    span = lowest if lowest == highest else f"{lowest} to {highest}"
    sentence = f"At n = {largest:,}, nominal 95% intervals hold the truth in {span} of samples"
    if len(coverages) < len(rows):
        sentence += ", leaving aside estimates that never have one"
    yield f"{sentence}."


def _on_outcomes(summary: Sequence[Row]) -> Iterator[str]:
    """Yield a sentence on the shares of fits that are not interior, if there are any."""
    total = sum(row["replicates"] for row in summary)
    clauses = []
    for column, outcome in _OUTCOMES.items():
        if share := sum(row[column] for row in summary) / total:
            percent = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
            clauses.append(f"{percent} {outcome}")
    if clauses:
        yield f"Of all the simulated fits, {listed(clauses)}."


def of_application(title: str, table: Sequence[Row]) -> str:
    """Return a paragraph on how the manuscript's model fares, from its table of fits."""
    # Only the first of a fit's rows names its model, and the manuscript's is the first fit.
    proposed, *rivals = [row for row in table if isinstance(row["model"], str)]
    with_maximum = [row for row in rivals if row["status"] in (INTERIOR, BOUNDARY)]
    best_rival = min(with_maximum, key=lambda row: row["aic"], default=None)
    if proposed["status"] == NO_MAXIMUM:
        return f"{title}: {_without_maximum(proposed, best_rival)}"
    paragraph = f"{title}: {_by_aic(proposed, best_rival)}"
    p_values = [
        value
        for key, value in proposed.items()
        if key.endswith("_bootstrap_p") and not math.isnan(value)
    ]
    if p_values:
        rejections = sum(p_value <= _SIGNIFICANCE for p_value in p_values)
        paragraph += (
            f" At the {_SIGNIFICANCE:.0%} level, {proposed['model']} is rejected by {rejections} "
            f"of {counted(len(p_values), 'test')} of fit."
        )
    return paragraph


def _without_maximum(proposed: Row, rival: Row | None) -> str:
    """Return the sentences on a proposed model whose likelihood has no maximum."""
    text = (
        f"the likelihood of {proposed['model']} has no maximum, so it has no estimates. "
        f"Near its limit the AIC is {number(proposed['aic'], '.1f')}"
    )
    if rival:
        text += f", against {number(rival['aic'], '.1f')} for {rival['model']}"
    return f"{text}."


def _by_aic(proposed: Row, rival: Row | None) -> str:
    """Return a sentence that compares the proposed model with its best rival, if it has one."""
    if not rival:
        return f"{proposed['model']} has an AIC of {number(proposed['aic'], '.1f')}."
    gap = rival["aic"] - proposed["aic"]
    better, worse = (proposed, rival) if gap > 0 else (rival, proposed)
    text = f"{better['model']} has the least AIC, {abs(gap):.1f} below that of {worse['model']}"
    if abs(gap) < _CLOSE_AIC_GAP:
        text += ", which is too little to tell them apart"
    return f"{text}."
