"""What the rest of the package asks of a likelihood, and the likelihood without covariates.

`regression.likelihood` has the other kind. The test of a flat peak, the making of a `Fit` and the
profile likelihood are written once, against the protocol.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.distribution import Distribution, at_point
from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.estimation import covariance, diagnosis
from compoundlife.estimation.derivatives import Derivatives, Objective, over_free
from compoundlife.estimation.diagnosis import (
    FAILED,
    INTERIOR,
    NO_MAXIMUM,
    Diagnosis,
    LocalMaximum,
    Obstacle,
)
from compoundlife.estimation.newton import newton_maximise
from compoundlife.estimation.optimum import Optimum
from compoundlife.estimation.parameter_bounds import ParameterBounds, domain_limits
from compoundlife.estimation.read_only import FrozenDict
from compoundlife.estimation.scaled import ScaledData

if TYPE_CHECKING:
    from compoundlife.estimation.regression.design import Design

UnitCovariates = Mapping[str, Any] | None  # one unit's covariates, by name


class Likelihood(Protocol):
    """A model's log-likelihood on one data set, as a function of a point in a box.

    A point has the model's coordinates, and then one for each coefficient, if there are any.
    """

    @property
    def sample(self) -> ScaledData:
        """Return the lifetimes, as the kernels take them."""

    @property
    def bounds(self) -> ParameterBounds:
        """Return the model, and the bounds of its own coordinates."""

    @property
    def design(self) -> "Design | None":
        """Return the columns that the coefficients multiply, or None if there are no covariates."""

    @property
    def box(self) -> np.ndarray:
        """Return the lower and the upper bounds of a point. Equal ones hold a coordinate."""

    @property
    def is_search_limit(self) -> np.ndarray:
        """Return which of those bounds only end the search, and are not edges of the domain."""

    @property
    def tolerance(self) -> float:
        """Return how far below a peak `maximise` may stop, beyond rounding error."""

    def objective(self) -> Objective:
        """Return the log-likelihood as a function of points, with its two derivatives."""

    def maximise(
        self, starts: Sequence[np.ndarray], holding: tuple[int, float] | None = None
    ) -> Optimum:
        """Return the best local maximum from some starts, with any one coordinate held."""

    def hessian(self, optimum: Optimum) -> np.ndarray:
        """Return the log-likelihood's second derivatives at an optimum."""

    def covariance_root(self, optimum: Optimum, method: str) -> np.ndarray:
        """Return R, with R R' the covariance of the coordinates; empty if there is none."""

    def model_point(self, point: np.ndarray) -> np.ndarray:
        """Return the model's own coordinates, for a unit in the middle of the data."""

    def estimates(self, point: np.ndarray) -> tuple[dict[str, float], dict[str, float]]:
        """Return the parameters, for a unit whose every term is 0, and the coefficients."""

    def jacobian(self, point: np.ndarray) -> np.ndarray:
        """Return the derivatives of those `estimates` (rows) in the coordinates (columns)."""

    def distribution(self, point: np.ndarray, unit: UnitCovariates = None) -> Distribution:
        """Return a unit's lifetime distribution; by default, that of one whose terms are all 0."""

    def cumulative_hazards(self, point: np.ndarray, times: np.ndarray) -> np.ndarray:
        """Return each row's cumulative hazard, given a time for each row of the data."""

    def diagnose(
        self, optimum: Optimum, data: SurvivalData, fixed: Mapping[str, float], has_covariance: bool
    ) -> Diagnosis:
        """Return the facts about an optimum of this likelihood."""


