"""The reparameterisation of a chain: the coordinates that a search moves, and their parameters.

Time is counted in a unit near the data's own size, wherever the formulas allow it. The coordinates
are then the same in any unit, and so is the fit. A parameter is called scaled when it is expressed
in that unit.
"""

import ast
import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.coordinates import END, SCALE, SHAPE, SHARE, Coordinate
from compoundlife.distributions.parts import Part
from compoundlife.distributions.tuning import TUNINGS, Tuning
from compoundlife.formulas import calculus, dimensions, numerics, syntax
from compoundlife.formulas.dimensions import Dimension
from compoundlife.formulas.functions import exp, log, positive
from compoundlife.formulas.graph import ANY, ONE, POSITIVE, ZERO, Node, Range, symbol
from compoundlife.formulas.translation import translate

# The fields of a `TimeScale`, as symbols.
UNIT, FIRST, LAST = (symbol(name, POSITIVE) for name in ("unit", "first", "last"))
TIME = symbol("time", POSITIVE, varies=True)
SIGNED_TIME = symbol("time", varies=True)

_DIMENSIONLESS = Dimension()


class TimeScale(NamedTuple):
    """What coordinates are measured against. Each field may be an array, with an entry a sample."""

    unit: Any
    first: Any = 1.0  # the earliest time, in that unit, by which a unit had certainly failed
    last: Any = 1.0  # the longest time that a unit certainly lived

    def rows(self) -> np.ndarray:
        """Return a row for each sample, as a block holds it: the three fields, and log unit."""
        rows = np.empty((np.size(self.unit), 4))
        for j, column in enumerate((*self, np.log(self.unit))):
            rows[:, j] = column
        return rows


class SupportMargin(NamedTuple):
    """The distance from one end of the support, which is above 0 inside it."""

    distance: Node
    is_start: bool


class _Clock(NamedTuple):
    """Time and its scale as one part sees them, after the outer parts' changes of time."""

    time: Node
    unit: Node
    first: Node
    last: Node
    is_forward: bool = True


class _Entry(NamedTuple):
    """All that is known of one coordinate."""

    part_index: int
    parameter: str  # its full name, or "" if the coordinate mixes several
    symbol: Node
    coordinate: Coordinate
    inverse: Node  # its value, in terms of given parameters and other coordinates


