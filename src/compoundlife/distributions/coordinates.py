"""The reparameterisation of one parameter: the coordinate that a search moves in its place."""

import math
from collections.abc import Callable
from typing import NamedTuple

from compoundlife.distributions.domains import Domain
from compoundlife.formulas.functions import exp, log, logistic, logit
from compoundlife.formulas.graph import Node, Range, make

# The kinds of coordinate.
SCALE = "scale"  # sets the scale of time, and has one best value for any shape
SHAPE = "shape"  # ranges over the whole line
SHARE = "share"  # runs between two limits of the domain
GROWTH = "growth"  # starts on a limit of the domain, and has none above
END = "end"  # brings an end of the support up to the data

END_AT_DATA = 25.0  # the upper limit of an END, where the gap to the data is about 1e-11


class Coordinate(NamedTuple):
    """A coordinate's kind and its search limits.

    0 is its neutral value, at which a generator usually leaves its baseline unchanged.
    """

    kind: str
    lower: float
    upper: float
    # Whether each limit belongs to the parameter's domain, so that a maximum can lie on it. Any
    # other limit only ends the search.
    is_domain_limit: tuple[bool, bool] = (False, False)


# The log of a parameter's distance from the one finite end of an open domain.
LOG_DISTANCE = Coordinate(SHAPE, -20.0, 700.0)


class CoordinateMap(NamedTuple):
    """A coordinate, with the functions that lead from it to its parameter and back."""

    coordinate: Coordinate
    to_parameter: Callable[[Node], Node]
    to_coordinate: Callable[[Node], Node]


def value_range(domain: Domain) -> Range:
    """Return a domain as the range of a node."""
    is_positive = domain.lower > 0 or (domain.lower == 0 and not domain.includes_lower)
    return Range(domain.lower, domain.upper, is_positive)


def for_domain(domain: Domain) -> CoordinateMap:
    """Return the coordinate for a domain, which reaches exactly those ends that it includes."""
    low, high = domain.lower, domain.upper
    includes = domain.includes_lower, domain.includes_upper
    if math.isinf(low) and math.isinf(high):
        return CoordinateMap(Coordinate(SHAPE, -1e7, 1e7), lambda z: z, lambda p: p)
    if math.isinf(low) or math.isinf(high):
        end, sign = (low, 1) if math.isinf(high) else (high, -1)
        if not any(includes):
            return CoordinateMap(
                LOG_DISTANCE, lambda z: exp(z) * sign + end, lambda p: log((p - end) * sign)
            )
        return CoordinateMap(
            Coordinate(GROWTH, 0.0, 700.0, (True, False)),
            lambda z: make("expm1", (z,), span=Range(0.0, math.inf)) * sign + end,
            lambda p: log((p - end) * sign + 1),
        )
    if any(includes):
        inset = 1e-12 * (high - low)
        lower = low + (0.0 if domain.includes_lower else inset)
        upper = high - (0.0 if domain.includes_upper else inset)
        return CoordinateMap(Coordinate(SHARE, lower, upper, includes), lambda z: z, lambda p: p)
    return CoordinateMap(
        Coordinate(SHAPE, -30.0, 30.0),
        lambda z: logistic(z) * (high - low) + low,
        lambda p: logit((p - low) / (high - low)),
    )


def for_support_end(datum: Node, domain: Domain, is_lower: bool) -> CoordinateMap:
    """Return the coordinate for the lower or upper end of the support, which cannot pass a datum.

    The end nears the datum as the coordinate grows.
    """
    sign = 1 if is_lower else -1
    far = domain.lower if is_lower else domain.upper
    includes_far = domain.includes_lower if is_lower else domain.includes_upper
    if math.isinf(far):
        return CoordinateMap(
            Coordinate(END, -20.0, END_AT_DATA, (False, True)),
            lambda z: datum * (1 - exp(-z) * sign),
            lambda p: -log((1 - p / datum) * sign),
        )
    if includes_far:
        return CoordinateMap(
            Coordinate(END, 0.0, END_AT_DATA, (True, True)),
            lambda z: (datum - far) * (1 - exp(-z)) + far,
            lambda p: -log(1 - (p - far) / (datum - far)),
        )
    return CoordinateMap(
        Coordinate(END, -30.0, END_AT_DATA, (False, True)),
        lambda z: (datum - far) * logistic(z) + far,
        lambda p: log((p - far) / (datum - p)),
    )
