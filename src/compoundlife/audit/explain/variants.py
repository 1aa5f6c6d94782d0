"""Other ways to compute one cell at a given point. Each is a function listed in VARIANTS."""

import math
import re
from collections.abc import Callable, Iterator
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from compoundlife.audit.explain import statistics
from compoundlife.audit.explain.statistics import asymptotic_p, exact_p
from compoundlife.audit.fit_tables import PrintedCell
from compoundlife.audit.identify.points import RecomputedRow
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import (
    BARE,
    CRITERIA,
    ESTIMATE,
    INTERVAL,
    LIKELIHOODS,
    LOWER,
    P_VALUES,
    SE,
    UPPER,
    bozdogan,
    criterion,
)

PADDED, WRONG_CONSTANT = "padded-zero", "wrong-constant"


class Variant(NamedTuple):
    value: float
    cause: str = ""  # empty for a mere convention
    detail: str = ""
    # A shift by a round number looks like a slip of one digit, so one cell cannot prove it.
    needs_company: bool = False
    allowed: Span | None = None  # if more than the value itself
    is_harmless: bool = False

    @property
    def span(self) -> Span:
        return self.allowed or Span(self.value, self.value)

    def gives(self, cell: PrintedCell) -> bool:
        return self.span.meets(cell.number.span)


def _likelihood(
    at: RecomputedRow, terms: tuple[float, float], cause: str = "", detail: str = ""
) -> Variant:
    factor, shift = terms
    return Variant(factor * at.point.loglik + shift, cause, detail, allowed=at.likelihood(*terms))


