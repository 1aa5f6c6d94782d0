"""Quantiles from a table: a cubic spline of log time, on an even grid of logits."""

import numpy as np

from compoundlife.kernels import elementary
from compoundlife.kernels.compilation import entry


@entry
def interpolate(
    coefficients: np.ndarray, reach: float, probabilities: np.ndarray, out: np.ndarray
) -> None:
    """Write to `out` the quantile at each probability.

    Each row of `coefficients` is the cubic of one cell of the grid, which runs from -reach to
    reach. The first and the last row stand for all logits beyond that.
    """
    cells = coefficients.shape[0] - 2
    for i in range(probabilities.size):  # three loops, since the second cannot be vectorised
        out[i] = (elementary.log(probabilities[i] / (1.0 - probabilities[i])) + reach) * (
            cells / reach / 2
        ) + 1
    for i in range(probabilities.size):
        cell = np.uint64(min(max(out[i], 0.0), cells + 1.0))
        c = coefficients[cell]
        t = out[i] - cell
        out[i] = ((c[0] * t + c[1]) * t + c[2]) * t + c[3]
    for i in range(probabilities.size):
        out[i] = elementary.exp(out[i])
