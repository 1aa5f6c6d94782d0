"""The values that a parameter may take."""

import math
import numbers
import re
from dataclasses import dataclass
from typing import Any, Self

from compoundlife.errors import InputError

_NEAR_ONE = re.compile(r"\s*1\s*[-−]\s*(\d+\.?\d*|\.\d+)(?:[eE]([-+]?\d{1,7}))?\s*")


class NearOne(float):
    """A fraction so near 1 that a float cannot tell how near. It keeps log(1 - itself)."""

    log_gap: float

    def __new__(cls, log_gap: float) -> Self:
        made = super().__new__(cls, -math.expm1(log_gap))
        made.log_gap = log_gap
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return NearOne, (self.log_gap,)

    def __str__(self) -> str:
        return float.__repr__(self)

    def __repr__(self) -> str:
        """Return it quoted, so that a printed dict of parameters can be pasted back into Python."""
        return repr(gap_text(self, 13))


def fraction_from_log_gap(log_gap: float) -> float:
    """Return 1 - exp(log_gap), as a `NearOne` if a float would lose the gap."""
    return NearOne(float(log_gap)) if -math.inf < log_gap < -28 else 0.0 - math.expm1(log_gap)


def log_gap(value: float) -> float:
    """Return log(1 - value), which is exact for a `NearOne`."""
    if isinstance(value, NearOne):
        return value.log_gap
    if value >= 1:
        raise InputError(f"a fraction must be below 1; got {value!r}")
    return math.log1p(-value)


def gap_text(value: float, digits: int) -> str:
    """Return a fraction written by its distance from 1, as in "1-2.5e-30"."""
    power, rest = divmod(log_gap(value) / math.log(10), 1)
    mantissa = f"{10**rest:.{digits}g}"
    return f"1-1e{power + 1:.0f}" if float(mantissa) == 10 else f"1-{mantissa}e{power:.0f}"


def from_gap_text(value: Any) -> Any:
    """Return the number for text as `gap_text` writes it, and anything else as it is."""
    if isinstance(value, str) and (gap := _NEAR_ONE.fullmatch(value)) and float(gap[1]):
        return fraction_from_log_gap(
            min(math.log(float(gap[1])) + int(gap[2] or 0) * math.log(10), 700)
        )
    return value


@dataclass(frozen=True)
class Domain:
    """An interval of numbers, which is open unless it is said to include an end."""

    lower: float
    upper: float
    includes_lower: bool = False
    includes_upper: bool = False

    def __str__(self) -> str:
        opening, closing = self.brackets
        return f"{opening}{self.lower:g}, {self.upper:g}{closing}"

    @property
    def brackets(self) -> tuple[str, str]:
        """Return the opening and the closing bracket with which the interval is written."""
        return "[" if self.includes_lower else "(", "]" if self.includes_upper else ")"

    def has_edge(self, value: float) -> bool:
        """Return whether a value is an end that the domain includes."""
        is_lower = self.includes_lower and value == self.lower
        return is_lower or (self.includes_upper and value == self.upper)

    def holds(self, values: Any) -> Any:
        """Return whether a number is in the domain, or that for each of an array."""
        above = values >= self.lower if self.includes_lower else values > self.lower
        return above & (values <= self.upper if self.includes_upper else values < self.upper)

    def check(self, name: str, value: object) -> float:
        """Return the value as a float, or raise an error that names it and this domain."""
        if getattr(value, "shape", None) == ():
            value = value.item()  # type: ignore[attr-defined]
        value = from_gap_text(value)
        if isinstance(value, NearOne) and self == FRACTION:
            return value
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise InputError(f"{name} must be a single number in {self}; got {value!r}")
        number = float(value)
        if not self.holds(number):
            raise InputError(f"{name} must be in {self}; got {number!r}")
        return number


REAL = Domain(-math.inf, math.inf)
POSITIVE = Domain(0.0, math.inf)
NON_NEGATIVE = Domain(0.0, math.inf, includes_lower=True)
FRACTION = Domain(0.0, 1.0, includes_lower=True)


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Return the value as an int from `least` to `most`, or raise an error that names it."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if number.is_integer() and least <= number <= most:
            return int(number)
    limits = f"of at least {least}" if most == math.inf else f"from {least} to {most:g}"
    raise InputError(f"{name} must be a whole number {limits}; got {value!r}")
