"""The pass of a count law that is given by the coefficients of its power series.

The series is summed term by term. Theta's coordinate is log(1 + theta), and `systems` defines the
three formulas, weight, lower and upper.
"""

import math
from typing import NamedTuple

from compoundlife.kernels.block import LOG_ZERO, Block
from compoundlife.kernels.compilation import called
from compoundlife.kernels.jets import Jet, chain, constant, exp, expm1, log
from compoundlife.kernels.systems import ComponentTails, fill, theta_coordinate


class SeriesLaw(NamedTuple):
    """The numbers in a power series' formulas that are the same at every time."""

    block: Block
    least: int  # the smallest n >= k with a coefficient
    theta: Jet
    log_norm: Jet


class ScaledSum(NamedTuple):
    """A running sum, total * exp(shift), whose terms span more than floating point does."""

    total: Jet
    shift: float


@called
def _add(law: SeriesLaw, running: ScaledSum, n: int, log_factor: Jet) -> ScaledSum:
    """Return the running sum plus a_n theta^(n - least) exp(log_factor)."""
    if law.block.log_coefficient[n] < LOG_ZERO:
        return running
    # Differentiating the power itself, not its log, stays exact as theta tends to 0.
    theta = max(law.theta.value, 1e-100)
    power = float(n - law.least)
    relative = chain(law.theta * (1.0 / theta), 1.0, power, power * (power - 1.0))
    log_term = log_factor + (law.block.log_coefficient[n] + power * math.log(theta))
    shift = max(running.shift, log_term.value)
    total = running.total * math.exp(running.shift - shift) + relative * exp(log_term - shift)
    return ScaledSum(total, shift)


@called
def _finish(law: SeriesLaw, running: ScaledSum) -> Jet:
    """Return the log of the sum, divided by the law's normalising constant."""
    return log(running.total) + running.shift - law.log_norm


@called
def _add_failed(
    law: SeriesLaw, running: ScaledSum, c: ComponentTails, failed: int, fewer: int, log_factor: Jet
) -> ScaledSum:
    """Return the running sum plus a_n theta^n C(n, failed) s^(n - fewer) exp(log_factor) over n."""
    log_choices = 0.0
    for n in range(failed, law.block.degree + 1):
        if n >= law.least:
            running = _add(law, running, n, c.log_s * float(n - fewer) + log_factor + log_choices)
        log_choices += math.log((n + 1) / (n + 1 - failed))
    return running


@called
def _weight(law: SeriesLaw, c: ComponentTails) -> Jet:
    k = law.block.k
    running = _add_failed(law, ScaledSum(constant(0.0), -math.inf), c, k, k, constant(math.log(k)))
    return _finish(law, running) + c.log_u * (k - 1.0)


@called
def _lower(law: SeriesLaw, c: ComponentTails) -> Jet:
    """Return log(F / u)."""
    # P(k or more of n have failed) = u^k times the sum over i <= n - k of C(k - 1 + i, i) s^i.
    k = law.block.k
    running = ScaledSum(constant(0.0), -math.inf)
    term, reached = constant(1.0), constant(0.0)
    for n in range(k, law.block.degree + 1):
        reached = reached + term
        running = _add(law, running, n, log(reached))
        term = term * c.s * (n / (n - k + 1))
    return _finish(law, running) + c.log_u * (k - 1.0)


@called
def _upper(law: SeriesLaw, c: ComponentTails) -> Jet:
    running = ScaledSum(constant(0.0), -math.inf)
    for failed in range(law.block.k):
        running = _add_failed(law, running, c, failed, failed + 1, c.log_u * float(failed))
    return _finish(law, running)


def power_series(block: Block) -> None:
    """Write the block's term for a system whose count has the block's coefficients."""
    least = block.k
    while block.log_coefficient[least] < LOG_ZERO:
        least += 1
    law = SeriesLaw(block, least, expm1(theta_coordinate(block)), constant(0.0))
    running = ScaledSum(constant(0.0), -math.inf)
    for n in range(least, block.degree + 1):
        running = _add(law, running, n, constant(0.0))
    fill(block, SeriesLaw(block, least, law.theta, _finish(law, running)), _weight, _lower, _upper)
