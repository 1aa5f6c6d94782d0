"""A lifetime whose support is not (0, inf): it has a threshold, an end, or negative values.

Expectations are taken over the logit of the probability, which is blind to where the support ends.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.distributions import quadrature
from compoundlife.distributions.domains import POSITIVE, REAL
from compoundlife.distributions.lifetime import LifetimeDistribution, Values, as_floats, for_each
from compoundlife.errors import FitError, InputError
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, HAZARD, LOG_ZERO, SURVIVAL

Function = Callable[[np.ndarray], np.ndarray]
_FARTHEST = 1e250
_KNOTS = np.linspace(-40.0, 40.0, 81)


def _sortable_bits(bits: np.ndarray) -> np.ndarray:
    """Return whole numbers in the order of the floats with these bits. It is its own inverse."""
    return np.where(bits < 0, np.iinfo(np.int64).min - bits, bits)


class GeneralSupport(LifetimeDistribution):
    """The methods of a distribution on any interval, which a subclass gives as `support`."""

    @np.errstate(all="ignore")
    def _within_support(self, term: int, x: np.ndarray) -> np.ndarray:
        """Return a term at times in the user's unit, which are inside the support."""
        time = x / self._unit
        per_time = math.log(self._unit) if term in (DENSITY, HAZARD) else 0.0
        return self._term(term, time, np.log(time)) - per_time

    def _at(self, term: int, times: ArrayLike) -> Values:
        """Return a term at any times, with its limits at and beyond the ends of the support."""
        x = as_floats(times)
        low, high = self.support()
        out = np.full(x.shape, np.nan)
        inside = (x > low) & (x < high)
        out[inside] = self._within_support(term, x[inside])
        out[x <= low] = 0.0 if term == SURVIVAL else -np.inf
        out[x >= high] = {DISTRIBUTION: 0.0, HAZARD: np.inf}.get(term, -np.inf)
        if term == HAZARD and (x == np.inf).any() and high == np.inf:
            with np.errstate(divide="ignore"):
                out[x == np.inf] = np.log(self._final_hazard)
        if term in (DENSITY, HAZARD) and math.isfinite(low) and (x == low).any():
            out[x == low] = self._log_density_at_end(low, inwards=1)
        if term == DENSITY and math.isfinite(high) and (x == high).any():
            out[x == high] = self._log_density_at_end(high, inwards=-1)
        out[out < LOG_ZERO / 2] = -np.inf
        return out[()]

    def _log_density_at_end(self, end: float, inwards: int) -> float:
        """Return the limit of log f at a finite end of the support, from two times just inside."""
        step = inwards * 1e-10 * max(abs(end), abs(self.median() - end))
        near, far = self._within_support(DENSITY, end + step * np.array([1, 2]))
        if abs(near - far) < 1e-5:
            return near
        return np.inf if near > far else -np.inf

    def _quantile(self, log_cdf: ArrayLike, log_sf: ArrayLike) -> Values:
        """Return quantiles, by bisection over all the floats between the ends of the support."""
        lower, upper = np.asarray(log_cdf, dtype=float), np.asarray(log_sf, dtype=float)
        ends = np.array(self.support())
        out = np.where(lower == -np.inf, ends[0], np.where(upper == -np.inf, ends[1], np.nan))
        for term, sign, goal, other in (
            (DISTRIBUTION, 1, lower, upper),
            (SURVIVAL, -1, upper, lower),
        ):
            chosen = (goal <= other) & (goal > -np.inf)
            if not chosen.any():
                continue
            low, high = (np.full(chosen.sum(), end) for end in _sortable_bits(ends.view(np.int64)))
            for _ in range(64):
                middle = (low >> 1) + (high >> 1) + (low & high & 1)
                x = _sortable_bits(middle).view(float)
                log_tail = self._within_support(term, x)
                is_short = np.where(np.isnan(log_tail), x < 0, sign * (log_tail - goal[chosen]) < 0)
                low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
            out[chosen] = _sortable_bits(high).view(float)
        return out[()]

    def _times_at_logits(self, t: np.ndarray, log_alive: float) -> np.ndarray:
        """Return the quantiles, with logits t, of those that outlive an age with this log S."""
        log_sf = log_alive - np.logaddexp(0.0, t)
        log_cdf = np.log(-np.expm1(log_sf)) if log_alive else -np.logaddexp(0.0, -t)
        return self._quantile(log_cdf, log_sf)

    def _rule_in_logits(
        self, log_factor: Function, log_alive: float = 0.0
    ) -> quadrature.QuadratureRule:
        """Return the rule for E exp(log_factor(X)), given survival to an age with this log S."""

        def log_integrand(t: np.ndarray) -> np.ndarray:
            x = self._times_at_logits(t, log_alive).clip(-1e308, 1e308)
            return log_factor(x) - np.logaddexp(0.0, t) - np.logaddexp(0.0, -t)

        # Where the times would overflow, the tail goes on as the power that it was.
        first = -np.inf if log_alive else self.logcdf(-_FARTHEST)
        ends = np.array([np.fmax(first, -1000), np.fmin(log_alive - self.logsf(_FARTHEST), 1000)])
        if (np.abs(ends) >= quadrature.WIDEST[-1]).all():
            return quadrature.adaptive_rule(log_integrand, _KNOTS)

        def continued(t: np.ndarray) -> np.ndarray:
            inside = t.clip(*ends)
            values = log_integrand(np.concatenate([inside, ends, ends - [-1, 1]]))
            slopes = (values[-4:-2] - values[-2:]) * [-1, 1]
            beyond = np.where(t > inside, slopes[1], slopes[0]) * (t - inside)
            return values[:-4] + np.where(t == inside, 0.0, beyond)

        return quadrature.adaptive_rule(continued, _KNOTS)

    @np.errstate(all="ignore")
    def _expect(self, function: Function, power: int = 1, log_alive: float = 0.0) -> float:
        """Return E function(X)^power, among those that outlive an age with this log S."""
        quartiles = function(self._times_at_logits(np.array([-1.0, 1.0]), log_alive))
        size = np.abs(quartiles).max() or 1.0
        t, log_terms = self._rule_in_logits(
            lambda x: power * np.log(np.hypot(size, function(x))), log_alive
        )
        values = function(self._times_at_logits(t, log_alive).clip(-1e308, 1e308))
        return float(np.exp(log_terms) @ (values / np.hypot(size, values)) ** power)

    def moment(self, order: float) -> float:
        """Return E X^order. If X can be negative, the order must be a whole number."""
        r = REAL.check("order", order)
        if self.support()[0] >= 0:
            with np.errstate(over="ignore"):
                return float(np.exp(self._rule_in_logits(lambda x: r * np.log(x)).log_total))
        if not (r >= 0 and r.is_integer()):
            raise InputError(f"with negative times, order must be a whole number; got {order!r}")
        return self._expect(lambda x: x, int(r))

    def _central_moment(self, r: int) -> tuple[float, float]:
        mean = self.mean()
        size = float(self.isf(0.25) - self.ppf(0.25))
        if not math.isfinite(mean):
            return mean, size
        return self._expect(lambda x: (x - mean) / size, r), size

    def _log_mgf(self, at: float) -> float:
        if self.support()[1] == math.inf and at > 0 and at >= self._final_hazard:
            return math.inf
        return self._rule_in_logits(lambda x: at * x).log_total

    def _log_density_within(self, x: np.ndarray) -> np.ndarray:
        """Return log f, with each time kept far enough inside the support for floats to tell."""
        low, high = self.support()
        room = 1e-15 * np.abs(np.nan_to_num([low, high], posinf=0.0, neginf=0.0))
        if self.cdf(low + room[0]) + self.sf(high - room[1]) > 1e-7:
            raise FitError("too much probability lies nearer to an end than a float can resolve")
        return np.fmax(self._within_support(DENSITY, x.clip(low + room[0], high - room[1])), -1e5)

    def entropy(self) -> float:
        """Return Shannon's differential entropy, -E log f(X), in nats."""
        return -self._expect(self._log_density_within)

    def renyi_entropy(self, alpha: float) -> float:
        """Return Renyi's entropy, log(integral of f^alpha) / (1 - alpha)."""
        excess = POSITIVE.check("alpha", alpha) - 1
        if excess == 0:
            return self.entropy()
        rule = self._rule_in_logits(lambda x: excess * self._log_density_within(x))
        return -rule.log_total / excess

    def mean_residual_life(self, x: ArrayLike) -> Values:
        """Return E(X - x | X > x) at each age x, or nan if nothing outlives it."""

        def at_age(age: float) -> float:
            if not age < self.support()[1]:
                return math.nan
            return self._expect(lambda x: x - age, 1, float(self.logsf(age)))

        return for_each(at_age, x)

    def mode(self) -> float:
        """Return the time at which the density is highest, which may be an end of the support."""
        low, high = self.support()
        grid = np.concatenate(
            [[low], self._times_at_logits(np.linspace(-15.0, 15.0, 301), 0.0), [high]]
        )
        heights = np.nan_to_num(self.logpdf(grid), nan=-np.inf, posinf=np.inf, neginf=-np.inf)
        best = int(heights.argmax())
        if best in (0, grid.size - 1):
            return float(grid[best])
        from scipy.optimize.elementwise import find_minimum

        bracket = np.nan_to_num(grid[best - 1 : best + 2])
        minimum = find_minimum(lambda x: -self.logpdf(x), tuple(bracket))
        return float(minimum.x if minimum.success else grid[best])
