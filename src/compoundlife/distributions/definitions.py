"""A user's own baseline or generator: from Python, a command, a configuration or a saved fit."""

import math
import numbers
import re
from collections.abc import Mapping
from typing import Any

from compoundlife.distributions import components, validity
from compoundlife.distributions.catalogue import BUILT_IN
from compoundlife.distributions.domains import POSITIVE, Domain
from compoundlife.distributions.models import MOST_PARAMETERS, Model
from compoundlife.distributions.names import DEFINED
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

    Parameters
    ----------
    name : str
        The part's name in a model: a letter, then letters, digits or underscores.
    cdf, sf, cumhazard, pdf : str, optional
        The distribution function, survival function, cumulative hazard or density. One is enough.
        If more are given, they are checked against each other. Every name in them but x, G and pi
        is a parameter.
    domains : mapping, optional
        The ends of each parameter that is not simply positive: a pair, or text such as "[0, 1)" to
        include an end. The domain of x is the support, and an end of it may be a parameter.

    Returns
    -------
    None
        The name can be used until the process ends, and a saved fit carries its definition.

    Raises
    ------
    InputError
        If the name is taken, or a formula cannot be read or is not that of a distribution.

    Examples
    --------
    >>> import compoundlife
    >>> compoundlife.define("akash", sf="(1 + t*x*(t*x + 2)/(t^2 + 2)) * exp(-t*x)")
    >>> round(compoundlife.distribution("akash", t=1).mean(), 4)
    2.3333
    >>> compoundlife.define("bent", cdf="G + l*G*(1 - G)", domains={"l": (-1, 1)})
    >>> compoundlife.distribution("bent-exponential", rate=1, l=0.5)
    distribution('bent-exponential', rate=1.0, l=0.5)
    """
    if isinstance(name, str) and name.lower() in BUILT_IN:
        raise InputError(f"{name!r} is built in; give your own model another name")
    record = {"cdf": cdf, "sf": sf, "cumhazard": cumhazard, "pdf": pdf, "domains": domains}
    part = from_record(name, record)
    DEFINED[part.name] = part


def define_all(records: Mapping[str, Mapping[str, Any]]) -> None:
    """Define several parts, given the keyword arguments of `define` for each name."""
    for name, record in records.items():
        define(name, **record)


def define_from_text(text: str) -> Part:
    """Define a part from `NAME: KIND = FORMULA; NAME in (LOW, HIGH); ...`, and return it."""
    name, colon, rest = text.partition(":")
    if not colon:
        raise InputError(f"a definition starts with its name and a colon, {_EXAMPLE}")
    formulas: dict[str, str] = {}
    domains: dict[str, str] = {}
    for clause in filter(None, map(str.strip, rest.split(";"))):
        match = re.fullmatch(r"(\w+)\s*(=|in\b)(.*)", clause, re.DOTALL)
        if not match or (match[2] == "=" and match[1] not in KINDS):
            raise InputError(
                f"{name.strip()}: cannot read {clause[:40]!r}. Give {', '.join(KINDS)} or a "
                f"domain, {_EXAMPLE}"
            )
        subject, relation, value = match.groups()
        entries = formulas if relation == "=" else domains
        if subject in entries:
            raise InputError(f"{name.strip()}: {subject} is given twice")
        entries[subject] = value.strip()
    define(name.strip(), domains=domains, **formulas)
    return DEFINED[name.strip().lower()]


def as_record(part: Part) -> dict[str, Any]:
    """Return a part as the keyword arguments of `define`, in a form that JSON can hold."""
    domains = {}
    for name, domain in part.domains.items():
        opening, closing = domain.brackets
        domains[name] = f"{opening}{domain.lower}, {domain.upper}{closing}"  # with every digit
    if part.support != HALF_LINE:
        low, high = part.support
        domains["x"] = f"({low}, {high})"
    return {**part.formulas, "domains": domains}


def from_record(name: str, record: Mapping[str, Any]) -> Part:
    """Return the part that a record defines, once checked, without adding it to the known names."""
    is_name = isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name)
    if not is_name:
        raise InputError(f"a model's name is a letter, then letters, digits or _; got {name!r}")
    if name.lower() in TUNINGS or re.fullmatch(r"parallel|series|cure|k\d+", name.lower()):
        raise InputError(f"{name!r} already has a meaning in model names")
    try:
        part = _read_part(name.lower(), record)
        if (known := DEFINED.get(part.name)) and known.key == part.key:
            return known
        inner = BUILT_IN["exponential"]
        model = Model(inner, generators=(part,)) if part.is_generator else Model(part)
        components.compose(model.transform)  # refuses what cannot be translated
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except RecursionError:
        raise InputError(f"{name}: the formula is too intricate") from None
    validity.check_definition(part)
    return part


def _read_part(name: str, record: Mapping[str, Any]) -> Part:
    """Return the part that a record describes, checking only its syntax and its names."""
    formulas = {kind: record[kind] for kind in KINDS if record.get(kind) is not None}
    used: dict[str, None] = {}
    if not formulas:
        raise InputError(f"give a formula for one of {', '.join(KINDS)}")
    for kind, text in formulas.items():
        try:
            used |= dict.fromkeys(syntax.names(syntax.parse(text)))
        except InputError as error:
            raise InputError(f"{kind}: {error}") from None
    if ("x" in used) == ("G" in used):
        raise InputError("a formula has x, which is time, or else G, which makes it a generator")
    given = record.get("domains") or {}
    if not isinstance(given, Mapping):
        raise InputError(f"domains are given by name, as in {{'l': (-1, 1)}}; got {given!r}")
    has_support = "x" in given and "x" in used
    support = _read_interval("x", given["x"])[:2] if has_support else HALF_LINE
    named_ends = [end for end in support if isinstance(end, str)]
    used |= dict.fromkeys(named_ends)
    parameters = [symbol for symbol in used if symbol not in ("x", "G")]
    for symbol in (*given, *named_ends):
        if symbol not in parameters and not (symbol == "x" and has_support):
            raise InputError(
                f"{symbol!r} is not among its parameters: {', '.join(parameters) or 'none'}"
            )
    if reserved := {"model", "inf"} & {*parameters}:
        raise InputError(f"a parameter cannot be named {reserved.pop()}")
    if len(parameters) > MOST_PARAMETERS:
        raise InputError(f"it has {len(parameters)} parameters, and the most is {MOST_PARAMETERS}")
    domains = {
        parameter: _read_domain(parameter, given[parameter]) if parameter in given else POSITIVE
        for parameter in parameters
    }
    return Part(name, formulas, domains, support)


def _read_domain(name: str, given: Any) -> Domain:
    low, high, has_low, has_high = _read_interval(name, given)
    if isinstance(low, str) or isinstance(high, str):
        raise InputError(f"the ends of {name}'s domain must be numbers; got {given!r}")
    return Domain(low, high, has_low and math.isfinite(low), has_high and math.isfinite(high))


def _read_interval(name: str, given: Any) -> tuple[End, End, bool, bool]:
    """Return the two ends of a pair or of text such as "[0, 1)", and whether it includes each."""
    brackets = "()"
    ends = given
    if isinstance(given, str) and (match := re.fullmatch(r"\s*([(\[])(.*)([)\]])\s*", given)):
        brackets = match[1] + match[3]
        ends = match[2].split(",")
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"the domain of {name} must have two ends, as in (0, 1); got {given!r}")
    low, high = (_read_end(name, end) for end in ends)
    if isinstance(low, float) and isinstance(high, float):
        is_ordered = low < high
    else:
        is_ordered = low not in (high, math.inf) and high != -math.inf
    if not is_ordered:
        raise InputError(f"the domain of {name} must run from low to high; got {given!r}")
    return low, high, brackets[0] == "[", brackets[1] == "]"


def _read_end(name: str, end: Any) -> End:
    """Return one end of an interval: a number, or the name of a parameter."""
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
