"""A printed number is text, and stands for every value that rounds or truncates to it."""

import decimal
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from compoundlife.errors import InputError


class Span(NamedTuple):
    """A closed interval of real numbers. One with an end of nan meets no other."""

    low: float
    high: float

    @classmethod
    def of(cls, values: Iterable[float]) -> "Span":
        """Return the shortest span that holds the values, leaving out any nan."""
        known = [float(value) for value in values if not math.isnan(value)] or [math.nan]
        return cls(min(known), max(known))

    @property
    def middle(self) -> float:
        """Return the point halfway between the ends."""
        return self.low if self.low == self.high else (self.low + self.high) / 2

    @property
    def width(self) -> float:
        """Return the distance between the ends, which is infinite for a number like ">100"."""
        return self.high - self.low

    def meets(self, other: "Span") -> bool:
        """Return whether the two spans have a value in common."""
        return self.low <= other.high and other.low <= self.high

    def holds(self, value: float) -> bool:
        """Return whether the value is in the span, ends included."""
        return self.low <= value <= self.high

    def affine(self, factor: float = 1.0, shift: float = 0.0) -> "Span":
        """Return the span of factor × value + shift, over the values in this one."""
        return Span.of(factor * end + shift for end in self)


@dataclass(frozen=True)
class Printed:
    """A number as a table prints it, with the span of the values that would be printed so."""

    text: str
    value: float
    span: Span
    unit: float  # of the last digit

    def digits_shared(self, value: float) -> float:
        """Return how many leading digits a computed value shares with this, as a real number."""
        if not math.isfinite(value):
            return 0.0
        miss = max(abs(value - self.value), self.unit)
        if value == 0 or self.value == 0:  # 0 has no digits: count decimal places, two at most
            return min(max(0.0, math.log10(0.1 / miss)), 2.0)
        return max(0.0, math.log10(max(abs(self.value), abs(value)) / miss))


def printed(text: str, plain: str | None = None) -> Printed:
    """Return the number that `text` prints, or raise InputError if it is not a finite number.

    If Python would not read `text`, `plain` is the same number as Python writes it. Either may
    start with < or >.

    >>> printed("1.20").span.holds(1.209), printed("<0.001").span
    (True, Span(low=0.0, high=0.001))
    """
    bound, number = re.fullmatch(r"([<>]?)=?\s*(.*)", plain or text, re.DOTALL).groups()  # type: ignore[union-attr]
    try:
        exact = decimal.Decimal(number)
    except decimal.InvalidOperation:
        raise InputError(f"{text!r} is not a number") from None
    if not exact.is_finite() or abs(exact.adjusted()) > 300 or len(number) > 40:
        raise InputError(f"{text!r} is not a finite number")
    value = float(exact)
    unit = 10.0 ** int(exact.as_tuple().exponent)
    unit = max(unit, abs(value) * 1e-8)  # no fit is known to more digits than this
    if bound == "<":
        return Printed(text, value, Span(0.0, value), unit)
    if bound == ">":
        return Printed(text, value, Span(value, math.inf), unit)
    # Rounding reaches half a unit towards 0, and truncation a whole unit away from it.
    inward = unit * (1 if value == 0 else 0.5 + 1e-6)
    outward = unit * (1 - 1e-6)
    below, above = (outward, inward) if exact.is_signed() else (inward, outward)
    return Printed(text, value, Span(value - below, value + above), unit)
