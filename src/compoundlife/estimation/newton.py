"""The one route to the compiled maximiser, and the reading of what it found."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from compoundlife.estimation.parameter_bounds import ParameterBounds, domain_limits
from compoundlife.estimation.scaled import ScaledData
from compoundlife.kernels import likelihood, newton, search

INTERIOR, BOUNDARY, NO_MAXIMUM, FAILED = "interior", "boundary", "no-maximum", "failed"
STATUSES = (INTERIOR, BOUNDARY, NO_MAXIMUM, FAILED)
MOST_STEPS = 1000


class Maxima(NamedTuple):
    """One row a search."""

    point: np.ndarray
    direction: np.ndarray  # in which the likelihood was still rising, if it has no maximum
    loglik: np.ndarray  # or the value of another method's objective
    status: np.ndarray
    looseness: np.ndarray  # about the largest variance of a coordinate

    def rows(self, chosen: Any) -> "Maxima":
        return Maxima(*(column[chosen] for column in self))

    def one(self, row: int) -> "Maxima":
        return self.rows([row])

    def put(self, chosen: Any, other: "Maxima") -> None:
        for mine, theirs in zip(self, other, strict=True):
            mine[chosen] = theirs

    @property
    def heights(self) -> np.ndarray:
        return np.where(np.isnan(self.loglik), -np.inf, self.loglik)


def joined(found: Sequence[Maxima]) -> Maxima:
    return Maxima(*map(np.concatenate, zip(*found, strict=True)))


def newton_maximise(
    data: ScaledData,
    space: ParameterBounds,
    points: Sequence[Any] | np.ndarray,
    way: int = search.CLIMB,
) -> Maxima:
    """For each sample, the best from some starts. A coordinate may have a value for each sample."""
    starts = np.empty((len(data.unit), len(points), space.model.size))
    for i, coordinates in enumerate(points):
        for j, coordinate in enumerate(coordinates):
            starts[:, i, j] = coordinate
    return _search(data, space, starts, way, MOST_STEPS)


def newton_maximise_each(
    data: ScaledData,
    space: ParameterBounds,
    points: np.ndarray,
    way: int = search.CLIMB,
    steps: int = MOST_STEPS,
) -> Maxima:
    """For one sample, where each start leads. One that rounding stops is taken to be rising."""
    return _search(data, space, points[:, None], way, steps, is_lenient=True)


def _search(
    data: ScaledData,
    space: ParameterBounds,
    starts: np.ndarray,
    way: int,
    steps: int,
    is_lenient: bool = False,
) -> Maxima:
    model, n = space.model, starts.shape[-1]
    found, states = np.empty((2 * n + 3, len(starts))), np.zeros(search.STATES, likelihood.STATE)
    frames = data.frames(model.chart.is_anchored).rows()
    boxes = np.concatenate([space.box] * 2)
    search.maximise(
        data.block(model),
        data.rows,
        frames,
        boxes,
        np.ascontiguousarray(starts.clip(*space.box)),
        way,
        steps,
        states,
        found,
    )
    point, direction, (value, outcome, looseness) = found[:n], found[n : 2 * n], found[-3:]
    if is_lenient:
        outcome[(outcome == newton.STUCK) & (value > -np.inf)] = newton.RISING
    lower, upper = space.box[:, :, None]
    low, high = (point <= lower) & (lower < upper), (point >= upper) & (lower < upper)
    low_is_edge, high_is_edge = domain_limits(model)
    beyond = (high & ~high_is_edge[:, None]).astype(float) - (low & ~low_is_edge[:, None])
    rising = (outcome == newton.RISING) | beyond.any(axis=0)
    failed = outcome == newton.STUCK
    code = np.where(failed, 3, np.where(rising, 2, (low | high).any(axis=0)))
    return Maxima(
        np.where(failed, np.nan, point).T,
        np.where(outcome == newton.RISING, direction, beyond).T,
        np.where(failed, np.nan, value + data.log_jacobian),
        np.array(STATUSES)[code],
        looseness,
    )
