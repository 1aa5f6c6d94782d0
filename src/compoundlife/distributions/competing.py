"""The first of several independent lifetimes."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.kernels.block import DENSITY, HAZARD, LOG_ZERO, SURVIVAL


class FirstOf(LifetimeDistribution):
    def __init__(self, lives: Sequence[LifetimeDistribution]) -> None:
        self._lives, self._unit = lives, min(life._unit for life in lives)

    @property
    def _onset(self) -> float:
        return min(life._onset for life in self._lives)

    @property
    def _final_hazard(self) -> float:
        return sum(life._final_hazard for life in self._lives)

    @np.errstate(all="ignore")
    def _term(self, term: int, time: np.ndarray, y: np.ndarray) -> np.ndarray:
        x = (time * self._unit).clip(5e-324, 1e308)
        log_cumhazard = special.logsumexp([life.logcumhazard(x) for life in self._lives], axis=0)
        found = -np.exp(log_cumhazard)
        if term in (DENSITY, HAZARD):
            log_hazard = special.logsumexp([life.loghazard(x) for life in self._lives], axis=0)
            found = log_hazard + math.log(self._unit) + (found if term == DENSITY else 0.0)
        elif term != SURVIVAL:
            found = np.where(log_cumhazard < -40, log_cumhazard, np.log(-np.expm1(found)))
        return np.fmax(found, LOG_ZERO)
