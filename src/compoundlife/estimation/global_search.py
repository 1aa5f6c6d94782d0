"""The global maximum without covariates, by the cheapest search that the model allows.

A baseline in `distributions.tuning` has known starts, from which the profile likelihood in theta is
scanned. Any other of one or two parameters gets a single search, and a multistart if that ends in
anything but an ordinary peak. All else gets a multistart, and so does a truncated sample.
"""

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.distributions.tuning import TUNINGS
from compoundlife.estimation import flat_peaks, multistart
from compoundlife.estimation.diagnosis import INTERIOR
from compoundlife.estimation.likelihood import PlainLikelihood
from compoundlife.estimation.methods import ML
from compoundlife.estimation.newton import newton_maximise
from compoundlife.estimation.optimum import Optima, Optimum
from compoundlife.estimation.parameter_bounds import ParameterBounds
from compoundlife.estimation.scaled import ScaledData
from compoundlife.kernels import search


def global_maximum(sample: ScaledData, bounds: ParameterBounds) -> Optimum:
    """Return the global maximum of one sample's objective, or the limit that it rises to."""
    direct = _direct_search(sample, bounds)
    if direct is None:
        return multistart.multistart(sample, bounds)
    if _needs_multistart(sample, bounds, direct)[0]:
        return multistart.multistart(sample, bounds, direct.at(0))
    return flat_peaks.check_flat_peak(PlainLikelihood(sample, bounds), direct.at(0))


def global_maxima(samples: ScaledData, bounds: ParameterBounds) -> Optima:
    """Return each sample's `global_maximum`, from one compiled call wherever that settles it."""
    optima = _direct_search(samples, bounds)
    if optima is None:
        numbers = range(len(samples.unit))
        return Optima.of([global_maximum(samples.sample(number), bounds) for number in numbers])
    is_unsettled = _needs_multistart(samples, bounds, optima) | flat_peaks.are_flat(optima)
    for number in np.flatnonzero(is_unsettled).tolist():
        optima.put([number], Optima.of([global_maximum(samples.sample(number), bounds)]))
    return optima


def nearest_maxima(samples: ScaledData, bounds: ParameterBounds, start: dict[str, float]) -> Optima:
    """Return, for each sample, the local maximum to which some values of the parameters lead."""
    model = bounds.model
    point = model.locate(samples.time_scales(model), model.check(start))
    optima = newton_maximise(samples, bounds, [point])
    for number in np.flatnonzero(flat_peaks.are_flat(optima)).tolist():
        likelihood = PlainLikelihood(samples.sample(number), bounds)
        optima.put([number], Optima.of([flat_peaks.check_flat_peak(likelihood, optima.at(number))]))
    return optima


def quick_maximum(sample: ScaledData, bounds: ParameterBounds) -> Optimum:
    """Return the best that a fresh search finds, if it must be cheap enough for a profile."""
    direct = _direct_search(sample, bounds)
    return multistart.quick_multistart(sample, bounds) if direct is None else direct.at(0)


def is_scan_enough(samples: ScaledData, bounds: ParameterBounds) -> bool:
    """Return whether the search never needs a multistart, whatever the scan finds."""
    return _is_tuned(bounds) and not _has_truncation_ridges(samples, bounds)


def _is_tuned(bounds: ParameterBounds) -> bool:
    model = bounds.model
    return model.baseline.name in TUNINGS and not model.generators and not model.held


def _has_truncation_ridges(samples: ScaledData, bounds: ParameterBounds) -> bool:
    """Return whether dividing by the chance of being seen may make ridges that no scan meets."""
    return bool(samples.is_truncated and bounds.free.sum() > 1)


def _direct_search(samples: ScaledData, bounds: ParameterBounds) -> Optima | None:
    """Return the optima of a scan or of a single search; None if the model allows neither."""
    if _is_tuned(bounds):
        return _scan(samples, bounds)
    is_simple = (
        bounds.free.sum() <= 2
        and not bounds.free[THETA_COORDINATE]
        and not bounds.model.generators
        and coordinates.END not in bounds.kinds
    )
    return newton_maximise(samples, bounds, [np.zeros(bounds.model.size)]) if is_simple else None


def _scan(samples: ScaledData, bounds: ParameterBounds) -> Optima:
    """Return the optima of a scan in theta from a baseline's known starts, along each ridge."""
    model = bounds.model
    tuning = TUNINGS[model.baseline.name]
    starts = [(*point, 0.0) for point in tuning.starts(samples.spread)]
    optima = newton_maximise(samples, bounds, starts, search.PROFILE_SCAN)
    if (model.has_one_ridge and samples.method == ML) or not bounds.free[1]:
        return optima
    for share in tuning.shares_to_try:
        ridge = newton_maximise(samples, bounds.holding(1, share), starts[:1], search.PROFILE_SCAN)
        rivals = newton_maximise(samples, bounds, [ridge.point.T])
        is_higher = rivals.heights > optima.heights + 1e-6
        optima.put(is_higher, rivals.rows(is_higher))
    return optima


def _needs_multistart(samples: ScaledData, bounds: ParameterBounds, direct: Optima) -> np.ndarray:
    """Return whether the direct search leaves each sample's maximum in doubt."""
    has_ridges = _has_truncation_ridges(samples, bounds)
    if _is_tuned(bounds):
        return np.full(len(samples.unit), has_ridges)
    return (direct.status != INTERIOR) | (direct.largest_variance > flat_peaks.FLAT) | has_ridges
