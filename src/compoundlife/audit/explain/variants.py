"""Every way to compute one cell at a given point, whether accepted or mistaken.

Each way is a function that yields its variants for the cells that it applies to. To add one, write
such a function and list it in VARIANTS, at the end of this file.
"""

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from compoundlife.audit.causes import Cause, Mistake
from compoundlife.audit.conventions import SENTENCES, Z_95, Convention
from compoundlife.audit.fit_tables import PrintedCell
from compoundlife.audit.identify import edf_statistics
from compoundlife.audit.identify.points import RecomputedRow
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import (
    BARE,
    CRITERIA,
    LIKELIHOODS,
    LIMITS,
    P_VALUES,
    Quantity,
    bozdogan,
    criterion,
)
from compoundlife.inference.goodness import ks_asymptotic_p_value


class Variant(NamedTuple):
    """The value of a cell by one way of computing it.

    Attributes
    ----------
    value
        What the cell would hold.
    mistake
        What is wrong with computing it so. It is None for a way that is accepted.
    convention
        The accepted way, if it is not the plain definition.
    allowed
        All that the way may give, if that is more than `value`.
    needs_company
        Whether one cell is too few to prove the mistake. A shift by a round number, for example,
        looks just like a slip of one digit.
    """

    value: float
    mistake: Mistake | None = None
    convention: Convention | None = None
    allowed: Span | None = None
    needs_company: bool = False

    @property
    def cause(self) -> Cause | None:
        """Return the cause of the mistake, or None if the way is accepted."""
        return self.mistake.cause if self.mistake else None

    @property
    def detail(self) -> str:
        """Return the sentence that says how it is computed, which is empty for the definition."""
        if self.mistake:
            return self.mistake.detail
        return SENTENCES[self.convention] if self.convention else ""

    @property
    def span(self) -> Span:
        """Return the values that the way may give."""
        return self.allowed or Span(self.value, self.value)

    def gives(self, cell: PrintedCell) -> bool:
        """Return whether the variant could be printed as the cell is."""
        return self.span.meets(cell.number.span)


def _of_likelihood(
    at: RecomputedRow,
    terms: tuple[float, float],
    mistake: Mistake | None = None,
    convention: Convention | None = None,
) -> Variant:
    """Return the variant a × log-likelihood + b, where `terms` is (a, b)."""
    factor, shift = terms
    return Variant(
        factor * at.point.loglik + shift, mistake, convention, at.likelihood_span(*terms)
    )


