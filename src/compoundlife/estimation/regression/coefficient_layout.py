"""A regression's coordinates, and the point of the plain model that they give each unit.

They are the model's own, for a unit in the middle of the data, and then a coefficient for each
column, which is scaled to run from -1 to 1. A unit's point has one more coordinate than the
model's: its log time ratio, by which a last generator in the chain divides time.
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
from compoundlife.distributions.refusals import ModelRefusal
from compoundlife.distributions.transforms import TimeScale
from compoundlife.errors import InputError
from compoundlife.estimation.derivatives import Derivatives, Objective
from compoundlife.estimation.parameter_bounds import (
    THETA_KIND,
    ParameterBounds,
    domain_limits,
    generic_point,
    search_limits,
    unrestricted,
)
from compoundlife.estimation.regression.design import Design
from compoundlife.estimation.regression.terms import TIME
from compoundlife.kernels.regression import LOGISTIC, OF_TIME, PLAIN, SOFTPLUS

_FAR = 30.0  # on the scale of a link, where a parameter has all but reached its edge
_LARGEST_COEFFICIENT = 300.0
_LARGEST_LOG_RATIO = 700
_LINK_KINDS = {coordinates.GROWTH: SOFTPLUS, THETA_KIND: SOFTPLUS, coordinates.SHARE: LOGISTIC}


class ParameterLink(NamedTuple):
    """The inverse link: from a linear predictor, a parameter's log or logit, to its coordinate."""

    kind: int
    low: float  # the coordinate's bounds
    high: float

    def with_derivatives(self, predictor: np.ndarray) -> tuple[Any, Any, Any]:
        """Return the coordinate, and its first and second derivatives in the predictor."""
        if self.kind not in (LOGISTIC, SOFTPLUS):
            return predictor, 1.0, 0.0
        share, rest = special.expit(predictor), special.expit(-predictor)
        if self.kind == SOFTPLUS:
            coordinate = np.where(predictor < self.high, np.logaddexp(0, predictor), np.nan)
            return coordinate, share, share * rest
        slope = (self.high - self.low) * share * rest
        return self.low + (self.high - self.low) * share, slope, slope * (rest - share)

    def predictor_at(self, coordinate: float) -> float:
        """Return the linear predictor that gives a coordinate."""
        if self.kind == SOFTPLUS:
            return coordinate + np.log(-np.expm1(-coordinate))
        if self.kind == LOGISTIC:
            return special.logit((coordinate - self.low) / (self.high - self.low))
        return coordinate

    def moderate(self, predictor: float) -> float:
        """Return the predictor, moved far enough from an edge for covariates to have an effect."""
        return float(np.clip(predictor, *self._range(2)))

    @property
    def limits(self) -> tuple[float, float]:
        """Return the range of the predictor that is searched."""
        return self._range(_FAR)

    def _range(self, far: float) -> tuple[float, float]:
        if self.kind == SOFTPLUS:
            return -far, self.high - 1
        if self.kind == LOGISTIC:
            return -far, far
        return self.low, self.high


class LinearPredictor(NamedTuple):
    """The columns that act on one target, which is time or a parameter."""

    target: str
    columns: slice
    place: int  # of the target's coordinate in a unit's point
    link: ParameterLink


def with_separate_coordinates(model: Model, design: Design, fixed: Mapping[str, float]) -> Model:
    """Return the model with a coordinate to itself for each parameter that needs one.

    Those are the fixed ones, the targets of covariates, and the ends of the support, whose usual
    coordinate is a distance from the data that would differ from unit to unit.
    """
    targets = [target for target in design.targets if target != TIME]
    for target in targets:
        if target not in model.domains:
            raise _unknown_target(model, target)
        if target in fixed:
            raise InputError(f"{target} cannot both be fixed and depend on covariates")
    if len(model.transform.coordinates) >= MOST_PARAMETERS:
        raise InputError(f"with covariates, a model has at most {MOST_PARAMETERS - 1} parameters")
    pairs = zip(model.transform.owners, model.transform.coordinates, strict=True)
    ends = [name for name, coordinate in pairs if coordinate.kind == coordinates.END]
    return model.holding({*fixed, *ends, *targets} - {TIME})


