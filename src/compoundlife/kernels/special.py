"""Special functions in the scaled forms that the passes need.

SciPy's have no derivatives in the shape, and underflow where these do not.
"""

import math

import numpy as np

from compoundlife.kernels import elementary
from compoundlife.kernels.compilation import called, inlined
from compoundlife.kernels.jets import Jet, constant, exp, expm1, log, log1p, reciprocal

_MOST_TERMS = 1_000_000
_LARGE_SHAPE = 50.0  # a series takes about 9 sqrt(shape) terms
_NODES, _WEIGHTS = (part / 2 for part in np.polynomial.legendre.leggauss(32))
_NODES += 0.5


@called
def _is_negligible(term: Jet, total: Jet) -> bool:
    """Return whether a series' latest term, with its derivatives, no longer changes the total."""
    size = abs(term.value) + 1e-4 * (abs(term.x) + abs(term.y))
    size += 1e-4 * (abs(term.xx) + abs(term.yy))
    return not size > 1e-17 * abs(total.value)


@called
def normal_hazard(z: float) -> tuple[float, float, float]:
    """Return the standard normal's survival function, its log, and the log hazard, for z >= 0."""
    log_density = -0.5 * z * z - 0.5 * math.log(2 * math.pi)
    if z < 20.0:
        survival = 0.5 * math.erfc(z / math.sqrt(2.0))
        return survival, math.log(survival), log_density - math.log(survival)
    excess = 0.0
    for n in range(12, 0, -1):  # Laplace's continued fraction
        excess = n / (z + excess)
    log_hazard = math.log(z + excess)
    return math.exp(log_density - log_hazard), log_density - log_hazard, log_hazard


@called
def stirling_error(a: Jet) -> Jet:
    """Return Stirling's error, log Gamma(a) - (a - 1/2) log a + a - log(2 pi) / 2."""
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


@inlined
def _changes(w: float, u: float, s: float) -> tuple[float, float]:
    """Return the factors of a and of b in the change of a log density, when v moves by w.

    For a gamma, s is negative and b stands for z. For a beta, v is the logit of u = 1 - s.
    """
    if s < 0.0:
        return w, -elementary.expm1(w)
    by_a = -elementary.log1p(s * elementary.expm1(-w))
    return by_a, -elementary.log1p(u * elementary.expm1(w))


@called
def _log_tail_by_quadrature(a: Jet, b: Jet, v: float, is_beta: np.bool_) -> Jet:
    """Return the log of the smaller tail over the density at v, by Gauss-Legendre quadrature.

    This is for large shapes, with which the density is nearly normal and a series is slow.
    """
    if is_beta:
        u, s = 1.0 / (1.0 + math.exp(-v)), 1.0 / (1.0 + math.exp(v))
    else:
        u = 0.0
        s = -1.0
    slope = a.value * s - b.value * u if is_beta else a.value - b.value
    curvature = (a.value + b.value) * u * s if is_beta else b.value
    width = 80.0 / (abs(slope) + math.hypot(slope, math.sqrt(80.0 * curvature)))  # to exp(-40)
    width *= -1.3 if slope > 0.0 else 1.3
    total = first = second = firsts = both = seconds = 0.0
    for k in range(_NODES.size):
        by_a, by_b = _changes(width * _NODES[k], u, s)
        weight = _WEIGHTS[k] * elementary.exp(a.value * by_a + b.value * by_b)
        total = total + weight
        first = first + weight * by_a
        second = second + weight * by_b
        firsts, both = firsts + weight * by_a * by_a, both + weight * by_a * by_b
        seconds += weight * by_b * by_b
    da, db = a - a.value, b - b.value
    linear = da * (first / total) + db * (second / total)
    square = (
        da * da * (firsts / total) + da * db * (2.0 * both / total) + db * db * (seconds / total)
    )
    return linear + (square - linear * linear) * 0.5 + math.log(total * abs(width))


@called
def log_gamma_tail(a: Jet, z: Jet) -> tuple[bool, Jet]:
    """Return whether z is in the lower tail, and log(that tail's integral / (z^a exp(-z)))."""
    if a.value > _LARGE_SHAPE:
        return z.value < a.value, _log_tail_by_quadrature(a, z, 0.0, np.False_)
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


@called
def log_beta_tail(a: Jet, b: Jet, v: float) -> tuple[bool, Jet]:
    """Return whether z is in the lower tail, and log(that tail's integral / (z^a (1 - z)^b)).

    v is the logit of z. The continued fraction is DLMF 8.17.22, summed as the differences between
    its convergents.
    """
    if min(a.value, b.value) > _LARGE_SHAPE:
        return v < math.log(a.value / b.value), _log_tail_by_quadrature(a, b, v, np.True_)
    is_lower = v < math.log((a.value + 1.0) / (b.value + 1.0))
    if is_lower:
        z = 1.0 / (1.0 + math.exp(-v))
    else:  # the upper tail is the lower one of the mirror image
        a, b = b, a
        z = 1.0 / (1.0 + math.exp(v))
    ratio = term = total = constant(1.0)
    for n in range(1, _MOST_TERMS):
        m = float(n // 2)
        above = -((a + m) * (a + b + m)) if n % 2 else (b - m) * m
        carried = above * reciprocal((a + (n - 1.0)) * (a + float(n))) * ratio * z
        ratio = reciprocal(carried + 1.0)
        before = term
        term = -(term * carried * ratio)
        total = total + term
        if _is_negligible(term, total) and _is_negligible(before, total):
            break
    return is_lower, log(total) - log(a)


@inlined
def log_poisson_tail(k: int, z: Jet) -> Jet:
    """Return log(k! P(N >= k) / z^k) for N Poisson with mean z. It is 0 at z = 0."""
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
    """Return log(k z^-k sum of z^n / n over n >= k), given whole = -log(1 - z); 0 at z = 0."""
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
