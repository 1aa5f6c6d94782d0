"""The functions and properties that follow from a lifetime's log density and log tails."""

import abc
import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.distributions import quadrature
from compoundlife.distributions.domains import POSITIVE, REAL
from compoundlife.errors import FitError, InputError
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, HAZARD, LOG_ZERO, SURVIVAL

Values = Any  # a float for a scalar argument, otherwise an array of the same shape

_SAFE_RANGE = (1e-300, 1e300)  # a scaled time beyond this may have underflowed or overflowed


def _exp(log_values: ArrayLike) -> Values:
    with np.errstate(over="ignore"):
        return np.exp(log_values)


class LifetimeDistribution(abc.ABC):
    """A distribution on [0, inf), with the methods of a frozen `scipy.stats` distribution.

    A subclass gives `_unit`, `_term`, `_onset` and `_final_hazard`, and all else follows. Inside,
    time is scaled by `_unit`, which is near the distribution's own scale, and y is its log. A term
    is one of log f, log S, log F and log h, as `kernels.block` numbers them.
    """

    _unit: float

    @abc.abstractmethod
    def _term(self, term: int, time: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return a term at positive, finite, scaled times, whose logs are y."""

    @property
    @abc.abstractmethod
    def _onset(self) -> float:
        """Return the power of x that F is proportional to near 0."""

    @property
    @abc.abstractmethod
    def _final_hazard(self) -> float:
        """Return the hazard's limit as time grows without bound."""

    # Functions of time.

    def logpdf(self, x: ArrayLike) -> Values:
        """Return the log density, which stays finite where the density underflows.

        Parameters
        ----------
        x : float or array_like
            Times.

        Returns
        -------
        float or numpy.ndarray
            log f(x).

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.logpdf(1), 4))
        -1.3069
        """
        return self._at(DENSITY, x)

    def pdf(self, x: ArrayLike) -> Values:
        """Return the probability density.

        Parameters
        ----------
        x : float or array_like
            Times.

        Returns
        -------
        float or numpy.ndarray
            f(x), which is 0 outside the support.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.pdf(1), 4))
        0.2707
        """
        return _exp(self.logpdf(x))

    def logcdf(self, x: ArrayLike) -> Values:
        """Return the log of the distribution function, accurately in both tails.

        Parameters
        ----------
        x : float or array_like
            Times.

        Returns
        -------
        float or numpy.ndarray
            log P(X <= x).

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.logcdf(1), 4))
        -0.1454
        """
        return self._at(DISTRIBUTION, x)

    def cdf(self, x: ArrayLike) -> Values:
        """Return the distribution function: the probability of failing by each time.

        Parameters
        ----------
        x : float or array_like
            Times.

        Returns
        -------
        float or numpy.ndarray
            P(X <= x).

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.cdf(1), 4))
        0.8647
        """
        return _exp(self.logcdf(x))

    def logsf(self, x: ArrayLike) -> Values:
        """Return the log of the survival function, accurately in both tails.

        Parameters
        ----------
        x : float or array_like
            Times.

        Returns
        -------
        float or numpy.ndarray
            log P(X > x).

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.logsf(1), 4))
        -2.0
        """
        return self._at(SURVIVAL, x)

    def sf(self, x: ArrayLike) -> Values:
        """Return the survival function: the probability of outliving each time.

        Parameters
        ----------
        x : float or array_like
            Times.

        Returns
        -------
        float or numpy.ndarray
            P(X > x).

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.sf(1), 4))
        0.1353
        """
        return _exp(self.logsf(x))

    def loghazard(self, x: ArrayLike) -> Values:
        """Return the log hazard, which stays accurate where survival has underflowed.

        Parameters
        ----------
        x : float or array_like
            Times.

        Returns
        -------
        float or numpy.ndarray
            log(f(x) / S(x)).

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.loghazard(1), 4))
        0.6931
        """
        return self._at(HAZARD, x)

    def hazard(self, x: ArrayLike) -> Values:
        """Return the hazard: the rate of failure among those that have reached each time.

        Parameters
        ----------
        x : float or array_like
            Times.

        Returns
        -------
        float or numpy.ndarray
            f(x) / S(x).

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.hazard(1), 4))
        2.0
        """
        return _exp(self.loghazard(x))

    def cumhazard(self, x: ArrayLike) -> Values:
        """Return the cumulative hazard, the integral of the hazard up to each time.

        Parameters
        ----------
        x : float or array_like
            Times.

        Returns
        -------
        float or numpy.ndarray
            -log S(x).

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.cumhazard(3), 4))
        6.0
        """
        return 0.0 - self.logsf(x)

    def logcumhazard(self, x: ArrayLike) -> Values:
        """Return the log of the cumulative hazard, the ordinate of a Weibull plot.

        Parameters
        ----------
        x : float or array_like
            Times.

        Returns
        -------
        float or numpy.ndarray
            log(-log S(x)).

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.logcumhazard(1), 4))
        0.6931
        """
        log_cdf = np.asarray(self.logcdf(x))
        with np.errstate(divide="ignore"):
            direct = np.asarray(np.log(self.cumhazard(x)))
        return np.where(log_cdf < -40, log_cdf, direct)[()]

    def _at(self, term: int, times: ArrayLike) -> Values:
        """Return a term at any times in the user's unit, with its limits at 0 and at infinity."""
        x = as_floats(times)
        out = np.full(x.shape, np.nan)
        inside = (x > 0) & (x < np.inf)
        with np.errstate(over="ignore", divide="ignore"):
            time = x[inside] / self._unit
            y = np.log(time)
            extreme = (time < _SAFE_RANGE[0]) | (time > _SAFE_RANGE[1])
            y[extreme] = np.log(x[inside][extreme]) - math.log(self._unit)
            per_time = math.log(self._unit) if term in (DENSITY, HAZARD) else 0.0
            out[inside] = self._term(term, np.clip(time, 5e-324, 1e308), y) - per_time
            if not inside.all():
                out[x <= 0] = 0.0 if term == SURVIVAL else -np.inf
                at_infinity = {DISTRIBUTION: 0.0, HAZARD: np.log(self._final_hazard)}
                out[x == np.inf] = at_infinity.get(term, -np.inf)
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
        """Return the quantile: the time by which a fraction q has failed.

        Parameters
        ----------
        q : float or array_like
            Probabilities.

        Returns
        -------
        float or numpy.ndarray
            The time, or nan for a q outside [0, 1], as in SciPy.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.ppf(0.1), 4))
        0.0527
        """
        with np.errstate(all="ignore"):
            return self._quantile(np.log(q), np.log1p(np.negative(q)))

    def isf(self, q: ArrayLike) -> Values:
        """Return the time that a fraction q outlives, accurately even for a tiny q.

        Parameters
        ----------
        q : float or array_like
            Probabilities.

        Returns
        -------
        float or numpy.ndarray
            The time, or nan for a q outside [0, 1], as in SciPy.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.isf(0.1), 4))
        1.1513
        """
        with np.errstate(all="ignore"):
            return self._quantile(np.log1p(np.negative(q)), np.log(q))

    def median(self) -> float:
        """Return the time by which half have failed.

        Returns
        -------
        float
            The quantile at 0.5.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.median(), 4))
        0.3466
        """
        return float(self.ppf(0.5))

    def interval(self, confidence: ArrayLike) -> tuple[Values, Values]:
        """Return the central interval that holds a given probability.

        Parameters
        ----------
        confidence : float or array_like
            The probability, in [0, 1].

        Returns
        -------
        tuple
            The lower and the upper quantile, which leave equal tails.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.interval(0.8)[1], 4))
        1.1513
        """
        level = as_floats(confidence)
        if not ((level >= 0) & (level <= 1)).all():
            raise InputError(f"confidence must be in [0, 1]; got {confidence!r}")
        return self.ppf((1 - level) / 2), self.isf((1 - level) / 2)

    def support(self) -> tuple[float, float]:
        """Return the least and the greatest possible lifetime.

        Returns
        -------
        tuple of float
            The two ends, either of which may be infinite.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> d.support()
        (0.0, inf)
        """
        return 0.0, math.inf

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Values:
        """Return random lifetimes, drawn by inverting the distribution function.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. Without it, there is one draw.
        random_state : int, numpy.random.Generator or numpy.random.RandomState, optional
            A seed, or the source of the uniform numbers.

        Returns
        -------
        float or numpy.ndarray
            The draws.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> d.rvs((2, 3), random_state=1).shape
        (2, 3)
        """
        if not isinstance(random_state, np.random.RandomState):
            random_state = np.random.default_rng(random_state)
        return self.ppf(random_state.random(size))

    def _quantile(self, log_cdf: ArrayLike, log_sf: ArrayLike) -> Values:
        """Return the times at which the two tails have these logs."""
        lower, upper = np.asarray(log_cdf, dtype=float), np.asarray(log_sf, dtype=float)
        out = np.where(lower == -np.inf, 0.0, np.where(upper == -np.inf, np.inf, np.nan))
        inside = np.isfinite(lower + upper)
        out[inside] = self._invert(lower[inside], upper[inside]) * self._unit
        return out[()]

    def _invert(self, log_cdf: np.ndarray, log_sf: np.ndarray) -> np.ndarray:
        """Return scaled quantiles, each solved from its smaller tail between two knots."""
        from scipy.optimize.elementwise import find_root

        grid = np.union1d(self._knots, [-745.0, 709.0])
        y = np.empty(log_cdf.shape)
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
                roots = find_root(excess, bracket, args=(goal,), tolerances={"xatol": 1e-15}).x
            y[chosen] = np.select([above == 0, above == grid.size], [-np.inf, np.inf], roots)
        return np.exp(y)

    @functools.cached_property
    def _knots(self) -> np.ndarray:
        """Return log times, so close that the probability changes little from one to the next."""
        y = quadrature.WIDEST
        depth = self._compressed_logit(y)
        for _ in range(12):
            pieces = np.minimum(np.nan_to_num(np.diff(np.fmax.accumulate(depth))) // 0.1, 16)
            wide = np.flatnonzero(pieces > 1)
            if not wide.size:
                break
            new = np.concatenate(
                [np.linspace(y[i], y[i + 1], int(pieces[i]) + 2)[1:-1] for i in wide]
            )
            y, order = np.unique(np.append(y, new), return_index=True)
            depth = np.append(depth, self._compressed_logit(new))[order]
        return y

    def _compressed_logit(self, y: np.ndarray) -> np.ndarray:
        """Return asinh of the logit of F, which spaces the knots more widely in the tails."""
        logit = self._in_log_time(DISTRIBUTION, y) - self._in_log_time(SURVIVAL, y)
        return np.clip(np.arcsinh(logit), -7.2, 7.2)  # tails of about 1e-290

    # Expectations.

    def _expectation_rule(self, log_factor: quadrature.LogFunction) -> quadrature.QuadratureRule:
        """Return the quadrature rule for E exp(log_factor(y))."""
        return quadrature.adaptive_rule(
            lambda y: self._in_log_time(DENSITY, y) + y + log_factor(y), self._knots
        )

    def moment(self, order: float) -> float:
        """Return a moment about 0, by quadrature.

        Parameters
        ----------
        order : float
            Any real number, or a whole number if lifetimes can be negative.

        Returns
        -------
        float
            E X^order, or inf if the integral diverges.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.moment(2), 4))
        0.5
        """
        r = REAL.check("order", order)
        if r <= -self._onset:
            return math.inf
        return float(
            _exp(self._expectation_rule(lambda y: r * y).log_total + r * math.log(self._unit))
        )

    def mean(self) -> float:
        """Return the mean lifetime.

        Returns
        -------
        float
            E X, or inf if the integral diverges.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.mean(), 4))
        0.5
        """
        return self.moment(1)

    def _central_moment(self, r: int) -> tuple[float, float]:
        """Return E ((X - mean) / size)^r, and a size that keeps a small variance's digits."""
        centre = self._expectation_rule(lambda y: y).log_total
        if centre == math.inf:
            return math.inf, 1.0
        y, log_terms = self._expectation_rule(lambda y: r * np.logaddexp(0.0, y - centre))
        return float(_exp(log_terms) @ np.tanh((y - centre) / 2) ** r), self.mean()

    def std(self) -> float:
        """Return the standard deviation of the lifetime.

        Returns
        -------
        float
            The root of the variance, or inf if that diverges.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.std(), 4))
        0.5
        """
        relative, size = self._central_moment(2)
        return size * math.sqrt(relative)

    def var(self) -> float:
        """Return the variance of the lifetime.

        Returns
        -------
        float
            E (X - mean)^2, or inf if the integral diverges.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.var(), 4))
        0.25
        """
        deviation = self.std()
        return deviation * deviation

    def stats(self, moments: str = "mv") -> Any:
        """Return any of the mean, variance, skewness and excess kurtosis.

        Parameters
        ----------
        moments : str
            Some of the letters m, v, s and k, which stand for those four.

        Returns
        -------
        float or tuple of float
            One value for one letter, and otherwise the values in the order m, v, s, k.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.stats("s"), 4))
        2.0
        """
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
        """Return the moment generating function.

        Parameters
        ----------
        t : float or array_like
            Its arguments, of either sign.

        Returns
        -------
        float or numpy.ndarray
            E exp(t X), or inf where the integral diverges.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.mgf(1), 4))
        2.0
        """

        def at_argument(at: float) -> float:
            if at == 0 or math.isnan(at):
                return 1.0 + at
            return _exp(self._log_mgf(at))

        return for_each(at_argument, t)

    def _log_mgf(self, at: float) -> float:
        if at >= self._final_hazard * (1 - 1e-11):
            return math.inf
        return self._expectation_rule(lambda y: at * self._unit * np.exp(y)).log_total

    def entropy(self) -> float:
        """Return Shannon's differential entropy.

        Returns
        -------
        float
            -E log f(X), in nats. It is nan if a fraction is cured.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.entropy(), 4))
        0.3069
        """
        y, log_terms = self._expectation_rule(np.zeros_like)
        log_density = np.fmax(self._in_log_time(DENSITY, y), -1e5)
        return math.log(self._unit) - float(np.exp(log_terms) @ log_density)

    def renyi_entropy(self, alpha: float) -> float:
        """Return Renyi's entropy, which is Shannon's at alpha = 1.

        Parameters
        ----------
        alpha : float
            The order, which is positive.

        Returns
        -------
        float
            log(integral of f^alpha) / (1 - alpha). It is nan if a fraction is cured.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.renyi_entropy(3), 4))
        -0.1438
        """
        excess = POSITIVE.check("alpha", alpha) - 1
        if excess == 0:
            return self.entropy()
        if alpha * (1 - self._onset) >= 1:
            return -math.inf
        powered = quadrature.adaptive_rule(
            lambda y: alpha * self._in_log_time(DENSITY, y) + y, self._knots
        )
        log_total = powered.log_total
        if abs(log_total) < 1e-3:  # near alpha = 1, integrate the small difference from f
            log_density = np.fmax(self._in_log_time(DENSITY, powered.nodes), -1e3)
            log_total = math.log1p(-np.exp(powered.log_terms) @ np.expm1(-excess * log_density))
        return math.log(self._unit) - log_total / excess

    def mean_residual_life(self, x: ArrayLike) -> Values:
        """Return the mean further life of those that have reached each age.

        Parameters
        ----------
        x : float or array_like
            Ages.

        Returns
        -------
        float or numpy.ndarray
            E(X - x | X > x).

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.mean_residual_life(3), 4))
        0.5
        """

        def at_age(age: float) -> float:
            if age == math.inf:
                return 1 / self._final_hazard if self._final_hazard else math.inf
            return self._residual_life(age) if age > 0 else self.mean() - age

        return for_each(at_age, x)

    def _residual_life(self, age: float) -> float:
        """Return the mean residual life at one age above 0, from the integral of S beyond it."""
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
        log_total = quadrature.adaptive_rule(log_integrand, np.log(ahead[ahead > 0])).log_total
        return float(_exp(log_total + math.log(self._unit)))

    def mode(self) -> float:
        """Return the time at which the density is highest.

        Returns
        -------
        float
            The highest of the modes, which may be an end of the support.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=2)
        >>> print(round(d.mode(), 4))
        0.0
        """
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
        if not slope(low) > 0 > slope(high):
            return math.exp(grid[best]) * self._unit
        try:
            peak = brentq(slope, low, high, xtol=1e-15)
        except ValueError as error:  # it met a slope that is nan
            raise FitError(str(error)) from None
        return math.exp(peak) * self._unit


def as_floats(values: ArrayLike) -> np.ndarray:
    """Return a caller's number or numbers as an array of floats, or raise an InputError."""
    try:
        return np.asarray(values, dtype=float)
    except ValueError as error:
        raise InputError(str(error)) from None


def for_each(function: Callable[[float], float], arguments: ArrayLike) -> Values:
    """Return a function of one float at each of some numbers, in their shape."""
    array = as_floats(arguments)
    return np.reshape([function(float(value)) for value in array.flat], array.shape)[()]
