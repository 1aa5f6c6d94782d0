"""The mixture cure model: a lifetime that is infinite with some probability."""

import abc
import math

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.distributions.domains import POSITIVE, REAL
from compoundlife.distributions.lifetime import LifetimeDistribution, Values, for_each
from compoundlife.kernels.block import DENSITY, HAZARD, SURVIVAL


class MixtureCure(LifetimeDistribution):
    """The methods of a distribution in which a fraction never fails. A subclass gives the rest."""

    @property
    @abc.abstractmethod
    def _susceptible(self) -> tuple[float, LifetimeDistribution]:
        """Return the cured fraction, which is above 0, and the lifetime of the other systems."""

    def support(self) -> tuple[float, float]:
        """Return the least possible lifetime, and infinity."""
        return self._susceptible[1].support()[0], math.inf

    @np.errstate(divide="ignore")
    def _at(self, term: int, times: ArrayLike) -> Values:
        """Return a term of the mixture, from that of the systems that can fail."""
        cured, susceptible = self._susceptible
        if term == HAZARD:
            return self._at(DENSITY, times) - self._at(SURVIVAL, times)
        if term != SURVIVAL:
            return math.log1p(-cured) + susceptible._at(term, times)
        late = np.logaddexp(math.log(cured), math.log1p(-cured) + susceptible.logsf(times))
        failed = self.cdf(times)
        return np.where(failed < 0.5, np.log1p(-failed), late)[()]

    def _quantile(self, log_cdf: ArrayLike, log_sf: ArrayLike) -> Values:
        """Return quantiles, which are infinite beyond the fraction that can fail."""
        cured, susceptible = self._susceptible
        # The same tails, among the systems that can fail.
        inner_sf = np.maximum(np.exp(log_sf) - cured, 0.0) / (1 - cured)
        inner_log_cdf = np.minimum(np.subtract(log_cdf, math.log1p(-cured)), 0.0)
        inner_log_sf = np.where(inner_sf > 0.5, np.log1p(-np.exp(inner_log_cdf)), np.log(inner_sf))
        times = susceptible._quantile(inner_log_cdf, inner_log_sf)
        return np.where((inner_sf == 0) & ~np.isnan(inner_log_cdf), np.inf, times)[()]

    def moment(self, order: float) -> float:
        """Return E X^order, which is infinite for any order above 0."""
        cured, susceptible = self._susceptible
        if (r := REAL.check("order", order)) >= 0:
            return math.inf if r else 1.0
        return (1 - cured) * susceptible.moment(r)

    def _central_moment(self, r: int) -> tuple[float, float]:
        return math.inf, 1.0

    def _log_mgf(self, at: float) -> float:
        cured, susceptible = self._susceptible
        return math.inf if at > 0 else math.log1p(-cured) + susceptible._log_mgf(at)

    def entropy(self) -> float:
        """Return nan, since part of the probability has no density."""
        return math.nan

    def renyi_entropy(self, alpha: float) -> float:
        """Return nan, since part of the probability has no density."""
        POSITIVE.check("alpha", alpha)
        return math.nan

    def mean_residual_life(self, x: ArrayLike) -> Values:
        """Return infinity at each age, since some survivors never fail."""
        return for_each(lambda age: math.inf if age > -math.inf else math.nan, x)

    def mode(self) -> float:
        """Return the mode of the lifetimes that are finite."""
        return self._susceptible[1].mode()
