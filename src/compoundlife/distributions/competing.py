"""Competing risks: the first of several independent lifetimes."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, LOG_ZERO, SURVIVAL


class FirstOf(LifetimeDistribution):
    """The distribution of the shortest of independent lifetimes, whose hazards add up."""

    def __init__(self, lives: Sequence[LifetimeDistribution]) -> None:
        self._lives = lives
        self._unit = min(life._unit for life in lives)

    @property
    def _onset(self) -> float:
        return min(life._onset for life in self._lives)

    @property
    def _final_hazard(self) -> float:
        return sum(life._final_hazard for life in self._lives)

    @np.errstate(all="ignore")
    def _term(self, term: int, time: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return a term from the sums of the lifetimes' hazards and cumulative hazards."""
        x = (time * self._unit).clip(5e-324, 1e308)
        log_cumhazard = special.logsumexp([life.logcumhazard(x) for life in self._lives], axis=0)
        log_sf = -np.exp(log_cumhazard)
        if term == SURVIVAL:
            values = log_sf
        elif term == DISTRIBUTION:
            values = np.where(log_cumhazard < -40, log_cumhazard, np.log(-np.expm1(log_sf)))
        else:
            log_hazard = special.logsumexp([life.loghazard(x) for life in self._lives], axis=0)
            values = log_hazard + math.log(self._unit) + (log_sf if term == DENSITY else 0.0)
        return np.fmax(values, LOG_ZERO)
