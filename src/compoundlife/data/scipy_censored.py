"""SciPy's `CensoredData`, which has no public way to give its values back.

Only this file reads its private fields. If SciPy changes them, the user is told what to pass.
"""

import sys
from typing import Any

import numpy as np

from compoundlife.errors import InputError

_PRIVATE_FIELDS = ("_uncensored", "_left", "_right", "_interval")


def is_censored_data(values: object) -> bool:
    """Return whether this is a `CensoredData`, without the slow import of scipy.stats."""
    stats = sys.modules.get("scipy.stats")
    return stats is not None and isinstance(values, stats.CensoredData)


def censored_intervals(data: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the lower and upper ends of each observation in a `CensoredData`."""
    if not all(isinstance(getattr(data, name, None), np.ndarray) for name in _PRIVATE_FIELDS):
        raise InputError(
            "this version of SciPy's CensoredData cannot be read; give the times with event or "
            "upper in its place"
        )
    exact, left, right, between = (getattr(data, name) for name in _PRIVATE_FIELDS)
    lower = np.concatenate([exact, right, np.zeros(left.size), between[:, 0]])
    upper = np.concatenate([exact, right + np.inf, left, between[:, 1]])
    return lower, upper
