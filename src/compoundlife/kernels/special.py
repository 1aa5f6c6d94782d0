"""Special functions in the scaled forms that the passes need.

SciPy's have no derivatives in the shape, and underflow where these do not.
"""

import math

from compoundlife.kernels.compilation import called, inlined
from compoundlife.kernels.jets import Jet, constant, exp, expm1, log, log1p, reciprocal

_MOST_TERMS = 1_000_000


@called
def _is_negligible(term: Jet, total: Jet) -> bool:
    size = abs(term.value) + 1e-4 * (abs(term.x) + abs(term.y))
    size += 1e-4 * (abs(term.xx) + abs(term.yy))
    return not size > 1e-17 * abs(total.value)


@called
def normal_hazard(z: float) -> tuple[float, float, float, float]:
    """The standard normal's survival function, its log, the log hazard, and hazard - z."""
    log_density = -0.5 * z * z - 0.5 * math.log(2 * math.pi)
    if z < 20.0:
        tail = 0.5 * math.erfc(abs(z) / math.sqrt(2.0))
        survival, log_survival = (tail, math.log(tail)) if z > 0 else (1 - tail, math.log1p(-tail))
        log_hazard = log_density - log_survival
        return survival, log_survival, log_hazard, math.exp(log_hazard) - z
    excess = 0.0
    for n in range(12, 0, -1):  # Laplace's continued fraction
        excess = n / (z + excess)
    log_hazard = math.log(z + excess)
    return math.exp(log_density - log_hazard), log_density - log_hazard, log_hazard, excess


@called
def stirling_error(a: Jet) -> Jet:
    """log Gamma(a) - (a - 1/2) log a + a - log(2 pi) / 2."""
    total = constant(0.0)
    for _ in range(16):
        if a.value < 16.0:
            total = total + (a + 0.5) * log1p(reciprocal(a)) - 1.0
            a = a + 1.0
    r = reciprocal(a)
    series = constant(1 / 1188)
    for coefficient in (-1 / 1680, 1 / 1260, -1 / 360, 1 / 12):
        series = series * r * r + coefficient
    return total + series * r


@called
def log_gamma_tail(a: Jet, z: Jet) -> tuple[bool, Jet]:
    """Whether z is in the lower tail, and log(that tail's integral / (z^a exp(-z)))."""
    if z.value < a.value + 1.0:
        term = total = reciprocal(a)
        for n in range(1, _MOST_TERMS):
            term = term * z * reciprocal(a + float(n))
            total = total + term
            if _is_negligible(term, total):
                break
        return True, log(total)
    # Legendre's continued fraction, summed as the differences between its convergents.
    ratio = term = total = reciprocal(z - a + 1.0)
    for n in range(1, _MOST_TERMS):
        carried = (a - float(n)) * ratio * float(n)
        ratio = reciprocal(z - a + (2.0 * n + 1.0) + carried)
        term = -(term * carried * ratio)
        total = total + term
        if _is_negligible(term, total):
            break
    return False, log(total)


@inlined
def log_poisson_tail(k: int, z: Jet) -> Jet:
    """log(k! P(N >= k) / z^k) for N Poisson with mean z; 0 at z = 0."""
    if k == 1 and 0.01 < z.value < 1e50:  # beyond that, the derivatives of 1 / z underflow
        return log(-expm1(-z) * reciprocal(z))
    if z.value < k - 0.5:
        term = total = constant(1.0)
        for n in range(k + 1, _MOST_TERMS):
            term = term * z * (1.0 / n)
            total = total + term
            if _is_negligible(term, total):
                break
        return log(total) - z
    term = head = exp(-z)
    log_factorial = 0.0
    for n in range(1, k):
        term = term * z * (1.0 / n)
        head = head + term
        log_factorial += math.log(n + 1.0)
    return log1p(-head) - log(z) * float(k) + log_factorial


@called
def log_logarithmic_tail(k: int, z: Jet, whole: Jet) -> Jet:
    """log(k z^-k sum of z^n / n over n >= k), given whole = -log(1 - z); 0 at z = 0."""
    power = total = constant(1.0)
    if z.value**k < 0.01:
        for n in range(k + 1, _MOST_TERMS):
            power = power * z
            total = total + power * (k / n)
            if _is_negligible(power, total):
                break
        return log(total)
    for n in range(1, k):
        power = power * z
        whole = whole - power * (1.0 / n)
    return log(whole * float(k)) - log(z) * float(k)
