"""Whether a very flat peak is a maximum, or only a place where a search slowed down on a ridge."""

from dataclasses import replace

import numpy as np

from compoundlife.estimation.diagnosis import BOUNDARY, FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.likelihood import Likelihood
from compoundlife.estimation.optimum import Optima, Optimum
from compoundlife.estimation.parameter_bounds import is_inside

FLAT = 1e4  # a coordinate's variance, beyond which a peak is not taken on trust
_LEVEL = 1e-5  # a change in the log-likelihood that counts as none
_TIE_ON_AN_EDGE = 1e-9  # a probe on an edge is followed unless it is lower by more than this
_ROUNDING = 1e-13  # the relative error of a log-likelihood
_LEAST_FALL = 2e-9  # that confirms a peak; it must be _LEVEL if a variance is over _VERY_FLAT
_VERY_FLAT = 1e8
_ON_THE_RIDGE = 1e-8  # a probe that is lower by less than this is level with the peak
_NEAR_ORIGIN = 3  # in a coordinate


def is_flat(optimum: Optimum) -> bool:
    """Return whether a search ended at a peak that is too flat to take on trust."""
    return optimum.largest_variance > FLAT and optimum.status in (INTERIOR, BOUNDARY)


def are_flat(optima: Optima) -> np.ndarray:
    """Return `is_flat` for each row."""
    is_wide = optima.largest_variance > FLAT
    return is_wide & np.isin(optima.status, (INTERIOR, BOUNDARY)) if is_wide.any() else is_wide


def check_flat_peak(likelihood: Likelihood, optimum: Optimum, tries: int = 3) -> Optimum:
    """Return an optimum as it stands after a look along its flattest direction, if it is flat.

    The profile likelihood is probed on each side. If it is higher there, the search goes on, up to
    `tries` times. If it falls outwards, the peak stands. If it is level both ways, every point of
    the ridge is a maximum. Otherwise it rises to a limit, and there is no maximum.
    """
    if not is_flat(optimum) or not (flattest := flattest_direction(likelihood, optimum)):
        return optimum
    lead, direction = flattest
    point, top = optimum.point, optimum.value
    low, high = likelihood.box[:, lead]

    def profile_at(value: float) -> Optimum:
        value = np.clip(value, low, high)
        starts = [point + direction * (value - point[lead]), point]
        probe = likelihood.maximise(starts, holding=(lead, value))
        # A regression's probe has only these two starts, and fails where both have no likelihood,
        # which is a fall. A plain one's failure is nan, and so shows nothing either way.
        return replace(probe, value=probe.height) if likelihood.design else probe

    outwards = 1.0 if point[lead] > 0 else -1.0
    step = outwards * (1 + _reach(point[lead]))
    outer, inner = profile_at(point[lead] + step), profile_at(point[lead] - step)
    for probe in (inner, outer):
        margin = -_TIE_ON_AN_EDGE if probe.point[lead] in (low, high) else _LEVEL
        if tries and probe.value > top + margin:
            further = likelihood.maximise([probe.point])
            if further.status != FAILED:
                return check_flat_peak(likelihood, further, tries - 1)

    fall = _LEAST_FALL if optimum.largest_variance < _VERY_FLAT else _LEVEL
    noise = _ROUNDING * abs(top) + fall
    if outer.value < top - noise - likelihood.tolerance:
        return optimum
    level = top - _ON_THE_RIDGE - likelihood.tolerance
    # One of the model's coordinates is not on its way to a limit while it is near the origin. A
    # coefficient may be: it separates the units once its effect dwarfs the spread of their lives.
    if lead < likelihood.bounds.model.size and abs(point[lead]) < _NEAR_ORIGIN:
        return replace(optimum, direction=direction) if inner.value > level else optimum
    neutral = profile_at(0.0)
    if min(neutral.value, inner.value) > level:
        # The neutral point stands for the ridge, unless that would move a coefficient's estimate.
        chosen = neutral if neutral.status == INTERIOR and not likelihood.design else optimum
        return replace(chosen, status=optimum.status, direction=direction)
    return replace(optimum, status=NO_MAXIMUM, direction=direction * outwards)


def flattest_direction(likelihood: Likelihood, optimum: Optimum) -> tuple[int, np.ndarray] | None:
    """Return the coordinate that leads the direction of least curvature, and that direction.

    The direction moves that coordinate by 1. It is None if no curvature can be computed.
    """
    point = optimum.point
    free = np.flatnonzero(is_inside(likelihood.box, point))
    hessian = likelihood.hessian(optimum)[np.ix_(free, free)]
    if not (free.size and np.isfinite(hessian).all()):
        return None
    reach = _reach(point[free])
    axis = np.linalg.eigh(hessian * np.outer(reach, reach))[1][:, -1]
    # The first coordinate, that of the scale, only follows the others.
    lead = np.abs(axis * np.where(free == 0, 1e-3, 1.0)).argmax()
    direction = np.zeros(point.size)
    direction[free] = axis * reach / (axis * reach)[lead]
    return int(free[lead]), direction


def _reach(coordinates: np.ndarray) -> np.ndarray:
    """Return the size of a moderate step in each coordinate, which grows with its distance."""
    return 1 + np.abs(coordinates) / 4
