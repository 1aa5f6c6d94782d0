"""One model, fitted to one data set."""

from collections.abc import Mapping

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions import validity
from compoundlife.distributions.distribution import onset
from compoundlife.distributions.models import Model, by_name
from compoundlife.distributions.parts import HALF_LINE
from compoundlife.errors import InputError
from compoundlife.estimation import (
    diagnosis,
    global_search,
    identifiability,
    newton,
    objectives,
    scaled,
)
from compoundlife.estimation.methods import ML
from compoundlife.estimation.multistart import Highest
from compoundlife.estimation.newton import FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.parameter_bounds import (
    ParameterBounds,
    generic_point,
    restricted,
    search_limits,
)
from compoundlife.estimation.results import Fit, assemble


def fit_record(
    data: SurvivalData,
    model: Model,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    sample: scaled.ScaledData | None = None,
    method: str = ML,
) -> Fit:
    if method != ML:
        objectives.check_data(method, data)
    sample, held = (
        sample or scaled.from_survival_data(data),
        model.check(by_name(fixed), partial=True),
    )
    if sample.has_zero:
        check_zero_allowed(model)
    whole = restricted(model, sample, held)
    _check_support(model, sample, held)
    space, best = _search(
        sample.for_method(method), whole, None if start is None else by_name(start) | held
    )
    status, point = str(best.found.status[0]), best.found.point[0]
    if validity.is_defined(model):
        _check_formulas(sample, space, point, status)
    limit, remark = diagnosis.beyond(space.model, sample.frame, best, method)
    loglik = float(best.found.loglik[0])
    if method != ML and status != FAILED:
        loglik = float(sample.evaluate(space.model, point[None])["value"][0])
    return assemble(data, sample, space, held, point, loglik, status, limit, remark, method)


def _search(
    sample: scaled.ScaledData, whole: ParameterBounds, start: dict[str, float] | None
) -> tuple[ParameterBounds, Highest]:
    frame = sample.frame
    if start is not None:
        point = np.array(whole.model.locate(frame, whole.model.check(start)))
        if np.isnan(point).any():
            raise InputError(
                f"the start leaves some times outside the support of {whole.model.name}"
            )
        space = identifiability.reduced(whole, frame, point)
        return space, Highest(global_search.nearest(sample, space, start))
    space = identifiability.reduced(whole, frame)
    best = global_search.global_maximum(sample, space)
    if space.confounded and best.found.status[0] != INTERIOR:  # what is held may be in the way
        freed = newton.newton_maximise(sample, whole, best.found.point)
        is_tame = np.abs(freed.point[0, whole.free & ~space.free]).max(initial=0.0) < 10
        if is_tame and freed.loglik[0] > best.found.loglik[0] + 1e-4:
            wider = identifiability.reduced(whole, frame, freed.point[0])
            other = global_search.global_maximum(sample, wider)
            if other.found.loglik[0] > best.found.loglik[0] and not other.is_spike:
                return wider, other
    return space, best


def _check_formulas(
    sample: scaled.ScaledData, space: ParameterBounds, point: np.ndarray, status: str
) -> None:
    """At the estimate; or on the way to a limit, as far as plain arithmetic copes."""
    points = [point.clip(-6, 6) if status == NO_MAXIMUM else point]
    if status == FAILED:  # the formula may be why
        points = [
            generic_point(space) + side * step for step in np.eye(point.size) for side in (-6, 6)
        ]
    for one in points:
        validity.check_estimate(space.model, space.model.values(sample.frame, one.clip(*space.box)))


def _check_support(model: Model, sample: scaled.ScaledData, held: dict[str, float]) -> None:
    """Ends that no estimate can move must leave room for the data."""
    if all(part.support == HALF_LINE for part in model.parts):
        return
    low, high = model.support(dict.fromkeys(model.domains, np.nan) | held)
    first, last = (sample.frame.unit * time for time in sample.frame[1:])
    if first <= low or last >= high:
        time, end = (first, f"starts at {low:g}") if first <= low else (last, f"ends at {high:g}")
        advice = ". An end that is left free can be estimated at that time" * bool(held)
        raise InputError(
            f"the time {time:g} is outside the support of {model.name}, which {end}{advice}"
        )


def check_zero_allowed(model: Model) -> None:
    if not takes_zero(model):
        raise InputError(
            f"{model.name} cannot take a failure at time 0, where its density is 0 or unbounded. "
            "Record it as a failure before the first inspection, or use an exponential or lfr "
            "baseline"
        )


def takes_zero(model: Model) -> bool:
    """Whether the density at time 0 is positive and finite, whatever the parameters."""
    if model.baseline.takes_negatives:
        return not model.chart.is_anchored
    space = ParameterBounds(model, search_limits(model))
    return all(onset(model, generic_point(space, turn)) == 1 for turn in range(2))
