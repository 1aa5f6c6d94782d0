"""What a row's own numbers say of one another, and what no data could give."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import product
from statistics import NormalDist
from typing import NamedTuple

from scipy.special import stdtrit

from compoundlife.audit.explain.statistics import asymptotic_p, exact_p
from compoundlife.audit.fit_tables import FitRow, PrintedCell
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import (
    ESTIMATE,
    LIKELIHOODS,
    LOWER,
    P_VALUES,
    SE,
    UPPER,
    criterion,
)


class Derivation(NamedTuple):
    sources: list[PrintedCell]
    value: float  # from the sources as printed
    span: Span  # from all that rounds to them
    remark: str = ""

    @classmethod
    def of(cls, function: Callable[..., float], *sources: PrintedCell) -> "Derivation":
        ends = product(*(source.number.span for source in sources))
        value = function(*(source.number.value for source in sources))
        return cls(list(sources), value, Span.of(function(*end) for end in ends))

    @property
    def named(self) -> str:
        return " and ".join(source.column for source in self.sources)


def derivations(cell: PrintedCell, row: FitRow, size: int, n: int) -> Iterator[Derivation]:
    """Each way in which a cell should follow from its neighbours."""
    if cell.quantity in LIKELIHOODS:
        earlier = LIKELIHOODS[: LIKELIHOODS.index(cell.quantity)]
        if source := next(filter(None, map(row.find, earlier)), None):
            (a, b), (c, d) = (criterion(one.quantity, size, n) for one in (source, cell))
            yield Derivation.of(lambda value: c * (value - b) / a + d, source)
    if cell.quantity == "ks_p" and (ks := row.find("ks")):
        yield Derivation.of(lambda value: asymptotic_p(value, n), ks)
        yield Derivation.of(lambda value: exact_p(value, n), ks)
    yield from limits(cell, row, n)


def level(cell: PrintedCell) -> float:
    """The upper tail's probability for a confidence limit."""
    stated = re.search(r"\b[LU]?(9\d) ?%", cell.column)
    return (100 + int(stated[1] if stated else 95)) / 200


def limits(cell: PrintedCell, row: FitRow, n: float) -> Iterator[Derivation]:
    estimate, error = row.find(ESTIMATE, cell.slot), row.find(SE, cell.slot)
    if cell.quantity in (LOWER, UPPER) and estimate and error:
        side, z = -1 if cell.quantity == LOWER else 1, NormalDist().inv_cdf(level(cell))
        is_tame = error.number.span.high < 100 * estimate.number.span.low

        def plain(multiple: float) -> Derivation:
            return Derivation.of(lambda at, by: at + side * multiple * by, estimate, error)

        def logged(multiple: float) -> Derivation:
            return Derivation.of(
                lambda at, by: at * math.exp(side * multiple * by / at), estimate, error
            )

        multiples = z, round(z, 2), round(z, 3)
        if is_tame and is_of_the_logarithm(row, cell.slot):
            yield from map(logged, multiples)
        yield from map(plain, multiples)
        student = float(stdtrit(n, level(cell)))  # as in SAS
        remark = f"The multiple is Student's, {student:.3f}, not {z:.3f}."
        yield plain(student)._replace(remark=remark)


def is_of_the_logarithm(row: FitRow, slot: int) -> bool:
    """Whether an estimate is the geometric mean of its limits, and not their plain mean."""
    low, estimate, high = (row.find(quantity, slot) for quantity in (LOWER, ESTIMATE, UPPER))
    if not (low and estimate and high) or min(low.number.span.low, high.number.span.low) <= 0:
        return False
    means = (lambda a, b: math.sqrt(a * b), lambda a, b: (a + b) / 2)
    fits = [Derivation.of(mean, low, high).span.meets(estimate.number.span) for mean in means]
    return fits == [True, False]


def is_of_another_kind(cell: PrintedCell, row: FitRow, n: float) -> bool:
    """Whether an interval is lopsided, with neither end Wald's, like a profile's."""
    low, estimate, high = (row.find(quantity, cell.slot) for quantity in (LOWER, ESTIMATE, UPPER))
    if (
        not (low and estimate and high)
        or not low.number.value < estimate.number.value < high.number.value
    ):
        return False
    is_even = Derivation.of(lambda a, b: (a + b) / 2, low, high).span.meets(estimate.number.span)
    return not is_even and not any(
        one.span.meets(end.number.span) for end in (low, high) for one in limits(end, row, n)
    )


def impossibility(cell: PrintedCell, n: float) -> str:
    """Why no data could give this number; empty if some could."""
    given, n = ("", math.inf) if math.isnan(n) else (f"With n = {n}, ", n)
    ranges: dict[str, tuple[str, float, float]] = {
        **dict.fromkeys(P_VALUES, ("A p-value", 0.0, 1.0)),
        "ks": (f"{given}{'the' if given else 'The'} K-S statistic", 0.5 / n, 1.0),
        "cm": (f"{given}{'this' if given else 'This'} statistic", 1 / (12 * n), n / 3),
        "ad": ("This statistic", 0.0, math.inf),
        SE: ("A standard error", 0.0, math.inf),
    }
    subject, low, high = ranges.get(cell.quantity, ("", -math.inf, math.inf))
    if cell.number.span.meets(Span(low, high)):
        return ""
    side = f"below {low:.3g}" if cell.number.value < low else f"above {high:.3g}"
    return f"{subject} cannot be {side}."
