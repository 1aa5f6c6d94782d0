"""A regression's coordinates, and the point of the plain model that they give each unit.

They are the model's own, for a unit in the middle of the data, and then a coefficient for each
column, which is scaled to run from -1 to 1. A unit's point has one more: its log time ratio.
"""

import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from compoundlife.distributions import coordinates
from compoundlife.distributions.catalogue import ACCELERATED
from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.distribution import Distribution, at_point
from compoundlife.distributions.models import MOST_PARAMETERS, Model
from compoundlife.distributions.transforms import TimeScale
from compoundlife.errors import InputError
from compoundlife.estimation.derivatives import Derivatives, Surface
from compoundlife.estimation.parameter_bounds import (
    ParameterBounds,
    domain_limits,
    generic_point,
    search_limits,
)
from compoundlife.estimation.regression.design import Design
from compoundlife.estimation.regression.terms import TIME
from compoundlife.kernels.regression import LOGISTIC, OF_TIME, PLAIN, SOFTPLUS

_FAR = 30.0  # on the scale of a link, where a parameter has all but reached its edge


class ParameterLink(NamedTuple):
    """From the log or logit of a parameter, on which covariates act, to its coordinate."""

    kind: int
    low: float
    high: float

    def jet(self, at: np.ndarray) -> tuple[Any, Any, Any]:
        """The coordinate, and its two derivatives."""
        if self.kind not in (LOGISTIC, SOFTPLUS):
            return at, 1.0, 0.0
        share, rest = special.expit(at), special.expit(-at)
        if self.kind == SOFTPLUS:
            return np.where(at < self.high, np.logaddexp(0, at), np.nan), share, share * rest
        slope = (self.high - self.low) * share * rest
        return self.low + (self.high - self.low) * share, slope, slope * (rest - share)

    def undo(self, coordinate: float) -> float:
        if self.kind == SOFTPLUS:
            return coordinate + np.log(-np.expm1(-coordinate))
        if self.kind == LOGISTIC:
            return special.logit((coordinate - self.low) / (self.high - self.low))
        return coordinate

    def moderate(self, at: float) -> float:
        """Far enough from an edge for covariates to have some effect."""
        return float(
            np.clip(
                at, *{SOFTPLUS: (-2, self.high - 1), LOGISTIC: (-2, 2)}.get(self.kind, self.ends)
            )
        )

    @property
    def ends(self) -> tuple[float, float]:
        inner = {SOFTPLUS: (-_FAR, self.high - 1), LOGISTIC: (-_FAR, _FAR)}
        return inner.get(self.kind, (self.low, self.high))


class Predictor(NamedTuple):
    target: str
    columns: slice
    place: int  # in a unit's point
    link: ParameterLink


def with_own_coordinates(model: Model, design: Design, fixed: Mapping[str, float]) -> Model:
    """For what is fixed or has covariates, and for an end of the support, which units differ in."""
    for target in (target for target in design.targets if target != TIME):
        if target not in model.domains:
            raise InputError(
                f"covariates act on time or on a parameter of {model.name}: "
                f"{', '.join(model.domains)}; got {target!r}"
            )
        if target in fixed:
            raise InputError(f"{target} cannot both be fixed and depend on covariates")
    if len(model.chart.coordinates) >= MOST_PARAMETERS:
        raise InputError(f"with covariates, a model has at most {MOST_PARAMETERS - 1} parameters")
    pairs = zip(model.chart.owners, model.chart.coordinates, strict=True)
    ends = [name for name, coordinate in pairs if coordinate.kind == coordinates.END]
    return model.holding({*fixed, *ends, *design.targets} - {TIME})


def absorbs_time(model: Model, names: set[str]) -> bool:
    """Whether a change of unit keeps the family, and leaves these parameters as they are."""
    plain = model.holding(())
    point = generic_point(ParameterBounds(plain, search_limits(plain)))
    first, second = (plain.values(TimeScale(unit), point) for unit in (1.0, 2.0))
    return plain.chart.is_scaled and all(first[name] == second[name] for name in names)


