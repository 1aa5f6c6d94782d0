"""A printed number is text, and stands for every value that rounds or truncates to it."""

import decimal
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from compoundlife.errors import InputError


class Span(NamedTuple):
    low: float
    high: float

    @classmethod
    def of(cls, values: Iterable[float]) -> "Span":
        known = [float(value) for value in values if not math.isnan(value)] or [math.nan]
        return cls(min(known), max(known))

    @property
    def middle(self) -> float:
        return self.low if self.low == self.high else (self.low + self.high) / 2

    @property
    def width(self) -> float:
        return self.high - self.low

    def meets(self, other: "Span") -> bool:
        return self.low <= other.high and other.low <= self.high

    def affine(self, factor: float = 1.0, shift: float = 0.0) -> "Span":
        return Span.of(factor * end + shift for end in self)


@dataclass(frozen=True)
class Printed:
    text: str
    value: float
    span: Span
    unit: float  # of the last digit

    def digits_shared(self, value: float) -> float:
        """How many leading digits, as a real number, a computed value has in common with this."""
        if not math.isfinite(value):
            return 0.0
        miss = max(abs(value - self.value), self.unit)
        if value == 0 or self.value == 0:  # 0 has no digits: count decimal places, two at most
            return min(max(0.0, math.log10(0.1 / miss)), 2.0)
        return max(0.0, math.log10(max(abs(self.value), abs(value)) / miss))


def printed(text: str, plain: str | None = None) -> Printed:
    """`plain` is the number as Python writes it, possibly after < or >, if `text` is not."""
    bound, number = re.fullmatch(r"([<>]?)=?\s*(.*)", plain or text, re.DOTALL).groups()  # type: ignore[union-attr]
    try:
        exact = decimal.Decimal(number)
    except decimal.InvalidOperation:
        raise InputError(f"{text!r} is not a number") from None
    if not exact.is_finite() or abs(exact.adjusted()) > 300 or len(number) > 40:
        raise InputError(f"{text!r} is not a finite number")
    value, unit = float(exact), 10.0 ** int(exact.as_tuple().exponent)
    unit = max(unit, abs(value) * 1e-8)  # no fit is known to more digits than this
    if bound:
        return Printed(
            text, value, Span(*((0.0, value) if bound == "<" else (value, math.inf))), unit
        )
    inward, outward = unit * (1 if value == 0 else 0.5 + 1e-6), unit * (1 - 1e-6)
    below, above = (outward, inward) if exact.is_signed() else (inward, outward)
    return Printed(text, value, Span(value - below, value + above), unit)
