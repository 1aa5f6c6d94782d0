"""The one route to the compiled maximiser, and the reading of what it found."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.distribution import at_parameters
from compoundlife.distributions.models import Model
from compoundlife.estimation.scaled import Scaled
from compoundlife.kernels import likelihood, newton, search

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


def bounds(model: Model, has_zero: bool = False) -> np.ndarray:
    strongest = model.count.strongest if model.count else 0.0
    if has_zero:  # keep the spike that such data invite far wider than the stand-in for time 0
        strongest = min(strongest, 100.0)
    return np.array([*model.baseline.bounds, (0.0, strongest)]).T.copy()


def maximise(model: Model, data: Scaled, start: Mapping[str, float] | None) -> Maxima:
    """The peak nearest to `start`, or without one the highest."""
    box, size = bounds(model, data.has_zero), len(data.unit)
    if start is None:
        points = [(*point, 0.0) for point in model.baseline.starts(data.spread)]
    else:
        points = [at_parameters(model, start)._point(data.unit)]
    starts = np.empty((size, len(points), 4))
    for i, coordinates in enumerate(points):
        for j, coordinate in enumerate(coordinates):
            starts[:, i, j] = np.clip(coordinate, *box[:, j])
    found = _search(model, data, box, starts, scan=start is None)
    # lfr's likelihood is concave; lfr-poisson has shown no second ridge under random restarts.
    has_one_ridge = model.name in ("lfr", "lfr-poisson")
    for share in model.baseline.shares_to_try if start is None and not has_one_ridge else ():
        held = box.copy()
        held[:, 1] = share
        ridge = _search(model, data, held, np.clip(starts[:, :1], *held), scan=True)
        other = _search(model, data, box, ridge[:, None, :4].copy(), scan=False)
        found = np.where(other[:, 8:9] > found[:, 8:9] + 1e-6, other, found)

    found = found.T.copy()  # NumPy is quick along a long axis only
    point, direction, outcome, (lower, upper) = found[:4], found[4:8], found[9], box[:, :, None]
    low, high = (point <= lower) & (lower < upper), (point >= upper) & (lower < upper)
    # These bounds are values of the parameters; the others are only where the search ends.
    low_is_edge = np.array([False, model.baseline.has_share, False, model.count is not LINDLEY])
    high_is_edge = np.array([False, model.baseline.has_share, False, False])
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


def _search(
    model: Model, data: Scaled, box: np.ndarray, starts: np.ndarray, scan: bool
) -> np.ndarray:
    found, states = np.empty((len(starts), 10)), np.zeros(search.STATES, likelihood.STATE)
    search.maximise(model.block(), data.rows, box, starts, scan, states, found)
    return found
