"""A user's own baseline or generator: from Python, a command, a configuration or a saved fit."""

import math
import numbers
import re
from collections.abc import Mapping
from typing import Any

from compoundlife.distributions import components, validity
from compoundlife.distributions.domains import POSITIVE, Domain
from compoundlife.distributions.models import MOST_PARAMETERS, Model
from compoundlife.distributions.names import BUILT_IN, DEFINED
from compoundlife.distributions.parts import HALF_LINE, KINDS, End, Part
from compoundlife.distributions.tuning import TUNINGS
from compoundlife.errors import InputError
from compoundlife.formulas import syntax

_EXAMPLE = "as in 'bent: cdf = G + l*G*(1 - G); l in (-1, 1)'"


def define(
    name: str,
    *,
    cdf: str | None = None,
    sf: str | None = None,
    cumhazard: str | None = None,
    pdf: str | None = None,
    domains: Mapping[str, Any] | None = None,
) -> None:
    """Add a baseline, whose formula has x, or a generator, whose formula has G.

    Every other name is a parameter, positive unless `domains` gives its ends: a pair, or text such
    as "[0, 1)" to include one. A domain for x is the support, and an end of it may be a parameter.
    If more than one formula is given, they are checked against each other.

    >>> define("akash", sf="(1 + t*x*(t*x + 2)/(t^2 + 2)) * exp(-t*x)")  # as in "akash-poisson"
    >>> define("bent", cdf="G + l*G*(1 - G)", domains={"l": (-1, 1)})  # as in "bent-weibull"
    """
    if isinstance(name, str) and name.lower() in BUILT_IN:
        raise InputError(f"{name!r} is built in; give your own model another name")
    record = {"cdf": cdf, "sf": sf, "cumhazard": cumhazard, "pdf": pdf, "domains": domains}
    part = from_record(name, record)
    DEFINED[part.name] = part


def define_all(records: Mapping[str, Mapping[str, Any]]) -> None:
    for name, record in records.items():
        define(name, **record)


def define_from_text(text: str) -> Part:
    """`NAME: KIND = FORMULA; NAME in (LOW, HIGH); ...`."""
    name, colon, rest = text.partition(":")
    if not colon:
        raise InputError(f"a definition starts with its name and a colon, {_EXAMPLE}")
    formulas: dict[str, str] = {}
    domains: dict[str, str] = {}
    for clause in filter(None, map(str.strip, rest.split(";"))):
        found = re.fullmatch(r"(\w+)\s*(=|in\b)(.*)", clause, re.DOTALL)
        if not found or (found[2] == "=" and found[1] not in KINDS):
            raise InputError(
                f"{name.strip()}: cannot read {clause[:40]!r}. Give {', '.join(KINDS)} or a "
                f"domain, {_EXAMPLE}"
            )
        into = formulas if found[2] == "=" else domains
        if found[1] in into:
            raise InputError(f"{name.strip()}: {found[1]} is given twice")
        into[found[1]] = found[3].strip()
    define(name.strip(), domains=domains, **formulas)
    return DEFINED[name.strip().lower()]


def as_record(part: Part) -> dict[str, Any]:
    def text(low: End, high: End, opening: str = "(", closing: str = ")") -> str:
        return f"{opening}{low}, {high}{closing}"

    domains = {
        name: text(own.lower, own.upper, str(own)[0], str(own)[-1])
        for name, own in part.domains.items()
    }
    support = {} if part.support == HALF_LINE else {"x": text(*part.support)}
    return {**part.formulas, "domains": domains | support}


def from_record(name: str, record: Mapping[str, Any]) -> Part:
    is_name = isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name)
    if not is_name:
        raise InputError(f"a model's name is a letter, then letters, digits or _; got {name!r}")
    if name.lower() in TUNINGS or re.fullmatch(r"parallel|series|cure|k\d+", name.lower()):
        raise InputError(f"{name!r} already has a meaning in model names")
    try:
        part = _read(name.lower(), record)
        if (known := DEFINED.get(part.name)) and known.key == part.key:
            return known
        inner = BUILT_IN["exponential"]
        model = Model(inner, generators=(part,)) if part.is_generator else Model(part)
        components.compose(model.transform)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    except RecursionError:
        raise InputError(f"{name}: the formula is too intricate") from None
    validity.check_definition(part)
    return part


def _read(name: str, record: Mapping[str, Any]) -> Part:
    formulas = {kind: record[kind] for kind in KINDS if record.get(kind) is not None}
    used: dict[str, None] = {}
    if not formulas:
        raise InputError(f"give a formula for one of {', '.join(KINDS)}")
    for kind, text in formulas.items():
        try:
            used |= dict.fromkeys(syntax.names(syntax.parse(text)))
        except ValueError as error:
            raise InputError(f"{kind}: {error}") from None
    if ("x" in used) == ("G" in used):
        raise InputError("a formula has x, which is time, or else G, which makes it a generator")
    given = record.get("domains") or {}
    if not isinstance(given, Mapping):
        raise InputError(f"domains are given by name, as in {{'l': (-1, 1)}}; got {given!r}")
    support = _interval("x", given["x"])[:2] if "x" in given and "x" in used else HALF_LINE
    used |= {end: None for end in support if isinstance(end, str)}
    parameters = [own for own in used if own not in ("x", "G")]
    for own in (*given, *(end for end in support if isinstance(end, str))):
        if own not in parameters and not (own == "x" and own in given and own in used):
            raise InputError(
                f"{own!r} is not among its parameters: {', '.join(parameters) or 'none'}"
            )
    if reserved := {"model", "inf"} & {*parameters}:
        raise InputError(f"a parameter cannot be named {reserved.pop()}")
    if len(parameters) > MOST_PARAMETERS:
        raise InputError(f"it has {len(parameters)} parameters, and the most is {MOST_PARAMETERS}")
    domains = {own: _domain(own, given[own]) if own in given else POSITIVE for own in parameters}
    return Part(name, formulas, domains, support)


def _domain(name: str, given: Any) -> Domain:
    low, high, has_low, has_high = _interval(name, given)
    if isinstance(low, str) or isinstance(high, str):
        raise InputError(f"the ends of {name}'s domain must be numbers; got {given!r}")
    return Domain(low, high, has_low and math.isfinite(low), has_high and math.isfinite(high))


def _interval(name: str, given: Any) -> tuple[End, End, bool, bool]:
    """Its ends, and whether it includes each."""
    brackets, ends = "()", given
    if isinstance(given, str) and (found := re.fullmatch(r"\s*([(\[])(.*)([)\]])\s*", given)):
        brackets, ends = found[1] + found[3], found[2].split(",")
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"the domain of {name} must have two ends, as in (0, 1); got {given!r}")
    low, high = (_end(name, end) for end in ends)
    is_ordered = low not in (high, math.inf) and high != -math.inf
    if not (low < high if isinstance(low, float) and isinstance(high, float) else is_ordered):
        raise InputError(f"the domain of {name} must run from low to high; got {given!r}")
    return low, high, brackets[0] == "[", brackets[1] == "]"


def _end(name: str, end: Any) -> End:
    if isinstance(end, str):
        try:
            return float(end.replace("−", "-").replace("∞", "inf"))
        except ValueError:
            if end.strip().isidentifier():
                return end.strip()
    if isinstance(end, bool) or not isinstance(end, numbers.Real):
        raise InputError(
            f"an end of {name}'s domain must be a number, inf or one name; got {end!r}"
        )
    return float(end)
