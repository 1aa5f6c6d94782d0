"""The one route to the compiled maximiser, and the reading of what it found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compoundlife.distributions.distribution import at_parameters
from compoundlife.distributions.models import Model
from compoundlife.estimation.scaled import Scaled
from compoundlife.estimation.space import Space, bounds, edges_of_domain
from compoundlife.kernels import likelihood, newton, search
from compoundlife.kernels.block import TIE_LOG, TIE_LOG_REST

INTERIOR, BOUNDARY, NO_MAXIMUM, FAILED = "interior", "boundary", "no-maximum", "failed"
STATUSES = (INTERIOR, BOUNDARY, NO_MAXIMUM, FAILED)


@dataclass(frozen=True)
class Maxima:
    """One row a sample."""

    point: np.ndarray
    direction: np.ndarray  # in which the likelihood was still rising, if it has no maximum
    loglik: np.ndarray
    status: np.ndarray
    free: np.ndarray  # coordinates that are neither fixed nor on a bound


def maximise(
    model: Model, data: Scaled, start: Mapping[str, float] | None, space: Space | None = None
) -> Maxima:
    """The peak nearest to `start`, or without one the highest."""
    space = space or Space(model, bounds(model, data.has_zero))
    if start is not None:
        return climb(data, space, [at_parameters(model, start)._point(data.unit)])
    starts = _pack([(*point, 0.0) for point in model.baseline.starts(data.spread)], data, space)
    found = _search(data, space, starts, scan=True)
    # lfr's likelihood is concave; lfr-poisson has shown no second ridge under random restarts.
    has_one_ridge = model.name in ("lfr", "lfr-poisson") or not space.free[1]
    for share in () if has_one_ridge else model.baseline.shares_to_try:
        held = space.holding(1, share)
        ridge = _search(data, held, np.clip(starts[:, :1], *held.box), scan=True)
        other = _search(data, space, ridge[:, None, :4].copy(), scan=False)
        found = np.where(other[:, 8:9] > found[:, 8:9] + 1e-6, other, found)
    return _interpret(found, data, space)


def climb(data: Scaled, space: Space, points: Sequence[Any]) -> Maxima:
    """The highest of the peaks nearest to some points, each given by its four coordinates."""
    return _interpret(_search(data, space, _pack(points, data, space), scan=False), data, space)


def _pack(points: Sequence[Any], data: Scaled, space: Space) -> np.ndarray:
    starts = np.empty((len(data.unit), len(points), 4))
    for i, coordinates in enumerate(points):
        for j, coordinate in enumerate(coordinates):
            starts[:, i, j] = coordinate
    if space.tie[0] in (TIE_LOG, TIE_LOG_REST):  # on one edge the held coefficient would vanish
        starts[..., 1] = starts[..., 1].clip(
            *((1e-9, 1) if space.tie[0] == TIE_LOG else (0, 1 - 1e-9))
        )
    return starts.clip(*space.box)


def _interpret(found: np.ndarray, data: Scaled, space: Space) -> Maxima:
    model, box = space.model, space.box
    found = found.T.copy()  # NumPy is quick along a long axis only
    point, direction, outcome, (lower, upper) = found[:4], found[4:8], found[9], box[:, :, None]
    low, high = (point <= lower) & (lower < upper), (point >= upper) & (lower < upper)
    low_is_edge, high_is_edge = edges_of_domain(model)
    beyond = (high & ~high_is_edge[:, None]).astype(float) - (low & ~low_is_edge[:, None])
    rising = (outcome == newton.RISING) | beyond.any(axis=0)
    code = np.select([outcome == newton.STUCK, rising, (low | high).any(axis=0)], [3, 2, 1], 0)
    failed = code == 3
    return Maxima(
        np.where(failed, np.nan, point).T,
        np.where(outcome == newton.RISING, direction, beyond).T,
        np.where(failed, np.nan, found[8] + data.log_jacobian),
        np.array(STATUSES)[code],
        ((lower < upper) & ~low & ~high).T,
    )


def _search(data: Scaled, space: Space, starts: np.ndarray, scan: bool) -> np.ndarray:
    found, states = np.empty((len(starts), 10)), np.zeros(search.STATES, likelihood.STATE)
    search.maximise(space.blocks, data.rows, space.box, starts, scan, states, found)
    found[:, :4] = space.complete(found[:, :4])
    return found
