"""The translation of a tree into a node, which rewrites `1 - exp(-z)` and its like on the way."""

import ast
from collections.abc import Callable, Mapping

from compoundlife.errors import InputError
from compoundlife.formulas import arithmetic, syntax, tails
from compoundlife.formulas.functions import complement, exp, expm1, log, logistic, logit, power
from compoundlife.formulas.graph import ONE, Node, Range, constant, factors, make, terms


def translate(tree: ast.expr, names: Mapping[str, Node]) -> Node:
    """Return the node of a tree, given the node that each of its names stands for."""
    return _Translator(names).value(tree)


def _as_complement(node: Node) -> Node:
    """Return c (1 - p) by way of `complement`, if the node has that form, and else the node."""
    match terms(node):
        case [(c, first), (other, term)] if first is ONE and c * other < 0:
            return complement(term * (-other / c)) * c
    return node


def _power(base: Node, exponent: Node) -> Node:
    """Return base^exponent, refusing a root of a square, which would not be smooth."""
    powers = factors(base)[1].items()
    is_folded = any(
        f.varies and not f.range.sign and whole_power % 2 == 0 for f, whole_power in powers
    )
    if is_folded and not (exponent.op == "constant" and exponent.data.is_integer()):
        raise InputError(f"a root of a square is an absolute value. {syntax.MUST_BE_SMOOTH}")
    return power(base, exponent)


def _log_shape(a: Node) -> Node:
    """Return the log of a special function's shape, which must be the same at every time."""
    if a.varies:
        raise InputError("gamma's argument, and the shapes of gammainc and betainc, cannot vary")
    return log(a)


def _gamma(a: Node) -> Node:
    _log_shape(a)  # for its checks
    return exp(tails.log_gamma(a))


def _gammainc(a: Node, z: Node) -> Node:
    return logistic(tails.GAMMA.at((log(z), _log_shape(a))))


def _erf(z: Node) -> Node:
    """Return erf(z), as an incomplete gamma function where z's sign is known, to keep small z."""
    if z.range.is_positive or (-z).range.is_positive:
        return _gammainc(constant(0.5), z * z) * z.range.sign
    return logistic(tails.NORMAL.at((z * 2**0.5,))) * 2 - 1


def _circular(name: str) -> Callable[[Node], Node]:
    """Return the function that makes nodes of sin, cos, asin or atan."""

    def apply(z: Node) -> Node:
        keeps_sign = name in ("asin", "atan") and z.range.is_positive
        return make(name, (z,), span=Range(0.0, 1.6, True) if keeps_sign else Range(-1.6, 1.6))

    return apply


_sin, _cos = _circular("sin"), _circular("cos")


class _Translator(arithmetic.Evaluator):
    """The evaluator whose numbers are nodes."""

    operators = arithmetic.OPERATORS | {
        ast.Add: lambda a, b: _as_complement(a + b),
        ast.Sub: lambda a, b: _as_complement(a - b),
        ast.Pow: _power,
    }
    functions = {  # noqa: RUF012
        **{"exp": exp, "log": log, "expm1": expm1, "gamma": _gamma, "erf": _erf},
        **{name: _circular(name) for name in ("sin", "cos", "asin", "atan")},
        "log1p": lambda z: log(_as_complement(z + 1)),
        "sqrt": lambda z: _power(z, constant(0.5)),
        "tan": lambda z: _sin(z) / _cos(z),
        "sinh": lambda z: -expm1(z * -2) * exp(z) / 2,
        "cosh": lambda z: (exp(z) + exp(-z)) / 2,
        "tanh": lambda z: -expm1(z * -2) / (exp(z * -2) + 1),
        "Phi": lambda z: logistic(tails.NORMAL.at((z,))),
        "gammainc": _gammainc,
        "betainc": lambda a, b, z: logistic(tails.BETA.at((logit(z), *map(_log_shape, (a, b))))),
    }

    def number(self, value: float) -> Node:
        """Return a formula's constant as a node."""
        return constant(float(value))