@dataclass(frozen=True, eq=False)
class Layout:
    space: ParameterBounds  # of the plain model
    frame: TimeScale
    design: Design
    centres: np.ndarray
    scales: np.ndarray

    @property
    def model(self) -> Model:
        return self.space.model

    @property
    def time_place(self) -> int:
        return self.model.size - 1 - self.model.has_cure

    @functools.cached_property
    def unit_model(self) -> Model:
        model, cut = self.model, len(self.model.generators) - self.model.has_cure
        generators = (*model.generators[:cut], ACCELERATED, *model.generators[cut:])
        return dataclasses.replace(model, generators=generators)

    @functools.cached_property
    def own_places(self) -> np.ndarray:
        """Where the plain model's coordinates are in a unit's point."""
        return np.delete(np.arange(self.model.size + 1), self.time_place)

    @functools.cached_property
    def unit_space(self) -> ParameterBounds:
        return ParameterBounds(
            self.unit_model, np.insert(self.space.box, self.time_place, [-700, 700], 1)
        )

    @functools.cached_property
    def predictors(self) -> list[Predictor]:
        chart, found = self.model.chart, []
        targets = [column.target for column in self.design.columns]
        kinds = [*(coordinate.kind for coordinate in chart.coordinates), coordinates.GROWTH]
        for target in self.design.targets:
            columns = slice(first := targets.index(target), first + targets.count(target))
            if target == TIME:
                found.append(
                    Predictor(target, columns, self.time_place, ParameterLink(OF_TIME, -700, 700))
                )
                continue
            j = [*chart.owners, "theta"].index(target)
            link = ParameterLink(
                {coordinates.GROWTH: SOFTPLUS, coordinates.SHARE: LOGISTIC}.get(kinds[j], PLAIN),
                *search_limits(self.model)[:, j],
            )
            found.append(Predictor(target, columns, int(self.own_places[j]), link))
        return found

    @functools.cached_property
    def links(self) -> dict[int, ParameterLink]:
        """By the plain model's coordinate."""
        linked = (one for one in self.predictors if one.target != TIME)
        return {one.place - (one.place > self.time_place): one.link for one in linked}

    @functools.cached_property
    def box(self) -> np.ndarray:
        box = np.hstack([self.space.box, np.outer([-300.0, 300.0], np.ones(self.scales.size))])
        for j, link in self.links.items():
            box[:, j] = link.ends
        return box

    @functools.cached_property
    def walls(self) -> np.ndarray:
        """The bounds that only end the search."""
        walls = np.ones(self.box.shape, bool)
        walls[:, : self.model.size] = ~domain_limits(self.model)
        walls[:, list(self.links)] = True
        return walls & (self.box[0] < self.box[1])

    @functools.cached_property
    def per_unit(self) -> np.ndarray:
        """What turns each coordinate of a coefficient into the user's own."""
        found, model = 1 / self.scales, self.model
        for one in (one for one in self.predictors if one.target != TIME):
            domain, j = model.domains[one.target], one.place - (one.place > self.time_place)
            if one.target == "theta" and model.count is LINDLEY:
                found[one.columns] *= -1
            elif np.isinf([domain.lower, domain.upper]).all():
                slopes = model.jacobian(self.frame, generic_point(self.space))
                found[one.columns] *= slopes[list(model.domains).index(one.target), j]
        return found

    def middle(self, point: np.ndarray) -> np.ndarray:
        """The plain model's point for a unit in the middle of the data."""
        found = point[: self.model.size].copy()
        for j, link in self.links.items():
            found[j] = link.jet(found[j])[0]
        return found

    def reading(self, values: np.ndarray) -> "Unit":
        """The unit with these values in the design's columns."""
        size = self.model.size
        matrix = np.zeros((size + 1, size + values.size))
        matrix[self.own_places, np.arange(size)] = 1.0
        for one in self.predictors:
            matrix[one.place, size:][one.columns] = ((values - self.centres) / self.scales)[
                one.columns
            ]
        return Unit(self, matrix)

    def unit(self, covariates: Mapping[str, Any]) -> "Unit":
        return self.reading(np.concatenate([*self.design.values(self.design.new_rows(covariates))]))

    @functools.cached_property
    def origin(self) -> "Unit":
        """The unit whose every term is 0, to which the parameters belong."""
        return self.reading(np.zeros(self.scales.size))

    def unaccelerated(self, point: np.ndarray) -> tuple[TimeScale, np.ndarray]:
        """A unit's point, whose first axis is the coordinates, in a frame that runs at its pace."""
        with np.errstate(all="ignore"):
            unit = self.frame.unit * np.exp(point[self.time_place])
        return self.frame._replace(unit=unit), point[self.own_places]


class Unit(NamedTuple):
    layout: Layout
    matrix: np.ndarray  # from the regression's coordinates to the unit's, before the links

    def _jets(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        own = points @ self.matrix.T
        slopes, bends = np.ones_like(own), np.zeros_like(own)
        for _, _, at, link in self.layout.predictors:
            own[:, at], slopes[:, at], bends[:, at] = link.jet(own[:, at].copy())
        return own, slopes, bends

    def point(self, point: np.ndarray) -> np.ndarray:
        return self._jets(point[None])[0][0]

    def jacobian(self, point: np.ndarray) -> np.ndarray:
        return self._jets(point[None])[1].T * self.matrix

    def distribution(self, point: np.ndarray) -> Distribution:
        return at_point(self.layout.unit_model, self.layout.frame, self.point(point))

    def composed(self, surface: Surface) -> Surface:
        """A function of the unit's point, as one of the regression's."""

        def whole(points: np.ndarray) -> Derivatives:
            own, slopes, bends = self._jets(points)
            found, maps = surface(own), slopes[:, :, None] * self.matrix
            hessian = maps.mT @ found.hessian @ maps
            hessian += (self.matrix.T * (found.gradient * bends)[:, None]) @ self.matrix
            return Derivatives.of(found.value, (found.gradient * slopes) @ self.matrix, hessian)

        return whole