class ParameterTransform:
    """The map between the coordinates of a chain and its named parameters. Theta is not included.

    `parts` run from the baseline outwards, and `names` give their parameters' full names. A
    parameter in `held` has a coordinate to itself, which depends on no other parameter, so that a
    search can keep it fixed.
    """

    def __init__(
        self, parts: Sequence[Part], names: Sequence[Mapping[str, str]], held: frozenset[str]
    ) -> None:
        self.parts = parts
        self.key = repr(([part.key for part in parts], names, sorted(held)))  # all that defines it
        self.time = SIGNED_TIME if parts[0].takes_negatives else TIME
        self.scaled: list[dict[str, Node]] = [{} for _ in parts]  # each part's scaled parameters
        self.is_scaled = True  # whether a change of unit leaves the family as it is
        self.log_stretch = ZERO  # log |d(the baseline's time) / d time|
        self.margins: list[SupportMargin] = []  # those that a change of time adds
        self.powers: dict[str, Dimension] = {}  # those dimensions that depend on no parameter
        self._held = held
        self._values: dict[str, Node] = {}
        self._entries: list[_Entry] = []

        clock = _Clock(self.time, UNIT, FIRST, LAST)
        for index in reversed(range(len(parts))):
            clock = self._add_part(index, names[index], clock)
        self.baseline_time = clock.time

        # A point runs from the baseline outwards, and a part's scale comes first.
        self._entries.sort(key=lambda entry: (entry.part_index, entry.coordinate.kind != SCALE))
        self.coordinates = [entry.coordinate for entry in self._entries]
        self.symbols = [entry.symbol for entry in self._entries]
        self.owners = [entry.parameter for entry in self._entries]  # "" if it mixes several
        self.places = [entry.part_index for entry in self._entries]  # of each one's part
        # Each parameter in the user's unit, in the model's order.
        self.values = {full: self._values[full] for group in names for full in group.values()}

    @functools.cached_property
    def estimates_support_end(self) -> bool:
        """Return whether a coordinate is an end of the support, measured from the data."""
        return any(coordinate.kind == END for coordinate in self.coordinates)

    def parameters(self, time_scale: TimeScale, point: Any) -> dict[str, Any]:
        """Return the parameters at a point, whose first axis is the coordinates.

        The point may be complex, and may end with theta's coordinate, which is ignored.
        """
        known = dict(zip((UNIT, FIRST, LAST, *self.symbols), (*time_scale, *point), strict=False))
        values = numerics.evaluate(list(self.values.values()), known)
        return dict(zip(self.values, values, strict=True))

    def locate(self, time_scale: TimeScale, parameters: Mapping[str, float]) -> list[Any]:
        """Return the coordinates of some parameters; nan for any that needs one not given."""
        known = {_given(name): np.float64(parameters.get(name, math.nan)) for name in self.values}
        known |= zip((UNIT, FIRST, LAST), map(np.float64, time_scale), strict=True)
        return numerics.evaluate(self._inverse, known)

    @functools.cached_property
    def _inverse(self) -> list[Node]:
        """Return each coordinate in terms of the given parameters alone."""
        inverses = [entry.inverse for entry in self._entries]
        while numerics.symbols(inverses) & set(self.symbols):
            inverses = calculus.substitute(inverses, dict(zip(self.symbols, inverses, strict=True)))
        return inverses

    def _add_part(self, index: int, names: Mapping[str, str], clock: _Clock) -> _Clock:
        """Add a part's coordinates, and return the clock of the part within it."""
        part = self.parts[index]
        inferred = _dimensions(part)
        if inferred is None:  # the formula has no scale, so it is given the user's own times
            self.is_scaled = False
            self.log_stretch += log(clock.unit)
            unit = clock.unit
            clock = clock._replace(
                time=clock.time * unit, unit=ONE, first=clock.first * unit, last=clock.last * unit
            )
        sizes = inferred or dict.fromkeys(part.domains, _DIMENSIONLESS)
        tuning = TUNINGS.get(part.name)
        if tuning and tuning.coordinates and self._held.isdisjoint(names.values()):
            self._add_tuned(tuning, names, sizes, clock.unit)
        else:
            # Pure numbers come first, since another parameter's dimension may depend on them.
            for name in sorted(part.domains, key=lambda name: sizes[name] != _DIMENSIONLESS):
                self._add_parameter(index, name, names[name], sizes[name], clock)
        return self._change_time(index, clock) if part.changes_time else clock

    def _change_time(self, index: int, clock: _Clock) -> _Clock:
        """Return the clock after a part's change of time, and record its slope and its margin."""
        part, scaled = self.parts[index], self.scaled[index]
        is_signed = self.parts[0].takes_negatives
        if part.support[0] and not is_signed:
            threshold = scaled[str(part.support[0])]
            self.margins.append(SupportMargin(clock.time - threshold, clock.is_forward))
        x = symbol("x", POSITIVE, varies=True)
        changed = translate(part.trees["time"], scaled | {"x": x})
        log_slope = log(calculus.derivatives([changed], x)[0] * (-1 if part.reverses else 1))
        self.log_stretch += calculus.substitute([log_slope], {x: clock.time})[0]

        def change(time: Node) -> Node:
            return calculus.substitute([changed], {x: time})[0]

        time, unit = change(clock.time), change(clock.unit)
        first, last = positive(change(clock.first)), positive(change(clock.last))
        if part.reverses:
            first, last = last, first
        if not is_signed:
            time = positive(time)
        if x not in numerics.symbols([log_slope]):  # a straight line keeps the unit
            unit = clock.unit
        return _Clock(time, unit, first, last, clock.is_forward != part.reverses)

    def _add_tuned(
        self, tuning: Tuning, names: Mapping[str, str], sizes: Mapping[str, Dimension], unit: Node
    ) -> None:
        """Add the baseline's coordinates as the table of tunings defines them."""
        symbols = {}
        for name, (coordinate, _) in tuning.coordinates.items():
            is_bounded = any(coordinate.is_domain_limit)
            span = Range(coordinate.lower, coordinate.upper) if is_bounded else ANY
            symbols[name] = symbol(name, span)
        given = {}
        for name, formula in tuning.parameters.items():
            value = translate(syntax.parse(formula), symbols)
            self.scaled[0][name] = value
            self._values[names[name]] = _rescaled(value, sizes[name], log(unit))
            given[name] = _rescaled(_given(names[name]), sizes[name], -log(unit))
        for name, (coordinate, formula) in tuning.coordinates.items():
            inverse = translate(syntax.parse(formula), given)
            self._entries.append(_Entry(0, "", symbols[name], coordinate, inverse))

    def _add_parameter(
        self, index: int, name: str, full_name: str, dimension: Dimension, clock: _Clock
    ) -> None:
        """Add the coordinate of one parameter, which is `name` in its part's formulas."""
        part, scaled = self.parts[index], self.scaled[index]
        log_unit = log(clock.unit)
        known = {
            symbol(other, coordinates.value_range(part.domains[other])): value
            for other, value in scaled.items()
        }
        size = Dimension(*calculus.substitute(dimension, known))
        # Whether rescaling it involves no other parameter.
        is_independent = numerics.symbols([(size.power + size.shift) * log_unit]) <= {UNIT}
        if is_independent and size != _DIMENSIONLESS:
            factor = 0.0 if log_unit is ZERO else (log_unit / log(UNIT)).data
            self.powers[full_name] = Dimension(size.power * factor, size.shift * factor)

        mapping = self._choose_coordinate(part, name, full_name, size, clock)
        is_bounded = mapping.coordinate.kind == SHARE
        span = coordinates.value_range(part.domains[name]) if is_bounded else ANY
        coordinate_symbol = symbol(f"at {full_name}", span)
        value = mapping.to_parameter(coordinate_symbol)
        given = _given(full_name)
        if full_name in self._held and not is_independent:
            # To stay fixed while the others move, its coordinate is in the user's unit.
            self._values[full_name] = value
            scaled[name] = _rescaled(value, size, -log_unit)
        else:
            self._values[full_name] = _rescaled(value, size, log_unit)
            scaled[name] = value
            given = _rescaled(given, size, -log_unit)
        inverse = mapping.to_coordinate(given)
        self._entries.append(
            _Entry(index, full_name, coordinate_symbol, mapping.coordinate, inverse)
        )

    def _choose_coordinate(
        self, part: Part, name: str, full_name: str, size: Dimension, clock: _Clock
    ) -> coordinates.CoordinateMap:
        """Return a parameter's coordinate, with the kind and search limits that suit its role."""
        domain = part.domains[name]
        if name in part.support and full_name not in self._held:
            is_lower = name == part.support[0]
            datum = clock.first if is_lower else clock.last
            return coordinates.for_support_end(datum, domain, is_lower)
        mapping = coordinates.for_domain(domain)
        coordinate = mapping.coordinate
        if coordinate == coordinates.LOG_DISTANCE:
            if name in _special_shapes(part):
                coordinate = Coordinate(SHAPE, -12.0, 16.0)
            elif size != _DIMENSIONLESS or _dimensions(part) is None:
                coordinate = Coordinate(SHAPE, -700.0, 700.0)
        has_scale = any(entry.coordinate.kind == SCALE for entry in self._entries)
        if size != _DIMENSIONLESS and coordinate.kind == SHAPE and not has_scale:
            coordinate = coordinate._replace(kind=SCALE)
        return mapping._replace(coordinate=coordinate)


