"""Other ways to compute one cell at a given point. Each is a function listed in VARIANTS."""

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from compoundlife.audit.checking.points import Computation, Point, asymptotic_p, criterion, exact_p
from compoundlife.audit.fit_tables import Cell
from compoundlife.audit.printed import Span
from compoundlife.audit.vocabulary import LIKELIHOODS, SE

PADDED = "padded-zero"
EXACT_P, ASYMPTOTIC_P = "The p-value is exact.", "The p-value is asymptotic."


class Variant(NamedTuple):
    value: float
    cause: str = ""  # empty for a mere convention
    detail: str = ""
    # A shift by a round number looks like a slip of one digit, so one cell cannot prove it.
    needs_company: bool = False
    allowed: Span | None = None  # if more than the value itself

    @property
    def span(self) -> Span:
        return self.allowed or Span(self.value, self.value)

    def gives(self, cell: Cell) -> bool:
        return self.span.meets(cell.number.span)


def _likelihood(
    at: Computation, terms: tuple[float, float], cause: str = "", detail: str = ""
) -> Variant:
    factor, shift = terms
    return Variant(factor * at.point.loglik + shift, cause, detail, allowed=at.likelihood(*terms))


def as_defined(cell: Cell, at: Computation) -> Iterator[Variant]:
    if cell.quantity in LIKELIHOODS:
        yield _likelihood(at, criterion(cell.quantity, at.size, at.n))
    elif cell.quantity != "ks_p":
        yield Variant(at.value(cell.quantity, cell.slot))


def p_values(cell: Cell, at: Computation) -> Iterator[Variant]:
    if cell.quantity != "ks_p":
        return
    ks, n, heading, cause = at.distance("ks"), at.n, cell.column.casefold(), "p-value-convention"
    yield Variant(asymptotic_p(ks, n), cause * ("exact" in heading), ASYMPTOTIC_P)
    yield Variant(exact_p(ks, n), cause * ("asymp" in heading), EXACT_P)
    stephens = (math.sqrt(n) + 0.12 + 0.11 / math.sqrt(n)) ** 2
    yield Variant(asymptotic_p(ks, stephens), cause, "The p-value is Stephens's approximation.")
    yield Variant(math.exp(-2 * n * ks**2), cause, "The p-value is one-sided: exp(−2 n D²).")


_ONE_SIDE = {
    "ks_above": "the largest of i/n − F",
    "ks_below": "the largest of F − (i − 1)/n",
    "ks_at_tops": "the largest of |i/n − F|",
    "ks_at_values": "the largest distance at the observed values, not just before them",
    "ks_at_feet": "the largest of |(i − 1)/n − F|",
    "ks_at_middles": "the largest of |(i − 1/2)/n − F|",
}


def ks_conventions(cell: Cell, at: Computation) -> Iterator[Variant]:
    if cell.quantity == "ks":
        for name, words in _ONE_SIDE.items():
            detail = f"K-S is {words}, not the two-sided statistic."
            yield Variant(at.distance(name), "ks-convention", detail)
        yield Variant(at.distance("ks") * math.sqrt(at.n), "ks-convention", "K-S is times √n.")


def corrected_w_and_a(cell: Cell, at: Computation) -> Iterator[Variant]:
    if cell.quantity in ("ad", "cm"):
        detail = "The statistic has Chen and Balakrishnan's correction, as in R's AdequacyModel."
        cause = "" if "*" in cell.column else "corrected-w-a"
        yield Variant(_chen_balakrishnan(at.point)[cell.quantity], cause, detail)


def _chen_balakrishnan(point: Point) -> dict[str, float]:
    if point.sample.times is None or (n := point.sample.times.size) < 2:
        return {"ad": math.nan, "cm": math.nan}
    z = special.ndtri_exp(point.distribution.logcdf(point.sample.times))
    z, middle = (z - z.mean()) / z.std(ddof=1), (np.arange(n) + 0.5) / n
    ad = -n - 2 * middle @ (special.log_ndtr(z) + special.log_ndtr(-z[::-1]))
    cm = ((special.ndtr(z) - middle) ** 2).sum() + 1 / (12 * n)
    return {"ad": ad * (1 + 0.75 / n + 2.25 / n**2), "cm": cm * (1 + 0.5 / n)}


def wrong_cm_constant(cell: Cell, at: Computation) -> Iterator[Variant]:
    if cell.quantity == "cm":
        squares = at.distance("cm") - 1 / (12 * at.n)
        yield Variant(squares + 1 / 12, "wrong-constant", "CM has 1/12 in place of 1/(12 n).")
        yield Variant(squares, "wrong-constant", "CM lacks the term 1/(12 n).")


def wrong_likelihood_factor(cell: Cell, at: Computation) -> Iterator[Variant]:
    names = {1: "log L", -1: "−log L", 2: "2 log L", -2: "−2 log L"}
    if cell.quantity in LIKELIHOODS:
        own, penalty = criterion(cell.quantity, at.size, at.n)
        for factor in (factor for factor in names if factor != own):
            detail = f"{names[factor]} stands in place of {names[int(own)]}."
            yield _likelihood(at, (factor, penalty), "wrong-constant", detail)


def wrong_penalty(cell: Cell, at: Computation) -> Iterator[Variant]:
    p, n = at.size, at.n
    if cell.quantity == "caic":
        yield _likelihood(at, (-2, p * (math.log(n) + 1)), "", "CAIC is Bozdogan's.")
    for other in (p - 1, p + 1) if cell.quantity in LIKELIHOODS[3:] else ():
        detail = f"The penalty counts {other} parameters, not {p}."
        variant = _likelihood(at, criterion(cell.quantity, other, n), "wrong-constant", detail)
        yield variant._replace(needs_company=cell.quantity == "aic")
    if cell.quantity == "bic":
        detail = "BIC has log n to base 10."
        yield _likelihood(at, (-2, p * math.log10(n)), "wrong-constant", detail)


def other_standard_errors(cell: Cell, at: Computation) -> Iterator[Variant]:
    if cell.quantity != SE or cell.slot not in at.slots:
        return
    error = at.value(SE, cell.slot)
    yield Variant(error * error, "wrong-constant", "A variance stands for the standard error.")
    others = [name for name in at.point.parameters if name != at.slots[cell.slot][0]]
    for held in dict.fromkeys([tuple(others), *((name,) for name in others)]):
        detail = f"The standard error holds {' and '.join(held)} fixed."
        yield Variant(at.point.error(at.slots[cell.slot], held), "conditional-error", detail)


def padded_zero(cell: Cell, at: Computation) -> Iterator[Variant]:
    if re.fullmatch(r".*[.,]\d*[1-9]0", cell.number.text):
        unit, detail = 10 * cell.number.unit, "Numbers are rounded to one digit fewer, and padded."
        rounded = float(np.round(at.value(cell.quantity, cell.slot) / unit)) * unit
        yield Variant(rounded, PADDED, detail, needs_company=True)


Way = Callable[[Cell, Computation], Iterator[Variant]]
VARIANTS: tuple[Way, ...] = (
    as_defined,
    p_values,
    ks_conventions,
    corrected_w_and_a,
    wrong_cm_constant,
    wrong_likelihood_factor,
    wrong_penalty,
    other_standard_errors,
    padded_zero,
)


def variants(cell: Cell, at: Computation) -> Iterator[Variant]:
    for way in VARIANTS:
        yield from way(cell, at)
