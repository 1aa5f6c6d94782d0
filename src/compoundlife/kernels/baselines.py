"""One pass over a block for each family of component lifetimes.

The first coordinate, c, always speeds up time. `distributions.baselines` maps the coordinates to
the named parameters. Each pass stores log f0 and the derivatives of t = log(u / s) as jets.
"""

import math

from compoundlife.kernels import elementary
from compoundlife.kernels.block import DENSITY, LOG_ZERO, Block, each, store, store_third
from compoundlife.kernels.compilation import called, choose, inlined
from compoundlife.kernels.jets import Jet, chain, exp, expm1, log, log1p, variables
from compoundlife.kernels.special import log_gamma_tail, normal_hazard, stirling_error

_HALF_LOG_2PI = math.log(2 * math.pi) / 2


@inlined
def _store_tails(block: Block, i: int, u: float, s: float, log_u: float, log_s: float) -> None:
    block.u[i], block.s[i] = u, s
    block.log_u[i] = choose(log_u < LOG_ZERO, LOG_ZERO, log_u)
    block.log_s[i] = choose(log_s < LOG_ZERO, LOG_ZERO, log_s)


@inlined
def _log_probability(p: float, q: float) -> float:
    """log p, which near 1 needs the part of q = 1 - p that rounding took from p."""
    return elementary.log(p) + choose(q < 0.5, (1.0 - p) - q, 0.0)


@inlined
def _from_cumulative(log_total: Jet, total: float) -> tuple[Jet, float, float, float]:
    """The logit of p = 1 - exp(-total), without its value; then p, 1 - p and log p."""
    p, q = -elementary.expm1(-total), elementary.exp(-total)
    ratio = choose(total > 1e-300, total / p, 1.0)
    logit = chain(log_total, 0.0, ratio, ratio * (1.0 - ratio * q))
    return logit, p, q, _log_probability(p, q)


@inlined
def _linear_coefficients(block: Block) -> tuple[Jet, Jet, Jet]:
    c, share, _ = variables(block.point[0], block.point[1], 0.0)
    return c, chain(share, block.rest, -1.0, 0.0), share


def linear_failure_rate(block: Block) -> None:
    """h = exp(c) (1 - w + w x), with w the second coordinate."""
    c, a, b = _linear_coefficients(block)
    speed, underflows = exp(c), 0
    for i in each(block):
        x = block.time[i]
        total = speed * (a + b * (0.5 * x)) * x
        log_hazard = c + log(a + b * x)
        u, s = -elementary.expm1(-total.value), elementary.exp(-total.value)
        store(block.log_density, i, log_hazard - total)
        store(block.logit, i, chain(total * (1.0 / u), 0.0, 1.0, -s))
        block.log_hazard[i] = log_hazard.value
        _store_tails(block, i, u, s, 0.0, -total.value)
        underflows += u < 1e-290
    if block.term != DENSITY or block.weighs_log_u:
        for i in each(block):
            block.log_u[i] = _log_probability(block.u[i], block.s[i])
    for i in range(block.size if underflows else 0):
        if block.u[i] < 1e-290:  # the cumulative hazard has underflowed, but not its log
            log_total = c + log(a + b * (0.5 * block.time[i])) + block.log_time[i]
            store(block.logit, i, log_total)
            block.log_u[i] = max(log_total.value, LOG_ZERO)


