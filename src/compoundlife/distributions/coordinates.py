"""How a parameter's domain is laid out for a search: one coordinate, and how far it goes."""

import math
from collections.abc import Callable
from typing import NamedTuple

from compoundlife.distributions.domains import Domain
from compoundlife.formulas.functions import exp, log, logistic, logit
from compoundlife.formulas.graph import Node, Range, make

SCALE = "scale"  # sets the scale of time, and has one best value for any shape
SHAPE = "shape"  # ranges over the whole line
SHARE = "share"  # runs between two edges of the domain
GROWTH = "growth"  # starts on an edge
END = "end"  # brings an end of the support up to the data
HUGGING = 25.0  # an END at which the gap to the data is about 1e-11


class Coordinate(NamedTuple):
    """0 is its plainest value, at which a generator usually vanishes."""

    kind: str
    lower: float
    upper: float
    is_domain_limit: tuple[bool, bool] = (False, False)

    @property
    def edges(self) -> tuple[bool, bool]:  # temporary alias
        return self.is_domain_limit


class Axis(NamedTuple):
    coordinate: Coordinate
    value: Callable[[Node], Node]
    locate: Callable[[Node], Node]


def span(domain: Domain) -> Range:
    return Range(
        domain.lower, domain.upper, domain.lower > 0 or not (domain.lower or domain.includes_lower)
    )


def along(domain: Domain) -> Axis:
    low, high, edges = domain.lower, domain.upper, (domain.includes_lower, domain.includes_upper)
    if math.isinf(low) and math.isinf(high):
        return Axis(Coordinate(SHAPE, -1e7, 1e7), lambda z: z, lambda p: p)
    if math.isinf(low) or math.isinf(high):
        end, sign = (low, 1) if math.isinf(high) else (high, -1)
        if not any(edges):
            wide = Coordinate(SHAPE, -20.0, 700.0)
            return Axis(wide, lambda z: exp(z) * sign + end, lambda p: log((p - end) * sign))
        return Axis(
            Coordinate(GROWTH, 0.0, 700.0, (True, False)),
            lambda z: make("expm1", (z,), span=Range(0.0, math.inf)) * sign + end,
            lambda p: log((p - end) * sign + 1),
        )
    if any(edges):
        inset = 1e-12 * (high - low)
        bounds = low + inset * (not edges[0]), high - inset * (not edges[1])
        return Axis(Coordinate(SHARE, *bounds, edges), lambda z: z, lambda p: p)
    return Axis(
        Coordinate(SHAPE, -30.0, 30.0),
        lambda z: logistic(z) * (high - low) + low,
        lambda p: logit((p - low) / (high - low)),
    )


def towards(datum: Node, domain: Domain, sign: int) -> Axis:
    """For the lower end of the support (sign 1) or the upper (-1), which cannot pass a datum."""
    far = domain.lower if sign > 0 else domain.upper
    if math.isinf(far):
        return Axis(
            Coordinate(END, -20.0, HUGGING, (False, True)),
            lambda z: datum * (1 - exp(-z) * sign),
            lambda p: -log((1 - p / datum) * sign),
        )
    if domain.includes_lower if sign > 0 else domain.includes_upper:
        return Axis(
            Coordinate(END, 0.0, HUGGING, (True, True)),
            lambda z: (datum - far) * (1 - exp(-z)) + far,
            lambda p: -log(1 - (p - far) / (datum - far)),
        )
    return Axis(
        Coordinate(END, -30.0, HUGGING, (False, True)),
        lambda z: (datum - far) * logistic(z) + far,
        lambda p: log((p - far) / (datum - p)),
    )
