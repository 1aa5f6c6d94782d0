"""The values that a parameter may take."""

import math
import numbers
from dataclasses import dataclass


@dataclass(frozen=True)
class Domain:
    lower: float
    upper: float
    includes_lower: bool = False

    def __str__(self) -> str:
        return f"{'[' if self.includes_lower else '('}{self.lower:g}, {self.upper:g})"

    def check(self, name: str, value: object) -> float:
        """Return the value as a float, or raise an error that names it and this domain."""
        if getattr(value, "shape", None) == ():
            value = value.item()  # type: ignore[attr-defined]
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise ValueError(f"{name} must be a single number in {self}; got {value!r}")
        number = float(value)
        if not (self.lower < number < self.upper or (self.includes_lower and number == self.lower)):
            raise ValueError(f"{name} must be in {self}; got {number!r}")
        return number


REAL = Domain(-math.inf, math.inf)
POSITIVE = Domain(0.0, math.inf)
NON_NEGATIVE = Domain(0.0, math.inf, includes_lower=True)
FRACTION = Domain(0.0, 1.0, includes_lower=True)


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if number.is_integer() and least <= number <= most:
            return int(number)
    limits = f"of at least {least}" if most == math.inf else f"from {least} to {most:g}"
    raise ValueError(f"{name} must be a whole number {limits}; got {value!r}")
