"""The functions and properties that follow from a lifetime's log density and log tails."""

import abc
import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.distributions import quadrature
from compoundlife.distributions.domains import POSITIVE, REAL
from compoundlife.errors import InputError
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, HAZARD, LOG_ZERO, SURVIVAL

Values = Any  # a float for a scalar argument, otherwise an array of the same shape

_NORMAL = (1e-300, 1e300)


def _exp(log_values: ArrayLike) -> Values:
    with np.errstate(over="ignore"):
        return np.exp(log_values)


class LifetimeDistribution(abc.ABC):
    """A distribution on [0, inf), with the methods of a frozen `scipy.stats` distribution.

    Inside, time is counted in a unit near the distribution's own scale, and y is its log.
    """

    _unit: float

    @abc.abstractmethod
    def _term(self, term: int, time: np.ndarray, y: np.ndarray) -> np.ndarray:
        """log f, log S, log F or log h at positive, finite, scaled times."""

    @property
    @abc.abstractmethod
    def _onset(self) -> float:
        """The power of x that F is proportional to near 0."""

    @property
    @abc.abstractmethod
    def _final_hazard(self) -> float: ...

    # Functions of time.

    def logpdf(self, x: ArrayLike) -> Values:
        return self._at(DENSITY, x)

    def pdf(self, x: ArrayLike) -> Values:
        return _exp(self.logpdf(x))

    def logcdf(self, x: ArrayLike) -> Values:
        return self._at(DISTRIBUTION, x)

    def cdf(self, x: ArrayLike) -> Values:
        return _exp(self.logcdf(x))

    def logsf(self, x: ArrayLike) -> Values:
        return self._at(SURVIVAL, x)

    def sf(self, x: ArrayLike) -> Values:
        return _exp(self.logsf(x))

    def loghazard(self, x: ArrayLike) -> Values:
        return self._at(HAZARD, x)

    def hazard(self, x: ArrayLike) -> Values:
        return _exp(self.loghazard(x))

    def cumhazard(self, x: ArrayLike) -> Values:
        return 0.0 - self.logsf(x)

    def logcumhazard(self, x: ArrayLike) -> Values:
        log_cdf = np.asarray(self.logcdf(x))
        with np.errstate(divide="ignore"):
            direct = np.asarray(np.log(self.cumhazard(x)))
        return np.where(log_cdf < -40, log_cdf, direct)[()]

    def _at(self, term: int, times: ArrayLike) -> Values:
        x = np.asarray(times, dtype=float)
        out = np.full(x.shape, np.nan)
        inside = (x > 0) & (x < np.inf)
        with np.errstate(over="ignore", divide="ignore"):
            time = x[inside] / self._unit
            y = np.log(time)
            extreme = (time < _NORMAL[0]) | (time > _NORMAL[1])
            y[extreme] = np.log(x[inside][extreme]) - math.log(self._unit)
            per_time = math.log(self._unit) if term in (DENSITY, HAZARD) else 0.0
            out[inside] = self._term(term, np.clip(time, 5e-324, 1e308), y) - per_time
            if not inside.all():
                out[x <= 0] = 0.0 if term == SURVIVAL else -np.inf
                last = {DISTRIBUTION: 0.0, HAZARD: np.log(self._final_hazard)}
                out[x == np.inf] = last.get(term, -np.inf)
                if term in (DENSITY, HAZARD):
                    out[x == 0] = self._log_density_at_zero() - per_time
        out[out < LOG_ZERO / 2] = -np.inf
        return out[()]

    def _in_log_time(self, term: int, y: np.ndarray) -> np.ndarray:
        return self._term(term, np.exp(y), y)

    def _log_density_at_zero(self) -> float:
        if math.isclose(self._onset, 1.0, rel_tol=1e-11):
            return float(self._in_log_time(DENSITY, np.array([-700.0]))[0])
        return math.inf if self._onset < 1 else -math.inf

    # Quantiles and draws.

    def ppf(self, q: ArrayLike) -> Values:
        """The time by which a fraction q has failed; nan for q outside [0, 1], as in SciPy."""
        with np.errstate(all="ignore"):
            return self._quantile(np.log(q), np.log1p(np.negative(q)))

    def isf(self, q: ArrayLike) -> Values:
        with np.errstate(all="ignore"):
            return self._quantile(np.log1p(np.negative(q)), np.log(q))

    def median(self) -> float:
        return float(self.ppf(0.5))

    def interval(self, confidence: ArrayLike) -> tuple[Values, Values]:
        """The central interval that holds this much probability."""
        level = np.asarray(confidence, dtype=float)
        if not ((level >= 0) & (level <= 1)).all():
            raise InputError(f"confidence must be in [0, 1]; got {confidence!r}")
        return self.ppf((1 - level) / 2), self.isf((1 - level) / 2)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Values:
        """Draws by inversion. `random_state` is a seed or a NumPy generator."""
        legacy = isinstance(random_state, np.random.RandomState)
        return self.ppf(
            (random_state if legacy else np.random.default_rng(random_state)).random(size)
        )

    def _quantile(self, log_cdf: ArrayLike, log_sf: ArrayLike) -> Values:
        lower, upper = np.asarray(log_cdf, dtype=float), np.asarray(log_sf, dtype=float)
        out = np.where(lower == -np.inf, 0.0, np.where(upper == -np.inf, np.inf, np.nan))
        inside = np.isfinite(lower + upper)
        out[inside] = self._invert(lower[inside], upper[inside]) * self._unit
        return out[()]

    def _invert(self, log_cdf: np.ndarray, log_sf: np.ndarray) -> np.ndarray:
        """Scaled quantiles, each from its smaller tail, bracketed by the knots."""
        from scipy.optimize.elementwise import find_root

        grid, y = np.union1d(self._knots, [-745.0, 709.0]), np.empty(log_cdf.shape)
        for term, sign, chosen, target in (
            (DISTRIBUTION, 1, log_cdf <= log_sf, log_cdf),
            (SURVIVAL, -1, log_cdf > log_sf, log_sf),
        ):

            def excess(at: np.ndarray, goal: Any, term: int = term, sign: int = sign) -> np.ndarray:
                return sign * (np.fmax(self._in_log_time(term, at), -1e5) - goal)

            goal = target[chosen]
            above = np.searchsorted(np.maximum.accumulate(excess(grid, 0.0)), sign * goal)
            bracket = grid[np.clip([above - 1, above], 0, grid.size - 1)]
            with np.errstate(all="ignore"):
                found = find_root(excess, bracket, args=(goal,), tolerances={"xatol": 1e-15}).x
            y[chosen] = np.select([above == 0, above == grid.size], [-np.inf, np.inf], found)
        return np.exp(y)

    @functools.cached_property
    def _knots(self) -> np.ndarray:
        """Log times, close enough that the probability changes little from one to the next."""
        y = quadrature.WIDEST
        depth = self._depth(y)
        for _ in range(12):
            pieces = np.minimum(np.nan_to_num(np.diff(np.fmax.accumulate(depth))) // 0.1, 16)
            wide = np.flatnonzero(pieces > 1)
            if not wide.size:
                break
            new = np.concatenate(
                [np.linspace(y[i], y[i + 1], int(pieces[i]) + 2)[1:-1] for i in wide]
            )
            y, order = np.unique(np.append(y, new), return_index=True)
            depth = np.append(depth, self._depth(new))[order]
        return y

    def _depth(self, y: np.ndarray) -> np.ndarray:
        logit = self._in_log_time(DISTRIBUTION, y) - self._in_log_time(SURVIVAL, y)
        return np.clip(np.arcsinh(logit), -7.2, 7.2)  # tails of about 1e-290

    # Expectations.

    def _rule(self, log_factor: quadrature.LogFunction) -> quadrature.Rule:
        """The rule for E exp(log_factor(y))."""
        return quadrature.rule(
            lambda y: self._in_log_time(DENSITY, y) + y + log_factor(y), self._knots
        )

    def moment(self, order: float) -> float:
        """E X^order, for any real order; inf where it diverges."""
        r = REAL.check("order", order)
        if r <= -self._onset:
            return math.inf
        return float(_exp(self._rule(lambda y: r * y).log_total + r * math.log(self._unit)))

    def mean(self) -> float:
        return self.moment(1)

    def _central_moment(self, r: int) -> tuple[float, float]:
        """E ((X - mean) / size)^r and that size, such that a small variance keeps its digits."""
        centre = self._rule(lambda y: y).log_total
        if centre == math.inf:
            return math.inf, 1.0
        y, log_terms = self._rule(lambda y: r * np.logaddexp(0.0, y - centre))
        return float(_exp(log_terms) @ np.tanh((y - centre) / 2) ** r), self.mean()

    def std(self) -> float:
        relative, size = self._central_moment(2)
        return size * math.sqrt(relative)

    def var(self) -> float:
        deviation = self.std()
        return deviation * deviation

    def stats(self, moments: str = "mv") -> Any:
        """Mean (m), variance (v), skewness (s) and excess kurtosis (k), as asked."""
        known = {
            "m": self.mean,
            "v": self.var,
            "s": lambda: self._central_moment(3)[0] / self._central_moment(2)[0] ** 1.5,
            "k": lambda: self._central_moment(4)[0] / self._central_moment(2)[0] ** 2 - 3,
        }
        if not moments or set(moments) - set(known):
            raise InputError(f"moments must be made of the letters m, v, s, k; got {moments!r}")
        values = tuple(compute() for letter, compute in known.items() if letter in moments)
        return values[0] if len(values) == 1 else values

    def mgf(self, t: ArrayLike) -> Values:
        """The moment generating function E exp(t X); inf where it diverges."""

        def one(at: float) -> float:
            if at == 0 or math.isnan(at):
                return 1.0 + at
            return _exp(self._log_mgf(at))

        return each(one, t)

    def _log_mgf(self, at: float) -> float:
        if at >= self._final_hazard * (1 - 1e-11):
            return math.inf
        return self._rule(lambda y: at * self._unit * np.exp(y)).log_total

    def entropy(self) -> float:
        """Shannon's differential entropy, in nats."""
        y, log_terms = self._rule(np.zeros_like)
        log_density = np.fmax(self._in_log_time(DENSITY, y), -1e5)
        return math.log(self._unit) - float(np.exp(log_terms) @ log_density)

    def renyi_entropy(self, alpha: float) -> float:
        """log(integral of f^alpha) / (1 - alpha); Shannon's entropy at alpha = 1."""
        excess = POSITIVE.check("alpha", alpha) - 1
        if excess == 0:
            return self.entropy()
        if alpha * (1 - self._onset) >= 1:
            return -math.inf
        powered = quadrature.rule(lambda y: alpha * self._in_log_time(DENSITY, y) + y, self._knots)
        log_total = powered.log_total
        if abs(log_total) < 1e-3:  # near alpha = 1, integrate the small difference from f
            log_density = np.fmax(self._in_log_time(DENSITY, powered.nodes), -1e3)
            log_total = math.log1p(-np.exp(powered.log_terms) @ np.expm1(-excess * log_density))
        return math.log(self._unit) - log_total / excess

    def mean_residual_life(self, x: ArrayLike) -> Values:
        """E(X - x | X > x)."""

        def one(age: float) -> float:
            if age == math.inf:
                return 1 / self._final_hazard if self._final_hazard else math.inf
            return self._residual_life(age) if age > 0 else self.mean() - age

        return each(one, x)

    def _residual_life(self, age: float) -> float:
        spent = self.cumhazard(age)
        nodes, weights = np.polynomial.legendre.leggauss(8)

        def log_integrand(y: np.ndarray) -> np.ndarray:
            more = np.exp(y) * self._unit
            accrued = self.cumhazard(age + more) - spent
            # Far into the tail that difference cancels, so integrate the hazard itself.
            short = (spent > 1e3) & ((accrued < 0.05 * spent) | (more < 1e-9 * age))
            hazards = self.hazard(age + more[short, None] * (1 + nodes) / 2)
            accrued[short] = more[short] * (hazards @ weights) / 2
            return y - accrued

        ahead = np.exp(self._knots) - age / self._unit
        log_total = quadrature.rule(log_integrand, np.log(ahead[ahead > 0])).log_total
        return float(_exp(log_total + math.log(self._unit)))

    def mode(self) -> float:
        """The time at which the density is highest."""
        from scipy.optimize import brentq

        at_zero = self._log_density_at_zero()
        grid = np.union1d(self._knots, (self._knots[1:] + self._knots[:-1]) / 2)
        heights = np.nan_to_num(self._in_log_time(DENSITY, grid), nan=-np.inf)
        best = int(np.clip(heights.argmax(), 1, grid.size - 2))
        if heights[best] <= at_zero + 1e-12:
            return 0.0
        # An eighth-order central difference, on a hundredth of the peak's width.
        width = min(1.0, np.abs(grid[heights < heights[best] - 0.5] - grid[best]).min(initial=1.0))
        offsets = 0.02 * width * np.arange(1, 5)
        stencil = np.array([4 / 5, -1 / 5, 4 / 105, -1 / 280])

        def slope(y: float) -> float:
            after, before = (self._in_log_time(DENSITY, y + side * offsets) for side in (1, -1))
            return float(stencil @ (after - before))

        low, high = grid[best] - width, grid[best] + width
        if slope(grid[best - 1]) > 0 > slope(grid[best + 1]):
            low, high = grid[best - 1], grid[best + 1]
        peak = brentq(slope, low, high, xtol=1e-15) if slope(low) > 0 > slope(high) else grid[best]
        return math.exp(peak) * self._unit


def each(function: Any, arguments: ArrayLike) -> Values:
    array = np.asarray(arguments, dtype=float)
    return np.reshape([function(float(value)) for value in array.flat], array.shape)[()]
