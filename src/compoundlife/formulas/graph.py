"""Expressions in a normal form, in which equal ones are the same object.

Sums and products are flat and sorted, so terms that cancel are never computed. Each node knows the
range of its values, which is what lets `functions` take logarithms apart.
"""

import math
import weakref
import zlib
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

from compoundlife.errors import InputError

Operand: TypeAlias = "Node | float"


class Range(NamedTuple):
    """Bounds on the values that an expression can take."""

    low: float = -math.inf
    high: float = math.inf
    is_positive: bool = False  # never 0, though `low` may be

    @property
    def sign(self) -> int:
        """Return 1 if the values are never negative, -1 if never positive, and otherwise 0."""
        if self.low >= 0:
            return 1
        return -1 if self.high <= 0 else 0


ANY = Range()
POSITIVE = Range(0.0, math.inf, True)


class Node:
    """An operation on other nodes. Make one with arithmetic or this module's functions.

    A sum's data are its constant and its coefficients, and a product's are its whole powers. A
    constant's is its value, and a symbol's are its name and whether it varies.
    """

    __slots__ = ("__weakref__", "args", "data", "op", "range", "rank", "varies")
    op: str
    args: tuple["Node", ...]
    data: Any
    range: Range
    varies: bool  # whether it depends on a symbol that differs from one observation to the next
    rank: int  # sorts nodes alike in every process, so that rounding is alike too

    def __add__(self, other: Operand) -> "Node":
        return add([(1.0, self), (1.0, as_node(other))])

    def __sub__(self, other: Operand) -> "Node":
        return add([(1.0, self), (-1.0, as_node(other))])

    def __rsub__(self, other: Operand) -> "Node":
        return as_node(other) - self

    def __neg__(self) -> "Node":
        return add([(-1.0, self)])

    def __mul__(self, other: Operand) -> "Node":
        return multiply([(self, 1), (as_node(other), 1)])

    def __truediv__(self, other: Operand) -> "Node":
        return multiply([(self, 1), (as_node(other), -1)])

    def __pow__(self, power: int) -> "Node":
        return multiply([(self, power)])

    __radd__, __rmul__ = __add__, __mul__


_INTERNED: weakref.WeakValueDictionary[Any, Node] = weakref.WeakValueDictionary()


def make(op: str, args: tuple[Node, ...] = (), data: Any = None, span: Range = ANY) -> Node:
    """Return the one node with these fields, with no rewriting.

    The repr of its data must be the same in every process, since the node's rank comes from it.
    """
    key = op, args, data, span
    if (node := _INTERNED.get(key)) is None:
        node = _INTERNED[key] = Node()
        node.op, node.args, node.data, node.range = key
        node.varies = data[1] if op == "symbol" else any(arg.varies for arg in args)
        node.rank = hash((zlib.crc32(f"{op}{data}".encode()), *(arg.rank for arg in args)))
    return node


def constant(value: float) -> Node:
    """Return the node of a number, which must not be nan."""
    if math.isnan(value):
        raise InputError("a part of it is not a number")
    return make("constant", (), value + 0.0, Range(value, value, value > 0))


def symbol(name: str, span: Range = ANY, varies: bool = False) -> Node:
    """Return the node of a name, which `varies` if it differs between observations.

    The name decides the order of sums and products, so changing it moves the last bits of results.
    """
    return make("symbol", (), (name, varies), span)


def as_node(value: Operand) -> Node:
    """Return a number as a constant node, and a node as it is."""
    return value if isinstance(value, Node) else constant(value)


ZERO, ONE = constant(0.0), constant(1.0)


def terms(node: Node) -> list[tuple[float, Node]]:
    """Return a node's terms, each after its coefficient. A constant is a multiple of ONE."""
    if node.op == "constant":
        return [(node.data, ONE)] if node.data else []
    if node.op != "sum":
        return [(1.0, node)]
    offset, *coefficients = node.data
    pairs = list(zip(coefficients, node.args, strict=True))
    return [(offset, ONE), *pairs] if offset != 0 else pairs