def _given(name: str) -> Node:
    """Return the symbol for a parameter's value as a user gives it."""
    return symbol(f"given {name}")


def _rescaled(value: Node, size: Dimension, log_unit: Node) -> Node:
    """Return a scaled parameter in the user's unit. With -log_unit, it does the reverse."""
    return value * exp(size.power * log_unit) + size.shift * log_unit


def _special_shapes(part: Part) -> set[str]:
    """Return the parameters in a shape of gamma, gammainc or betainc, which must not be huge."""
    shapes: list[ast.expr] = []
    for tree in part.trees.values():
        for node in syntax.walk(tree):
            if isinstance(node, ast.Call):
                shapes += node.args if ast.unparse(node.func) == "gamma" else node.args[:-1]
    return {name for shape in shapes for name in syntax.names(shape)}


@functools.cache
def _dimensions(part: Part) -> dict[str, Dimension] | None:
    """Return each parameter's dimension, or None if no rescaling of them undoes a new unit."""
    if part.is_generator:
        return {name: Dimension(ONE if name in part.support else ZERO) for name in part.domains}
    if any(end not in (0, math.inf, -math.inf, *part.domains) for end in part.support):
        return None
    # A density is per unit of time, a probability is a pure number, and an end is a time.
    trees = [(tree, -1 if kind == "pdf" else 0) for kind, tree in part.trees.items()]
    trees += [(syntax.parse(end), 1) for end in part.support if isinstance(end, str)]
    symbols = {
        name: symbol(name, coordinates.value_range(domain)) for name, domain in part.domains.items()
    }
    return dimensions.infer(trees, "x", symbols)