def _unknown_target(model: Model, target: str) -> ModelRefusal:
    return ModelRefusal(
        model.name,
        lambda name: (
            f"covariates act on time or on a parameter of {name}: "
            f"{', '.join(model.domains)}; got {target!r}"
        ),
    )


def absorbs_time(model: Model, names: set[str]) -> bool:
    """Return whether a change of unit keeps the family, and leaves these parameters as they are."""
    plain = model.holding(())
    point = generic_point(unrestricted(plain))
    first, second = (plain.values(TimeScale(unit), point) for unit in (1.0, 2.0))
    return plain.transform.is_scaled and all(first[name] == second[name] for name in names)


@dataclass(frozen=True, eq=False)
class CoefficientLayout:
    """Where each parameter and coefficient is in a regression's point, and on what scale."""

    bounds: ParameterBounds  # of the plain model
    time_scale: TimeScale
    design: Design
    centres: np.ndarray  # of the design's columns
    scales: np.ndarray

    @property
    def model(self) -> Model:
        """Return the plain model."""
        return self.bounds.model

    @property
    def time_place(self) -> int:
        """Return the log time ratio's place in a unit's point: before any cured fraction."""
        return self.model.size - 1 - self.model.has_cure

    @functools.cached_property
    def unit_model(self) -> Model:
        """Return the model of one unit, whose chain has a generator that divides time."""
        generators = list(self.model.generators)
        generators.insert(len(generators) - self.model.has_cure, ACCELERATED)
        return dataclasses.replace(self.model, generators=tuple(generators))

    @functools.cached_property
    def model_places(self) -> np.ndarray:
        """Return where the plain model's coordinates are in a unit's point."""
        return np.delete(np.arange(self.model.size + 1), self.time_place)

    @functools.cached_property
    def unit_bounds(self) -> ParameterBounds:
        """Return the bounds of a unit's point."""
        ratios = [-_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO]
        box = np.insert(self.bounds.box, self.time_place, ratios, 1)
        return ParameterBounds(self.unit_model, box)

    @functools.cached_property
    def predictors(self) -> list[LinearPredictor]:
        """Return a linear predictor for each target, that of time first."""
        targets = [column.target for column in self.design.columns]
        predictors = []
        for target in self.design.targets:
            first = targets.index(target)
            columns = slice(first, first + targets.count(target))
            if target == TIME:
                place = self.time_place
                link = ParameterLink(OF_TIME, -_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO)
            else:
                j = self._coordinate_of(target)
                place = int(self.model_places[j])
                kind = _LINK_KINDS.get(self.bounds.kinds[j], PLAIN)
                link = ParameterLink(kind, *search_limits(self.model)[:, j])
            predictors.append(LinearPredictor(target, columns, place, link))
        return predictors

    @property
    def parameter_predictors(self) -> list[LinearPredictor]:
        """Return the predictors that act on a parameter, and not on time."""
        return [predictor for predictor in self.predictors if predictor.target != TIME]

    def _coordinate_of(self, parameter: str) -> int:
        return [*self.model.transform.owners, "theta"].index(parameter)

    @functools.cached_property
    def links(self) -> dict[int, ParameterLink]:
        """Return the link of each of the plain model's coordinates on which covariates act."""
        return {
            self._coordinate_of(predictor.target): predictor.link
            for predictor in self.parameter_predictors
        }

    @functools.cached_property
    def box(self) -> np.ndarray:
        """Return the lower and the upper bounds of the regression's point."""
        limits = [-_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT]
        box = np.hstack([self.bounds.box, np.outer(limits, np.ones(self.scales.size))])
        for j, link in self.links.items():
            box[:, j] = link.limits
        return box

    @functools.cached_property
    def is_search_limit(self) -> np.ndarray:
        """Return which of those bounds only end the search, and are not edges of the domain."""
        is_limit = np.ones(self.box.shape, bool)
        is_limit[:, : self.model.size] = ~domain_limits(self.model)
        is_limit[:, list(self.links)] = True
        return is_limit & (self.box[0] < self.box[1])

    @functools.cached_property
    def coefficient_factors(self) -> np.ndarray:
        """Return what turns each coefficient's coordinate into the reported coefficient."""
        model = self.model
        factors = 1 / self.scales
        for target, columns, _, _ in self.parameter_predictors:
            domain = model.domains[target]
            if target == "theta" and model.count is LINDLEY:  # its coordinate falls as it rises
                factors[columns] *= -1
            elif np.isinf([domain.lower, domain.upper]).all():  # the effect is on the parameter
                slopes = model.jacobian(self.time_scale, generic_point(self.bounds))
                row = list(model.domains).index(target)
                factors[columns] *= slopes[row, self._coordinate_of(target)]
        return factors

    def middle(self, point: np.ndarray) -> np.ndarray:
        """Return the plain model's point for a unit in the middle of the data."""
        middle = point[: self.model.size].copy()
        for j, link in self.links.items():
            middle[j] = link.with_derivatives(middle[j])[0]
        return middle

    def unit(self, covariates: Mapping[str, Any]) -> "UnitMap":
        """Return the map to the point of a unit with these covariates."""
        columns = self.design.values(self.design.new_rows(covariates))
        return self._unit_with(np.concatenate(list(columns)))

    @functools.cached_property
    def origin(self) -> "UnitMap":
        """Return the map to the unit whose every term is 0, whose parameters are reported."""
        return self._unit_with(np.zeros(self.scales.size))

    def _unit_with(self, values: np.ndarray) -> "UnitMap":
        """Return the map to the unit that has these values in the design's columns."""
        size = self.model.size
        standardised = (values - self.centres) / self.scales
        matrix = np.zeros((size + 1, size + values.size))
        matrix[self.model_places, np.arange(size)] = 1.0
        for _, columns, place, _ in self.predictors:
            matrix[place, size:][columns] = standardised[columns]
        return UnitMap(self, matrix)

    def as_plain(self, unit_point: np.ndarray) -> tuple[TimeScale, np.ndarray]:
        """Return a unit's point as the plain model's, with its time ratio in the unit of time.

        The point's first axis is the coordinates.
        """
        with np.errstate(all="ignore"):
            unit = self.time_scale.unit * np.exp(unit_point[self.time_place])
        return self.time_scale._replace(unit=unit), unit_point[self.model_places]


