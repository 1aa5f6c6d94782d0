"""A chain's coordinates: the numbers that a search moves, and the parameters that they stand for.

Time is counted in a unit near the data's own size, wherever the formulas allow it. The coordinates
are then the same in any unit, and so is the fit.
"""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from compoundlife.distributions import coordinates, links
from compoundlife.distributions.coordinates import Coordinate
from compoundlife.distributions.parts import Part
from compoundlife.distributions.tuning import TUNINGS
from compoundlife.formulas import calculus, dimensions, numerics, syntax
from compoundlife.formulas.dimensions import Dimension
from compoundlife.formulas.functions import exp, log, positive
from compoundlife.formulas.graph import ONE, POSITIVE, ZERO, Node, Range, symbol
from compoundlife.formulas.translation import translate

UNIT, FIRST, LAST = (symbol(name, POSITIVE) for name in ("unit", "first", "last"))
TIME, SIGNED_TIME = symbol("time", POSITIVE, varies=True), symbol("time", varies=True)


class TimeScale(NamedTuple):
    """What coordinates are measured against. Each may be an array, with an entry a sample."""

    unit: Any
    first: Any = 1.0  # the time, in that unit, by which one had certainly failed
    last: Any = 1.0  # the longest time that one certainly lived

    def rows(self) -> np.ndarray:
        """As a block holds it."""
        found = np.empty((np.size(self.unit), 4))
        for j, column in enumerate((*self, np.log(self.unit))):
            found[:, j] = column
        return found


class _Clock(NamedTuple):
    """Time as one part sees it."""

    time: Node
    unit: Node
    first: Node
    last: Node
    is_forward: bool = True


