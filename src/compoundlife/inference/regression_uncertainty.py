"""What covariates add to a fit's intervals: coefficients, and a unit to which each one belongs.

Every method works on the same smooth function of the regression's coordinates, so a resample is
kept as its point, and Wald limits are taken on that function's scale.
"""

import functools
import math
from dataclasses import replace

import numpy as np

from compoundlife.distributions.distribution import Distribution
from compoundlife.errors import FitError, InputError
from compoundlife.estimation.diagnosis import FAILED
from compoundlife.estimation.likelihood import UnitCovariates
from compoundlife.estimation.regression import maximiser
from compoundlife.estimation.regression.coefficient_layout import UnitMap
from compoundlife.estimation.regression.likelihood import RegressionLikelihood
from compoundlife.inference import estimands
from compoundlife.inference.estimands import SmoothQuantity
from compoundlife.inference.interval import Endpoint, Interval, WhyMissing, mapped
from compoundlife.inference.uncertainty import LOGS, Uncertainty, both_missing


class RegressionUncertainty(Uncertainty):
    """The `Uncertainty` of a fit with covariates."""

    @property
    def _likelihood(self) -> RegressionLikelihood:
        assert isinstance(self.solution.likelihood, RegressionLikelihood)
        return self.solution.likelihood

    def parameters(self) -> dict[str, Interval]:
        """Return an interval for each estimated parameter, and then for each coefficient.

        A term that has a parameter's name is listed as "time: name".
        """
        intervals = super().parameters()
        for name, coefficient in self.coefficients.items():
            intervals[f"time: {name}" if name in self.fit.parameters else name] = coefficient
        return intervals

    @functools.cached_property
    @np.errstate(all="ignore")
    def coefficients(self) -> dict[str, Interval]:
        """Return an interval for each coefficient."""
        intervals = {}
        for j, (name, value) in enumerate(self.fit.coefficients.items()):
            quantity = estimands.coefficient(self.model.size + j)
            ends = self._limits(quantity) if self.exists else both_missing()
            factor = self._likelihood.layout.coefficient_factors[j]
            ends = mapped(ends, functools.partial(np.multiply, factor))
            intervals[name] = self._interval(value, ends)
        return intervals

    def _distribution(self, unit: UnitCovariates) -> Distribution:
        if self.fit.status == FAILED:
            return self.fit.distribution  # which raises the error that says why there is none
        if unit is None:
            names = ", ".join(self._likelihood.design.covariates)
            raise InputError(f"this fit has covariates, so give the unit's: {names}")
        return self.solution.distribution(unit)

    def _parameter_limits(self, name: str) -> list[Endpoint]:
        """Return the limits of a parameter of the unit whose every term is 0."""
        layout = self._likelihood.layout
        if name == "theta" and self.model.count:
            return self._as_theta(self._theta_limits_of(layout.origin))
        quantity = estimands.rescaled_parameter(
            layout.unit_bounds,
            layout.time_scale,
            name,
            lambda unit_points: self.model.parameters(*layout.as_plain(unit_points)),
        )
        return self._limits(quantity, layout.origin)

    def _log_limits(self, quantity: str, argument: float, unit: UnitCovariates) -> list[Endpoint]:
        assert unit is not None
        layout = self._likelihood.layout
        if quantity == "mean_components":
            return self._as_log_mean_count(self._theta_limits_of(layout.unit(unit)))
        if quantity == "hazard" and argument == 0:
            return both_missing(WhyMissing.HAZARD_MAY_JUMP)
        log = estimands.prediction(layout.unit_bounds, layout.time_scale, quantity, argument)
        return self._limits(log, layout.unit(unit))

    @np.errstate(all="ignore")
    def _refit(self, rng: np.random.Generator) -> tuple[np.ndarray, str]:
        """Return the point of a resample's peak nearest to the estimate, and its status."""
        data = self.solution.data
        counts = data.resampled(rng)
        factors = counts / np.maximum(data.count, 1e-300)
        resample = self._likelihood.scaled_data.reweighted(counts > 0, factors)
        likelihood = replace(self._likelihood, scaled_data=resample)
        nearest = likelihood.maximise([self.solution.optimum.point])
        optimum = maximiser.confirmed(likelihood, nearest)
        if optimum.status == FAILED:
            raise FitError("the resample could not be fitted")
        return optimum.point, optimum.status

    def _theta_limits_of(self, unit: UnitMap) -> list[Endpoint]:
        limits = functools.partial(self._limits, unit=unit)
        return self._theta_limits_by(limits, self._likelihood.layout.unit_bounds)

    def _limits(self, quantity: SmoothQuantity, unit: UnitMap | None = None) -> list[Endpoint]:
        """Return the limits of a function of a unit's point, or else of the regression's own."""
        objective = unit.composed(quantity.objective) if unit else quantity.objective
        if self.method == "profile":
            return self._profile(quantity._replace(objective=objective))
        if self.method == "bootstrap":
            values = objective(np.array(self.resamples)).value.tolist() if self.resamples else []
            ends = self._percentiles(values, LOGS)
        else:
            here = objective(self.solution.optimum.point[None])
            error = math.hypot(*(here.gradient[0] @ self.solution.root)) or math.nan
            ends = self._normal_limits(here.value, error)
        return [end._replace(value=float(quantity.undo(end.value))) for end in ends]
