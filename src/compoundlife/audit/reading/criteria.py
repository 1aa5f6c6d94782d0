"""What a row's likelihood and criteria say of one another: its k, its n, and which is astray."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from compoundlife.audit.printed import Printed, Span
from compoundlife.audit.quantities import (
    BARE,
    COUNTS,
    CRITERIA,
    LIKELIHOODS,
    P_VALUES,
    Quantity,
    bozdogan,
    criterion,
)

PARAMETER_COUNTS = range(1, 14)  # the numbers of parameters that are tried
PrintedStatistic = tuple[str, Printed]  # a quantity and its number


class Agreement(NamedTuple):
    """The entries of a row that one log-likelihood gives, with k parameters and n observations."""

    members: list[int]  # their indices
    k: int
    n: float  # nan if nothing tells
    loglik: Span


def implied_logliks(entry: PrintedStatistic, k: int, n: float) -> Iterator[Span]:
    """Yield the range of log-likelihoods that would be printed so, by each formula in use."""
    quantity, number = entry
    formulas = [criterion(quantity, k, n)]
    if quantity == Quantity.CAIC:
        formulas.append(bozdogan(k, n))
    for factor, shift in formulas:
        if math.isfinite(shift):
            yield number.span.affine(1 / factor, -shift / factor)


def largest_agreement(entries: Sequence[PrintedStatistic], k: int, n: float) -> Agreement:
    """Return the largest set of entries that one log-likelihood gives.

    A tie goes to the set with a bare likelihood or AIC, from which the others are computed.
    """
    order = sorted(range(len(entries)), key=lambda at: LIKELIHOODS.index(entries[at][0]))
    spans = [(at, span) for at in order for span in implied_logliks(entries[at], k, n)]
    best = Agreement([], k, n, Span(math.nan, math.nan))
    for _, (low, high) in spans:
        members = []
        for at, span in spans:
            if span.meets(Span(low, high)) and at not in members:
                members.append(at)
                low, high = max(low, span.low), min(high, span.high)
        if len(members) > len(best.members):
            best = Agreement(members, k, n, Span(low, high))
    return best


def implied_sample_sizes(entries: Sequence[PrintedStatistic], k: int) -> Span | None:
    """Return the range of n for which BIC agrees with the likelihood, or else with AIC."""
    bic = next((number for quantity, number in entries if quantity == Quantity.BIC), None)
    sources = sorted(entries, key=lambda entry: LIKELIHOODS.index(entry[0]))
    if bic is None or sources[0][0] not in (*BARE, Quantity.AIC):
        return None
    loglik = next(implied_logliks(sources[0], k, math.nan))
    low, high = ((bic.span[end] + 2 * loglik[end]) / k for end in (0, 1))
    if not 0 < high < 30 or math.ceil(math.exp(low)) > math.exp(high):
        return None
    return Span(max(math.ceil(math.exp(low)), 2), max(math.floor(math.exp(high)), 2))


def implied_parameter_count(entries: Sequence[PrintedStatistic], n: float) -> int | None:
    """Return the number of parameters, if one value makes more entries agree than any other."""
    counts = {k: len(largest_agreement(entries, k, n).members) for k in PARAMETER_COUNTS}
    best = [k for k, count in counts.items() if count == max(counts.values())]
    return best[0] if len(best) == 1 and counts[best[0]] > 1 else None


def likelihood_form(number: Printed, aic: Printed) -> Quantity | None:
    """Return which of log L, −log L and −2 log L a number is, if AIC less 2k tells."""
    forms = [
        quantity
        for quantity in BARE
        if any(
            len(largest_agreement([(quantity, number), (Quantity.AIC, aic)], k, math.nan).members)
            > 1
            for k in PARAMETER_COUNTS
        )
    ]
    return Quantity(forms[0]) if len(forms) == 1 else None


def plausibility(entries: Sequence[PrintedStatistic]) -> float:
    """Return a score for one way to lay a row's numbers under its statistics' headings.

    It rises if the likelihood and criteria agree, and falls if a number is out of its range.
    """
    aic = next((number for quantity, number in entries if quantity == Quantity.AIC), None)
    criteria = [number for quantity, number in entries if quantity in CRITERIA]
    score = 0.0
    for quantity, number in entries:
        if quantity in BARE and aic and likelihood_form(number, aic):
            score += 2
        elif not _is_in_range(quantity, number):
            score -= 2
        elif quantity in CRITERIA and len(criteria) > 1:
            nearest_gap = sorted(abs(number.value - other.value) for other in criteria)[1]
            if nearest_gap < min(60, abs(number.value) / 2):
                score += 0.5
    return score


def _is_in_range(quantity: str, number: Printed) -> bool:
    if quantity in (Quantity.KS, *P_VALUES):
        return 0 <= number.value <= 1
    return number.unit >= 1 or quantity not in (*COUNTS, Quantity.RANK)