class ParameterTransform:
    """`parts` run from the baseline outwards, and `names` give their parameters' full names.

    A parameter in `held` has a coordinate to itself, which depends on no other parameter.
    """

    def __init__(
        self, parts: Sequence[Part], names: Sequence[Mapping[str, str]], held: frozenset[str]
    ) -> None:
        self.parts, self._held = parts, held
        self.key = repr(([part.key for part in parts], names, sorted(held)))
        self.time = SIGNED_TIME if parts[0].takes_negatives else TIME
        self.scaled: list[dict[str, Node]] = [{} for _ in parts]  # each part's parameters
        self.is_scaled = True  # whether a change of unit leaves the family as it is
        self.log_stretch = ZERO  # log |d(the baseline's time) / d time|
        self.margins: list[tuple[Node, bool]] = []  # above 0 in the support; whether it starts
        self.powers: dict[str, Dimension] = {}  # those that depend on no parameter
        self._values: dict[str, Node] = {}
        self._found: list[tuple[tuple[int, bool], str, Node, Coordinate, Node]] = []
        clock = _Clock(self.time, UNIT, FIRST, LAST)
        for at in reversed(range(len(parts))):
            clock = self._add(at, names[at], clock)
        self.baseline_time = clock.time
        self._found.sort(key=lambda found: found[0])
        self.owners = [owner for _, owner, *_ in self._found]  # "" if it has no one parameter
        self.places = [place for (place, _), *_ in self._found]  # of each one's part
        self.symbols = [own for _, _, own, *_ in self._found]
        self.coordinates = [coordinate for *_, coordinate, _ in self._found]
        self.values = {name: self._values[name] for own in names for name in own.values()}

    @functools.cached_property
    def estimates_support_end(self) -> bool:
        return any(coordinate.kind == coordinates.END for coordinate in self.coordinates)

    @property
    def is_anchored(self) -> bool:  # temporary alias
        return self.estimates_support_end

    def parameters(self, time_scale: TimeScale, point: Any) -> dict[str, Any]:
        """The first axis of `point` is the coordinates. It may be complex."""
        known = dict(zip((UNIT, FIRST, LAST, *self.symbols), (*time_scale, *point), strict=False))
        return dict(
            zip(self.values, numerics.evaluate([*self.values.values()], known), strict=True)
        )

    def locate(self, time_scale: TimeScale, parameters: Mapping[str, float]) -> list[Any]:
        """A coordinate is nan if a parameter that it needs is not given."""
        known = {_given(name): np.float64(parameters.get(name, math.nan)) for name in self.values}
        known |= zip((UNIT, FIRST, LAST), map(np.float64, time_scale), strict=True)
        return numerics.evaluate(self._inverse, known)

    @functools.cached_property
    def _inverse(self) -> list[Node]:
        found = [inverse for *_, inverse in self._found]
        while numerics.symbols(found) & {*self.symbols}:
            found = calculus.substitute(found, dict(zip(self.symbols, found, strict=True)))
        return found

    def _add(self, at: int, names: Mapping[str, str], clock: _Clock) -> _Clock:
        part, scaled = self.parts[at], self.scaled[at]
        found = _dimensions(part)
        self.is_scaled &= found is not None
        if found is None:  # the formula has no scale, so it is given the user's own times
            self.log_stretch += log(clock.unit)
            time, first, last = (value * clock.unit for value in (clock.time, *clock[2:4]))
            clock = _Clock(time, ONE, first, last, clock.is_forward)
        sizes = found or dict.fromkeys(part.domains, Dimension())
        tuning = TUNINGS.get(part.name) if self._held.isdisjoint(names.values()) else None
        if tuning and tuning.coordinates:
            self._add_tuned(part, names, sizes, clock.unit)
        else:
            for name in sorted(part.domains, key=lambda name: sizes[name] != Dimension()):
                self._add_plain(at, name, names[name], sizes, clock, is_scaled=found is not None)
        if not part.changes_time:
            return clock
        if part.support[0] and not self.parts[0].takes_negatives:
            self.margins.append((clock.time - scaled[str(part.support[0])], clock.is_forward))
        x = symbol("x", POSITIVE, varies=True)
        changed = translate(part.trees["time"], scaled | {"x": x})
        slope = log(calculus.derivatives([changed], x)[0] * (-1 if part.reverses else 1))
        self.log_stretch += calculus.substitute([slope], {x: clock.time})[0]
        time, unit, *extremes = (calculus.substitute([changed], {x: one})[0] for one in clock[:4])
        first, last = map(positive, extremes[:: -1 if part.reverses else 1])
        time = time if self.parts[0].takes_negatives else positive(time)
        unit = unit if x in numerics.symbols([slope]) else clock.unit  # a straight line keeps it
        return _Clock(time, unit, first, last, clock.is_forward != part.reverses)

    def _add_tuned(
        self, part: Part, names: Mapping[str, str], sizes: Mapping[str, Dimension], unit: Node
    ) -> None:
        tuning, given = TUNINGS[part.name], {}
        own = {
            name: symbol(
                name, Range(*coordinate[1:3]) if any(coordinate.is_domain_limit) else Range()
            )
            for name, (coordinate, _) in tuning.coordinates.items()
        }
        for name, text in tuning.parameters.items():
            self.scaled[0][name] = value = translate(syntax.parse(text), own)
            self._values[names[name]] = _rescaled(value, sizes[name], log(unit))
            given[name] = _rescaled(_given(names[name]), sizes[name], -log(unit))
        for name, (coordinate, text) in tuning.coordinates.items():
            inverse = translate(syntax.parse(text), given)
            self._found.append(
                ((0, coordinate.kind != coordinates.SCALE), "", own[name], coordinate, inverse)
            )

    def _add_plain(
        self,
        at: int,
        name: str,
        full: str,
        sizes: Mapping[str, Dimension],
        clock: _Clock,
        is_scaled: bool,
    ) -> None:
        part, scaled = self.parts[at], self.scaled[at]
        domain, log_unit = part.domains[name], log(clock.unit)
        known = {
            symbol(other, coordinates.span(part.domains[other])): scaled[other] for other in scaled
        }
        size = Dimension(*calculus.substitute(sizes[name], known))
        is_constant = numerics.symbols([(size.power + size.shift) * log_unit]) <= {UNIT}
        if is_constant and size != Dimension():
            factor = (log_unit / log(UNIT)).data if log_unit is not ZERO else 0.0
            self.powers[full] = Dimension(size.power * factor, size.shift * factor)
        axis = coordinates.along(domain)
        coordinate = axis.coordinate
        if name in part.support and full not in self._held:
            is_lower = name == part.support[0]
            axis = coordinates.towards(
                clock.first if is_lower else clock.last, domain, 1 if is_lower else -1
            )
            coordinate = axis.coordinate
        elif coordinate[:3] == (coordinates.SHAPE, -20.0, 700.0):
            if name in links.special_shapes(part):
                coordinate = Coordinate(coordinates.SHAPE, -12.0, 16.0)
            elif size != Dimension() or not is_scaled:
                coordinate = Coordinate(coordinates.SHAPE, -700.0, 700.0)
        has_scale = any(found[3].kind == coordinates.SCALE for found in self._found)
        if size != Dimension() and coordinate.kind == coordinates.SHAPE and not has_scale:
            coordinate = coordinate._replace(kind=coordinates.SCALE)
        is_boxed = coordinate.kind == coordinates.SHARE
        own = symbol(f"at {full}", coordinates.span(domain) if is_boxed else Range())
        value, given = axis.value(own), _given(full)
        if full in self._held and not is_constant:
            self._values[full], scaled[name] = value, _rescaled(value, size, -log_unit)
        else:
            self._values[full], scaled[name] = _rescaled(value, size, log_unit), value
            given = _rescaled(given, size, -log_unit)
        self._found.append(
            ((at, coordinate.kind != coordinates.SCALE), full, own, coordinate, axis.locate(given))
        )


def _given(name: str) -> Node:
    return symbol(f"given {name}")


def _rescaled(value: Node, size: Dimension, log_unit: Node) -> Node:
    return value * exp(size.power * log_unit) + size.shift * log_unit


@functools.cache
def _dimensions(part: Part) -> dict[str, Dimension] | None:
    """None if the formula changes with the unit of time, whatever is done to its parameters."""
    if part.is_generator:
        return {name: Dimension(ONE if name in part.support else ZERO) for name in part.domains}
    if any(end not in (0, math.inf, -math.inf, *part.domains) for end in part.support):
        return None
    trees = [(tree, -(kind == "pdf")) for kind, tree in part.trees.items()]
    trees += [(syntax.parse(end), 1) for end in part.support if isinstance(end, str)]
    symbols = {
        name: symbol(name, coordinates.span(domain)) for name, domain in part.domains.items()
    }
    return dimensions.infer(trees, "x", symbols)
