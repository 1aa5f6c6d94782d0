"""How one printed number should follow from others in its row, and what no data could give."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import product
from statistics import NormalDist
from typing import NamedTuple

from scipy.special import stdtrit

from compoundlife.audit.causes import Cause, Mistake, lone_error
from compoundlife.audit.fit_tables import FitRow, PrintedCell
from compoundlife.audit.identify.edf_statistics import exact_p
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import LIKELIHOODS, LIMITS, P_VALUES, Quantity, criterion
from compoundlife.inference.goodness import ks_asymptotic_p_value


class Derivation(NamedTuple):
    """A number computed from other printed numbers alone."""

    sources: list[PrintedCell]
    value: float  # from the sources as printed
    span: Span  # from all the values that would be printed so
    remark: str = ""

    @classmethod
    def of(cls, function: Callable[..., float], *sources: PrintedCell) -> "Derivation":
        """Return the derivation by a function that is monotone in each of the sources."""
        corners = product(*(source.number.span for source in sources))
        value = function(*(source.number.value for source in sources))
        return cls(list(sources), value, Span.of(function(*corner) for corner in corners))

    @property
    def source_headings(self) -> str:
        """Return the headings of the sources, as a sentence names them."""
        return " and ".join(source.column for source in self.sources)

    def gives(self, cell: PrintedCell) -> bool:
        """Return whether the derived number could be printed as the cell is."""
        return self.span.meets(cell.number.span)


def derivations(cell: PrintedCell, row: FitRow, k: int, n: int) -> Iterator[Derivation]:
    """Yield each way in which a cell may follow from its row, for k parameters and n units."""
    if cell.quantity in LIKELIHOODS:
        barer = LIKELIHOODS[: LIKELIHOODS.index(cell.quantity)]
        if source := next(filter(None, map(row.find, barer)), None):
            source_factor, source_shift = criterion(source.quantity, k, n)
            factor, shift = criterion(cell.quantity, k, n)
            yield Derivation.of(
                lambda value: factor * (value - source_shift) / source_factor + shift, source
            )
    if cell.quantity == Quantity.KS_P and (ks := row.find(Quantity.KS)):
        yield Derivation.of(lambda value: ks_asymptotic_p_value(value, n), ks)
        yield Derivation.of(lambda value: exact_p(value, n), ks)
    yield from wald_limits(cell, row, n)


def upper_probability(cell: PrintedCell) -> float:
    """Return (1 + level) / 2 for a confidence limit, whose level is 95% unless headed otherwise."""
    stated = re.search(r"\b[LU]?(9\d) ?%", cell.column)
    return (100 + int(stated[1] if stated else 95)) / 200


def wald_limits(cell: PrintedCell, row: FitRow, n: float) -> Iterator[Derivation]:
    """Yield the usual ways to make a confidence limit from its estimate and standard error."""
    estimate, error = row.find(Quantity.ESTIMATE, cell.slot), row.find(Quantity.SE, cell.slot)
    if cell.quantity not in LIMITS or not (estimate and error):
        return
    side = -1 if cell.quantity == Quantity.LOWER else 1

    def plain(multiple: float) -> Derivation:
        return Derivation.of(lambda value, se: value + side * multiple * se, estimate, error)

    def logged(multiple: float) -> Derivation:
        return Derivation.of(
            lambda value, se: value * math.exp(side * multiple * se / value), estimate, error
        )

    z = NormalDist().inv_cdf(upper_probability(cell))
    multiples = z, round(z, 2), round(z, 3)
    cannot_overflow = error.number.span.high < 100 * estimate.number.span.low
    if cannot_overflow and is_log_interval(row, cell.slot):
        yield from map(logged, multiples)
    yield from map(plain, multiples)
    student = float(stdtrit(n, upper_probability(cell)))  # as in SAS
    yield plain(student)._replace(remark=f"The multiple is Student's, {student:.3f}, not {z:.3f}.")


def _interval(row: FitRow, slot: int) -> tuple[PrintedCell, PrintedCell, PrintedCell] | None:
    """Return a parameter's lower limit, estimate and upper limit, or None if any is missing."""
    low = row.find(Quantity.LOWER, slot)
    estimate = row.find(Quantity.ESTIMATE, slot)
    high = row.find(Quantity.UPPER, slot)
    return (low, estimate, high) if low and estimate and high else None


def _is_symmetric(low: PrintedCell, estimate: PrintedCell, high: PrintedCell) -> bool:
    return Derivation.of(lambda a, b: (a + b) / 2, low, high).gives(estimate)


def is_log_interval(row: FitRow, slot: int) -> bool:
    """Return whether an estimate is the geometric mean of its limits, and not their plain mean."""
    if (interval := _interval(row, slot)) is None:
        return False
    low, estimate, high = interval
    if min(low.number.span.low, high.number.span.low) <= 0:
        return False
    is_geometric = Derivation.of(lambda a, b: math.sqrt(a * b), low, high).gives(estimate)
    return is_geometric and not _is_symmetric(low, estimate, high)


def is_not_wald(cell: PrintedCell, row: FitRow, n: float) -> bool:
    """Return whether a limit's interval is lopsided with neither end Wald's, as a profile's is."""
    if (interval := _interval(row, cell.slot)) is None:
        return False
    low, estimate, high = interval
    if not low.number.value < estimate.number.value < high.number.value:
        return False
    return not _is_symmetric(low, estimate, high) and not any(
        derivation.gives(end) for end in (low, high) for derivation in wald_limits(end, row, n)
    )


def impossibility(cell: PrintedCell, n: float) -> Mistake | None:
    """Return the mistake of a number that no n units could give, or None. n is nan if unknown."""
    is_n_known = not math.isnan(n)
    size = n if is_n_known else math.inf
    if cell.quantity in P_VALUES:
        subject, possible = "A p-value", Span(0.0, 1.0)
    elif cell.quantity == Quantity.KS:
        subject = f"With n = {n}, the K-S statistic" if is_n_known else "The K-S statistic"
        possible = Span(0.5 / size, 1.0)
    elif cell.quantity == Quantity.CM:
        subject = f"With n = {n}, this statistic" if is_n_known else "This statistic"
        possible = Span(1 / (12 * size), size / 3)
    elif cell.quantity == Quantity.AD:
        subject, possible = "This statistic", Span(0.0, math.inf)
    elif cell.quantity == Quantity.SE:
        subject, possible = "A standard error", Span(0.0, math.inf)
    else:
        return None
    if cell.number.span.meets(possible):
        return None
    is_below = cell.number.value < possible.low
    side = f"below {possible.low:.3g}" if is_below else f"above {possible.high:.3g}"
    error = lone_error(cell.label, Cause.IMPOSSIBLE_VALUE, "is impossible")
    return Mistake(Cause.IMPOSSIBLE_VALUE, error, f"{subject} cannot be {side}.")