def as_defined(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    if cell.quantity in LIKELIHOODS:
        yield _likelihood(at, criterion(cell.quantity, at.size, at.n))
    elif cell.quantity in ("ad", "cm"):
        yield Variant(at.point.distance(cell.quantity))
    elif cell.quantity not in P_VALUES:
        yield Variant(at.value(cell.quantity, cell.slot))


def p_values(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    if cell.quantity in ("ad_p", "cm_p"):
        limit = at.value(cell.quantity)  # a finite sample moves it by less than this
        yield Variant(limit, allowed=Span(limit - 0.2 / at.n, limit + 0.2 / at.n))
    if cell.quantity != "ks_p":
        return
    ks, n, heading, cause = at.distance("ks"), at.n, cell.column.casefold(), "p-value-convention"
    yield Variant(asymptotic_p(ks, n), cause * ("exact" in heading), "The p-value is asymptotic.")
    yield Variant(exact_p(ks, n), cause * ("asymp" in heading), "The p-value is exact.")
    words = "The p-value is Stephens's approximation."
    yield Variant(statistics.stephens_p(ks, n), cause, words, is_harmless=True)
    yield Variant(math.exp(-2 * n * ks**2), cause, "The p-value is one-sided: exp(−2 n D²).")


_ONE_SIDE = {
    "ks_above": "the largest of i/n − F",
    "ks_below": "the largest of F − (i − 1)/n",
    "ks_at_tops": "the largest of |i/n − F|",
    "ks_at_values": "the largest distance at the observed values, not just before them",
    "ks_at_feet": "the largest of |(i − 1)/n − F|",
    "ks_at_middles": "the largest of |(i − 1/2)/n − F|",
}


def ks_conventions(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    if cell.quantity == "ks":
        for name, words in _ONE_SIDE.items():
            detail = f"K-S is {words}, not the two-sided statistic."
            yield Variant(at.distance(name), "ks-convention", detail)
        yield Variant(at.distance("ks") * math.sqrt(at.n), "ks-convention", "K-S is times √n.")


def other_w_and_a(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    for form, detail in statistics.FORMS.get(cell.quantity, {}).items():
        cause = "corrected-w-a" * (not statistics.heading_allows(cell.column, form))
        value = at.point.distance(f"{cell.quantity} {form}")
        yield Variant(value, cause, detail, is_harmless=True)


def wrong_cm_constant(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    if cell.quantity == "cm":
        squares = at.point.distance("cm") - 1 / (12 * at.n)
        yield Variant(squares + 1 / 12, WRONG_CONSTANT, "CM has 1/12 in place of 1/(12 n).")
        yield Variant(squares, WRONG_CONSTANT, "CM lacks the term 1/(12 n).")


def wrong_likelihood_factor(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    names = {1: "log L", -1: "−log L", 2: "2 log L", -2: "−2 log L"}
    if cell.quantity in LIKELIHOODS:
        own, penalty = criterion(cell.quantity, at.size, at.n)
        for factor in (factor for factor in names if factor != own):
            detail = f"{names[factor]} stands in place of {names[int(own)]}."
            variant = _likelihood(at, (factor, penalty), WRONG_CONSTANT, detail)
            yield variant._replace(is_harmless=cell.quantity in BARE and factor == -own)


def wrong_penalty(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    p, n = at.size, at.n
    if cell.quantity == "caic":
        yield _likelihood(at, bozdogan(p, n), "", "CAIC is Bozdogan's.")
    if cell.quantity in CRITERIA[1:] and (failures := at.point.sample.data.failures) < n:
        yield _likelihood(at, criterion(cell.quantity, p, failures), "", "n counts the failures.")
    for other in (p - 1, p + 1) if cell.quantity in CRITERIA else ():
        detail = f"The penalty counts {other} parameters, not {p}."
        variant = _likelihood(at, criterion(cell.quantity, other, n), WRONG_CONSTANT, detail)
        yield variant._replace(needs_company=cell.quantity == "aic")
    if cell.quantity == "bic":
        detail = "BIC has log n to base 10."
        yield _likelihood(at, (-2, p * math.log10(n)), WRONG_CONSTANT, detail)


def other_standard_errors(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    if cell.quantity != SE or cell.slot not in at.slots:
        return
    error = at.value(SE, cell.slot)
    yield Variant(error * error, WRONG_CONSTANT, "A variance stands for the standard error.")
    others = [name for name in at.point.parameters if name != at.slots[cell.slot][0]]
    for held in dict.fromkeys([tuple(others), *((name,) for name in others)]):
        detail = f"The standard error holds {' and '.join(held)} fixed."
        yield Variant(at.point.error(at.slots[cell.slot], held), "conditional-error", detail)


def limit_of_logarithm(cell: PrintedCell, at: RecomputedRow) -> float:
    estimate, limit = (np.float64(at.value(one, cell.slot)) for one in (ESTIMATE, cell.quantity))
    return float(estimate * np.exp(limit / estimate - 1))


def other_limits(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    if cell.quantity in (LOWER, UPPER) and cell.slot in at.slots:
        estimate, limit = (at.value(one, cell.slot) for one in (ESTIMATE, cell.quantity))
        yield Variant(estimate + (limit - estimate) * 1.96 / NormalDist().inv_cdf(0.975))
        if INTERVAL in at.conventions.forms:
            detail = "The interval is Wald's for the logarithm."
            yield Variant(limit_of_logarithm(cell, at), "", detail)
        yield Variant(float(np.maximum(limit, 0.0)), "", "The interval is cut at 0.")


def padded_zero(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    if re.fullmatch(r".*[.,]\d*[1-9]0", cell.number.text):
        unit, detail = 10 * cell.number.unit, "Numbers are rounded to one digit fewer, and padded."
        rounded = float(np.round(at.value(cell.quantity, cell.slot) / unit)) * unit
        yield Variant(rounded, PADDED, detail, needs_company=True, is_harmless=True)


Way = Callable[[PrintedCell, RecomputedRow], Iterator[Variant]]
VARIANTS: tuple[Way, ...] = (
    as_defined,
    p_values,
    ks_conventions,
    other_w_and_a,
    wrong_cm_constant,
    wrong_likelihood_factor,
    wrong_penalty,
    other_standard_errors,
    other_limits,
    padded_zero,
)


def variants(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    for way in VARIANTS:
        yield from way(cell, at)
