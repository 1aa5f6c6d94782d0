"""Derivatives by the complex step: f'(x) = Im f(x + ih) / h.

Nothing is subtracted, so h can be tiny and the result is exact to rounding.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

STEP = 1e-20


def complex_step(
    function: Callable[[np.ndarray], Any],
    point: np.ndarray,
    directions: np.ndarray,
    step: float | np.ndarray = STEP,
) -> np.ndarray:
    """Return the derivatives of an analytic function at a point, along some directions.

    `point`, `directions` and `step` are broadcast together, and `function` is called once, on the
    complex result. It returns an array, or a list of arrays of one shape. For a Jacobian, give the
    point as a column and the identity matrix as the directions.

    >>> complex_step(lambda z: [z[0] * z[1], z[0] ** 2], np.array([[2.0], [3.0]]), np.eye(2))
    array([[3., 2.],
           [4., 0.]])
    """
    return np.imag(function(point + 1j * step * directions)) / step
