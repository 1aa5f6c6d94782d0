"""The count laws with closed forms. `systems` says what weight, lower and upper are.

L is the strength. Where L = -log(1 - q), the formulas use y = u / (1 - q s), which is the
distribution function of the series geometric system.
"""

import math
from typing import NamedTuple

from compoundlife.kernels import elementary
from compoundlife.kernels.block import Block
from compoundlife.kernels.compilation import called, inlined
from compoundlife.kernels.jets import Jet, constant, exp, expm1, log, log1p, logaddexp
from compoundlife.kernels.special import log_logarithmic_tail, log_poisson_tail
from compoundlife.kernels.systems import ComponentTails, fill, strength


class ClosedFormLaw(NamedTuple):
    """What does not change from one time to the next."""

    k: int
    log_k: float
    strength: Jet
    q: Jet
    log_norm: Jet


@inlined
def _gap_and_y(law: ClosedFormLaw, c: ComponentTails) -> tuple[Jet, Jet]:
    """log(1 - q s) and log y."""
    gap = logaddexp(c.log_u, c.log_s - law.strength)
    return gap, c.log_u - gap


# Geometric, q = theta: F = y^k.


@inlined
def _geometric_weight(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    return log_y * (law.k - 1.0) - law.strength - gap * 2.0 + law.log_k


@called
def _geometric_lower(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    return log_y * (law.k - 1.0) - gap


@called
def _geometric_upper(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    total = constant(1.0)
    for _ in range(1, law.k):
        total = total * exp(log_y) + 1.0
    return log(total) - law.strength - gap


def geometric(block: Block) -> None:
    level = strength(block)
    law = ClosedFormLaw(block.k, math.log(block.k), level, -expm1(-level), constant(0.0))
    fill(block, law, _geometric_weight, _geometric_lower, _geometric_upper)


# Poisson, q = theta and L = log(1 + theta): the failures by time x are Poisson with mean theta u.


@inlined
def _poisson_weight(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    return c.log_u * (law.k - 1.0) - law.q * c.u * c.shared - (law.log_norm - law.log_k)


@called
def _poisson_lower(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    return c.log_u * (law.k - 1.0) + log_poisson_tail(law.k, law.q * c.u) - law.log_norm


@called
def _poisson_upper(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    k, log_choices = law.k, 0.0
    total = c.log_s * (k - 1.0) + log_poisson_tail(k, law.q * c.s)
    for failed in range(1, k):
        log_choices += math.log((k - failed + 1) / failed)
        term = c.log_u * float(failed) + c.log_s * (k - failed - 1.0) + log_choices
        total = logaddexp(total, term + log_poisson_tail(k - failed, law.q * c.s))
    return total - law.q * c.u * c.shared - law.log_norm


def poisson(block: Block) -> None:
    level = strength(block)
    theta = expm1(level)
    law = ClosedFormLaw(
        block.k, elementary.log(float(block.k)), level, theta, log_poisson_tail(block.k, theta)
    )
    fill(block, law, _poisson_weight, _poisson_lower, _poisson_upper)


# Logarithmic, q = theta: rahmouni2018 equations (7) and (9).


@inlined
def _logarithmic_weight(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    return log_y * (law.k - 1.0) - gap - (law.log_norm - law.log_k)


@called
def _logarithmic_lower(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    whole = logaddexp(c.log_u + law.strength, c.log_s)  # -log(1 - theta y)
    tail = log_logarithmic_tail(law.k, law.q * exp(log_y), whole)
    return log_y * (law.k - 1.0) - gap + tail - law.log_norm


@called
def _logarithmic_upper(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    log_rest = c.log_s - law.strength - gap  # log(1 - y)
    k, log_choices = law.k, law.log_k
    total = log_y * (k - 1.0) + log_logarithmic_tail(1, law.q * c.s, -gap) + log_choices
    for j in range(1, k):
        log_choices += math.log((k - j) / (j + 1))
        term = log_y * (k - 1.0 - j) + log_rest * float(j) + log_choices
        total = logaddexp(total, term + log_logarithmic_tail(j + 1, law.q * c.s, -gap))
    return total - law.log_norm


def logarithmic(block: Block) -> None:
    level = strength(block)
    theta = -expm1(-level)
    log_norm = log_logarithmic_tail(block.k, theta, level)
    law = ClosedFormLaw(block.k, math.log(block.k), level, theta, log_norm)
    fill(block, law, _logarithmic_weight, _logarithmic_lower, _logarithmic_upper)


# Poisson-Lindley, q = 1 / (1 + theta): with k = 1, barretosouza2013 equations (3) and (4).


@inlined
def _lindley_bracket(law: ClosedFormLaw, c: ComponentTails, multiple: float) -> Jet:
    q = law.q
    return (q * (law.k + 1.0) + 1.0) * (c.u + c.s * exp(-law.strength)) + q * q * c.s * multiple


@inlined
def _lindley_weight(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    bracket = log(_lindley_bracket(law, c, law.k + 1.0)) - law.log_norm + law.log_k
    return log_y * (law.k - 1.0) - law.strength * 2.0 - gap * 3.0 + bracket


@called
def _lindley_lower(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    bracket = log1p(law.q * exp(-law.strength - gap) * float(law.k))
    return log_y * (law.k - 1.0) - gap + bracket - law.log_norm


@called
def _lindley_upper(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    total = constant(0.0)
    for j in range(law.k, 0, -1):
        total = total * exp(log_y) + _lindley_bracket(law, c, float(j))
    return log(total) - (law.strength + gap) * 2.0 - law.log_norm


def lindley(block: Block) -> None:
    level = strength(block)
    q = -expm1(-level)
    law = ClosedFormLaw(
        block.k, math.log(block.k), level, q, log1p(q * exp(-level) * float(block.k))
    )
    fill(block, law, _lindley_weight, _lindley_lower, _lindley_upper)
