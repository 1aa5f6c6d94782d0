"""The value of a node, from a few operations that NumPy has and that a compiler can be given."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np

from compoundlife.errors import InputError
from compoundlife.formulas import functions
from compoundlife.formulas.graph import ONE, Node, terms, walk

Factors = tuple[tuple[Node, bool], ...]  # each with whether it divides


class Machine(Protocol):
    """The operations that `NodeEvaluator` needs. Its numbers also take + - * / < and >."""

    def number(self, value: float) -> Any:
        """Return a constant as one of the machine's numbers."""

    def exp(self, z: Any) -> Any:
        """Return e to the power z."""

    def expm1(self, z: Any) -> Any:
        """Return exp(z) - 1, accurately near 0."""

    def log(self, z: Any) -> Any:
        """Return the natural logarithm of z."""

    def log1p(self, z: Any) -> Any:
        """Return log(1 + z), accurately near 0."""

    def where(self, condition: Any, yes: Any, no: Any) -> Any:
        """Return `yes` where the condition holds, and `no` elsewhere."""

    def special(self, node: Node, args: list[Any]) -> Any:
        """Return the value of a node of `tails`, or of a circular function, at its arguments."""


class _LogitTails(NamedTuple):
    """The probability u of a logit, s = 1 - u, and their logs. Each is computed when called."""

    u: Callable[[], Any]
    s: Callable[[], Any]
    log_u: Callable[[], Any]
    log_s: Callable[[], Any]


class NodeEvaluator:
    """Computes nodes on a machine, each once. `known` starts with the values of the symbols."""

    def __init__(self, machine: Machine, known: Mapping[Node, Any]) -> None:
        self.machine = machine
        self.known = dict(known)
        self._products: dict[Factors, Any] = {}

    def __call__(self, node: Node) -> Any:
        if node not in self.known:
            self.known[node] = self._compute(node)
        return self.known[node]

    def _compute(self, node: Node) -> Any:
        """Return a node's value, by a route that neither overflows nor cancels."""
        m = self.machine
        z = node.args[0] if node.args else node
        match node.op:
            case "constant":
                return m.number(node.data)
            case "sum":
                return self._sum(terms(node))
            case "product":
                pairs = zip(node.args, node.data, strict=True)
                return self._product(tuple((f, n < 0) for f, n in pairs for _ in range(abs(n))))
            case "exp":
                return self._exp(z)
            case "positive":
                return self(z)
            case "expm1":
                return m.expm1(self(z))
            case "log" if terms(z)[0] == (1.0, ONE):
                return m.log1p(self(z - 1))
            case "log":
                return m.log(self(z))
            case "softplus":
                return -self._tails(z).log_s()
            case "log_softplus":
                return m.where(self(z) < -40.0, self(z), m.log(self(functions.softplus(z))))
            case "log_softplus_slope":
                size = m.log(self(functions.softplus(z)))  # as above, so it is computed once
                return m.where(self(z) < -40.0, 0.0, self._tails(z).log_u() - size)
            case "logit_at":
                return self(functions.exp(z)) + self._tails(node).log_u()
            case "logit_at_slope":
                return self(z) - self._tails(functions.logit_at(z)).log_u()
            case "logaddexp":
                a, b = map(self, node.args)
                apart = m.where(a > b, b - a, m.where(a < b, a - b, 0.0))
                return m.where(a > b, a, b) + m.log1p(m.exp(apart))
            case "log_exprel":
                return self._log_exprel(self(z), node.data)
            case "select":
                return m.where(self(z) > 0.0, *map(self, node.args[1:]))
        return m.special(node, list(map(self, node.args)))

    def _sum(self, parts: list[tuple[float, Node]]) -> Any:
        (c, term), *rest = parts
        running = self(term) if c == 1 else self(term) * c
        for c, term in rest:
            value = self(term) if abs(c) == 1 else self(term) * abs(c)
            running = running + value if c > 0 else running - value
        return running

    def _product(self, factors: Factors) -> Any:
        """Return a product, built on one that lacks a factor or two if that is already computed.

        A formula's derivatives share most of their factors, so this saves most multiplications.
        """
        if factors not in self._products:
            factor, is_divisor = factors[0]
            size = len(factors)
            if size == 1:
                self._products[factors] = 1.0 / self(factor) if is_divisor else self(factor)
            else:
                fewer = [factors[:at] + factors[at + 1 :] for at in range(size)]
                at = max(reversed(range(size)), key=lambda at: self._nearness(fewer[at]))
                rest = self._product(fewer[at])
                self._products[factors] = rest * self._product(factors[at : at + 1])
        return self._products[factors]

    def _nearness(self, factors: Factors) -> int:
        """Return 2 if this product is computed, 1 if one with a factor fewer is, and else 0."""
        if factors in self._products:
            return 2
        fewer = (factors[:at] + factors[at + 1 :] for at in range(len(factors)))
        return 1 if any(smaller in self._products for smaller in fewer) else 0

    def _exp(self, z: Node) -> Any:
        """Return exp(z). Where z is the log of something simple, that is computed directly."""
        m = self.machine
        match terms(z):
            case [(-1.0, term)] if term.op == "softplus":
                return self._tails(*term.args).s()
            case [(1.0, term)] if term.op == "logit_at_slope":
                total = self(functions.exp(*term.args))
                tails = functions.logit_at(*term.args)
                return m.where(total > 1e-300, total * (1.0 / self._tails(tails).u()), 1.0)
            case [(1.0, term)] if term.op == "log_softplus_slope":
                tails_of = self._tails(*term.args)
                return m.where(self(*term.args) < -40.0, 1.0, -tails_of.u() / tails_of.log_s())
        return m.exp(self(z))

    def _tails(self, t: Node) -> _LogitTails:
        """Return the two probabilities of a logit and their logs, each accurate in both tails."""
        m = self.machine
        if (parts := terms(t)) and parts[-1][0] < 0:
            u, s, log_u, log_s = self._tails(-t)
            return _LogitTails(s, u, log_s, log_u)
        if t.op == "logit_at":
            total = self(functions.exp(*t.args))
            early, late = -m.expm1(-total), m.exp(-total)

            def log_early() -> Any:  # near 1, add what rounding took from it
                corrected = m.log(early) + m.where(late < 0.5, (1.0 - early) - late, 0.0)
                return m.where(early > 1e-290, corrected, self(*t.args))

            return _LogitTails(lambda: early, lambda: late, log_early, lambda: -total)
        z = self(t)
        small = m.exp(m.where(z > 0.0, -z, z))
        return _LogitTails(
            lambda: m.where(z > 0.0, 1.0, small) * (1.0 / (1.0 + small)),
            lambda: m.where(z > 0.0, small, 1.0) * (1.0 / (1.0 + small)),
            lambda: m.where(z > 0.0, 0.0, z) - m.log1p(small),
            lambda: m.where(z > 0.0, -z, 0.0) - m.log1p(small),
        )

    def _log_exprel(self, z: Any, order: int) -> Any:
        """Return a derivative of log(expm1(z) / z), by its series near 0, where it would cancel."""
        m = self.machine
        series = 0.0
        for coefficient in _exprel_series(order)[::-1]:
            series = z * series + coefficient
        size = m.where(z > 0.0, z, -z)
        r = 1.0 / z
        p = -1.0 / m.expm1(-z)
        closed = (
            m.where(z > 0.0, z, 0.0) + m.log(-m.expm1(-size) / size),
            p - r,
            p * (1.0 - p) + r * r,
            p * (1.0 - p) * (1.0 - 2.0 * p) - 2.0 * r * r * r,
        )
        return m.where(size < 0.5, series, closed[order])