@dataclass(frozen=True, eq=False)
class PlainLikelihood:
    """The `Likelihood` of a sample without covariates, which the compiled maximiser climbs.

    If the sample's rows are arranged for another estimator, it is that estimator's objective.
    """

    sample: ScaledData
    bounds: ParameterBounds

    design = None
    tolerance = 0.0

    @property
    def box(self) -> np.ndarray:
        """Return the bounds of the model's coordinates, which are all that a point has."""
        return self.bounds.box

    @property
    def is_search_limit(self) -> np.ndarray:
        """Return which bounds a profile may run into short of the end of the domain."""
        count = self.bounds.model.count
        is_limit = ~domain_limits(self.bounds.model) & self.bounds.free
        if count and count.is_whole_range:
            is_limit[1, THETA_COORDINATE] = False
        is_limit[0, THETA_COORDINATE] = False  # the Lindley law's limit is a point like any other
        return is_limit

    def objective(self) -> Objective:
        """Return the log-likelihood as a function of points, with its two derivatives."""
        model = self.bounds.model
        blocks = self.sample.block(model, self.sample.time_scale)

        def loglik(points: np.ndarray) -> Derivatives:
            return Derivatives.of(**self.sample.evaluate(model, points, blocks))

        return over_free(loglik, self.bounds.free)

    def maximise(
        self, starts: Sequence[np.ndarray], holding: tuple[int, float] | None = None
    ) -> Optimum:
        """Return the best local maximum from some starts, by the compiled Newton maximiser."""
        bounds = self.bounds.holding(*holding) if holding else self.bounds
        return newton_maximise(self.sample, bounds, starts).at(0)

    def hessian(self, optimum: Optimum) -> np.ndarray:
        """Return the second derivatives at an optimum, which are evaluated afresh."""
        return self.sample.evaluate(self.bounds.model, optimum.point[None])["hessian"][0]

    def covariance_root(self, optimum: Optimum, method: str) -> np.ndarray:
        """Return the root of the covariance of a method's estimate; empty if there is none."""
        return covariance.covariance_root(self.sample, method, self.bounds, optimum.point)

    def model_point(self, point: np.ndarray) -> np.ndarray:
        """Return the point itself, since every unit has the same one."""
        return point

    def estimates(self, point: np.ndarray) -> tuple[dict[str, float], dict[str, float]]:
        """Return the parameters at a point, and no coefficients."""
        return self.bounds.model.values(self.sample.time_scale, point), {}

    def jacobian(self, point: np.ndarray) -> np.ndarray:
        """Return the derivatives of the parameters (rows) in the coordinates (columns)."""
        return self.bounds.model.jacobian(self.sample.time_scale, point)

    def distribution(self, point: np.ndarray, unit: UnitCovariates = None) -> Distribution:
        """Return the lifetime distribution at a point, which is the same for every unit."""
        return at_point(self.bounds.model, self.sample.time_scale, point)

    def cumulative_hazards(self, point: np.ndarray, times: np.ndarray) -> np.ndarray:
        """Return that distribution's cumulative hazard at the times."""
        return self.distribution(point).cumhazard(times)

    def diagnose(
        self, optimum: Optimum, data: SurvivalData, fixed: Mapping[str, float], has_covariance: bool
    ) -> Diagnosis:
        """Return the facts about an optimum, with the spike and the lower peak that it records."""
        facts = diagnose_point(self, optimum, fixed, has_covariance)
        if optimum.status != NO_MAXIMUM:
            return facts
        if optimum.is_singular:
            return replace(facts, obstacle=Obstacle.SINGULARITY)
        obstacle, limits = diagnosis.runaway(
            self.bounds.model, self.sample.time_scale, optimum.point, optimum.direction
        )
        facts = replace(
            facts, obstacle=obstacle if data.failures else Obstacle.NO_FAILURES, limits=limits
        )
        if peak := optimum.local_maximum:
            parameters = FrozenDict(self.estimates(peak.point)[0])
            facts = replace(facts, local_maximum=LocalMaximum(parameters, peak.value))
        return facts


def diagnose_point(
    likelihood: Likelihood, optimum: Optimum, fixed: Mapping[str, float], is_determined: bool
) -> Diagnosis:
    """Return the part of a diagnosis that is alike with and without covariates.

    That is all but the reason why a likelihood has no maximum.
    """
    bounds, status = likelihood.bounds, optimum.status
    model, point = bounds.model, likelihood.model_point(optimum.point)
    not_estimated = {*fixed, *bounds.unidentifiable}
    edges = {}
    if status not in (INTERIOR, FAILED):
        values = model.values(likelihood.sample.time_scale, point)
        names = diagnosis.parameters_on_edge(model, values)
        edges = {name: values[name] for name in names if name not in not_estimated}
    has_collapsed = (
        model.count is not None
        and model.count.least(model.k) == 1
        and point[THETA_COORDINATE] == 0
        and "theta" not in not_estimated
        and (status != NO_MAXIMUM or model.count is LINDLEY)
    )
    return Diagnosis(
        status=status,
        obstacle=Obstacle.SEARCH_FAILED if status == FAILED else None,
        edges=FrozenDict(edges),
        ends_at_data=diagnosis.ends_at_data(model, point),
        has_collapsed=bool(has_collapsed),
        is_determined=is_determined,
        unidentifiable=bounds.unidentifiable,
        spike=optimum.spike,
    )
