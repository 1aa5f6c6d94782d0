"""The box of coordinates over which a search runs, with any parameters held fixed.

A bound of the box is either a *domain limit*, a value that the parameter can take and so a
possible estimate, or only a *search limit*, where the search stops on its way to infinity.
"""

import dataclasses
import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.models import THETA_COORDINATE, Model
from compoundlife.distributions.validity import identity_parameters
from compoundlife.estimation.scaled import ScaledData

THETA_KIND = "theta"  # beside the kinds in `distributions.coordinates`, for the last coordinate


@dataclass(frozen=True, eq=False)
class ParameterBounds:
    """A model, and the range of each of its coordinates in a search."""

    model: Model
    box: np.ndarray  # lower and upper bounds; equal ones hold a coordinate
    unidentifiable: tuple[str, ...] = ()  # the parameters that no data can tell apart

    @functools.cached_property
    def free(self) -> np.ndarray:
        """Return whether each coordinate may move."""
        return self.box[0] < self.box[1]

    @property
    def kinds(self) -> list[str]:
        """Return each coordinate's kind. The last is `THETA_KIND`."""
        return [*(coordinate.kind for coordinate in self.model.transform.coordinates), THETA_KIND]

    def holding(self, coordinate: int, value: float) -> "ParameterBounds":
        """Return the same bounds, but with one coordinate held at a value."""
        box = self.box.copy()
        box[:, coordinate] = value
        return dataclasses.replace(self, box=box)

    def neutral(self, coordinate: int) -> float:
        """Return the allowed value nearest to 0, where a generator vanishes or a shape is 1."""
        return float(np.clip(0.0, *self.box[:, coordinate]))


def is_inside(box: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Return whether each coordinate is strictly between its bounds: not held, nor on an edge."""
    return (box[0] < points) & (points < box[1])


@functools.lru_cache(1000)
def search_limits(model: Model, has_zero: bool = False) -> np.ndarray:
    """Return the widest box for a model, read-only: a row of lower bounds and one of upper.

    `has_zero` says that a unit failed at time 0.
    """
    theta_limit = model.count.search_limit if model.count else 0.0
    if has_zero:  # keep the spike that such data invite far wider than the stand-in for time 0
        theta_limit = min(theta_limit, 100.0)
    ranges = [(coordinate.lower, coordinate.upper) for coordinate in model.transform.coordinates]
    box = np.array([*ranges, (0.0, theta_limit)]).T.copy()
    box.flags.writeable = False
    return box


@functools.lru_cache(1000)
def domain_limits(model: Model) -> np.ndarray:
    """Return whether each of the `search_limits` is a value that the parameters can take."""
    limits = [coordinate.is_domain_limit for coordinate in model.transform.coordinates]
    return np.array([*limits, (model.count is not LINDLEY, False)]).T


def unrestricted(model: Model) -> ParameterBounds:
    """Return the bounds in which every parameter of the model is free."""
    return ParameterBounds(model, search_limits(model))


def restricted(
    model: Model, sample: ScaledData, fixed: Mapping[str, float], separate: Iterable[str] = ()
) -> ParameterBounds:
    """Return the bounds that hold the `fixed` parameters, each by a coordinate of its own.

    The parameters in `separate` stay free, but also get a coordinate each.
    """
    model = model.holding({*fixed, *separate})
    box = search_limits(model, sample.has_zero).copy()
    if fixed:
        point = model.locate(sample.time_scale, fixed)
        owners = [*model.transform.owners, "theta" if model.count else None]
        for j, owner in enumerate(owners):
            if owner in fixed:
                box[:, j] = point[j]
    return ParameterBounds(model, box)


def without_vanished(bounds: ParameterBounds) -> tuple[ParameterBounds, np.ndarray]:
    """Return the bounds less each generator or count that is held where it does nothing.

    The second result says which of the original coordinates are kept.
    """
    model = bounds.model
    is_zero = (bounds.box[0] == 0) & (bounds.box[1] == 0)
    places = np.array([*model.transform.places, -1])
    vanished = [
        place
        for place, part in enumerate(model.parts)
        if not model.held and is_zero[places == place].all() and identity_parameters(part)
    ]
    generators = [part for place, part in enumerate(model.generators, 1) if place not in vanished]
    model = dataclasses.replace(model, generators=tuple(generators))
    if is_zero[THETA_COORDINATE] and model.count and model.count.least(model.k) == 1:
        model = dataclasses.replace(model, count=None, parallel=False)
    kept = ~np.isin(places, vanished)
    return ParameterBounds(model, np.ascontiguousarray(bounds.box[:, kept])), kept


def generic_point(bounds: ParameterBounds, turn: int = 0) -> np.ndarray:
    """Return a moderate point at which nothing special happens. Each `turn` gives another."""
    low, high = bounds.box
    share = (np.arange(1 + turn, 1 + turn + low.size) * (math.sqrt(5) - 1) / 2) % 1
    is_narrow = high - low < 10
    point = np.where(is_narrow, low + (high - low) * (0.2 + 0.6 * share), 0.15 + 0.5 * share)
    point[THETA_COORDINATE] = min(0.9, high[THETA_COORDINATE] / 2)
    return point.clip(low, high)