def as_defined(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    """Yield the cell by its plain definition. A p-value has several, which `p_values` yields."""
    if cell.quantity in LIKELIHOODS:
        yield _of_likelihood(at, criterion(cell.quantity, at.k, at.n))
    elif cell.quantity in (Quantity.AD, Quantity.CM):
        yield Variant(at.point.distance(cell.quantity))
    elif cell.quantity not in P_VALUES:
        yield Variant(at.value(cell.quantity, cell.slot))


_STEPHENS_P = Mistake.of(
    Cause.P_VALUE_CONVENTION,
    "The p-value is Stephens's approximation.",
    "stephens",
    is_harmless=True,
)
_ONE_SIDED_P = Mistake.of(
    Cause.P_VALUE_CONVENTION, "The p-value is one-sided: exp(−2 n D²).", "one-sided"
)


def p_values(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    """Yield a p-value by each usual formula. Exact and asymptotic are both accepted."""
    if cell.quantity in (Quantity.AD_P, Quantity.CM_P):
        limit = at.value(cell.quantity)
        reach = 0.2 / at.n  # a finite sample moves it by less than this
        yield Variant(limit, allowed=Span(limit - reach, limit + reach))
    if cell.quantity != Quantity.KS_P:
        return
    ks = at.point.distance(Quantity.KS)
    # Either is a mistake under a heading that names the other.
    for formula, convention, contrary_heading in (
        (ks_asymptotic_p_value, Convention.ASYMPTOTIC_P, "exact"),
        (edf_statistics.exact_p, Convention.EXACT_P, "asymp"),
    ):
        if contrary_heading in cell.column.casefold():
            mistake = Mistake.of(Cause.P_VALUE_CONVENTION, SENTENCES[convention], convention)
            yield Variant(formula(ks, at.n), mistake)
        else:
            yield Variant(formula(ks, at.n), convention=convention)
    yield Variant(edf_statistics.stephens_p(ks, at.n), _STEPHENS_P)
    yield Variant(math.exp(-2 * at.n * ks**2), _ONE_SIDED_P)


_OTHER_KS = {  # by the names in `goodness.ks_variants`
    name: Mistake.of(Cause.KS_CONVENTION, f"K-S is {words}, not the two-sided statistic.", name)
    for name, words in {
        "ks_above": "the largest of i/n − F",
        "ks_below": "the largest of F − (i − 1)/n",
        "ks_at_tops": "the largest of |i/n − F|",
        "ks_at_values": "the largest distance at the observed values, not just before them",
        "ks_at_feet": "the largest of |(i − 1)/n − F|",
        "ks_at_middles": "the largest of |(i − 1/2)/n − F|",
    }.items()
}
_SCALED_KS = Mistake.of(Cause.KS_CONVENTION, "K-S is times √n.", "scaled")


def other_ks(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    """Yield K-S from only one side or one part of each step, and multiplied by √n."""
    if cell.quantity == Quantity.KS:
        for name, mistake in _OTHER_KS.items():
            yield Variant(at.point.ks_variants.get(name, math.nan), mistake)
        yield Variant(at.point.distance(Quantity.KS) * math.sqrt(at.n), _SCALED_KS)


def other_w_and_a(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    """Yield the corrected forms of CM and AD, which are harmless mistakes under a plain heading."""
    for form in edf_statistics.FORMS.get(cell.quantity, ()):
        value = at.point.distance(cell.quantity, form)
        if edf_statistics.heading_allows(cell.column, form):
            yield Variant(value, convention=form)
        else:
            mistake = Mistake.of(Cause.CORRECTED_W_A, SENTENCES[form], form, is_harmless=True)
            yield Variant(value, mistake)


_CM_WITHOUT_N = Mistake.of(Cause.WRONG_CONSTANT, "CM has 1/12 in place of 1/(12 n).", "cm-twelfth")
_CM_WITHOUT_TERM = Mistake.of(Cause.WRONG_CONSTANT, "CM lacks the term 1/(12 n).", "cm-no-term")


def wrong_cm_constant(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    """Yield CM with its term 1/(12 n) written as 1/12, and without it."""
    if cell.quantity == Quantity.CM:
        squares = at.point.distance(Quantity.CM) - 1 / (12 * at.n)
        yield Variant(squares + 1 / 12, _CM_WITHOUT_N)
        yield Variant(squares, _CM_WITHOUT_TERM)


_MULTIPLES = {1: "log L", -1: "−log L", 2: "2 log L", -2: "−2 log L"}


def wrong_multiple(quantity: Quantity, used: int) -> Mistake:
    """Return the mistake of computing a likelihood or a criterion from `used` times log L.

    A wrong sign on a bare likelihood is harmless, since any reader sees it.
    """
    stated = BARE.get(quantity, -2)
    return Mistake.of(
        Cause.WRONG_CONSTANT,
        f"{_MULTIPLES[used]} stands in place of {_MULTIPLES[stated]}.",
        *("multiple", str(used), str(stated)),
        is_harmless=quantity in BARE and used == -stated,
    )


def wrong_likelihood_factor(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    """Yield a likelihood or a criterion with a wrong sign or factor of 2 on log L."""
    if cell.quantity in LIKELIHOODS:
        stated, penalty = criterion(cell.quantity, at.k, at.n)
        for used in _MULTIPLES:
            if used != stated:
                yield _of_likelihood(at, (used, penalty), wrong_multiple(cell.quantity, used))


_BIC_IN_BASE_10 = Mistake.of(Cause.WRONG_CONSTANT, "BIC has log n to base 10.", "base-10")


def other_penalties(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    """Yield an information criterion with other penalties: the accepted ones, then the wrong."""
    quantity, k, n = cell.quantity, at.k, at.n
    if quantity not in CRITERIA:
        return
    if quantity == Quantity.CAIC:
        yield _of_likelihood(at, bozdogan(k, n), convention=Convention.BOZDOGAN)
    if quantity != Quantity.AIC and (failures := at.point.sample.given.failures) < n:
        terms = criterion(quantity, k, failures)
        yield _of_likelihood(at, terms, convention=Convention.FAILURES_AS_N)
    for count in (k - 1, k + 1):
        text = f"The penalty counts {count} parameters, not {k}."
        mistake = Mistake.of(Cause.WRONG_CONSTANT, text, "penalty", str(count), str(k))
        variant = _of_likelihood(at, criterion(quantity, count, n), mistake)
        yield variant._replace(needs_company=quantity == Quantity.AIC)
    if quantity == Quantity.BIC:
        yield _of_likelihood(at, (-2, k * math.log10(n)), _BIC_IN_BASE_10)


_VARIANCE = Mistake.of(
    Cause.WRONG_CONSTANT, "A variance stands for the standard error.", "variance"
)


def other_standard_errors(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    """Yield the variance, and the standard error with all other parameters fixed, or any one."""
    if cell.quantity != Quantity.SE or cell.slot not in at.slots:
        return
    error = at.value(Quantity.SE, cell.slot)
    yield Variant(error * error, _VARIANCE)
    written = at.slots[cell.slot]
    others = [name for name in at.point.parameters if name != written.name]
    for held in dict.fromkeys([tuple(others), *((name,) for name in others)]):
        text = f"The standard error holds {' and '.join(held)} fixed."
        mistake = Mistake.of(Cause.CONDITIONAL_ERROR, text, *held)
        yield Variant(at.point.standard_error(written, held), mistake)


def limit_of_logarithm(cell: PrintedCell, at: RecomputedRow) -> float:
    """Return a confidence limit by Wald's interval for the logarithm of the parameter."""
    estimate = np.float64(at.value(Quantity.ESTIMATE, cell.slot))
    limit = np.float64(at.value(cell.quantity, cell.slot))
    return float(estimate * np.exp(limit / estimate - 1))


def other_limits(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    """Yield a confidence limit with z rounded to 1.96, from the logarithm, and cut at 0."""
    if cell.quantity in LIMITS and cell.slot in at.slots:
        estimate = at.value(Quantity.ESTIMATE, cell.slot)
        limit = at.value(cell.quantity, cell.slot)
        yield Variant(estimate + (limit - estimate) * 1.96 / Z_95)
        if at.conventions.has_log_intervals:
            yield Variant(limit_of_logarithm(cell, at), convention=Convention.LOG_INTERVAL)
        yield Variant(float(np.maximum(limit, 0.0)), convention=Convention.CUT_AT_ZERO)


_PADDED = Mistake.of(
    Cause.PADDED_ZERO, "Numbers are rounded to one digit fewer, and padded.", is_harmless=True
)


def padded_zero(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    """Yield the value rounded to one decimal place fewer, for a number that ends in one zero."""
    if re.fullmatch(r".*[.,]\d*[1-9]0", cell.number.text):
        unit = 10 * cell.number.unit
        rounded = float(np.round(at.value(cell.quantity, cell.slot) / unit)) * unit
        yield Variant(rounded, _PADDED, needs_company=True)


Way = Callable[[PrintedCell, RecomputedRow], Iterator[Variant]]

# Where several variants give a cell, an accepted one wins, and then the earliest.
VARIANTS: tuple[Way, ...] = (
    as_defined,
    p_values,
    other_ks,
    other_w_and_a,
    wrong_cm_constant,
    wrong_likelihood_factor,
    other_penalties,
    other_standard_errors,
    other_limits,
    padded_zero,
)


def variants(cell: PrintedCell, at: RecomputedRow) -> Iterator[Variant]:
    """Yield every variant of a cell at one point, in the order of VARIANTS."""
    for way in VARIANTS:
        yield from way(cell, at)


def accepted_variant(cell: PrintedCell, at: RecomputedRow) -> Variant | None:
    """Return the first variant that gives the cell with no mistake, or None."""
    accepted = (variant for variant in variants(cell, at) if variant.mistake is None)
    return next((variant for variant in accepted if variant.gives(cell)), None)


def is_given(cell: PrintedCell, at: RecomputedRow) -> bool:
    """Return whether a cell is right at this point, by its definition or an accepted convention."""
    return accepted_variant(cell, at) is not None