class UnitMap(NamedTuple):
    """The map from a regression's point to one unit's: a linear one, and then the links."""

    layout: CoefficientLayout
    matrix: np.ndarray

    def _with_derivatives(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the unit's points, and each link's first and second derivatives there."""
        unit_points = points @ self.matrix.T
        first, second = np.ones_like(unit_points), np.zeros_like(unit_points)
        for _, _, at, link in self.layout.predictors:
            linked = link.with_derivatives(unit_points[:, at].copy())
            unit_points[:, at], first[:, at], second[:, at] = linked
        return unit_points, first, second

    def point(self, point: np.ndarray) -> np.ndarray:
        """Return the unit's point at one of the regression's."""
        return self._with_derivatives(point[None])[0][0]

    def jacobian(self, point: np.ndarray) -> np.ndarray:
        """Return the derivatives of the unit's coordinates (rows) in the regression's."""
        return self._with_derivatives(point[None])[1].T * self.matrix

    def distribution(self, point: np.ndarray) -> Distribution:
        """Return the unit's lifetime distribution at one of the regression's points."""
        return at_point(self.layout.unit_model, self.layout.time_scale, self.point(point))

    def composed(self, objective: Objective) -> Objective:
        """Return a function of the unit's point as a function of the regression's."""

        def of_regression(points: np.ndarray) -> Derivatives:
            unit_points, first, second = self._with_derivatives(points)
            inner = objective(unit_points)
            jacobians = first[:, :, None] * self.matrix
            hessian = jacobians.mT @ inner.hessian @ jacobians
            hessian += (self.matrix.T * (inner.gradient * second)[:, None]) @ self.matrix
            return Derivatives.of(inner.value, (inner.gradient * first) @ self.matrix, hessian)

        return of_regression
