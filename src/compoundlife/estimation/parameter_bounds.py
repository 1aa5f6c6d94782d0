"""The coordinates over which a search runs, with any parameters held fixed."""

import dataclasses
import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.models import THETA_COORDINATE, Model
from compoundlife.distributions.validity import vanishing
from compoundlife.estimation.scaled import ScaledData


@dataclass(frozen=True, eq=False)
class ParameterBounds:
    model: Model
    box: np.ndarray  # lower and upper bounds; equal ones fix a coordinate
    confounded: tuple[str, ...] = ()  # parameters that no data can tell apart

    @functools.cached_property
    def free(self) -> np.ndarray:
        return self.box[0] < self.box[1]

    def holding(self, coordinate: int, value: float) -> "ParameterBounds":
        box = self.box.copy()
        box[:, coordinate] = value
        return dataclasses.replace(self, box=box)


@functools.lru_cache(1000)
def search_limits(model: Model, has_zero: bool = False) -> np.ndarray:
    strongest = model.count.strongest if model.count else 0.0
    if has_zero:  # keep the spike that such data invite far wider than the stand-in for time 0
        strongest = min(strongest, 100.0)
    own = [(coordinate.lower, coordinate.upper) for coordinate in model.chart.coordinates]
    box = np.array([*own, (0.0, strongest)]).T.copy()
    box.flags.writeable = False
    return box


@functools.lru_cache(1000)
def domain_limits(model: Model) -> np.ndarray:
    """Which of `bounds` are values of the parameters. The others are only where a search ends."""
    own = [coordinate.edges for coordinate in model.chart.coordinates]
    return np.array([*own, (model.count is not LINDLEY, False)]).T


def restricted(
    model: Model, data: ScaledData, fixed: Mapping[str, float], apart: Iterable[str] = ()
) -> ParameterBounds:
    """The parameters in `apart` are free, but get coordinates to themselves as fixed ones do."""
    model = model.holding({*fixed, *apart})
    box = search_limits(model, data.has_zero).copy()
    if fixed:
        point = model.locate(data.frame, fixed)
        for j, owner in enumerate([*model.chart.owners, "theta" * (model.count is not None)]):
            if owner in fixed:
                box[:, j] = point[j]
    return ParameterBounds(model, box)


def without_vanished(space: ParameterBounds) -> tuple[ParameterBounds, np.ndarray]:
    """The same fits, less any generator or count that is held where it does nothing.

    Also which coordinates are kept.
    """
    model, is_zero = space.model, (space.box[0] == 0) & (space.box[1] == 0)
    places = np.array([*model.chart.places, -1])
    gone = [
        at
        for at, part in enumerate(model.parts)
        if not model.held and is_zero[places == at].all() and vanishing(part)
    ]
    generators = tuple(part for at, part in enumerate(model.generators, 1) if at not in gone)
    model = dataclasses.replace(model, generators=generators)
    if is_zero[THETA_COORDINATE] and model.count and model.count.least(model.k) == 1:
        model = dataclasses.replace(model, count=None, parallel=False)
    kept = ~np.isin(places, gone)
    return ParameterBounds(model, np.ascontiguousarray(space.box[:, kept])), kept


def generic_point(space: ParameterBounds, turn: int = 0) -> np.ndarray:
    """A moderate point at which nothing special happens. Each `turn` gives another."""
    low, high = space.box
    share = (np.arange(1 + turn, 1 + turn + low.size) * (math.sqrt(5) - 1) / 2) % 1
    is_boxed = high - low < 10
    point = np.where(is_boxed, low + (high - low) * (0.2 + 0.6 * share), 0.15 + 0.5 * share)
    point[THETA_COORDINATE] = min(0.9, high[THETA_COORDINATE] / 2)
    return point.clip(low, high)