def factors(node: Node) -> tuple[float, dict[Node, int]]:
    """Return a node's numerical coefficient, and the power of each of its other factors."""
    coefficient = 1.0
    if len(parts := terms(node)) < 2:
        coefficient, node = parts[0] if parts else (0.0, ONE)
    if node.op == "product":
        return coefficient, dict(zip(node.args, node.data, strict=True))
    return coefficient, {} if node is ONE else {node: 1}


def add(parts: Iterable[tuple[float, Node]]) -> Node:
    """Return the sum of some nodes, each times a number, with like terms collected."""
    coefficients: dict[Node, float] = defaultdict(float)
    for scale, part in parts:
        for coefficient, term in terms(part):
            coefficients[term] += scale * coefficient
    offset = coefficients.pop(ONE, 0.0)
    args = _in_canonical_order(term for term in coefficients if coefficients[term])
    if not args:
        return constant(offset)
    if len(args) == 1 and not offset and coefficients[args[0]] == 1:
        return args[0]
    ends = [_interval_product((coefficients[term],) * 2, term.range[:2]) for term in args]
    low, high = (offset + sum(side) for side in zip(*ends, strict=True))
    has_positive = any(coefficients[term] > 0 and term.range.is_positive for term in args)
    is_positive = low > 0 or (low == 0 and has_positive)
    span = ANY if math.isnan(low) or math.isnan(high) else Range(low, high, is_positive)
    return make("sum", args, (offset, *(coefficients[term] for term in args)), span)


def multiply(parts: Iterable[tuple[Node, int]]) -> Node:
    """Return the product of some nodes, each to a whole power, with like factors collected."""
    collected: dict[Node, int] = defaultdict(int)
    scale = 1.0
    for part, power in parts:
        coefficient, powers = factors(part)
        if coefficient == 0 and power < 0:
            raise InputError("it divides by 0")
        scale *= _power(coefficient, power)
        for factor, inner_power in powers.items():
            collected[factor] += inner_power * power
    args = _in_canonical_order(factor for factor in collected if collected[factor])
    if not args or not scale:
        return constant(scale)
    if len(args) == 1 and collected[args[0]] == 1:
        return add([(scale, args[0])])
    ends = 1.0, 1.0
    for factor in args:
        ends = _interval_product(ends, _interval_power(factor.range, collected[factor]))
    span = Range(*ends, all(factor.range.is_positive for factor in args))
    product = make("product", args, tuple(collected[factor] for factor in args), span)
    return add([(scale, product)])


def total(parts: Iterable[Node]) -> Node:
    """Return the sum of some nodes."""
    return add((1.0, part) for part in parts)


def walk(roots: Iterable[Node], known: Container[Node] = ()) -> Iterator[Node]:
    """Yield each node once, after its arguments, without entering those in `known`."""
    seen = set()
    waiting = [(root, False) for root in roots][::-1]
    while waiting:
        node, is_ready = waiting.pop()
        if is_ready:
            yield node
        elif node not in seen and node not in known:
            seen.add(node)
            waiting += [(node, True), *((arg, False) for arg in reversed(node.args))]


def _in_canonical_order(nodes: Iterable[Node]) -> tuple[Node, ...]:
    """Return the nodes with those that do not vary first, so that their part is computed once."""
    return tuple(sorted(nodes, key=lambda node: (node.varies, node.rank)))


def _interval_product(a: tuple[float, ...], b: tuple[float, ...]) -> tuple[float, float]:
    """Return the ends of the product of two intervals, in which 0 times infinity is 0."""
    corners = [p * q if p and q else 0.0 for p in a for q in b]
    return min(corners), max(corners)


def _power(value: float, power: int) -> float:
    try:
        return value**power
    except (OverflowError, ZeroDivisionError):
        return math.inf if power % 2 == 0 else math.copysign(math.inf, value)


def _interval_power(span: Range, power: int) -> tuple[float, ...]:
    """Return the ends of an interval to a whole power, in either order."""
    if not span.sign:
        return (0.0, math.inf) if power % 2 == 0 else ANY[:2]
    return tuple(_power(math.copysign(end, span.sign), power) for end in span[:2])