@functools.cache
def _exprel_series(order: int) -> list[float]:
    """Return the Taylor coefficients at 0 of a derivative of log(expm1(z) / z)."""
    bernoulli: list[Any] = [Fraction(1)]  # with B_1 = +1/2
    for n in range(1, 17):
        earlier = sum(math.comb(n, k) * b / (n - k + 1) for k, b in enumerate(bernoulli))
        bernoulli.append(1 - earlier)
    at_zero = [0, *(bernoulli[n] / n for n in range(1, 17))]  # the derivatives at 0
    return [float(value / math.factorial(n)) for n, value in enumerate(at_zero[order:])]


class _NumPy:
    """The machine of NumPy's arrays, which may be complex for the complex step."""

    number = np.float64
    exp, expm1, log, log1p = np.exp, np.expm1, np.log, np.log1p
    where = staticmethod(np.where)

    def special(self, node: Node, args: list[Any]) -> Any:
        """Refuse: only compiled code has the special functions."""
        raise InputError("an exponent of time cannot use a special function")


@np.errstate(all="ignore")
def evaluate(roots: Sequence[Node], known: Mapping[Node, Any]) -> list[Any]:
    """Return each root's value with NumPy, given its symbols'. It has no special functions."""
    return list(map(NodeEvaluator(_NumPy(), known), roots))


def symbols(roots: Sequence[Node]) -> set[Node]:
    """Return the symbols that any of the roots depends on."""
    return {node for node in walk(roots) if node.op == "symbol"}
