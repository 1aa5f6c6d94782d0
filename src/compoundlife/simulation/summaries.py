"""Summaries over replicates, each with its Monte Carlo standard error.

The caller decides which replicates enter, and counts the rest. Nothing here skips a nan.
"""

import math
from typing import NamedTuple

import numpy as np


class Estimate(NamedTuple):
    value: float
    mcse: float

    def entries(self, key: str) -> dict[str, float]:
        return {key: self.value, f"{key}_mcse": self.mcse}


_UNKNOWN = Estimate(math.nan, math.nan)


def mean(values: np.ndarray) -> Estimate:
    if values.size < 2:
        return _UNKNOWN
    return Estimate(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(values.size))


def bias(values: np.ndarray, truth: float) -> Estimate:
    return mean(values - truth)


def mean_squared_error(values: np.ndarray, truth: float) -> Estimate:
    return mean((values - truth) ** 2)


def covariance(first: np.ndarray, second: np.ndarray) -> Estimate:
    """Its error comes from the products themselves, as these estimators are far from normal."""
    if first.size < 2:
        return _UNKNOWN
    products = (first - first.mean()) * (second - second.mean())
    return mean(products * first.size / (first.size - 1))


def variance(values: np.ndarray) -> Estimate:
    return covariance(values, values)


def standard_deviation(values: np.ndarray) -> Estimate:
    square, error = variance(values)
    return Estimate(math.sqrt(square), error / (2 * math.sqrt(square)) if square else 0.0)


def median(values: np.ndarray) -> Estimate:
    """Its error is half the distance between the quantiles one binomial deviation to each side."""
    if values.size < 2:
        return _UNKNOWN
    low, middle, high = np.quantile(values, 0.5 + np.array([-0.5, 0, 0.5]) / math.sqrt(values.size))
    return Estimate(float(middle), float(high - low) / 2)
