"""Summaries over replicates, each with its Monte Carlo standard error.

The caller decides which replicates enter, and counts the rest. Nothing here skips a nan.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

Z95 = NormalDist().inv_cdf(0.975)
OUTCOMES = ("interior", "boundary", "no_maximum", "failed")


class Estimate(NamedTuple):
    """A figure from a simulation, with its Monte Carlo standard error."""

    value: float
    mcse: float

    def entries(self, key: str) -> dict[str, float]:
        """Return both numbers as cells of a summary's row, under `key` and `key_mcse`."""
        return {key: self.value, f"{key}_mcse": self.mcse}


_UNKNOWN = Estimate(math.nan, math.nan)


def outcomes(status: np.ndarray) -> dict[str, int]:
    """Return how many fits ended with each status."""
    return {name: int((status == name.replace("_", "-").encode()).sum()) for name in OUTCOMES}


def has_estimate(status: np.ndarray) -> np.ndarray:
    """Return whether each fit reached a maximum, inside the domain or on its edge."""
    return np.isin(status, [b"interior", b"boundary"])


def mean(values: np.ndarray) -> Estimate:
    """Return the mean of the values. With fewer than two of them, it is nan."""
    if values.size < 2:
        return _UNKNOWN
    return Estimate(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(values.size))


def bias(values: np.ndarray, truth: float) -> Estimate:
    """Return the mean of the estimates less the true value."""
    return mean(values - truth)


def mean_squared_error(values: np.ndarray, truth: float) -> Estimate:
    """Return the mean squared distance of the estimates from the true value."""
    return mean((values - truth) ** 2)


def covariance(first: np.ndarray, second: np.ndarray) -> Estimate:
    """Return the sample covariance of two estimators.

    Its error comes from the products themselves, as these estimators are far from normal.
    """
    if first.size < 2:
        return _UNKNOWN
    products = (first - first.mean()) * (second - second.mean())
    return mean(products * first.size / (first.size - 1))


def variance(values: np.ndarray) -> Estimate:
    """Return the sample variance, with the divisor n - 1."""
    return covariance(values, values)


def root(estimate: Estimate) -> Estimate:
    """Return the square root of an estimate, with its error by the delta method."""
    square, error = estimate
    if not square >= 0:
        return _UNKNOWN
    return Estimate(math.sqrt(square), error / (2 * math.sqrt(square)) if square else 0.0)


def standard_deviation(values: np.ndarray) -> Estimate:
    """Return the square root of the sample variance."""
    return root(variance(values))


def capped_mean(values: np.ndarray, level: float) -> Estimate:
    """Return the mean of the values, each held down to their quantile at `level`.

    This winsorised mean is a steady lower bound for a heavy-tailed one.
    """
    return mean(np.minimum(values, np.quantile(values, level))) if values.size else _UNKNOWN


def quantile(values: np.ndarray, level: float) -> Estimate:
    """Return the sample quantile at `level`.

    Its error is half the distance between the quantiles one binomial deviation to each side.
    """
    if values.size < 2:
        return _UNKNOWN
    deviation = math.sqrt(level * (1 - level) / values.size)
    low, middle, high = np.quantile(values, np.clip(level + deviation * np.arange(-1, 2), 0, 1))
    return Estimate(float(middle), float(high - low) / 2)


def median(values: np.ndarray) -> Estimate:
    """Return the sample median, with its error as in `quantile`."""
    return quantile(values, 0.5)
