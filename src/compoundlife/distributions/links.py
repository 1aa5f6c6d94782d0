"""A baseline or a generator as a map from one whole line to another.

v is the time or the probability that goes in, stretched over the whole line, and t is the logit of
what comes out. A chain is these maps, one inside another. See `formulas.functions` for why.
"""

import ast
import dataclasses
import functools
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.parts import Part
from compoundlife.formulas import calculus, functions, syntax, tails
from compoundlife.formulas.functions import exp, log, logistic, logit_at, select, softplus
from compoundlife.formulas.graph import ZERO, Node, constant, symbol, terms, walk
from compoundlife.formulas.translation import translate
from compoundlife.kernels import programs

V = symbol("v", varies=True)
_LOST = 1e-4  # a tail that a formula gives by subtraction is integrated instead, below this


class Link(NamedTuple):
    logit: Node
    log_slope: Node  # log(dt / dv)
    log_density: Node  # in v


def link(part: Part, v: Node, parameters: Mapping[str, Node]) -> Link:
    values = {V: v}
    for name, (own, _) in _symbols(part).items():
        axis = coordinates.along(part.domains[name])
        values[own] = axis.locate(parameters[name]) if _is_open(axis) else parameters[name]
    return Link(*calculus.substitute(_link(part), values))


def log_density(part: Part, v: np.ndarray, parameters: Mapping[str, float]) -> np.ndarray:
    """Of the pdf as it is given, in v, as the kernels compute it."""
    given = {
        name: symbol(f"given {name}", coordinates.span(part.domains[name])) for name in part.domains
    }
    known = {given[name]: parameters[name] for name in given}
    return programs.evaluate_compiled(
        f"density{part.key}", _in_symbols(part, *given.values()), V, known, v
    )


@functools.cache
def _in_symbols(part: Part, *given: Node) -> Node:
    alone = dataclasses.replace(part, formulas={"pdf": part.formulas["pdf"]})
    return link(alone, V, dict(zip(part.domains, given, strict=True))).log_density


def _is_open(axis: coordinates.Axis) -> bool:
    return axis.coordinate.kind == coordinates.SHAPE


def _symbols(part: Part) -> dict[str, tuple[Node, Node]]:
    """Each parameter's symbol, and its value. A positive one is exp(symbol), and so on."""
    found = {}
    for name, domain in part.domains.items():
        axis = coordinates.along(domain)
        own = (
            symbol(f"own {name}")
            if _is_open(axis)
            else symbol(f"own {name}", coordinates.span(domain))
        )
        found[name] = own, axis.value(own) if _is_open(axis) else own
    return found


def ends(part: Part, parameters: Mapping[str, Node]) -> list[Node | None]:
    """Of the support. None is infinite."""
    return [
        parameters[end] if isinstance(end, str) else None if math.isinf(end) else constant(end)
        for end in ((0.0, 1.0) if part.is_generator else part.support)
    ]


def _stretched(low: Node | None, high: Node | None) -> tuple[Node, Node]:
    """x as a function of v, and log(dx / dv)."""
    if low and high:
        return low + (high - low) * logistic(V), log(high - low) - softplus(V) - softplus(-V)
    if low:
        return low + exp(V), V
    return (high - exp(-V), -V) if high else (V, ZERO)


@functools.cache
def _link(part: Part) -> Link:
    names = {name: value for name, (_, value) in _symbols(part).items()}
    names[part.variable], log_stretch = _stretched(*ends(part, names))
    given = dict(_sides(part, names))
    sides = {-sign: functions.complement(e) for sign, e in given.items()} | given
    logs = {sign: log(sides[sign]) for sign in (*given, *sides)}
    logits = [(functions.as_logit(p) or -logit_at(log(-p))) * sign for sign, p in logs.items()]
    for t in [*logits, logs[1] - logs[-1]] if logs else ():
        if _is_exact(t):
            log_slope = log(calculus.derivatives([t], V)[0])
            return Link(t, log_slope, _log_spread(t) + log_slope)
    sign = next((sign for sign in logs if _is_exact(logs[sign])), next(iter(logs), 0))
    if "pdf" in part.trees:
        log_density = log(translate(part.trees["pdf"], names)) + log_stretch
    else:
        log_density = log(calculus.derivatives([sides[sign]], V)[0] * sign)
    shapes = [own for own, _ in _symbols(part).values()]
    family = tails.DensityFamily("density", (V, *shapes), log_density)
    if not sign:
        return Link(family.at((V, *shapes)), family.at((V, *shapes), tails.SLOPE), log_density)
    known = logs[sign]
    t = -logit_at(log(-known)) * sign
    holds = -known - _LOST if _is_exact(known) else math.log(_LOST) ** 2 - t * t
    rest = (select(holds, constant(math.inf), V), *shapes)
    log_slope = log_density - known + softplus(t * sign)
    return Link(
        select(holds, t, family.at(rest)),
        select(holds, log_slope, family.at(rest, tails.SLOPE)),
        log_density,
    )


def _sides(part: Part, names: Mapping[str, Node]) -> Iterator[tuple[int, Node]]:
    """1 with the distribution function, and -1 with the survival function, as they are given."""
    for kind, tree in part.trees.items():
        match kind, tree:
            case "cumhazard", _:
                yield -1, exp(-translate(tree, names))
            case "cdf" | "sf", ast.BinOp(ast.Constant(1), ast.Sub(), other):
                yield -1 if kind == "cdf" else 1, translate(other, names)
            case "cdf" | "sf", _:
                yield 1 if kind == "cdf" else -1, translate(tree, names)


def _is_exact(root: Node) -> bool:
    """Whether it takes the log of no difference, in which a tail could have cancelled."""
    return all(
        coefficient * term.range.sign > 0
        for node in walk([root])
        if node.op == "log" and node.varies
        for coefficient, term in terms(*node.args)
    )


def _log_spread(t: Node) -> Node:
    """log u + log s, in a form from which the slope's largest term drops out."""
    match terms(t):
        case [(1.0 | -1.0, own)] if own.op == "logit_at":
            return own.args[0] - functions.logit_at_slope(*own.args) - exp(*own.args)
        case [(1.0 | -1.0, own)] if own.op == "tail":
            family = own.data[0]
            values = dict(zip(family.symbols, own.args, strict=True))
            return calculus.substitute([family.log_density], values)[0] - family.at(
                own.args, tails.SLOPE
            )
    return -softplus(t) - softplus(-t)


def special_shapes(part: Part) -> set[str]:
    """The parameters in a shape of gamma, gammainc or betainc, which lose digits if it is huge."""
    return {
        name
        for tree in part.trees.values()
        for call in syntax.walk(tree)
        if isinstance(call, ast.Call)
        for shape in (call.args if ast.unparse(call.func) == "gamma" else call.args[:-1])
        for name in syntax.names(shape)
    }
