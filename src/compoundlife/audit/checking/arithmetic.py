"""What a row's own numbers say of one another, and what no data could give."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from scipy.special import stdtrit

from compoundlife.audit.checking.points import Z, asymptotic_p, criterion, exact_p
from compoundlife.audit.fit_tables import Cell, FitRow
from compoundlife.audit.printed import Span
from compoundlife.audit.vocabulary import ESTIMATE, LIKELIHOODS, LOWER, SE, UPPER


class Derivation(NamedTuple):
    sources: list[Cell]
    value: float  # from the sources as printed
    span: Span  # from all that rounds to them
    remark: str = ""

    @classmethod
    def of(cls, function: Callable[..., float], *sources: Cell) -> "Derivation":
        ends = product(*(source.number.span for source in sources))
        value = function(*(source.number.value for source in sources))
        return cls(list(sources), value, Span.of(function(*end) for end in ends))

    @property
    def named(self) -> str:
        return " and ".join(source.column for source in self.sources)


def derivations(cell: Cell, row: FitRow, size: int, n: int) -> Iterator[Derivation]:
    """Each way in which a cell should follow from its neighbours."""
    if cell.quantity in LIKELIHOODS:
        earlier = LIKELIHOODS[: LIKELIHOODS.index(cell.quantity)]
        if source := next(filter(None, map(row.find, earlier)), None):
            (a, b), (c, d) = (criterion(one.quantity, size, n) for one in (source, cell))
            yield Derivation.of(lambda value: c * (value - b) / a + d, source)
    if cell.quantity == "ks_p" and (ks := row.find("ks")):
        yield Derivation.of(lambda value: asymptotic_p(value, n), ks)
        yield Derivation.of(lambda value: exact_p(value, n), ks)
    estimate, error = row.find(ESTIMATE, cell.slot), row.find(SE, cell.slot)
    if cell.quantity in (LOWER, UPPER) and estimate and error:
        side, student = -1 if cell.quantity == LOWER else 1, float(stdtrit(n, 0.975))  # as in SAS
        yield Derivation.of(lambda at, by: at + side * Z * by, estimate, error)
        by_student = Derivation.of(lambda at, by: at + side * student * by, estimate, error)
        yield by_student._replace(remark=f"The multiple is Student's, {student:.3f}, not 1.960.")


def impossibility(cell: Cell, n: int) -> str:
    """Why no data could give this number; empty if some could."""
    limits = {
        "ks_p": ("A p-value", 0.0, 1.0),
        "ks": (f"With n = {n}, the K-S statistic", 0.5 / n, 1.0),
        "cm": (f"With n = {n}, this statistic", 1 / (12 * n), n / 3),
        "ad": ("This statistic", 0.0, math.inf),
        SE: ("A standard error", 0.0, math.inf),
    }
    subject, low, high = limits.get(cell.quantity, ("", -math.inf, math.inf))
    if cell.number.span.meets(Span(low, high)):
        return ""
    side = f"below {low:.3g}" if cell.number.value < low else f"above {high:.3g}"
    return f"{subject} cannot be {side}."
