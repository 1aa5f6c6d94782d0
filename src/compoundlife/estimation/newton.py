"""The one route to the compiled Newton maximiser, and the reading of its outcome as a status.

`way` is one of `kernels.search`'s. NEWTON_ONLY goes to the nearest peak, and SCALE_FIRST does so
after fitting the scale alone. PROFILE_SCAN traces theta's profile and refines each of its peaks.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from compoundlife.estimation.diagnosis import BOUNDARY, FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.optimum import Optima
from compoundlife.estimation.parameter_bounds import ParameterBounds, domain_limits
from compoundlife.estimation.scaled import ScaledData
from compoundlife.kernels import likelihood, newton, search

MOST_STEPS = 1000
_STATUS_BY_CODE = np.array([INTERIOR, BOUNDARY, NO_MAXIMUM, FAILED])


def newton_maximise(
    samples: ScaledData,
    bounds: ParameterBounds,
    starts: Sequence[Any] | np.ndarray,
    way: int = search.NEWTON_ONLY,
) -> Optima:
    """Return, for each sample, the best of the maxima to which some starts lead.

    A coordinate of a start may be one number, or an array with a value for each sample.
    """
    table = np.empty((len(samples.unit), len(starts), bounds.model.size))
    for i, start in enumerate(starts):
        for j, coordinate in enumerate(start):
            table[:, i, j] = coordinate
    return _search(samples, bounds, table, way, MOST_STEPS)


def newton_maximise_each(
    sample: ScaledData,
    bounds: ParameterBounds,
    starts: np.ndarray,
    way: int = search.NEWTON_ONLY,
    steps: int = MOST_STEPS,
) -> Optima:
    """Return, for one sample, where each start leads.

    A search that rounding error stops is taken to be still rising, and not to have failed.
    """
    return _search(sample, bounds, starts[:, None], way, steps, is_lenient=True)


def _search(
    samples: ScaledData,
    bounds: ParameterBounds,
    starts: np.ndarray,
    way: int,
    steps: int,
    is_lenient: bool = False,
) -> Optima:
    """Return the optima from starts whose axes are the searches, their starts and coordinates."""
    model, size = bounds.model, starts.shape[-1]
    output = np.empty((2 * size + 3, len(starts)))
    search.maximise(
        samples.block(model),
        samples.rows,
        samples.time_scales(model).rows(),
        np.concatenate([bounds.box, bounds.box]),
        np.ascontiguousarray(starts.clip(*bounds.box)),
        way,
        steps,
        np.zeros(search.STATES, likelihood.STATE),
        output,
    )
    point, direction = output[:size], output[size : 2 * size]
    value, outcome, largest_variance = output[-3:]
    if is_lenient:
        outcome[(outcome == newton.STUCK) & (value > -np.inf)] = newton.RISING

    lower, upper = bounds.box[:, :, None]
    is_low = (point <= lower) & (lower < upper)
    is_high = (point >= upper) & (lower < upper)
    low_is_edge, high_is_edge = domain_limits(model)
    # 1 or -1 for a coordinate that has run into a limit of the search.
    outwards = (is_high & ~high_is_edge[:, None]).astype(float) - (is_low & ~low_is_edge[:, None])
    is_rising = (outcome == newton.RISING) | outwards.any(axis=0)
    has_failed = outcome == newton.STUCK
    code = np.where(has_failed, 3, np.where(is_rising, 2, (is_low | is_high).any(axis=0)))
    return Optima(
        point=np.where(has_failed, np.nan, point).T,
        value=np.where(has_failed, np.nan, value + samples.log_jacobian),
        status=_STATUS_BY_CODE[code],
        direction=np.where(outcome == newton.RISING, direction, outwards).T,
        largest_variance=largest_variance,
    )
