"""Other ways to compute a cell. A cause is one function here, listed in CAUSES."""

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from compoundlife.audit.bases import Basis, Point, asymptotic_p, criterion, exact_p
from compoundlife.audit.fit_tables import Cell
from compoundlife.audit.printed import Span
from compoundlife.audit.vocabulary import LIKELIHOODS, SE


class Guess(NamedTuple):
    span: Span
    cause: str = ""  # empty for a mere convention
    detail: str = ""
    # A shift by a round number looks like a slip of one digit, so one cell cannot prove it.
    needs_company: bool = False


def as_defined(cell: Cell, basis: Basis) -> Iterator[Guess]:
    if cell.quantity != "ks_p":
        yield Guess(basis.span(cell.quantity, cell.slot))


def p_values(cell: Cell, basis: Basis) -> Iterator[Guess]:
    if cell.quantity != "ks_p":
        return
    ks, n, heading = basis.distance("ks"), basis.n, cell.column.casefold()
    for name, span, other in (("asymptotic", asymptotic_p, "exact"), ("exact", exact_p, "asymp")):
        yield Guess(
            span(ks, n), "p-value-convention" * (other in heading), f"The p-value is {name}."
        )
    stephens = (math.sqrt(n) + 0.12 + 0.11 / math.sqrt(n)) ** 2
    yield Guess(asymptotic_p(ks, stephens), "p-value-convention", "It is Stephens's approximation.")
    one_sided = Span.of(math.exp(-2 * n * end**2) for end in ks)
    yield Guess(one_sided, "p-value-convention", "It is the one-sided tail, exp(−2 n D²).")


def ks_conventions(cell: Cell, basis: Basis) -> Iterator[Guess]:
    if cell.quantity == "ks":
        for name, words in _KS_WORDS.items():
            yield Guess(
                basis.distance(name),
                "ks-convention",
                f"It is {words}, not the two-sided statistic.",
            )
        scaled = basis.distance("ks").affine(math.sqrt(basis.n))
        yield Guess(scaled, "ks-convention", "It is the statistic times √n.")


_KS_WORDS = {
    "ks_above": "the largest of i/n − F",
    "ks_below": "the largest of F − (i − 1)/n",
    "ks_at_tops": "the largest of |i/n − F|",
    "ks_at_values": "the largest distance at the observed values, not just before them",
    "ks_at_feet": "the largest of |(i − 1)/n − F|",
    "ks_at_middles": "the largest of |(i − 1/2)/n − F|",
}


def corrected_w_and_a(cell: Cell, basis: Basis) -> Iterator[Guess]:
    if cell.quantity in ("ad", "cm"):
        span = basis.over(lambda point: _chen_balakrishnan(point)[cell.quantity])
        detail = "It is Chen and Balakrishnan's corrected statistic, as R's AdequacyModel gives it."
        yield Guess(span, "" if "*" in cell.column else "corrected-w-a", detail)


def _chen_balakrishnan(point: Point) -> dict[str, float]:
    if point.sample.times is None or (n := point.sample.times.size) < 2:
        return {"ad": math.nan, "cm": math.nan}
    z = special.ndtri_exp(point.distribution.logcdf(point.sample.times))
    z, middle = (z - z.mean()) / z.std(ddof=1), (np.arange(n) + 0.5) / n
    ad = -n - 2 * middle @ (special.log_ndtr(z) + special.log_ndtr(-z[::-1]))
    cm = ((special.ndtr(z) - middle) ** 2).sum() + 1 / (12 * n)
    return {"ad": ad * (1 + 0.75 / n + 2.25 / n**2), "cm": cm * (1 + 0.5 / n)}


def wrong_cm_constant(cell: Cell, basis: Basis) -> Iterator[Guess]:
    if cell.quantity == "cm":
        plain, own = basis.distance("cm"), 1 / (12 * basis.n)
        yield Guess(
            plain.affine(1, 1 / 12 - own), "wrong-constant", "It has 1/12 in place of 1/(12 n)."
        )
        yield Guess(plain.affine(1, -own), "wrong-constant", "It lacks the term 1/(12 n).")


def wrong_likelihood_factor(cell: Cell, basis: Basis) -> Iterator[Guess]:
    names = {1: "log L", -1: "−log L", 2: "2 log L", -2: "−2 log L"}
    if cell.quantity in LIKELIHOODS:
        own, penalty = criterion(cell.quantity, basis.size, basis.n)
        for factor in names.keys() - {own}:
            detail = f"It has {names[factor]} in place of {names[int(own)]}."
            yield Guess(basis.loglik().affine(factor, penalty), "wrong-constant", detail)


def wrong_penalty(cell: Cell, basis: Basis) -> Iterator[Guess]:
    p, n = basis.size, basis.n
    if cell.quantity == "caic":
        yield Guess(basis.loglik().affine(-2, p * (math.log(n) + 1)), "", "CAIC is Bozdogan's.")
    for other in (p - 1, p + 1) if cell.quantity in LIKELIHOODS[3:] else ():
        span = basis.loglik().affine(*criterion(cell.quantity, other, n))
        yield Guess(
            span,
            "wrong-constant",
            f"It counts {other} parameters, not {p}.",
            cell.quantity == "aic",
        )
    if cell.quantity == "bic":
        yield Guess(
            basis.loglik().affine(-2, p * math.log10(n)),
            "wrong-constant",
            "It has log n to base 10.",
        )


def other_standard_errors(cell: Cell, basis: Basis) -> Iterator[Guess]:
    if cell.quantity != SE or cell.slot not in basis.slots:
        return
    slot, names = basis.slots[cell.slot], list(basis.points[0].parameters)
    yield Guess(
        Span.of(end**2 for end in basis.span(SE, cell.slot)),
        "wrong-constant",
        "It is the variance.",
    )
    others = [name for name in names if name != slot[0]]
    for held in dict.fromkeys([tuple(others), *((name,) for name in others)]):
        span = basis.over(lambda point, held=held: point.error(slot, held))  # type: ignore[misc]
        yield Guess(
            span, "conditional-error", f"It is the error with {' and '.join(held)} held fixed."
        )


def padded_zero(cell: Cell, basis: Basis) -> Iterator[Guess]:
    if re.fullmatch(r".*[.,]\d*[1-9]0", cell.number.text):
        rounded = Span.of(
            np.round(np.array(basis.span(cell.quantity, cell.slot)) / (10 * cell.number.unit))
        )
        detail = "It was rounded to one digit fewer, and a zero was added."
        yield Guess(
            rounded.affine(10 * cell.number.unit), "padded-zero", detail, needs_company=True
        )


CAUSES: tuple[Callable[[Cell, Basis], Iterator[Guess]], ...] = (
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
