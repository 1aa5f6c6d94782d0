"""Which search a model needs: a scan from known starts, a single climb, or an exploration."""

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.distributions.tuning import TUNINGS
from compoundlife.estimation import multistart, ridges
from compoundlife.estimation.methods import ML
from compoundlife.estimation.multistart import Highest
from compoundlife.estimation.newton import INTERIOR, Maxima, joined, newton_maximise
from compoundlife.estimation.parameter_bounds import ParameterBounds
from compoundlife.estimation.scaled import ScaledData
from compoundlife.kernels import search


def global_maximum(data: ScaledData, space: ParameterBounds) -> Highest:
    """For one sample."""
    found = _quickly(data, space)
    if found is None or _is_unsure(data, space, found)[0]:
        return multistart.multistart(data, space, found)
    return Highest(ridges.confirmed(data, space, found))


def global_maxima(data: ScaledData, space: ParameterBounds) -> Maxima:
    found = _quickly(data, space)
    if found is None:
        return joined([global_maximum(data.one(row), space).found for row in range(len(data.unit))])
    unsure = _is_unsure(data, space, found) | ridges.is_doubtful(found)
    for row in np.flatnonzero(unsure).tolist():
        found.put([row], global_maximum(data.one(row), space).found)
    return found


def nearest(data: ScaledData, space: ParameterBounds, start: dict[str, float]) -> Maxima:
    """For each sample, the peak nearest to some parameters."""
    frames = data.frames(space.model.chart.is_anchored)
    found = newton_maximise(data, space, [space.model.locate(frames, space.model.check(start))])
    for row in np.flatnonzero(ridges.is_doubtful(found)).tolist():
        found.put([row], ridges.confirmed(data.one(row), space, found.one(row)))
    return found


def another(data: ScaledData, space: ParameterBounds) -> Maxima:
    """A fresh search that is cheap enough to repeat along a profile."""
    found = _quickly(data, space)
    return multistart.quick_multistart(data, space).found if found is None else found


def _is_tuned(space: ParameterBounds) -> bool:
    model = space.model
    return model.baseline.name in TUNINGS and not model.generators and not model.held


def _quickly(data: ScaledData, space: ParameterBounds) -> Maxima | None:
    model = space.model
    if not _is_tuned(space):
        is_simple = space.free.sum() <= 2 and not (space.free[THETA_COORDINATE] or model.generators)
        is_simple &= all(one.kind != coordinates.END for one in model.chart.coordinates)
        return newton_maximise(data, space, [np.zeros(model.size)]) if is_simple else None
    tuning = TUNINGS[model.baseline.name]
    starts = [(*point, 0.0) for point in tuning.starts(data.spread)]
    found = newton_maximise(data, space, starts, search.SCAN)
    # lfr's likelihood is concave; lfr-poisson has shown no second ridge under random restarts.
    has_one_ridge = (model.name in ("lfr", "lfr-poisson") and data.method == ML) or not space.free[
        1
    ]
    for share in () if has_one_ridge else tuning.shares_to_try:
        ridge = newton_maximise(data, space.holding(1, share), starts[:1], search.SCAN)
        other = newton_maximise(data, space, [ridge.point.T])
        is_higher = other.heights > found.heights + 1e-6
        found.put(is_higher, other.rows(is_higher))
    return found


def _is_unsure(data: ScaledData, space: ParameterBounds, found: Maxima) -> np.ndarray:
    if _is_tuned(space):  # dividing by the chance of being seen makes ridges that no scan meets
        return np.full(len(data.unit), data.is_truncated and space.free.sum() > 1)
    is_flat = found.looseness > ridges.LOOSE
    return (found.status != INTERIOR) | is_flat | (data.is_truncated and space.free.sum() > 1)
