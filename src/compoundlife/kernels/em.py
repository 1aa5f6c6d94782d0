"""The M-step of EM, with the number of components as the missing data.

See mahmoudi2014 equations (18)-(21) for a linear failure rate a + b x, and rahmouni2018 equations
(19)-(21) for the k-th failure of exponential components. The surplus is N - k.
"""

import math
from typing import NamedTuple

import numpy as np

from compoundlife.kernels import elementary
from compoundlife.kernels.compilation import inlined, summing
from compoundlife.kernels.jets import exp, expm1, log, log1p, variables
from compoundlife.kernels.special import log_logarithmic_tail, log_poisson_tail

GEOMETRIC, POISSON, LOGARITHMIC, BINOMIAL = range(4)
SOLVED_LENGTH = 1e-5  # of a step in a and b, squared; what is left is of the order of its cube


class EMScheme(NamedTuple):
    """A model as EM sees it.

    Given a failure at x, N - k has mean kappa theta s / (1 - alpha theta s).
    """

    law: int
    k: int
    kappa: float
    alpha: float
    has_a: bool  # whether the hazard a + b x has each term
    has_b: bool


class EMSample(NamedTuple):
    """One complete sample of n times, padded to a whole number of vectors."""

    x: np.ndarray
    weight: np.ndarray  # 0 in the padding that fills the last vector
    n: float
    zeros: float  # how many times are 0


@inlined
def surplus_moments(scheme: EMScheme, theta: float) -> tuple[float, float]:
    """Return the mean and variance of N - k.

    They are the first two derivatives of log(C(theta) / theta^k) in log theta.
    """
    if theta < 1e-8:
        mean = theta * scheme.kappa / (scheme.k + 1)
        return mean, mean
    z = exp(variables(elementary.log(theta), 0.0)[0])
    if scheme.law == POISSON:
        cumulant = z + log_poisson_tail(scheme.k, z)
    elif scheme.law == BINOMIAL:
        whole = log1p(z) * (scheme.kappa + 1.0)
        cumulant = whole + log(-expm1(-whole)) - log(z)
    elif scheme.law == LOGARITHMIC:
        cumulant = log_logarithmic_tail(scheme.k, z, -log1p(-z))
    else:
        cumulant = -log1p(-z)
    return cumulant.x, cumulant.xx


@inlined
def is_theta_solved(surplus: float, mean: float, variance: float) -> bool:
    """Return whether one more Newton step brings the mean of N - k close enough to `surplus`.

    A step leaves the miss squared, times a curvature that vanishes with theta.
    """
    miss = surplus / mean - 1.0
    return not miss * miss * min(abs(variance / mean - 1.0), 1.0) > 1e-9


@inlined
def solve_theta(scheme: EMScheme, theta: float, surplus: float) -> float:
    """Return the theta under which N - k has mean `surplus`: equation (20)."""
    if scheme.law == GEOMETRIC or surplus == 0.0:
        return surplus / (1.0 + surplus)
    for _ in range(200):
        mean, variance = surplus_moments(scheme, theta)
        step = min(max(elementary.log(surplus / mean) * mean / variance, -2.0), 2.0)
        moved = theta * elementary.exp(step)
        theta = (3.0 + theta) / 4.0 if scheme.alpha > 0 and moved >= 1.0 else moved
        if is_theta_solved(surplus, mean, variance):
            break
    return theta


@summing
def _power_sums(sample: EMSample, a: float, b: float) -> tuple:
    """Return the sums of r, r^2, r^3; the same of x r; and that of x r^2. r is 1 / (a + b x)."""
    p1 = p2 = p3 = q1 = q2 = q3 = mixed = 0.0
    for i in range(np.uint64(sample.x.size)):
        p = sample.weight[i] / (a + b * sample.x[i])
        q = p * sample.x[i]
        p1 = p1 + p
        p2 = p2 + p * p
        p3 = p3 + p * p * p
        mixed = mixed + p * q
        q1 = q1 + q
        q2 = q2 + q * q
        q3 = q3 + q * q * q
    return (p1, p2, p3), (q1, q2, q3), mixed


