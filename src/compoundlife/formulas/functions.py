"""Functions of nodes, rewritten as they are applied so that nothing overflows or cancels.

A probability p is best carried as its logit t, which keeps both p and 1 - p. With n = log H and
p = 1 - exp(-H), so that n is the complementary log-log of p:

    softplus(t)      -log(1 - p), which is H
    log_softplus(t)  n, and `log_softplus_slope` is log(dn / dt)
    logit_at(n)      t, and `logit_at_slope` is log(dt / dn)
"""

import functools
import itertools
import math

from compoundlife.errors import InputError
from compoundlife.formulas.graph import (
    ANY,
    ONE,
    POSITIVE,
    ZERO,
    Node,
    Range,
    add,
    constant,
    factors,
    make,
    multiply,
    terms,
    total,
)


def _exp_or_infinity(value: float) -> float:
    return math.exp(value) if value < 709 else math.inf


def exp(z: Node) -> Node:
    """Return the node of exp(z), with any small whole multiples of logs taken out as powers."""
    if z.op == "constant":
        return constant(_exp_or_infinity(z.data))
    if z.op == "log_softplus":
        return softplus(*z.args)
    logs = [(c, term) for c, term in terms(z) if term.op == "log" and c in range(-4, 5)]
    rest = z - add(logs)
    if logs and not rest.varies:
        return exp(rest) * multiply((term.args[0], int(c)) for c, term in logs)
    return make(
        "exp", (z,), span=Range(_exp_or_infinity(z.range.low), _exp_or_infinity(z.range.high), True)
    )


def expm1(z: Node) -> Node:
    """Return the node of exp(z) - 1, by way of a logit where the sign of z is known."""
    if z.op == "constant":
        return constant(math.expm1(z.data) if z.data < 709 else math.inf)
    if z.range.is_positive:
        return exp(logit_at(log(z)))
    if (-z).range.is_positive:
        return -logistic(logit_at(log(-z)))
    return make("expm1", (z,), span=Range(0.0 if z.range.low >= 0 else -1.0, math.inf))


def log(e: Node) -> Node:
    """Return the node of log(e), split over e's factors. e is taken to be positive."""
    if len(terms(e)) > 1:
        return _log_sum(e)
    coefficient, powers = factors(e)
    if coefficient == 0 or (coefficient < 0 and not powers):
        raise InputError("it takes a logarithm or a fractional power of 0 or less")
    sign = int(math.copysign(1, coefficient))
    log_of_signed = constant(math.log(abs(coefficient)))
    unsigned = {}  # the factors whose sign is not known
    for factor, power in powers.items():
        if factor.range.sign:
            log_of_signed += _log_signed(factor.range.sign, factor) * power
            sign *= factor.range.sign ** abs(power)
        else:
            unsigned[factor] = power
    if not unsigned:
        return log_of_signed if sign > 0 else _plain_log(e)
    (first, power), *others = unsigned.items()
    if power % 2 and not others:  # its sign is the one that makes the whole positive
        return log_of_signed + _log_signed(sign, first) * power
    if any(factor.op == "expm1" for factor in unsigned):
        rewritten = multiply((_with_argument_out(f), p) for f, p in unsigned.items())
        return log_of_signed + log(rewritten * sign)
    return log_of_signed + _plain_log(multiply(unsigned.items()) * sign)


def _with_argument_out(factor: Node) -> Node:
    """Return expm1(z) as z times a positive factor, so that z can cancel. Others are unchanged."""
    if factor.op != "expm1":
        return factor
    return factor.args[0] * exp(make("log_exprel", factor.args, 0))


def _log_signed(sign: int, factor: Node) -> Node:
    """Return log(sign * factor), in the form that loses least."""
    match factor.op, sign:
        case "sum", _:
            return _log_sum(factor * sign)
        case "exp", 1:
            return factor.args[0]
        case "softplus", 1:
            return log_softplus(*factor.args)
        case "expm1", 1 if not factor.args[0].range.sign:
            return logit_at(log(*factor.args))
        case "expm1", -1:
            return -softplus(-logit_at(log(-factor.args[0])))
    return _plain_log(factor * sign)


def _log_sum(e: Node) -> Node:
    """Return the log of a sum, in a form that avoids overflow and cancellation if there is one."""
    parts = terms(e)
    signs = {c > 0 for c, _ in parts}
    is_positive = all(term.range.is_positive for _, term in parts)
    if e.varies and signs == {True} and is_positive:
        varying = functools.reduce(logaddexp, (log(term * c) for c, term in parts if term.varies))
        fixed = add((c, term) for c, term in parts if not term.varies)
        return varying if fixed is ZERO else log(fixed) + softplus(varying - log(fixed))
    if (common := _common_factor(parts)) is not ONE:
        return log(common * add((c, term / common) for c, term in parts))
    if not has_no_negative_term(e) and (whole := _without_minus(e)):
        return log(whole)
    is_steep = any(f.op == "exp" and f.varies for _, term in parts for f in factors(term)[1])
    if is_steep and len(signs) == 2 and is_positive:
        more = log(add((c, term) for c, term in parts if c > 0))
        less = log(add((-c, term) for c, term in parts if c < 0))
        return more + log(-expm1(less - more))
    return _plain_log(e)


def _without_minus(e: Node) -> Node | None:
    """Return the same sum with no negative term, if those cancel once it is multiplied out."""
    if (expanded := _expanded(e)) is None:
        return None
    common = _common_factor(terms(expanded))
    whole = _expanded(add((c, term / common) for c, term in terms(expanded)))
    if whole is None:
        return None
    for candidate in (whole, _expanded(_homogeneous(whole))):
        if candidate and candidate is not ZERO and has_no_negative_term(candidate):
            return common * candidate
    return None


