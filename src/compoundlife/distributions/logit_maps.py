"""A baseline or a generator as an increasing map from one whole line to another.

v is the time or the probability that goes in, stretched over the whole line, and t is the logit of
the probability that comes out. A chain is these maps, one inside another. On this scale neither
tail is lost to rounding; see `formulas.functions`.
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
from compoundlife.formulas import calculus, functions, tails
from compoundlife.formulas.functions import exp, log, logistic, logit_at, select, softplus
from compoundlife.formulas.graph import ZERO, Node, constant, symbol, terms, walk
from compoundlife.formulas.translation import translate
from compoundlife.kernels import programs

V = symbol("v", varies=True)

# Each tail is known by the sign of its slope.
_CDF = 1
_SF = -1
_LEAST_BY_SUBTRACTION = 1e-4  # a smaller tail that a formula gives by subtraction is integrated


class LogitMap(NamedTuple):
    """The output of a part, as a function of its input v."""

    logit: Node
    log_slope: Node  # log(dt / dv)
    log_density: Node  # in v


def apply(part: Part, v: Node, parameters: Mapping[str, Node]) -> LogitMap:
    """Return a part's map at an input and at its parameters, which may be any expressions."""
    values = {V: v}
    for name, placeholder in _placeholders(part).items():
        mapping = coordinates.for_domain(part.domains[name])
        value = parameters[name]
        values[placeholder] = mapping.to_coordinate(value) if _is_open(mapping) else value
    return LogitMap(*calculus.substitute(_derive_map(part), values))


def log_density(part: Part, v: np.ndarray, parameters: Mapping[str, float]) -> np.ndarray:
    """Return the log density in v that a part's `pdf` gives, as the kernels compute it."""
    given = {
        name: symbol(f"given {name}", coordinates.value_range(domain))
        for name, domain in part.domains.items()
    }
    known = {given[name]: parameters[name] for name in given}
    node = _log_density_from_pdf(part, *given.values())
    return programs.evaluate_compiled(f"density{part.key}", node, V, known, v)


def support_ends(part: Part, parameters: Mapping[str, Node]) -> list[Node | None]:
    """Return the two ends of the range of a part's variable, with None for an infinite one."""
    ends: list[Node | None] = []
    for end in part.variable_range:
        if isinstance(end, str):
            ends.append(parameters[end])
        else:
            ends.append(None if math.isinf(end) else constant(end))
    return ends


@functools.cache
def _log_density_from_pdf(part: Part, *given: Node) -> Node:
    alone = dataclasses.replace(part, formulas={"pdf": part.formulas["pdf"]})
    return apply(alone, V, dict(zip(part.domains, given, strict=True))).log_density


def _is_open(mapping: coordinates.CoordinateMap) -> bool:
    """Return whether the domain includes neither end, so that its coordinate is unbounded."""
    return mapping.coordinate.kind == coordinates.SHAPE


def _placeholders(part: Part) -> dict[str, Node]:
    """Return the symbol that stands for each parameter while a part's map is derived.

    For an open domain it is the coordinate, such as the parameter's log, and otherwise the value.
    """
    placeholders = {}
    for name, domain in part.domains.items():
        if _is_open(coordinates.for_domain(domain)):
            placeholders[name] = symbol(f"own {name}")
        else:
            placeholders[name] = symbol(f"own {name}", coordinates.value_range(domain))
    return placeholders


def _stretched(low: Node | None, high: Node | None) -> tuple[Node, Node]:
    """Return the variable x between these ends as a function of v, and log(dx / dv)."""
    if low and high:
        return low + (high - low) * logistic(V), log(high - low) - softplus(V) - softplus(-V)
    if low:
        return low + exp(V), V
    if high:
        return high - exp(-V), -V
    return V, ZERO


