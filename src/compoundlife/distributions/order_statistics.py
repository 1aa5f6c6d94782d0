"""The i-th shortest of n independent lifetimes."""

import math

import numpy as np
from scipy import special

from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.distributions.supports import GeneralSupport
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, HAZARD, SURVIVAL


class OrderStatistic(LifetimeDistribution):
    """The distribution of the i-th shortest of n independent lifetimes from a parent."""

    def __init__(self, parent: LifetimeDistribution, i: int, n: int) -> None:
        self._parent = parent
        self._i, self._n = i, n
        self._unit = parent._unit

    def __repr__(self) -> str:
        return f"{self._parent!r}.order_statistic({self._i}, {self._n})"

    @property
    def _onset(self) -> float:
        return self._parent._onset * self._i

    @property
    def _final_hazard(self) -> float:
        return self._parent._final_hazard * (self._n - self._i + 1)

    def _term(self, term: int, time: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return a term, given that the parent's F at this lifetime is beta(i, n - i + 1)."""
        a = self._i
        b = self._n - self._i + 1
        log_cdf, log_sf = (
            np.maximum(self._parent._term(tail, time, y), -1e290)
            for tail in (DISTRIBUTION, SURVIVAL)
        )
        if term == DENSITY:
            shape = (a - 1) * log_cdf + (b - 1) * log_sf - special.betaln(a, b)
            return shape + self._parent._term(DENSITY, time, y)
        if term == DISTRIBUTION:
            return _log_beta_tail(a, b, log_cdf, log_sf)[0]
        log_tail, log_ratio = _log_beta_tail(b, a, log_sf, log_cdf)
        if term == SURVIVAL:
            return log_tail
        return self._parent._term(HAZARD, time, y) - log_cdf - log_ratio


class _OnGeneralSupport(GeneralSupport, OrderStatistic):
    def support(self) -> tuple[float, float]:
        """Return the parent's least and greatest possible lifetime."""
        return self._parent.support()


def order_statistic(parent: LifetimeDistribution, i: int, n: int) -> LifetimeDistribution:
    """Return the distribution of the i-th shortest of n lifetimes, on the parent's support."""
    if isinstance(parent, GeneralSupport):
        return _OnGeneralSupport(parent, i, n)
    return OrderStatistic(parent, i, n)


def _log_beta_tail(
    a: int, b: int, log_p: np.ndarray, log_q: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return log I_p(a, b), and the log of its ratio to p^a q^b / B(a, b). Here q = 1 - p."""
    p, q = np.exp(log_p), np.exp(log_q)
    tail = np.where(p < q, special.betainc(a, b, p), special.betaincc(b, a, q))
    rest = np.where(p < q, special.betaincc(a, b, p), special.betainc(b, a, q))
    leading = a * log_p + b * log_q - special.betaln(a, b)
    with np.errstate(divide="ignore"):
        log_tail = np.where(tail < rest, np.log(tail), np.log1p(-rest))
    log_ratio = log_tail - leading
    tiny = tail < 1e-280
    log_ratio[tiny] = np.log(special.hyp2f1(a + b, 1, a + 1, p[tiny])) - math.log(a)
    return np.where(tiny, leading + log_ratio, log_tail), log_ratio
