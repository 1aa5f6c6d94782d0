"""Singularities: failure times at which the density, and so the likelihood, has no bound."""

import itertools

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.distribution import scaled_terms
from compoundlife.estimation.diagnosis import FAILED, NO_MAXIMUM
from compoundlife.estimation.optimum import Optimum
from compoundlife.estimation.parameter_bounds import ParameterBounds
from compoundlife.estimation.scaled import ScaledData
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, SURVIVAL

_SPIKE = 5.0  # the density over its mean nearby; at an end of the support that ratio is 2


def spike_times(sample: ScaledData, bounds: ParameterBounds, optimum: Optimum) -> np.ndarray:
    """Return the failure times at which the fitted density is far above its mean around them.

    At one or two, the likelihood is growing without bound. At more, it is rounding error.
    """
    point = optimum.point
    if not _has_exact_failures(sample):
        return np.zeros(0)
    for end in _free_ends(bounds):
        is_at_data = point[end] > coordinates.END_AT_DATA - 8
        if is_at_data and sample.evaluate(bounds.model, point[None])["gradient"][0, end] > 1e-3:
            times, excess = _log_excess(sample, bounds, point)
            return times[[excess.argmax()]]
    is_extreme = optimum.status == NO_MAXIMUM or np.abs(point).max() > 12
    if optimum.status == FAILED or not is_extreme:
        return np.zeros(0)
    times, excess = _log_excess(sample, bounds, point)
    return times[excess > np.log(_SPIKE)]


def spike_at_an_end(sample: ScaledData, bounds: ParameterBounds, point: np.ndarray) -> float | None:
    """Return the time of a spike that an end of the support would make with another shape, if any.

    The three-parameter Weibull with a shape below 1 is the usual example.
    """
    if not _has_exact_failures(sample):
        return None
    is_shape = np.isin(bounds.kinds, (coordinates.SHAPE, coordinates.SCALE))
    shapes = np.flatnonzero(bounds.free & is_shape).tolist()
    for end, shape, value in itertools.product(_free_ends(bounds), shapes, (-3.0, 3.0)):
        trial = point.copy()
        trial[[end, shape]] = coordinates.END_AT_DATA, value
        there = sample.evaluate(bounds.model, trial[None])
        is_rising = 0.1 < there["gradient"][0, end] <= sample.rows.weight.sum()
        if np.isfinite(there["value"][0]) and is_rising:
            times, excess = _log_excess(sample, bounds, trial)
            return float(times[excess.argmax()])
    return None


def _has_exact_failures(sample: ScaledData) -> bool:
    return bool(sample.rows.starts[1])


def _free_ends(bounds: ParameterBounds) -> list[int]:
    """Return the coordinates of the ends of the support that are being estimated."""
    return [j for j, kind in enumerate(bounds.kinds) if kind == coordinates.END and bounds.free[j]]


@np.errstate(all="ignore")
def _log_excess(
    sample: ScaledData, bounds: ParameterBounds, point: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each failure time, and the log of its density over the mean density close by."""
    times, rows = np.unique(sample.rows.time[0, : sample.rows.starts[1]], return_index=True)
    gaps = np.diff(times, prepend=0.0, append=np.inf)
    half_width = np.maximum(0.05 * np.minimum(gaps[:-1], gaps[1:]), 1e-7 * times)
    ends = np.array([times - half_width, times + half_width])
    log_of = scaled_terms(bounds.model, sample.time_scale, point)
    log_cdf, log_sf = (log_of(term, ends, np.log(ends)) for term in (DISTRIBUTION, SURVIVAL))
    # The probability between the ends is a difference in whichever tail is the smaller.
    larger, smaller = np.where(log_cdf[1] < log_sf[0], log_cdf[::-1], log_sf)
    log_mean = larger + np.log(-np.expm1(smaller - larger) / (2 * half_width))
    excess = log_of(DENSITY, times, sample.rows.log_time[0, rows]) - log_mean
    return times * sample.time_scale.unit, np.nan_to_num(excess, nan=np.inf)
