"""Bounds from no failures: the fit under which so many survivors had a chance of 1 - level."""

import functools
import math

import numpy as np

from compoundlife.distributions.distribution import Distribution, at_point
from compoundlife.estimation.newton import FAILED
from compoundlife.estimation.results import Fit
from compoundlife.estimation.zero_failures import point_at
from compoundlife.inference.interval import End, Interval
from compoundlife.inference.uncertainty import (
    PREDICTIONS,
    Uncertainty,
    Unit,
    argument_of,
    from_log,
)


class OneSided(Uncertainty):
    """The estimate is the limit that the likelihood rises to, which is also the open end."""

    def __init__(self, fit: Fit, method: str, level: float, replicates: int, seed: int) -> None:
        super().__init__(fit, method, level, replicates, seed)
        if fit.status != FAILED:
            self.exists, self.method = True, "one-sided"
            self.doubts = ["no unit has failed, so the bound is only as good as the fixed values"]

    @functools.cached_property
    def shortest(self) -> Distribution:
        point = point_at(self.own.sample, self.own.space, math.log1p(-self.level))
        return at_point(self.model, self.own.frame, point)

    def _towards(self, bound: float, far: float, low: float, high: float) -> Interval:
        if bound == far:
            return self._interval(bound, [End(bound)] * 2)
        ends = [End(bound), End(high, True)] if far > bound else [End(low, True), End(bound)]
        return self._interval(high if far > bound else low, ends)

    def _parameter(self, name: str) -> Interval:
        if not self.exists:
            return super()._parameter(name)
        domain = self.model.domains[name]
        return self._towards(
            self.shortest.parameters[name], self.fit.parameters[name], domain.lower, domain.upper
        )

    @np.errstate(all="ignore")
    def predict(self, quantity: str, at: object, unit: Unit = None) -> Interval:
        where, function = argument_of(quantity, at), PREDICTIONS[quantity][1]
        far, bound = (
            from_log(quantity, function(one, where))
            for one in (self.fit.distribution, self.shortest)
        )
        return self._towards(bound, far, 0.0, 1.0 if quantity == "survival" else math.inf)
