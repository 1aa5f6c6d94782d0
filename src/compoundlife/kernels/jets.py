"""Forward automatic differentiation: numbers that carry two derivatives in two variables.

A formula written once on jets gives the value, the score and the information. The compiler removes
whichever derivatives a caller does not read.
"""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from numba.extending import overload

from compoundlife.kernels import elementary
from compoundlife.kernels.compilation import ARITHMETIC, arithmetic, inlined


class Jet(NamedTuple):
    """A value, with its first and second derivatives in the variables x and y."""

    value: float
    x: float
    y: float
    xx: float
    xy: float
    yy: float

    # Compiled code uses the overloads below; these give type checkers the same operators.

    def __add__(self, other: "Jet | float") -> "Jet":  # type: ignore[override]
        return NotImplemented

    def __mul__(self, other: "Jet | float") -> "Jet":  # type: ignore[override]
        return NotImplemented

    def __sub__(self, other: "Jet | float") -> "Jet":
        return NotImplemented

    def __neg__(self) -> "Jet":
        return self * -1.0


@arithmetic
def constant(value: float) -> Jet:
    """Return the jet of a number that depends on neither variable."""
    return Jet(value, 0.0, 0.0, 0.0, 0.0, 0.0)


@arithmetic
def variables(x: float, y: float) -> tuple[Jet, Jet]:
    """Return the jets of the two variables themselves, at these values."""
    return Jet(x, 1.0, 0.0, 0.0, 0.0, 0.0), Jet(y, 0.0, 1.0, 0.0, 0.0, 0.0)


@arithmetic
def chain(a: Jet, value: float, first: float, second: float) -> Jet:
    """Return f(a) by the chain rule, given f, f' and f'' at a's value."""
    x, y = second * a.x, second * a.y
    return Jet(
        value,
        first * a.x,
        first * a.y,
        first * a.xx + x * a.x,
        first * a.xy + x * a.y,
        first * a.yy + y * a.y,
    )


def _sum(a: Jet, b: Jet) -> Jet:
    """Return a + b."""
    return Jet(
        a.value + b.value,
        a.x + b.x,
        a.y + b.y,
        a.xx + b.xx,
        a.xy + b.xy,
        a.yy + b.yy,
    )


def _difference(a: Any, b: Any) -> Jet:
    return a + (-b)


def _product(a: Jet, b: Jet) -> Jet:
    """Return a * b, by Leibniz's rule."""
    p, q = a.value, b.value
    return Jet(
        p * q,
        p * b.x + q * a.x,
        p * b.y + q * a.y,
        p * b.xx + q * a.xx + 2.0 * a.x * b.x,
        p * b.xy + q * a.xy + a.x * b.y + a.y * b.x,
        p * b.yy + q * a.yy + 2.0 * a.y * b.y,
    )


def _is_jet(kind: Any) -> bool:
    return getattr(kind, "instance_class", None) is Jet


def _define(symbol: Any, both: Any, jet_first: Any, jet_second: Any) -> None:
    """Overload an operator for two jets, for a jet and a number, and for a number and a jet."""
    cases = {(True, True): both, (True, False): jet_first, (False, True): jet_second}

    @overload(symbol, jit_options=ARITHMETIC, strict=False)
    def implementation(a: Any, b: Any) -> Callable[..., Jet] | None:
        return cases.get((_is_jet(a), _is_jet(b)))


_define(operator.add, _sum, lambda a, b: chain(a, a.value + b, 1.0, 0.0), lambda a, b: b + a)
_define(operator.sub, _difference, _difference, _difference)
_define(operator.mul, _product, lambda a, b: chain(a, a.value * b, b, 0.0), lambda a, b: b * a)


@overload(operator.neg, jit_options=ARITHMETIC, strict=False)
def _negative(a: Any) -> Callable[..., Jet] | None:
    return (lambda a: a * -1.0) if _is_jet(a) else None


@inlined
def reciprocal(a: Jet) -> Jet:
    """Return the jet of 1 / a."""
    r = 1.0 / a.value
    return chain(a, r, -r * r, 2.0 * r * r * r)


@inlined
def exp(a: Jet) -> Jet:
    """Return the jet of exp(a)."""
    value = elementary.exp(a.value)
    return chain(a, value, value, value)


@inlined
def expm1(a: Jet) -> Jet:
    """Return the jet of exp(a) - 1."""
    slope = elementary.exp(a.value)
    return chain(a, elementary.expm1(a.value), slope, slope)


@inlined
def log(a: Jet) -> Jet:
    """Return the jet of log(a)."""
    # Dividing first keeps the square of a tiny argument out of the second derivative.
    return chain(a * (1.0 / a.value), elementary.log(a.value), 1.0, -1.0)


@inlined
def log1p(a: Jet) -> Jet:
    """Return the jet of log(1 + a)."""
    r = 1.0 / (1.0 + a.value)
    return chain(a, elementary.log1p(a.value), r, -r * r)


@inlined
def logaddexp(a: Jet, b: Jet) -> Jet:
    """Return the jet of log(exp(a) + exp(b)), without overflow."""
    larger, smaller = (a, b) if a.value > b.value else (b, a)
    return larger + log1p(exp(smaller - larger))


@inlined
def log_complement(a: Jet) -> Jet:
    """Return the jet of log(1 - exp(a)), which is accurate for exp(a) up to about a half."""
    return log1p(-exp(a))
