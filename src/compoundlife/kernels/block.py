"""The record through which a baseline's pass, a count law's pass and their callers talk.

Every row has a fixed length and offset, so the compiler knows that no two overlap.
Throughout, u and s are the baseline's distribution and survival functions, and t = log(u / s).
"""

from typing import Any, TypeAlias

import numba
import numpy as np

from compoundlife.kernels.compilation import expanded, inlined
from compoundlife.kernels.jets import Jet

Block: TypeAlias = Any

WIDTH = 128
LANES = 8  # sizes are rounded up to this, so that no loop ends in scalar code
MOST_COMPONENTS = 1000  # of a tabulated power series
LOG_ZERO = -1e300  # stands for log 0, so that 0 * log 0 is 0

# What the count law's pass writes to `outer`.
DENSITY = 0  # log(f / f0)
SURVIVAL = 1  # log S
DISTRIBUTION = 2  # log F
HAZARD = 3  # log(h / h0)

# Holding a parameter fixed may tie c to the second coordinate y, as c = tie[0] + tie[1] f(y).
UNTIED, TIE_EXP, TIE_LINEAR, TIE_LOG, TIE_LOG_REST = range(5)  # f: exp y, y, log y, log(1 - y)

DTYPE = np.dtype(
    [
        # From the caller.
        ("time", "f8", WIDTH),
        ("log_time", "f8", WIDTH),
        ("weight", "f8", WIDTH),
        # From the baseline; the jets are in its coordinates.
        ("log_density", "f8", (10, WIDTH)),
        ("logit", "f8", (10, WIDTH)),
        ("log_hazard", "f8", WIDTH),
        ("u", "f8", WIDTH),
        ("s", "f8", WIDTH),
        ("log_u", "f8", WIDTH),
        ("log_s", "f8", WIDTH),
        # From the count law; a jet in t and the strength.
        ("outer", "f8", (6, WIDTH)),
        # The model and its parameters.
        ("log_coefficient", "f8", MOST_COMPONENTS + 1),
        ("point", "f8", 4),  # three coordinates of the baseline, then the count law's strength
        ("rest", "f8"),  # 1 - point[1], given apart so that it can be tiny
        ("tie", "f8", 2),
        ("tie_kind", "i8"),
        ("baseline_pass", "i8"),
        ("count_pass", "i8"),
        ("degree", "i8"),
        ("k", "i8"),
        ("size", "i8"),
        ("term", "i8"),
        ("parallel", "?"),
        ("compound", "?"),
        ("uses_third", "?"),
        ("weighs_log_u", "?"),  # whether the density needs log u
        ("settles", "?"),  # whether a profile that levels off exponentially stays level
    ],
    align=True,
)
TYPE = numba.from_dtype(DTYPE)


def allocate() -> np.ndarray:
    """An array of one zeroed block that starts on a cache line."""
    memory = np.zeros(DTYPE.itemsize + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + DTYPE.itemsize].view(DTYPE)


@expanded
def each(block: Block) -> range:
    """The block's indices. Unsigned, since numba's test for a negative one can stop vectorising."""
    return range(np.uint64(block.size))


@inlined
def store(rows: np.ndarray, i: int, a: Jet) -> None:
    rows[0, i], rows[1, i], rows[2, i] = a.value, a.x, a.y
    rows[3, i], rows[4, i], rows[5, i] = a.xx, a.xy, a.yy


@inlined
def store_third(rows: np.ndarray, i: int, a: Jet) -> None:
    rows[6, i], rows[7, i], rows[8, i], rows[9, i] = a.z, a.xz, a.yz, a.zz


@inlined
def load(r: np.ndarray, i: int, third: bool) -> Jet:
    z, xz, yz, zz = (r[6, i], r[7, i], r[8, i], r[9, i]) if third else (0.0, 0.0, 0.0, 0.0)
    return Jet(r[0, i], r[1, i], r[2, i], z, r[3, i], r[4, i], r[5, i], xz, yz, zz)
