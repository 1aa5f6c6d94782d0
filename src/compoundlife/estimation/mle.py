"""One model fitted to one data set without covariates, by maximum likelihood or another method."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions import validity
from compoundlife.distributions.distribution import cdf_power_near_zero
from compoundlife.distributions.models import Model, parameters_by_name
from compoundlife.distributions.parts import HALF_LINE
from compoundlife.distributions.refusals import ModelRefusal
from compoundlife.errors import InputError
from compoundlife.estimation import global_search, identifiability, objectives, scaled
from compoundlife.estimation.diagnosis import FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.likelihood import PlainLikelihood
from compoundlife.estimation.methods import ML
from compoundlife.estimation.optimum import Optimum
from compoundlife.estimation.parameter_bounds import (
    ParameterBounds,
    generic_point,
    restricted,
    unrestricted,
)
from compoundlife.estimation.results import Fit, fit_at
from compoundlife.estimation.scaled import ScaledData


def fit_without_covariates(
    data: SurvivalData,
    model: Model,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    sample: ScaledData | None = None,
    method: str = ML,
) -> Fit:
    """Return the fit at the global maximum, or at the local one to which `start` leads.

    A caller that fits many models to the same data can scale them once, and pass that as `sample`.
    """
    objectives.check_data(method, data)
    sample = sample or scaled.from_survival_data(data)
    fixed = model.check(parameters_by_name(fixed), partial=True)
    if sample.has_zero:
        check_zero_allowed(model)
    bounds = restricted(model, sample, fixed)
    _check_support(model, sample, fixed)
    if start is None:
        bounds, optimum = _global_maximum(sample.for_method(method), bounds)
    else:
        bounds, optimum = _nearest_maximum(
            sample.for_method(method), bounds, parameters_by_name(start) | fixed
        )
    if validity.is_user_defined(model):
        _check_formulas(sample, bounds, optimum)
    if method != ML and optimum.status != FAILED:
        loglik = sample.evaluate(bounds.model, optimum.point[None])["value"][0]
        optimum = replace(optimum, value=float(loglik))
    return fit_at(data, PlainLikelihood(sample, bounds), optimum, fixed, method)


def _nearest_maximum(
    sample: ScaledData, bounds: ParameterBounds, start: dict[str, float]
) -> tuple[ParameterBounds, Optimum]:
    """Return the bounds with redundant coordinates held as in `start`, and the optimum in them."""
    model = bounds.model
    point = np.array(model.locate(sample.time_scale, model.check(start)))
    if np.isnan(point).any():
        raise InputError(f"the start leaves some times outside the support of {model.name}")
    identified = identifiability.reduced(bounds, sample.time_scale, point)
    return identified, global_search.nearest_maxima(sample, identified, start).at(0)


def _global_maximum(sample: ScaledData, bounds: ParameterBounds) -> tuple[ParameterBounds, Optimum]:
    """Return the bounds with any redundant coordinates held, and the global maximum in them."""
    identified = identifiability.reduced(bounds, sample.time_scale)
    optimum = global_search.global_maximum(sample, identified)
    if not identified.unidentifiable or optimum.status == INTERIOR:
        return identified, optimum
    # The value at which a redundant coordinate is held may be what stops the others.
    released = PlainLikelihood(sample, bounds).maximise([optimum.point])
    is_moderate = np.abs(released.point[bounds.free & ~identified.free]).max(initial=0.0) < 10
    if is_moderate and released.value > optimum.value + 1e-4:
        moved = identifiability.reduced(bounds, sample.time_scale, released.point)
        rival = global_search.global_maximum(sample, moved)
        if rival.value > optimum.value and not rival.is_singular:
            return moved, rival
    return identified, optimum


def _check_formulas(sample: ScaledData, bounds: ParameterBounds, optimum: Optimum) -> None:
    """Raise an error unless a user's formulas make a distribution where the search ended."""
    if optimum.status == FAILED:  # the formula may be why, so try it all around
        centre = generic_point(bounds)
        points = [centre + side * axis for axis in np.eye(centre.size) for side in (-6, 6)]
    elif optimum.status == NO_MAXIMUM:  # on the way to the limit, as far as plain arithmetic copes
        points = [optimum.point.clip(-6, 6)]
    else:
        points = [optimum.point]
    for point in points:
        parameters = bounds.model.values(sample.time_scale, point.clip(*bounds.box))
        validity.check_estimate(bounds.model, parameters)


def _check_support(model: Model, sample: ScaledData, fixed: dict[str, float]) -> None:
    """Raise `InputError` if an end of the support that no estimate can move shuts out a time."""
    if all(part.support == HALF_LINE for part in model.parts):
        return
    low, high = model.support(dict.fromkeys(model.domains, np.nan) | fixed)
    first, last = (sample.time_scale.unit * time for time in sample.time_scale[1:])
    if first <= low or last >= high:
        time, end = (first, f"starts at {low:g}") if first <= low else (last, f"ends at {high:g}")
        advice = ". An end that is left free can be estimated at that time" if fixed else ""
        raise ModelRefusal(
            model.name,
            lambda name: f"the time {time:g} is outside the support of {name}, which {end}{advice}",
        )


def check_zero_allowed(model: Model) -> None:
    """Raise `InputError` unless the model can take a failure at time 0."""
    if not takes_zero(model):
        raise ModelRefusal(
            model.name,
            lambda name: (
                f"{name} cannot take a failure at time 0, where its density is 0 or unbounded. "
                "Record it as a failure before the first inspection, or use an exponential or lfr "
                "baseline"
            ),
        )


def takes_zero(model: Model) -> bool:
    """Return whether the density at time 0 is positive and finite, whatever the parameters."""
    if model.baseline.takes_negatives:
        return not model.transform.estimates_support_end
    bounds = unrestricted(model)
    return all(cdf_power_near_zero(model, generic_point(bounds, turn)) == 1 for turn in range(2))