def generalised_linear_failure_rate(block: Block) -> None:
    """F = (1 - exp(-H))^shape, with H as in `linear_failure_rate` and log shape third."""
    c, a, b = _linear_coefficients(block)
    speed, log_shape = exp(c), variables(0.0, 0.0, block.point[2])[2]
    for i in each(block):
        x = block.time[i]
        log_total = c + log(a + b * (0.5 * x)) + block.log_time[i]
        total = speed * (a + b * (0.5 * x)) * x
        # log_root = log(1 - exp(-H)), and excess = log(-log_root) + H, which tends to 0.
        if total.value > 40.0:
            log_root, excess = -exp(-total), exp(-total) * 0.5
        else:
            if total.value > 0.7:
                log_root = log1p(-exp(-total))
            else:
                log_root = log(-expm1(-total)) if total.value > 1e-200 else log_total
            excess = log(-log_root) + total
        log_depth = log_shape + excess - total  # u = exp(-depth)
        depth = exp(log_depth)
        reflected, s, u, log_s = _from_cumulative(log_depth, depth.value)
        shortfall = log_s - log_depth.value if depth.value > 1e-290 else 0.0
        log_s = log_s if depth.value > 1e-290 else log_depth.value
        body = c + log(a + b * x) - depth - log_root
        log_density = body + log_shape - total
        store(block.log_density, i, log_density)
        store_third(block.log_density, i, log_density)
        store(block.logit, i, -reflected)
        store_third(block.logit, i, -reflected)
        block.log_hazard[i] = body.value - excess.value - shortfall
        _store_tails(block, i, u, s, -depth.value, log_s)


def weibull(block: Block) -> None:
    """log H = c + shape log x, with log shape second."""
    c, log_shape, _ = variables(block.point[0], block.point[1], 0.0)
    shape = exp(log_shape)
    for i in each(block):
        log_total = c + shape * block.log_time[i]
        total = exp(log_total)
        log_hazard = log_total + log_shape - block.log_time[i]
        logit, u, s, log_u = _from_cumulative(log_total, total.value)
        store(block.log_density, i, log_hazard - total)
        store(block.logit, i, logit)
        block.log_hazard[i] = log_hazard.value
        _store_tails(block, i, u, s, log_u if u > 1e-290 else log_total.value, -total.value)


@called
def _needs_tails(block: Block) -> bool:
    return block.compound or block.term != DENSITY


def lognormal(block: Block) -> None:
    """F = Phi(c + log(x) / sigma), with -log sigma second."""
    c, log_slope, _ = variables(block.point[0], block.point[1], 0.0)
    slope = exp(log_slope)
    for i in each(block):
        z = c + slope * block.log_time[i]
        store(block.log_density, i, log_slope - z * z * 0.5 - (block.log_time[i] + _HALF_LOG_2PI))
    for i in range(block.size if _needs_tails(block) else 0):
        z = c + slope * block.log_time[i]
        s, log_s, log_rising, rising_excess = normal_hazard(z.value)
        u, log_u, log_falling, falling_excess = normal_hazard(-z.value)
        rising, falling = math.exp(log_rising), math.exp(log_falling)
        second = rising * rising_excess - falling * falling_excess
        store(block.logit, i, chain(z, 0.0, rising + falling, second))
        block.log_hazard[i] = log_rising + log_slope.value - block.log_time[i]
        _store_tails(block, i, u, s, log_u, log_s)


def gamma(block: Block) -> None:
    """Mean exp(-c), with log shape second. Stirling's form keeps large shapes accurate."""
    c, log_shape, _ = variables(block.point[0], block.point[1], 0.0)
    shape = exp(log_shape)
    scaling = log_shape * 0.5 - stirling_error(shape) - _HALF_LOG_2PI
    for i in each(block):
        log_y = c + block.log_time[i]
        store(block.log_density, i, shape * (log_y - expm1(log_y)) + scaling - block.log_time[i])
    for i in range(block.size if _needs_tails(block) else 0):
        log_y = c + block.log_time[i]
        log_kernel = shape * (log_y - expm1(log_y)) + scaling  # x f(x)
        is_lower, log_ratio = log_gamma_tail(shape, shape * exp(log_y))
        near = log_kernel + log_ratio
        far = log(-expm1(near)) if near.value > -0.7 else log1p(-exp(near))
        log_u, log_s = (near, far) if is_lower else (far, near)
        store(block.logit, i, log_u - log_s)
        log_hazard = log_kernel.value - log_s.value if is_lower else -log_ratio.value
        block.log_hazard[i] = log_hazard - block.log_time[i]
        u, s = math.exp(log_u.value), math.exp(log_s.value)
        _store_tails(block, i, u, s, log_u.value, log_s.value)
