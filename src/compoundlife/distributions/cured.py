"""A lifetime that is infinite with some probability, and otherwise another lifetime."""

import abc
import math

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.distributions.domains import POSITIVE, REAL
from compoundlife.distributions.lifetime import LifetimeDistribution, Values, each
from compoundlife.kernels.block import DENSITY, HAZARD, SURVIVAL


class Cured(LifetimeDistribution):
    @property
    @abc.abstractmethod
    def _susceptible(self) -> tuple[float, LifetimeDistribution]:
        """The cured fraction, which is above 0, and the lifetime of the rest."""

    def support(self) -> tuple[float, float]:
        return self._susceptible[1].support()[0], math.inf

    @np.errstate(divide="ignore")
    def _at(self, term: int, times: ArrayLike) -> Values:
        cured, rest = self._susceptible
        if term == HAZARD:
            return self._at(DENSITY, times) - self._at(SURVIVAL, times)
        if term != SURVIVAL:
            return math.log1p(-cured) + rest._at(term, times)
        late = np.logaddexp(math.log(cured), math.log1p(-cured) + rest.logsf(times))
        return np.where((failed := self.cdf(times)) < 0.5, np.log1p(-failed), late)[()]

    def _quantile(self, log_cdf: ArrayLike, log_sf: ArrayLike) -> Values:
        cured, rest = self._susceptible
        left = np.maximum(np.exp(log_sf) - cured, 0.0) / (1 - cured)
        own = np.minimum(np.subtract(log_cdf, math.log1p(-cured)), 0.0)
        found = rest._quantile(own, np.where(left > 0.5, np.log1p(-np.exp(own)), np.log(left)))
        return np.where((left == 0) & ~np.isnan(own), np.inf, found)[()]

    def moment(self, order: float) -> float:
        cured, rest = self._susceptible
        if (r := REAL.check("order", order)) >= 0:
            return math.inf if r else 1.0
        return (1 - cured) * rest.moment(r)

    def _central_moment(self, r: int) -> tuple[float, float]:
        return math.inf, 1.0

    def _log_mgf(self, at: float) -> float:
        cured, rest = self._susceptible
        return math.inf if at > 0 else math.log1p(-cured) + rest._log_mgf(at)

    def entropy(self) -> float:
        """There is none: part of the probability has no density."""
        return math.nan

    def renyi_entropy(self, alpha: float) -> float:
        return POSITIVE.check("alpha", alpha) * math.nan

    def mean_residual_life(self, x: ArrayLike) -> Values:
        return each(lambda age: age * 0 + math.inf if age < math.inf else age, x)

    def mode(self) -> float:
        """Of the times that are finite."""
        return self._susceptible[1].mode()
