"""The passes of the count laws that have closed forms.

Each law gives the three formulas, weight, lower and upper, that `systems` defines. L is theta's
coordinate. Where L = -log(1 - q), the formulas use y = u / (1 - q s), which is the distribution
function of the series geometric system.
"""

import math
from typing import NamedTuple

from compoundlife.kernels import elementary
from compoundlife.kernels.block import Block
from compoundlife.kernels.compilation import called, inlined
from compoundlife.kernels.jets import Jet, constant, exp, expm1, log, log1p, logaddexp
from compoundlife.kernels.special import log_logarithmic_tail, log_poisson_tail
from compoundlife.kernels.systems import ComponentTails, fill, theta_coordinate


class ClosedFormLaw(NamedTuple):
    """The numbers in a count law's formulas that are the same at every time."""

    k: int
    log_k: float
    theta_coordinate: Jet
    q: Jet
    log_norm: Jet  # of P(N >= k), scaled so as to be 0 at L = 0


@inlined
def _gap_and_y(law: ClosedFormLaw, c: ComponentTails) -> tuple[Jet, Jet]:
    """Return log(1 - q s) and log y."""
    gap = logaddexp(c.log_u, c.log_s - law.theta_coordinate)
    return gap, c.log_u - gap


# Geometric, q = theta: F = y^k.


@inlined
def _geometric_weight(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    return log_y * (law.k - 1.0) - law.theta_coordinate - gap * 2.0 + law.log_k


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
    return log(total) - law.theta_coordinate - gap


def geometric(block: Block) -> None:
    """Write the block's term for a system with a geometric count."""
    coordinate = theta_coordinate(block)
    law = ClosedFormLaw(block.k, math.log(block.k), coordinate, -expm1(-coordinate), constant(0.0))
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
    """Return log(S / s), summed over the number of components, below k, that have failed."""
    k = law.k
    log_choices = 0.0
    total = c.log_s * (k - 1.0) + log_poisson_tail(k, law.q * c.s)
    for failed in range(1, k):
        log_choices += math.log((k - failed + 1) / failed)
        term = c.log_u * float(failed) + c.log_s * (k - failed - 1.0) + log_choices
        total = logaddexp(total, term + log_poisson_tail(k - failed, law.q * c.s))
    return total - law.q * c.u * c.shared - law.log_norm


def poisson(block: Block) -> None:
    """Write the block's term for a system with a Poisson count."""
    coordinate = theta_coordinate(block)
    theta = expm1(coordinate)
    law = ClosedFormLaw(
        block.k, elementary.log(float(block.k)), coordinate, theta, log_poisson_tail(block.k, theta)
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
    whole = logaddexp(c.log_u + law.theta_coordinate, c.log_s)  # -log(1 - theta y)
    tail = log_logarithmic_tail(law.k, law.q * exp(log_y), whole)
    return log_y * (law.k - 1.0) - gap + tail - law.log_norm


@called
def _logarithmic_upper(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    """Return log(S / s), as a binomial sum in y and 1 - y whose terms are all positive."""
    gap, log_y = _gap_and_y(law, c)
    log_rest = c.log_s - law.theta_coordinate - gap  # log(1 - y)
    k, log_choices = law.k, law.log_k
    total = log_y * (k - 1.0) + log_logarithmic_tail(1, law.q * c.s, -gap) + log_choices
    for j in range(1, k):
        log_choices += math.log((k - j) / (j + 1))
        term = log_y * (k - 1.0 - j) + log_rest * float(j) + log_choices
        total = logaddexp(total, term + log_logarithmic_tail(j + 1, law.q * c.s, -gap))
    return total - law.log_norm


def logarithmic(block: Block) -> None:
    """Write the block's term for a system with a logarithmic count."""
    coordinate = theta_coordinate(block)
    theta = -expm1(-coordinate)
    log_norm = log_logarithmic_tail(block.k, theta, coordinate)
    law = ClosedFormLaw(block.k, math.log(block.k), coordinate, theta, log_norm)
    fill(block, law, _logarithmic_weight, _logarithmic_lower, _logarithmic_upper)


# Poisson-Lindley, q = 1 / (1 + theta): with k = 1, barretosouza2013 equations (3) and (4).


@inlined
def _lindley_bracket(law: ClosedFormLaw, c: ComponentTails, multiple: float) -> Jet:
    """Return (1 + (k + 1) q) (1 - q s) + multiple q^2 s."""
    q = law.q
    gap = c.u + c.s * exp(-law.theta_coordinate)
    return (q * (law.k + 1.0) + 1.0) * gap + q * q * c.s * multiple


@inlined
def _lindley_weight(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    bracket = log(_lindley_bracket(law, c, law.k + 1.0)) - law.log_norm + law.log_k
    return log_y * (law.k - 1.0) - law.theta_coordinate * 2.0 - gap * 3.0 + bracket


@called
def _lindley_lower(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    bracket = log1p(law.q * exp(-law.theta_coordinate - gap) * float(law.k))
    return log_y * (law.k - 1.0) - gap + bracket - law.log_norm


@called
def _lindley_upper(law: ClosedFormLaw, c: ComponentTails) -> Jet:
    gap, log_y = _gap_and_y(law, c)
    total = constant(0.0)
    for j in range(law.k, 0, -1):
        total = total * exp(log_y) + _lindley_bracket(law, c, float(j))
    return log(total) - (law.theta_coordinate + gap) * 2.0 - law.log_norm


def lindley(block: Block) -> None:
    """Write the block's term for a system with a Poisson-Lindley count."""
    coordinate = theta_coordinate(block)
    q = -expm1(-coordinate)
    law = ClosedFormLaw(
        block.k, math.log(block.k), coordinate, q, log1p(q * exp(-coordinate) * float(block.k))
    )
    fill(block, law, _lindley_weight, _lindley_lower, _lindley_upper)
