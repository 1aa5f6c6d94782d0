"""A tree becomes a node. `1 - exp(-z)` and its like are rewritten on the way."""

import ast
from collections.abc import Callable, Mapping

from compoundlife.errors import InputError
from compoundlife.formulas import arithmetic, syntax, tails
from compoundlife.formulas.functions import complement, exp, expm1, log, logistic, logit, power
from compoundlife.formulas.graph import ONE, Node, Range, constant, factors, make, terms


def translate(tree: ast.expr, names: Mapping[str, Node]) -> Node:
    return _Translator(names).value(tree)


def _tidy(node: Node) -> Node:
    """c (1 - p), for a positive p."""
    match terms(node):
        case [(c, one), (other, term)] if one is ONE and c * other < 0:
            return complement(term * (-other / c)) * c
    return node


def _power(base: Node, exponent: Node) -> Node:
    powers = factors(base)[1].items()
    is_folded = any(f.varies and not f.range.sign and own % 2 == 0 for f, own in powers)
    if is_folded and not (exponent.op == "constant" and exponent.data.is_integer()):
        raise InputError(f"a root of a square is an absolute value. {syntax.NO_KINKS}")
    return power(base, exponent)


def _log_shape(a: Node) -> Node:
    if a.varies:
        raise InputError("gamma's argument, and the shapes of gammainc and betainc, cannot vary")
    return log(a)


def _gamma(a: Node) -> Node:
    _log_shape(a)
    return exp(tails.log_gamma(a))


def _gammainc(a: Node, z: Node) -> Node:
    return logistic(tails.GAMMA.at((log(z), _log_shape(a))))


def _erf(z: Node) -> Node:
    if z.range.is_positive or (-z).range.is_positive:
        return _gammainc(constant(0.5), z * z) * z.range.sign
    return logistic(tails.NORMAL.at((z * 2**0.5,))) * 2 - 1


def _circular(name: str) -> Callable[[Node], Node]:
    def apply(z: Node) -> Node:
        keeps_sign = name in ("asin", "atan") and z.range.is_positive
        return make(name, (z,), span=Range(0.0, 1.6, True) if keeps_sign else Range(-1.6, 1.6))

    return apply


_sin, _cos = _circular("sin"), _circular("cos")


class _Translator(arithmetic.Evaluator):
    operators = arithmetic.OPERATORS | {
        ast.Add: lambda a, b: _tidy(a + b),
        ast.Sub: lambda a, b: _tidy(a - b),
        ast.Pow: _power,
    }
    functions = {  # noqa: RUF012
        **{"exp": exp, "log": log, "expm1": expm1, "gamma": _gamma, "erf": _erf},
        **{name: _circular(name) for name in ("sin", "cos", "asin", "atan")},
        "log1p": lambda z: log(_tidy(z + 1)),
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
        return constant(float(value))
