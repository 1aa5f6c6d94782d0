"""The block: the record through which compiled passes and their callers exchange numbers.

A pass is a function that reads and writes one block, which holds up to `WIDTH` times. A component's
pass is generated from its formulas, and a count law's pass is written by hand. Every row has a
fixed length and offset, so the compiler knows that no two overlap.

Throughout the kernels, u and s are the component's distribution and survival functions, and t is
the logit, log(u / s). A point holds a model's coordinates: the component's, and last theta's. A jet
is a value with its first and second derivatives.
"""

from typing import Any, TypeAlias

import numba
import numpy as np

from compoundlife.kernels.compilation import expanded, inlined
from compoundlife.kernels.jets import Jet

Block: TypeAlias = Any

WIDTH = 128  # the most times in a block
LANES = 8  # sizes are rounded up to this, so that no loop ends in scalar code
NODES = 2 * LANES  # of a panel of an integral
MOST_COORDINATES = 13  # the component's, then theta's
MOST_COMPONENTS = 1000  # of a tabulated power series
LOG_ZERO = -1e300  # stands for log 0, so that 0 * log 0 is 0
ROWS = (MOST_COORDINATES + 1) * (MOST_COORDINATES + 2) // 2  # of a jet; see `second`

# The terms that a count law's pass can write to `outer`. f0 and h0 are the component's.
DENSITY = 0  # log(f / f0)
SURVIVAL = 1  # log S
DISTRIBUTION = 2  # log F
HAZARD = 3  # log(h / h0)

DTYPE = np.dtype(
    [
        # From the caller.
        ("time", "f8", WIDTH),
        ("log_time", "f8", WIDTH),
        ("weight", "f8", WIDTH),
        # From the component.
        ("log_hazard", "f8", WIDTH),
        ("u", "f8", WIDTH),
        ("s", "f8", WIDTH),
        ("log_u", "f8", WIDTH),
        ("log_s", "f8", WIDTH),
        # From the count law; a jet in t and theta's coordinate.
        ("outer", "f8", (6, WIDTH)),
        ("by_cure", "f8", (4, WIDTH)),  # see `cure`
        ("work", "f8", (8, WIDTH)),  # for `squares`
        # Jets in the component's coordinates, row by row; and in all, summed lane by lane.
        ("logit", "f8", (ROWS, WIDTH)),
        ("log_density", "f8", (ROWS, WIDTH)),
        ("totals", "f8", (ROWS, LANES)),
        # For the routines in `integrals`.
        ("arguments", "f8", (MOST_COORDINATES, LANES)),
        ("results", "f8", (ROWS, LANES)),
        ("nodes", "f8", NODES),
        ("heights", "f8", (ROWS, NODES)),
        ("pending", "f8", (ROWS, LANES)),
        ("limits", "f8", LANES),
        ("moments", "f8", ROWS),
        ("shapes", "f8", MOST_COORDINATES),
        ("routines", "i8", 8),
        ("integrand", "i8"),
        ("option", "i8"),
        # The model and its parameters.
        ("point", "f8", MOST_COORDINATES),
        ("time_scale", "f8", 4),  # a row of `TimeScale.rows`
        ("theta_index", "i8"),  # in a point; also the number of the component's coordinates
        ("row_pass", "i8"),  # fills in the component's rows
        ("density_pass", "i8"),  # adds log f0 to the totals, and fills in what the count needs
        ("count_pass", "i8"),
        ("outer_pass", "i8"),  # adds the count law's term to the totals
        ("objective_pass", "i8"),  # if it is not 0, it adds to the totals in the likelihood's place
        ("units", "f8"),  # for that pass: the sample's size
        ("ranked", "f8"),  # how many of those units it has met so far
        ("rank_offset", "f8"),  # a, in the plotting position (i - a) / (n + 1 - 2 a)
        ("cure", "i8"),  # the cured fraction's index in a point; 0 if there is none
        ("degree", "i8"),  # of a tabulated power series
        ("k", "i8"),  # the system fails with its k-th component
        ("size", "i8"),  # how many of the times are in use
        ("term", "i8"),  # DENSITY, SURVIVAL, DISTRIBUTION or HAZARD
        ("parallel", "?"),
        ("compound", "?"),  # whether there is a count law
        ("by_variance", "?"),  # whether a square is divided by its variance
        ("is_signed", "?"),  # whether the model has times below 0
        ("is_loaded", "?"),  # whether the rows hold all of a short, complete sample already
        ("stays_level", "?"),  # whether a profile that levels off exponentially stays level
        ("log_coefficient", "f8", MOST_COMPONENTS + 1),
    ],
    align=True,
)
TYPE = numba.from_dtype(DTYPE)


def allocate() -> np.ndarray:
    """Return an array of one block, aligned to a cache line, with only its settings set to 0."""
    memory = np.empty(DTYPE.itemsize + 64, np.uint8)
    start = -memory.ctypes.data % 64
    memory[start + _SETTINGS_START : start + _SETTINGS_END] = 0
    return memory[start : start + DTYPE.itemsize].view(DTYPE)


def offset(field: str, row: int = 0) -> int:
    """Return the distance in bytes from a block's start to a row, or an entry, of a field."""
    kind = DTYPE[field]
    start: int = DTYPE.fields[field][1]  # type: ignore[index]
    return start + row * 8 * (kind.shape[1] if kind.ndim == 2 else 1)


_SETTINGS_START, _SETTINGS_END = offset("routines"), offset("log_coefficient")


@inlined
def second(size: int, j: int, k: int) -> int:
    """Return the row of a jet in `size` variables that holds d2/dj dk, for j <= k.

    A jet's rows are its value, its gradient, and its Hessian's upper triangle column by column. So
    `second(size, 0, size)` is the number of its rows.
    """
    return 1 + size + k * (k + 1) // 2 + j


@expanded
def each(block: Block) -> range:
    """Return the indices of the block's times.

    They are unsigned, since numba's test for a negative index can stop a loop vectorising.
    """
    return range(np.uint64(block.size))


@inlined
def store(rows: np.ndarray, i: int, a: Jet) -> None:
    """Write a jet in two variables to column i of six rows."""
    rows[0, i], rows[1, i], rows[2, i] = a.value, a.x, a.y
    rows[3, i], rows[4, i], rows[5, i] = a.xx, a.xy, a.yy
