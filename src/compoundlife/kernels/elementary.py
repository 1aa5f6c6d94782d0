"""exp and log as straight-line code, good to 2 ulps.

A loop that calls the C library's versions is not vectorised, and runs ten times slower. A branch
would stop vectorising too, so every condition here is a `choose`.
"""

import math

import numpy as np

from compoundlife.kernels.compilation import choose, inlined

# log 2 in two parts; the first has few enough bits that its multiples are exact.
LOG2_HEAD = float.fromhex("0x1.62e42feep-1")
LOG2_TAIL = float.fromhex("0x1.a39ef35793c76p-33")
ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
ROUNDER_BITS = int(np.float64(ROUNDER).view(np.int64))
ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
EXP_SERIES = tuple(1 / math.factorial(n) for n in range(2, 14))
ATANH_SERIES = tuple(2 / n for n in range(3, 23, 2))


@inlined
def _power_of_two(exponent: np.int64) -> float:
    return np.int64((exponent + 1023) << 52).view(np.float64)


@inlined
def _reduced(x: float) -> tuple[float, float, float]:
    """Return (p, a, b) with exp(x) = (1 + p) a b. Two factors reach the subnormal range."""
    x = choose(x < -750.0, -750.0, choose(x > 710.0, 710.0, x))
    shifted = x * (1 / math.log(2)) + ROUNDER
    n = shifted - ROUNDER
    r = (x - n * LOG2_HEAD) - n * LOG2_TAIL
    c = EXP_SERIES
    r2 = r * r
    r4 = r2 * r2
    low = (c[0] + c[1] * r) + (c[2] + c[3] * r) * r2
    middle = (c[4] + c[5] * r) + (c[6] + c[7] * r) * r2
    high = (c[8] + c[9] * r) + (c[10] + c[11] * r) * r2
    exponent = np.float64(shifted).view(np.int64) - ROUNDER_BITS
    half = exponent >> 1
    taylor = r + r2 * (low + r4 * (middle + r4 * high))
    return taylor, _power_of_two(half), _power_of_two(exponent - half)


@inlined
def exp(x: float) -> float:
    """Return exp(x), by a Taylor series after taking out a power of two."""
    p, a, b = _reduced(x)
    return (p * a + a) * b


@inlined
def expm1(x: float) -> float:
    """Return exp(x) - 1, with no cancellation near 0."""
    p, a, b = _reduced(x)
    return choose(x > 40.0, (p * a + a) * b, p * (a * b) + (a * b - 1.0))


@inlined
def log(x: float) -> float:
    """Return log(x), by the series of atanh after taking out a power of two."""
    subnormal = x < 2.0**-1022
    bits = np.float64(choose(subnormal, x * 2.0**54, x)).view(np.int64)
    exponent = (bits - ROOT_HALF_BITS) >> 52
    f = np.int64(bits - (exponent << 52)).view(np.float64) - 1.0
    n = np.int64(exponent + ROUNDER_BITS).view(np.float64) - ROUNDER
    n = choose(subnormal, n - 54.0, n)
    # log(1 + f) = 2 atanh(z), and 2 z = f - z f.
    z = f / (2.0 + f)
    c = ATANH_SERIES
    z2 = z * z
    z4 = z2 * z2
    z8 = z4 * z4
    low = (c[0] + c[1] * z2) + (c[2] + c[3] * z2) * z4
    middle = (c[4] + c[5] * z2) + (c[6] + c[7] * z2) * z4
    series = z2 * (low + z8 * (middle + z8 * (c[8] + c[9] * z2)))
    value = n * LOG2_HEAD + (f - (z * (f - series) - n * LOG2_TAIL))
    value = choose(x < math.inf, value, x)
    return choose(x > 0.0, value, choose(x == 0.0, -math.inf, math.nan))


@inlined
def log1p(x: float) -> float:
    """Return log(1 + x), corrected for what rounding takes from 1 + x."""
    y = 1.0 + x
    lost = (x - (y - 1.0)) / y
    return log(y) + choose((y > 0.0) & (y < 1e16), lost, 0.0)
