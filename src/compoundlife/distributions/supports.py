"""A lifetime whose support is not (0, inf): it has a threshold, an end, or negative values.

Expectations are taken over the logit of the probability, which is blind to where the support ends.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.distributions import quadrature
from compoundlife.distributions.domains import POSITIVE, REAL
from compoundlife.distributions.lifetime import LifetimeDistribution, Values, each
from compoundlife.errors import InputError
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, HAZARD, LOG_ZERO, SURVIVAL

Function = Callable[[np.ndarray], np.ndarray]
_FARTHEST = 1e250
_KNOTS = np.linspace(-40.0, 40.0, 81)


def _ordered(bits: np.ndarray) -> np.ndarray:
    """Whole numbers in the order of the floats with these bits; and back again."""
    return np.where(bits < 0, np.iinfo(np.int64).min - bits, bits)


class OtherSupport(LifetimeDistribution):
    @np.errstate(all="ignore")
    def _plain(self, term: int, x: np.ndarray) -> np.ndarray:
        time = x / self._unit
        per_time = math.log(self._unit) if term in (DENSITY, HAZARD) else 0.0
        return self._term(term, time, np.log(time)) - per_time

    def _at(self, term: int, times: ArrayLike) -> Values:
        x, (low, high) = np.asarray(times, dtype=float), self.support()
        out, inside = np.full(x.shape, np.nan), (x > low) & (x < high)
        out[inside] = self._plain(term, x[inside])
        out[x <= low] = 0.0 if term == SURVIVAL else -np.inf
        out[x >= high] = {DISTRIBUTION: 0.0, HAZARD: np.inf}.get(term, -np.inf)
        if term == HAZARD and (x == np.inf).any() and high == np.inf:
            with np.errstate(divide="ignore"):
                out[x == np.inf] = np.log(self._final_hazard)
        for end, inwards in ((low, 1), (high, -1))[: {DENSITY: 2, HAZARD: 1}.get(term, 0)]:
            if math.isfinite(end) and (x == end).any():
                step = inwards * 1e-10 * max(abs(end), abs(self.median() - end))
                near, far = self._plain(DENSITY, end + step * np.array([1, 2]))
                out[x == end] = (
                    near if abs(near - far) < 1e-5 else np.inf if near > far else -np.inf
                )
        out[out < LOG_ZERO / 2] = -np.inf
        return out[()]

    def _quantile(self, log_cdf: ArrayLike, log_sf: ArrayLike) -> Values:
        """By halving the floats between the ends of the support."""
        lower, upper = np.asarray(log_cdf, dtype=float), np.asarray(log_sf, dtype=float)
        ends = np.array(self.support())
        out = np.where(lower == -np.inf, ends[0], np.where(upper == -np.inf, ends[1], np.nan))
        for term, sign, goal, other in (
            (DISTRIBUTION, 1, lower, upper),
            (SURVIVAL, -1, upper, lower),
        ):
            chosen = (goal <= other) & (goal > -np.inf)
            low, high = (np.full(chosen.sum(), end) for end in _ordered(ends.view(np.int64)))
            for _ in range(64 if chosen.any() else 0):
                middle = (low >> 1) + (high >> 1) + (low & high & 1)
                x = _ordered(middle).view(float)
                found = self._plain(term, x)
                is_short = np.where(np.isnan(found), x < 0, sign * (found - goal[chosen]) < 0)
                low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
            out[chosen] = _ordered(high).view(float)
        return out[()]

    def _times(self, t: np.ndarray, log_alive: float) -> np.ndarray:
        """The quantiles, with these logits, of those that outlive an age with this log S."""
        log_sf = log_alive - np.logaddexp(0.0, t)
        log_cdf = np.log(-np.expm1(log_sf)) if log_alive else -np.logaddexp(0.0, -t)
        return self._quantile(log_cdf, log_sf)

    def _weighted(self, log_factor: Function, log_alive: float = 0.0) -> quadrature.Rule:
        def log_integrand(t: np.ndarray) -> np.ndarray:
            x = self._times(t, log_alive).clip(-1e308, 1e308)
            return log_factor(x) - np.logaddexp(0.0, t) - np.logaddexp(0.0, -t)

        # Where the times would overflow, the tail goes on as the power that it was.
        first = -np.inf if log_alive else self.logcdf(-_FARTHEST)
        ends = np.array([np.fmax(first, -1000), np.fmin(log_alive - self.logsf(_FARTHEST), 1000)])
        if (np.abs(ends) >= quadrature.WIDEST[-1]).all():
            return quadrature.rule(log_integrand, _KNOTS)

        def continued(t: np.ndarray) -> np.ndarray:
            inside = t.clip(*ends)
            values = log_integrand(np.concatenate([inside, ends, ends - [-1, 1]]))
            slopes = (values[-4:-2] - values[-2:]) * [-1, 1]
            beyond = np.where(t > inside, slopes[1], slopes[0]) * (t - inside)
            return values[:-4] + np.where(t == inside, 0.0, beyond)

        return quadrature.rule(continued, _KNOTS)

    @np.errstate(all="ignore")
    def _expect(self, function: Function, power: int = 1, log_alive: float = 0.0) -> float:
        """E function(X)^power."""
        quartiles = function(self._times(np.array([-1.0, 1.0]), log_alive))
        size = np.abs(quartiles).max() or 1.0
        t, log_terms = self._weighted(
            lambda x: power * np.log(np.hypot(size, function(x))), log_alive
        )
        values = function(self._times(t, log_alive).clip(-1e308, 1e308))
        return float(np.exp(log_terms) @ (values / np.hypot(size, values)) ** power)

    def moment(self, order: float) -> float:
        r = REAL.check("order", order)
        if self.support()[0] >= 0:
            with np.errstate(over="ignore"):
                return float(np.exp(self._weighted(lambda x: r * np.log(x)).log_total))
        if not (r >= 0 and r.is_integer()):
            raise InputError(f"with negative times, order must be a whole number; got {order!r}")
        return self._expect(lambda x: x, int(r))

    def _central_moment(self, r: int) -> tuple[float, float]:
        mean, size = self.mean(), float(self.isf(0.25) - self.ppf(0.25))
        return self._expect(lambda x: (x - mean) / size, r) if math.isfinite(mean) else mean, size

    def _log_mgf(self, at: float) -> float:
        if self.support()[1] == math.inf and at > 0 and at >= self._final_hazard:
            return math.inf
        return self._weighted(lambda x: at * x).log_total

    def _log_density_within(self, x: np.ndarray) -> np.ndarray:
        low, high = self.support()
        room = 1e-15 * np.abs(np.nan_to_num([low, high], posinf=0.0, neginf=0.0))
        if self.cdf(low + room[0]) + self.sf(high - room[1]) > 1e-7:
            raise InputError("too much probability lies nearer to an end than a float can resolve")
        return np.fmax(self._plain(DENSITY, x.clip(low + room[0], high - room[1])), -1e5)

    def entropy(self) -> float:
        return -self._expect(self._log_density_within)

    def renyi_entropy(self, alpha: float) -> float:
        if excess := POSITIVE.check("alpha", alpha) - 1:
            return (
                -self._weighted(lambda x: excess * self._log_density_within(x)).log_total / excess
            )
        return self.entropy()

    def mean_residual_life(self, x: ArrayLike) -> Values:
        def one(age: float) -> float:
            if not age < self.support()[1]:
                return math.nan
            return self._expect(lambda x: x - age, 1, float(self.logsf(age)))

        return each(one, x)

    def mode(self) -> float:
        low, high = self.support()
        grid = np.concatenate([[low], self._times(np.linspace(-15.0, 15.0, 301), 0.0), [high]])
        heights = np.nan_to_num(self.logpdf(grid), nan=-np.inf, posinf=np.inf, neginf=-np.inf)
        best = int(heights.argmax())
        if best in (0, grid.size - 1):
            return float(grid[best])
        from scipy.optimize.elementwise import find_minimum

        bracket = np.nan_to_num(grid[best - 1 : best + 2])
        found = find_minimum(lambda x: -self.logpdf(x), tuple(bracket))
        return float(found.x if found.success else grid[best])