@functools.cache
def _derive_map(part: Part) -> LogitMap:
    """Return a part's map in terms of `V` and its placeholders.

    It is in closed form if some way of writing the logit keeps both tails. Otherwise a tail that
    the formulas lose, or both if there is only a density, comes from integrating the density.
    """
    placeholders = _placeholders(part)
    names = {}
    for name, placeholder in placeholders.items():
        mapping = coordinates.for_domain(part.domains[name])
        names[name] = mapping.to_parameter(placeholder) if _is_open(mapping) else placeholder
    names[part.variable], log_stretch = _stretched(*support_ends(part, names))

    given = dict(_given_tails(part, names))
    both = {-sign: functions.complement(tail) for sign, tail in given.items()} | given
    logs = {sign: log(both[sign]) for sign in (*given, *both)}  # those that were given come first
    for t in _candidate_logits(logs):
        if _is_exact(t):
            log_slope = log(calculus.derivatives([t], V)[0])
            return LogitMap(t, log_slope, _log_logistic_slope(t) + log_slope)

    # The better tail is the first that is exact, or else the first. It is 0 if there is none.
    sign = next((sign for sign in logs if _is_exact(logs[sign])), next(iter(logs), 0))
    if "pdf" in part.trees:
        log_density = log(translate(part.trees["pdf"], names)) + log_stretch
    else:
        log_density = log(calculus.derivatives([both[sign]], V)[0] * sign)
    symbols = V, *placeholders.values()
    family = tails.DensityFamily("density", symbols, log_density)
    if not logs:
        return LogitMap(family.at(symbols), family.at(symbols, tails.SLOPE), log_density)
    return _integrated_where_lost(family, logs[sign], sign)


def _integrated_where_lost(family: tails.DensityFamily, log_tail: Node, sign: int) -> LogitMap:
    """Return the map that uses one tail's formula where it is accurate, and else the integral."""
    t = -logit_at(log(-log_tail)) * sign
    # The formula is accurate where this is above 0.
    if _is_exact(log_tail):
        accurate = -log_tail - _LEAST_BY_SUBTRACTION
    else:
        accurate = math.log(_LEAST_BY_SUBTRACTION) ** 2 - t * t
    # The routine skips an infinite limit, so the integral costs nothing where it is not wanted.
    arguments = select(accurate, constant(math.inf), V), *family.symbols[1:]
    log_slope = family.log_density - log_tail + softplus(t * sign)
    return LogitMap(
        select(accurate, t, family.at(arguments)),
        select(accurate, log_slope, family.at(arguments, tails.SLOPE)),
        family.log_density,
    )


def _given_tails(part: Part, names: Mapping[str, Node]) -> Iterator[tuple[int, Node]]:
    """Yield each tail that the formulas give directly, after its sign. `1 - S` gives S."""
    for kind, tree in part.trees.items():
        match kind, tree:
            case "cumhazard", _:
                yield _SF, exp(-translate(tree, names))
            case "cdf" | "sf", ast.BinOp(ast.Constant(1), ast.Sub(), other):
                yield _SF if kind == "cdf" else _CDF, translate(other, names)
            case "cdf" | "sf", _:
                yield _CDF if kind == "cdf" else _SF, translate(tree, names)


def _candidate_logits(logs: Mapping[int, Node]) -> list[Node]:
    """Return the ways to write the logit: from each tail's log alone, and then from both."""
    if not logs:
        return []
    from_each = [
        (functions.as_logit(log_tail) or -logit_at(log(-log_tail))) * sign
        for sign, log_tail in logs.items()
    ]
    return [*from_each, logs[_CDF] - logs[_SF]]


def _is_exact(root: Node) -> bool:
    """Return whether it takes the log of no difference, in which a tail could have cancelled."""
    return all(
        functions.has_no_negative_term(*node.args)
        for node in walk([root])
        if node.op == "log" and node.varies
    )


def _log_logistic_slope(t: Node) -> Node:
    """Return log(du / dt) = log u + log s, in a form that cancels log(dt / dv)'s largest term."""
    match terms(t):
        case [(1.0 | -1.0, term)] if term.op == "logit_at":
            return term.args[0] - functions.logit_at_slope(*term.args) - exp(*term.args)
        case [(1.0 | -1.0, term)] if term.op == "tail":
            family = term.data[0]
            values = dict(zip(family.symbols, term.args, strict=True))
            (density,) = calculus.substitute([family.log_density], values)
            return density - family.at(term.args, tails.SLOPE)
    return -softplus(t) - softplus(-t)