@inlined
def halley_step(sums: tuple[float, float, float], target: float) -> float:
    """Return Halley's step on the reciprocal of the first sum, which is nearly linear."""
    first, second, third = sums
    newton = first * (first - target) / (target * second)
    return newton / (1.0 - min(max(newton * (third / second - second / first), -0.1), 0.1))


@inlined
def safe_length(for_a: float, for_b: float, mixed: float) -> float:
    """Return the squared length below which a step surely raises the complete-data likelihood."""
    independence = 1.0 - mixed * mixed / (for_a * for_b)
    return 0.01 * independence * independence


@inlined
def _solve_hazard(sample: EMSample, a: float, b: float, first: float, second: float) -> tuple:
    """Solve equations (18) and (19), each with the other coefficient held, for a and b >= 0.

    Return them, and whether the step is so short that it surely raises the complete-data
    likelihood.
    """
    for_a, for_b, mixed = _power_sums(sample, a, b)
    new_a = a
    new_b = b
    is_safe = False
    for attempt in range(100):
        step_a = max(halley_step(for_a, first), sample.zeros / first - new_a)
        step_b = max(halley_step(for_b, second), -new_b)
        new_a, new_b = new_a + step_a, new_b + step_b
        length = for_a[1] * step_a * step_a + for_b[1] * step_b * step_b
        if attempt == 0:
            is_safe = length < safe_length(for_a[1], for_b[1], mixed)
        if not length > SOLVED_LENGTH:
            break
        for_a, for_b = _power_sums(sample, new_a, b)[0], _power_sums(sample, a, new_b)[1]
    return new_a, new_b, is_safe


@inlined
def _complete_loglik(sample: EMSample, a: float, b: float, first: float, second: float) -> float:
    total = -a * first - b * second
    for i in range(int(sample.n)):
        total += math.log(a + b * sample.x[i])
    return total


@inlined
def _update_both(sample: EMSample, a: float, b: float, first: float, second: float) -> tuple:
    """Return new values of a and b that do not lower the complete-data likelihood."""
    new_a, new_b, is_safe = _solve_hazard(sample, a, b, first, second)
    if not is_safe:
        # Moving a and b at once, as the paper does, can overshoot. Each move alone cannot, and
        # the function is concave, so half of each cannot either.
        before = _complete_loglik(sample, a, b, first, second)
        if not _complete_loglik(sample, new_a, new_b, first, second) >= before:
            return (a + new_a) / 2, (b + new_b) / 2
    return new_a, new_b


@inlined
def _solve_rate(sample: EMSample, k: int, first: float) -> float:
    """Return the root of n / rate + (k - 1) sum of x / (exp(rate x) - 1) = first, from below."""
    rate = sample.n / first
    if k == 1:
        return rate
    for _ in range(100):
        excess = sample.n / rate - first
        slope = sample.n / rate**2
        for i in range(int(sample.n)):
            term = sample.x[i] / elementary.expm1(rate * sample.x[i])
            excess += (k - 1) * term
            slope += (k - 1) * term * (term + sample.x[i])
        rate += excess / slope
        if not excess / slope > 1e-8 * rate:
            break
    return rate


@inlined
def update_hazard(
    scheme: EMScheme, sample: EMSample, a: float, b: float, first: float, second: float
) -> tuple:
    """Return the M-step's a and b.

    `first` and `second` are the sums of (z - k + 1) x and (z - k + 1) x^2 / 2, where z is the
    expected number of components given x.
    """
    if not scheme.has_b:
        return _solve_rate(sample, scheme.k, first), 0.0
    if not scheme.has_a:
        return 0.0, sample.n / second
    return _update_both(sample, a, b, first, second)