def has_no_negative_term(e: Node) -> bool:
    """Return whether every term of a sum is known to be 0 or more, so that none can cancel."""
    return all(coefficient * term.range.sign > 0 for coefficient, term in terms(e))


def _homogeneous(e: Node) -> Node:
    """Return the sum with each term multiplied by a power of u + s, to give all the same degree.

    Here u = 1 - s is a probability in the sum. For example, a + (1 - a) u becomes a s + u.
    """
    every = (factor for _, term in terms(e) for factor in factors(term)[1] if factor.varies)
    t = next(filter(None, (as_logit(*f.args) for f in every if f.op == "exp")), None)
    if t is None:
        return e
    u, s = logistic(t), logistic(-t)
    degrees = [sum(factors(term)[1].get(tail, 0) for tail in (u, s)) for _, term in terms(e)]
    pairs = zip(terms(e), degrees, strict=True)
    return add((c, term * (u + s) ** (max(degrees) - degree)) for (c, term), degree in pairs)


def _expanded(e: Node) -> Node | None:
    """Return a sum with its products of sums multiplied out, or None if that takes 500 terms."""
    done: list[tuple[float, Node]] = []
    waiting = terms(e)
    while waiting and len(done) + len(waiting) < 500:
        c, term = waiting.pop()
        powers = factors(term)[1]
        sums = [f for f, power in powers.items() if f.op in ("sum", "expm1") and power > 0]
        if not sums:
            done.append((c, term))
            continue
        inner = sums[-1]  # one that varies, if any does
        for inner_coefficient, part in terms(inner if inner.op == "sum" else exp(*inner.args) - 1):
            waiting += terms(term / inner * part * (c * inner_coefficient))
    if waiting:
        return None
    largest = max((abs(c) for c, _ in done), default=0.0)
    return add((c, term) for c, term in terms(add(done)) if abs(c) > 1e-14 * largest)


def _common_factor(parts: list[tuple[float, Node]]) -> Node:
    """Return the factors that every term has, over any sum by which one of them is divided."""
    by_term = [factors(term)[1] for _, term in parts]
    common = []
    for factor in dict.fromkeys(itertools.chain.from_iterable(by_term)):
        if factor.op == "sum" or all(factor in powers for powers in by_term):
            common.append((factor, min(powers.get(factor, 0) for powers in by_term)))
    return multiply(common)


def _plain_log(e: Node) -> Node:
    """Return the node of log(e), with no rewriting."""
    low, high = (math.log(end) if end > 0 else -math.inf for end in e.range[:2])
    return make("log", (e,), span=Range(low, high) if low < high else ANY)


def power(base: Node, exponent: Node) -> Node:
    """Return the node of base^exponent: a product for a small whole exponent, else an exp."""
    if exponent.op == "constant" and exponent.data in range(-16, 17):
        return base ** int(exponent.data)
    if base is ZERO:
        return ZERO
    return exp(total(exponent * term * c for c, term in terms(log(base))))


def softplus(t: Node) -> Node:
    """Return the node of log(1 + exp(t))."""
    return exp(*t.args) if t.op == "logit_at" else make("softplus", (t,), span=POSITIVE)


def logistic(t: Node) -> Node:
    """Return the node of 1 / (1 + exp(-t)), the probability whose logit is t."""
    return exp(-softplus(-t))


def log_softplus(t: Node) -> Node:
    """Return the node of log(softplus(t)), the complementary log-log for the logit t."""
    return t.args[0] if t.op == "logit_at" else make("log_softplus", (t,))


def logit_at(n: Node) -> Node:
    """Return the node of the logit for the complementary log-log n, undoing `log_softplus`."""
    return n.args[0] if n.op == "log_softplus" else make("logit_at", (n,))


def log_softplus_slope(t: Node) -> Node:
    """Return the node of the log of `log_softplus`'s derivative at t."""
    return -logit_at_slope(*t.args) if t.op == "logit_at" else make("log_softplus_slope", (t,))


def logit_at_slope(n: Node) -> Node:
    """Return the node of the log of `logit_at`'s derivative at n."""
    if n.op == "log_softplus":
        return -log_softplus_slope(*n.args)
    return make("logit_at_slope", (n,))


def logaddexp(a: Node, b: Node) -> Node:
    """Return the node of log(exp(a) + exp(b))."""
    return make("logaddexp", (a, b))


def positive(e: Node) -> Node:
    """Return the same number, marked as above 0. The caller must know that it is, where used."""
    return e if e.range.is_positive else make("positive", (e,), span=POSITIVE)


def select(condition: Node, yes: Node, no: Node) -> Node:
    """Return a node that is `yes` where the condition is above 0, and else `no`, also for nan."""
    return yes if yes is no else make("select", (condition, yes, no))


def as_logit(log_p: Node) -> Node | None:
    """Return the logit of p if log p has a form that shows it, and else None."""
    for coefficient, term in terms(log_p):
        if coefficient == -1 and term.op in ("softplus", "logaddexp"):
            a, b = (*term.args, ZERO)[:2]
            if (rest := log_p + term) in (a, b):
                return rest + rest - a - b
    return None


def logit(p: Node) -> Node:
    """Return the node of log(p / (1 - p))."""
    return as_logit(log(p)) or -logit_at(log(-log(p)))


def complement(p: Node) -> Node:
    """Return the node of 1 - p, in a form that stays accurate as p nears 1."""
    return -expm1(log(p)) if p.range.is_positive and p.op != "constant" else 1 - p
